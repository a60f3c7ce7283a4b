-- The range proof for the assessment at a position, in base64url. One that is missing is made again from the books.
CREATE TABLE range_proofs (
    log_index BIGINT PRIMARY KEY,
    proof TEXT NOT NULL
);

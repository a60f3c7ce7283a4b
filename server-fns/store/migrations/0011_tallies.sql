-- For each batch that has been an input: how much of it is used, and what it weighs in a bundle.
-- A row is made at the batch's next use, so none is filled in here.
CREATE TABLE tallies (
    document_id TEXT PRIMARY KEY,
    used TEXT NOT NULL,
    weight BIGINT NOT NULL
);

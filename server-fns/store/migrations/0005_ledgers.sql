-- The last checkpoint that each witness cosigned, or empty, and why it has not cosigned a later one.
CREATE TABLE cosignatures (
    witness TEXT PRIMARY KEY,
    cosigned TEXT NOT NULL,
    trouble TEXT NOT NULL
);

-- How far the log has been copied to each EBSI network. The log itself is the outbox.
CREATE TABLE mirrors (
    network TEXT PRIMARY KEY,
    progress TEXT NOT NULL,
    -- The one server that copies just now.
    holder TEXT NOT NULL,
    held_until BIGINT NOT NULL
);

-- What a did:ebsi calls one of the operator's keys, as last resolved.
CREATE TABLE ebsi_pins (
    pin TEXT PRIMARY KEY,
    sealed TEXT NOT NULL
);

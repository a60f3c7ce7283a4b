-- The public side of each round, reception, store's event and answer.
CREATE TABLE deeds (
    id TEXT PRIMARY KEY,
    state TEXT NOT NULL
);

-- The confidential part of the entry at a position, with what the register said then. It is encrypted under the operator's secret.
CREATE TABLE confidential_parts (
    log_index BIGINT PRIMARY KEY,
    sealed TEXT NOT NULL
);

-- The pages that follow from those parts, also encrypted. A key can name a supplier or a store, so a tag is its keyed hash.
CREATE TABLE books (
    tag TEXT PRIMARY KEY,
    sealed TEXT NOT NULL
);

-- Each business's rounds. A party is the keyed hash of a business and its role.
CREATE TABLE round_parties (
    party TEXT NOT NULL,
    day TEXT NOT NULL,
    round TEXT NOT NULL,
    PRIMARY KEY (party, day, round)
);

-- What is wrong is read from the books.
CREATE TABLE supply_alerts (
    document_id TEXT PRIMARY KEY,
    -- Orders them, newest last.
    number BIGINT NOT NULL UNIQUE,
    is_open BIGINT NOT NULL
);
CREATE INDEX supply_alerts_by_status ON supply_alerts (is_open, number);

-- The GS1 links of a batch's further sizes of pack. That of its first is in `batches`.
CREATE TABLE pack_links (
    gs1_link TEXT PRIMARY KEY,
    document_id TEXT NOT NULL
);

-- The built-in products that a deployment has been given, so that one which an admin deletes stays deleted.
CREATE TABLE built_in_products (
    product TEXT PRIMARY KEY
);

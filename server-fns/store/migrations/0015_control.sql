-- What one producer received and made on one day or in one month, encrypted. An id is the keyed hash of both.
CREATE TABLE figures (
    id TEXT PRIMARY KEY,
    -- As 20260304, or 20260300 for the month.
    period BIGINT NOT NULL,
    -- For a month: higher than any earlier transaction's, so that a server can keep a copy up to date. 0 for a day.
    revision BIGINT NOT NULL,
    sealed TEXT NOT NULL
);
CREATE INDEX figures_by_period ON figures (period);
CREATE INDEX figures_by_revision ON figures (revision);

-- How often a code has been scanned, at the least. Nothing is kept of who scanned it, or when.
CREATE TABLE pack_scans (
    document_id TEXT NOT NULL,
    -- A GTIN and a serial number, or a word for all scans of one sort.
    code TEXT NOT NULL,
    scans BIGINT NOT NULL,
    PRIMARY KEY (document_id, code)
);

-- The batches that a recall or a hold has reached. Who has been told, and has answered, is in the books.
CREATE TABLE stops (
    batch_index BIGINT PRIMARY KEY,
    -- 0 once it is lifted, 1 while it stands, and 2 while notices are due.
    state BIGINT NOT NULL
);
CREATE INDEX stops_by_state ON stops (state, batch_index);

-- An inspection is the confidential part of the entry at log_index. Its subject and its business are keyed hashes.
CREATE TABLE inspections (
    log_index BIGINT PRIMARY KEY,
    subject TEXT NOT NULL,
    business TEXT NOT NULL
);
CREATE INDEX inspections_by_subject ON inspections (subject, log_index);
CREATE INDEX inspections_by_business ON inspections (business, log_index);

-- The product that it was last used for, or empty.
ALTER TABLE gtins ADD COLUMN product TEXT NOT NULL DEFAULT '';

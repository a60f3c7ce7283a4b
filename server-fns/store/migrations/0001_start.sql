-- This runs on SQLite and on PostgreSQL, so it keeps to TEXT and BIGINT.
-- Times are seconds since 1970. Flags are 0 or 1. A log_index is a position in the log.

-- One row. Every write begins by updating it, which is the log's one lock.
CREATE TABLE log_head (
    id BIGINT PRIMARY KEY,
    head TEXT NOT NULL,
    mac TEXT NOT NULL
);
INSERT INTO log_head (id, head, mac) VALUES (1, '', '');

CREATE TABLE log_entries (
    log_index BIGINT PRIMARY KEY,
    entry TEXT NOT NULL
);

-- Every complete subtree of the Merkle tree, numbered as tlog numbers them.
CREATE TABLE log_hashes (
    hash_index BIGINT PRIMARY KEY,
    hash TEXT NOT NULL
);

-- Everything from here to the accounts indexes the log.

CREATE TABLE statements (
    log_index BIGINT PRIMARY KEY,
    record_id TEXT NOT NULL,
    presentation TEXT NOT NULL UNIQUE
);
CREATE INDEX statements_by_record ON statements (record_id, log_index);

-- A MAC over the positions of each record's statements, so that none can be dropped unnoticed.
CREATE TABLE records (
    id TEXT PRIMARY KEY,
    mac TEXT NOT NULL
);

CREATE TABLE public_urls (
    url TEXT PRIMARY KEY,
    log_index BIGINT NOT NULL
);

CREATE TABLE products (
    product TEXT PRIMARY KEY,
    log_index BIGINT NOT NULL UNIQUE,
    definition TEXT NOT NULL
);

CREATE TABLE licences (
    log_index BIGINT PRIMARY KEY,
    status_index BIGINT NOT NULL UNIQUE,
    holder TEXT NOT NULL,
    product TEXT NOT NULL,
    event TEXT NOT NULL,
    last_in_chain BIGINT NOT NULL,
    subject TEXT NOT NULL,
    issued_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    token TEXT NOT NULL,
    token_digest TEXT NOT NULL UNIQUE,
    -- Set while the licence waits to be collected.
    pin_mac TEXT,
    collected_at BIGINT,
    revocation_index BIGINT,
    -- Set once its wallet is reported lost.
    replaced_at BIGINT,
    search TEXT NOT NULL
);
CREATE INDEX licences_by_end ON licences (expires_at);
CREATE INDEX licences_waiting ON licences (issued_at) WHERE collected_at IS NULL AND revocation_index IS NULL;
CREATE INDEX licences_by_holder ON licences (holder, product, event, log_index);
CREATE INDEX licences_by_product ON licences (product, log_index);
CREATE INDEX licences_revoked ON licences (revocation_index) WHERE revocation_index IS NOT NULL;

CREATE TABLE batches (
    log_index BIGINT PRIMARY KEY,
    document_id TEXT NOT NULL UNIQUE,
    short_link TEXT NOT NULL UNIQUE,
    -- The path of its GS1 link, or else its short link again.
    gs1_link TEXT NOT NULL UNIQUE,
    product TEXT NOT NULL,
    -- Here and in tasks.done, 2 is for what was closed before it was done.
    completed BIGINT NOT NULL,
    -- Cancelled, recalled, or made from a batch that is recalled.
    withdrawn BIGINT NOT NULL,
    -- Finished, and of a product that can be an input.
    intermediate BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    search TEXT NOT NULL,
    state TEXT NOT NULL
);
CREATE INDEX batches_by_age ON batches (completed, updated_at);
CREATE INDEX batches_by_product ON batches (product, completed, log_index);
CREATE INDEX batches_withdrawn ON batches (product, log_index) WHERE withdrawn = 1;
CREATE INDEX batches_in_stock ON batches (log_index) WHERE intermediate = 1 AND withdrawn = 0;

-- Every batch behind each batch, however far. The quantity is empty unless it is a direct input.
CREATE TABLE sources (
    source TEXT NOT NULL,
    batch_index BIGINT NOT NULL,
    quantity TEXT NOT NULL,
    PRIMARY KEY (source, batch_index)
);

-- The days on which an actor signed for a batch, or says that it did its step.
CREATE TABLE activity (
    actor TEXT NOT NULL,
    day TEXT NOT NULL,
    batch_index BIGINT NOT NULL,
    PRIMARY KEY (actor, day, batch_index)
);

CREATE TABLE gtins (
    gtin TEXT PRIMARY KEY,
    producer TEXT NOT NULL
);
CREATE INDEX gtins_by_producer ON gtins (producer);

CREATE TABLE tasks (
    batch_index BIGINT NOT NULL,
    event TEXT NOT NULL,
    actor TEXT NOT NULL,
    product TEXT NOT NULL,
    done BIGINT NOT NULL,
    batch_completed BIGINT NOT NULL,
    PRIMARY KEY (batch_index, event, actor)
);
CREATE INDEX tasks_by_done ON tasks (actor, product, event, done, batch_index);
CREATE INDEX tasks_by_completed ON tasks (actor, product, event, batch_completed, batch_index);

CREATE TABLE accounts (
    user_id TEXT PRIMARY KEY,
    role TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    -- The authenticator's encrypted seed, or empty, and the time step of the last code accepted.
    seed TEXT NOT NULL DEFAULT '',
    code_step BIGINT NOT NULL DEFAULT 0
);

-- Answers to inspectors' requests to see a licence.
CREATE TABLE checks (
    id TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL,
    outcome TEXT
);
CREATE INDEX checks_by_age ON checks (expires_at);

CREATE TABLE throttles (
    subject TEXT PRIMARY KEY,
    failures BIGINT NOT NULL,
    failed_at BIGINT NOT NULL
);
CREATE INDEX throttles_by_age ON throttles (failed_at);

CREATE TABLE spent_nonces (
    nonce TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE INDEX spent_nonces_by_age ON spent_nonces (expires_at);

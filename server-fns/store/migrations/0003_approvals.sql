-- What is in the file store. A row is made before any of its parts, and removed after them all.
CREATE TABLE files (
    id TEXT PRIMARY KEY,
    -- A person's id, or for a public attachment a DID.
    owner TEXT NOT NULL,
    -- Empty for a public attachment.
    record_id TEXT NOT NULL,
    bytes BIGINT NOT NULL,
    -- How many parts have arrived.
    parts BIGINT NOT NULL,
    -- When it is removed. Once a statement names it, that is never; from when it is given up, 0.
    ends_at BIGINT NOT NULL,
    -- Its sealed name and salt, once it is whole.
    label TEXT NOT NULL,
    -- When it failed a check, or 0, and the alert for the admins.
    blocked_at BIGINT NOT NULL,
    alert TEXT NOT NULL
);
CREATE INDEX files_by_end ON files (ends_at);
CREATE INDEX files_by_owner ON files (owner, ends_at);
CREATE INDEX files_by_block ON files (blocked_at);

-- A file's key, wrapped for the sealing key of a person's DID.
CREATE TABLE file_keys (
    file TEXT NOT NULL,
    person TEXT NOT NULL,
    did TEXT NOT NULL,
    wrapped TEXT NOT NULL,
    PRIMARY KEY (file, person)
);

CREATE TABLE chains (
    id TEXT PRIMARY KEY,
    for_licences BIGINT NOT NULL,
    -- How many threads it has had.
    threads BIGINT NOT NULL,
    -- Encrypted under the operator's secret, so that nobody with only the database can join it.
    definition TEXT NOT NULL
);
CREATE INDEX chains_by_purpose ON chains (for_licences);

CREATE TABLE chain_people (
    person TEXT NOT NULL,
    chain TEXT NOT NULL,
    seen BIGINT NOT NULL,
    PRIMARY KEY (person, chain)
);

-- These two index the log.
CREATE TABLE threads (
    log_index BIGINT PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    chain TEXT NOT NULL,
    applicant TEXT NOT NULL,
    -- 0 open, 1 an application that is ready for its licence, 2 done with.
    stage BIGINT NOT NULL,
    state TEXT NOT NULL
);
CREATE INDEX threads_by_chain ON threads (chain, log_index);
CREATE INDEX threads_by_applicant ON threads (applicant, chain, log_index);
CREATE INDEX threads_by_stage ON threads (stage, chain);

CREATE TABLE awaited (
    person TEXT NOT NULL,
    chain TEXT NOT NULL,
    thread TEXT NOT NULL,
    PRIMARY KEY (person, chain, thread)
);

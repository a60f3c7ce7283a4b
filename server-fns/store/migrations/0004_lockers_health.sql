-- The bank agents and the doctors who can sign in. It only finds them: `people` says what they are.
CREATE TABLE role_holders (
    person TEXT NOT NULL,
    role TEXT NOT NULL,
    did TEXT NOT NULL,
    PRIMARY KEY (person, role)
);
CREATE INDEX role_holders_by_role ON role_holders (role, did);

CREATE INDEX files_by_record ON files (record_id);

-- While this has a row, something erased may still be in the database's unused space.
CREATE TABLE scrubs (
    id TEXT PRIMARY KEY
);

-- One row for each kind of trouble, person and day.
CREATE TABLE alerts (
    topic TEXT PRIMARY KEY,
    record_id TEXT NOT NULL,
    noted_at BIGINT NOT NULL,
    times BIGINT NOT NULL,
    words TEXT NOT NULL
);
CREATE INDEX alerts_by_time ON alerts (noted_at);
CREATE INDEX alerts_by_record ON alerts (record_id);

-- These two index the log.
CREATE TABLE lockers (
    id TEXT PRIMARY KEY,
    state TEXT NOT NULL
);

CREATE TABLE locker_people (
    person TEXT NOT NULL,
    locker_index BIGINT NOT NULL,
    locker TEXT NOT NULL,
    PRIMARY KEY (person, locker_index)
);

-- So do these three.
CREATE TABLE health_records (
    id TEXT PRIMARY KEY,
    -- Their name, or empty before they have signed anything.
    patient TEXT NOT NULL,
    -- Set when something stored was not what was signed, until all of it is again.
    blocked BIGINT NOT NULL,
    state TEXT NOT NULL
);

-- Each doctor's latest request for a record.
CREATE TABLE health_requests (
    record_id TEXT NOT NULL,
    doctor TEXT NOT NULL,
    log_index BIGINT NOT NULL,
    email TEXT NOT NULL,
    -- The patient's name, once they have said yes.
    patient TEXT NOT NULL,
    state TEXT NOT NULL,
    PRIMARY KEY (record_id, doctor)
);
CREATE INDEX health_requests_by_doctor ON health_requests (doctor, log_index);

-- Every statement and refusal, reads included.
CREATE TABLE health_trail (
    log_index BIGINT PRIMARY KEY,
    record_id TEXT NOT NULL,
    person TEXT NOT NULL,
    -- Whether that is the record's patient.
    own BIGINT NOT NULL,
    action TEXT NOT NULL,
    -- The attachment that was read, or empty.
    file TEXT NOT NULL,
    noted_at BIGINT NOT NULL,
    words TEXT NOT NULL,
    hash TEXT NOT NULL
);
CREATE INDEX health_trail_by_record ON health_trail (record_id, log_index);
CREATE INDEX health_trail_by_person ON health_trail (person, own, log_index);
CREATE INDEX health_trail_by_time ON health_trail (person, noted_at);

-- Sealed summaries and pages. They are small and many, and are stored with their statement or not at all.
CREATE TABLE health_pages (
    record_id TEXT NOT NULL,
    digest TEXT NOT NULL,
    sealed TEXT NOT NULL,
    PRIMARY KEY (record_id, digest)
);

-- An update's key, wrapped for the sealing key of a person's DID.
CREATE TABLE health_keys (
    record_id TEXT NOT NULL,
    person TEXT NOT NULL,
    summary TEXT NOT NULL,
    did TEXT NOT NULL,
    wrapped TEXT NOT NULL,
    mac TEXT NOT NULL,
    PRIMARY KEY (record_id, person, summary)
);

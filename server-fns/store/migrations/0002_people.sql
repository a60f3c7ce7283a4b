-- All that is known of a person is in `state`, encrypted under the operator's secret. The other columns index it.
CREATE TABLE people (
    id TEXT PRIMARY KEY,
    email TEXT NOT NULL UNIQUE,
    -- The two orders of the list. Each value is unique, so it can be a page's cursor.
    by_name TEXT NOT NULL UNIQUE,
    by_date TEXT NOT NULL UNIQUE,
    search TEXT NOT NULL,
    never_invited BIGINT NOT NULL,
    -- When they asked the admin for help, or 0.
    asked_at BIGINT NOT NULL,
    state TEXT NOT NULL
);
CREATE INDEX people_to_invite ON people (never_invited, by_date);
CREATE INDEX people_by_request ON people (asked_at);

-- This indexes the log, and so outlasts the person.
CREATE TABLE role_credentials (
    log_index BIGINT PRIMARY KEY,
    status_index BIGINT NOT NULL UNIQUE,
    token_digest TEXT NOT NULL UNIQUE,
    revocation_index BIGINT
);
CREATE INDEX role_credentials_revoked ON role_credentials (revocation_index) WHERE revocation_index IS NOT NULL;

-- Emails and text messages that have yet to be delivered. A new one takes the place of any on the same topic.
CREATE TABLE outbox (
    topic TEXT PRIMARY KEY,
    -- 0 for email, 1 for text messages.
    channel BIGINT NOT NULL,
    -- Encrypted under the operator's secret. Empty once it is given up, and then due_at is never.
    message TEXT NOT NULL,
    due_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    tries BIGINT NOT NULL,
    -- Why the last try failed, or empty.
    failure TEXT NOT NULL
);
CREATE INDEX outbox_by_due ON outbox (channel, due_at);

-- The DIDs that a person knows others by. Their wallet hides the name and encrypts the value.
CREATE TABLE pins (
    person TEXT NOT NULL,
    name TEXT NOT NULL,
    sealed TEXT NOT NULL,
    PRIMARY KEY (person, name)
);

-- A new notice takes the place of any for that person on the same topic.
CREATE TABLE notices (
    person TEXT NOT NULL,
    topic TEXT NOT NULL,
    noted_at BIGINT NOT NULL,
    words TEXT NOT NULL,
    path TEXT NOT NULL,
    seen BIGINT NOT NULL,
    -- Whether any text message or email about it is in the outbox.
    announced BIGINT NOT NULL,
    PRIMARY KEY (person, topic)
);
CREATE INDEX notices_by_time ON notices (person, noted_at);
CREATE INDEX notices_to_announce ON notices (announced);

-- Sessions that were signed out of, each until its token would have expired anyway.
CREATE TABLE ended_sessions (
    id TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE INDEX ended_sessions_by_expiry ON ended_sessions (expires_at);

-- Why the mail server (0) or the SMS gateway (1) last failed, until it takes a message again.
CREATE TABLE channel_failures (
    channel BIGINT PRIMARY KEY,
    failed_at BIGINT NOT NULL,
    cause TEXT NOT NULL
);

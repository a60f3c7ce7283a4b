-- Chains in which no new thread can be started.
CREATE TABLE retired_chains (
    chain TEXT PRIMARY KEY
);

-- People whose roles, key or standing have changed, until the threads that wait for them have been looked at.
CREATE TABLE changed_people (
    person TEXT PRIMARY KEY
);
INSERT INTO changed_people (person) SELECT person FROM chain_people UNION SELECT person FROM awaited;

-- Threads that wait for somebody who cannot act, and threads that have changed since they were looked at.
CREATE TABLE thread_stalls (
    thread TEXT PRIMARY KEY,
    checked BIGINT NOT NULL,
    -- Whom it waits for and why they cannot act, or empty.
    words TEXT NOT NULL
);
CREATE INDEX thread_stalls_by_check ON thread_stalls (checked);

-- A thread that has ended asks nothing of anybody.
UPDATE notices SET seen = 1 WHERE seen = 0 AND topic IN (
    SELECT 'awaits ' || id FROM threads WHERE stage <> 0 UNION ALL SELECT 'declined ' || id FROM threads WHERE stage <> 0
);

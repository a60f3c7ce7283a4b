-- An index by a hash or a DID costs a scattered page of the disk for each row. So a statement now writes to as few as it can.

-- A record lists the positions of its own entries, each with a space after it. That list is what its MAC is over.
ALTER TABLE records RENAME TO old_records;
CREATE TABLE records (
    id TEXT PRIMARY KEY,
    entries TEXT NOT NULL,
    mac TEXT NOT NULL
);
INSERT INTO records (id, entries, mac)
    SELECT r.id, COALESCE((SELECT string_agg(s.log_index || ' ', '' ORDER BY s.log_index) FROM statements s WHERE s.record_id = r.id), ''), r.mac
    FROM old_records r;
DROP TABLE old_records;

ALTER TABLE statements RENAME TO old_statements;
CREATE TABLE statements (
    log_index BIGINT PRIMARY KEY,
    record_id TEXT NOT NULL,
    presentation TEXT NOT NULL,
    -- Set unless its record's list would show that it is sent again: for an access, which is not in that list, and for a
    -- presentation that signs no statement, which would do for any record. Earlier rows may be either.
    loose BIGINT NOT NULL
);
INSERT INTO statements (log_index, record_id, presentation, loose)
    SELECT log_index, record_id, presentation, 1 FROM old_statements ORDER BY log_index;
DROP TABLE old_statements;
CREATE UNIQUE INDEX loose_statements_by_presentation ON statements (presentation) WHERE loose = 1;
CREATE INDEX loose_statements_by_record ON statements (record_id) WHERE loose = 1;

-- Here and in batch_news, an actor is the last 24 characters of its DID.
ALTER TABLE tasks RENAME TO old_tasks;
CREATE TABLE tasks (
    batch_index BIGINT NOT NULL,
    event TEXT NOT NULL,
    actor TEXT NOT NULL,
    product TEXT NOT NULL,
    -- 0 for awaited, 1 for signed, and 2 for closed before it was signed.
    done BIGINT NOT NULL,
    -- No day on which it was signed, or says that it was done, lies outside these. Both are empty until it is signed.
    first_day TEXT NOT NULL,
    last_day TEXT NOT NULL,
    PRIMARY KEY (batch_index, event, actor)
);
INSERT INTO tasks (batch_index, event, actor, product, done, first_day, last_day)
    SELECT t.batch_index, t.event, SUBSTR(t.actor, LENGTH(t.actor) - 23), t.product, t.done, COALESCE(a.first_day, ''), COALESCE(a.last_day, '')
    FROM old_tasks t LEFT JOIN (
        SELECT actor, batch_index, MIN(day) AS first_day, MAX(day) AS last_day FROM activity GROUP BY actor, batch_index
    ) a ON a.actor = t.actor AND a.batch_index = t.batch_index
    ORDER BY t.batch_index;
DROP TABLE old_tasks;
DROP TABLE activity;
-- Apart, so that the awaited ones of all actors lie on a few pages.
CREATE INDEX tasks_awaited ON tasks (actor, product, event, batch_index) WHERE done = 0;
CREATE INDEX tasks_signed ON tasks (actor, product, event, batch_index) WHERE done = 1;
UPDATE batch_news SET actor = SUBSTR(actor, LENGTH(actor) - 23);

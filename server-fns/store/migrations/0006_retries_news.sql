-- The answers to writes that came with an Idempotency-Key. Each is encrypted under that key, which is not kept.
CREATE TABLE answers (
    id TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL,
    sealed TEXT NOT NULL
);
CREATE INDEX answers_by_age ON answers (expires_at);

-- What an actor has to hear of: the entry at log_index withdrew one of its batches, or took its task away.
CREATE TABLE batch_news (
    actor TEXT NOT NULL,
    log_index BIGINT NOT NULL,
    batch_index BIGINT NOT NULL,
    PRIMARY KEY (actor, log_index, batch_index)
);
INSERT INTO batch_news (actor, log_index, batch_index)
    SELECT DISTINCT t.actor, b.log_index, b.log_index FROM batches b JOIN tasks t ON t.batch_index = b.log_index WHERE b.withdrawn = 1;

-- For lists of every product's batches.
CREATE INDEX batches_by_stage ON batches (completed, log_index);
CREATE INDEX batches_withdrawn_by_age ON batches (log_index) WHERE withdrawn = 1;

-- The register. All that is known of a business is in `state`, and the other columns index it.
-- The server fills these tables from `licences` as it starts, since a search word cannot be made here.
CREATE TABLE businesses (
    number BIGINT PRIMARY KEY,
    -- The ministry's own number for it, in upper case.
    business_id TEXT NOT NULL UNIQUE,
    -- 0 for active, 1 for suspended, 2 for closed.
    status BIGINT NOT NULL,
    -- The DIDs that batches know it by, with spaces between them.
    addresses TEXT NOT NULL,
    -- Higher than any other row's when it was saved, so that a server can keep a copy of the register up to date.
    revision BIGINT NOT NULL,
    -- Set until its wallets' licences have been brought in line with it.
    unsettled BIGINT NOT NULL,
    state TEXT NOT NULL
);
CREATE INDEX businesses_by_revision ON businesses (revision);
CREATE INDEX businesses_unsettled ON businesses (unsettled, number);

CREATE TABLE wallets (
    did TEXT PRIMARY KEY,
    business BIGINT NOT NULL,
    removed BIGINT NOT NULL
);

CREATE TABLE gs1_prefixes (
    prefix TEXT PRIMARY KEY,
    business BIGINT NOT NULL
);
CREATE INDEX gs1_prefixes_by_business ON gs1_prefixes (business);

-- The entry at log_index is the salted hash of these changes, or a revocation that says them in public.
CREATE TABLE business_changes (
    log_index BIGINT PRIMARY KEY,
    business BIGINT NOT NULL,
    changes TEXT NOT NULL
);
CREATE INDEX business_changes_by_business ON business_changes (business, log_index);

CREATE TABLE invitations (
    -- The digest of its code.
    id TEXT PRIMARY KEY,
    business BIGINT NOT NULL,
    state TEXT NOT NULL,
    -- Its code and its PIN, encrypted under the operator's secret, so that a letter can be printed again.
    sealed TEXT NOT NULL
);
CREATE INDEX invitations_by_business ON invitations (business);

-- The entry at log_index casts doubt on what was signed under a licence from `since` on.
CREATE TABLE doubts (
    log_index BIGINT PRIMARY KEY,
    licence BIGINT NOT NULL,
    status_index BIGINT NOT NULL,
    since BIGINT NOT NULL
);
CREATE INDEX doubts_by_licence ON doubts (licence);

-- 0 until the register has taken the licence in.
ALTER TABLE licences ADD COLUMN business BIGINT NOT NULL DEFAULT 0;
-- The addresses in its `onBehalfOf`, with spaces between them.
ALTER TABLE licences ADD COLUMN on_behalf_of TEXT NOT NULL DEFAULT '';
CREATE INDEX licences_by_business ON licences (business, log_index);

-- This takes the place of `producer`, which is empty in later rows.
ALTER TABLE gtins ADD COLUMN business BIGINT NOT NULL DEFAULT 0;
CREATE INDEX gtins_by_business ON gtins (business);

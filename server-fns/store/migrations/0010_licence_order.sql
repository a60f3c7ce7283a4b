-- Licences of one second are listed in the order of the log, in either database.
DROP INDEX licences_by_end;
CREATE INDEX licences_by_end ON licences (expires_at, log_index);
DROP INDEX licences_waiting;
CREATE INDEX licences_waiting ON licences (issued_at, log_index) WHERE collected_at IS NULL AND revocation_index IS NULL;

-- Licences before this log position were for an earlier product of the same name, since deleted.
ALTER TABLE products ADD COLUMN licences_from BIGINT NOT NULL DEFAULT 0;

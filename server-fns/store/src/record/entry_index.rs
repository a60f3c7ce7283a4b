//! Which log entries belong to a record.
//!
//! A bundle vouches that nothing is left out, so this index is under a MAC: someone with only the
//! database cannot drop a recall or a correction from it.

use std::collections::HashMap;

use crate::{
    Error, Result,
    db::{Connection, Sql, sql},
    log::{
        self, Log, Writer, distinct,
        rekey::{ROWS_AT_ONCE, Rekeying},
    },
};

/// A record's log positions, in order.
#[derive(Default, PartialEq, Eq)]
pub(super) struct EntryIndex(pub Vec<u64>);

impl EntryIndex {
    pub async fn read(log: &Log, db: &mut Connection, id: &str) -> Result<Self> {
        Ok(Self::read_all(log, db, &[id]).await?.remove(id).unwrap_or_default())
    }

    /// Those of the records that exist.
    pub async fn read_all(log: &Log, db: &mut Connection, ids: &[&str]) -> Result<HashMap<String, Self>> {
        let rows = Sql::for_each_of("SELECT id, entries, mac FROM records WHERE id IN (…)", ids, db).await?;
        let checked = |(id, listed, mac): (String, String, String)| match log
            .keys
            .secret
            .matches(&["record", &id, &listed], &mac)
        {
            true => Ok((id, Self::parse(&listed)?)),
            false => Err(altered()),
        };
        rows.into_iter().map(checked).collect()
    }

    fn parse(listed: &str) -> Result<Self> {
        listed
            .split_terminator(' ')
            .map(str::parse)
            .collect::<Result<_, _>>()
            .map(Self)
            .map_err(|_| altered())
    }

    /// Adds the entry at `index`.
    pub fn add(&mut self, log: &Log, db: &mut Connection, id: &str, index: u64, mark: Mark<'_>) {
        self.0.push(index);
        let listed: String = self.0.iter().map(|index| format!("{index} ")).collect();
        note(db, id, index, mark);
        store(db, id, &listed, &log.keys.secret.mac(&["record", id, &listed]));
    }

    /// For an entry that is the record's, but not in its index.
    pub fn add_access(db: &mut Connection, id: &str, index: u64, fingerprint: &str) {
        note(db, &accesses_of(id), index, Mark { fingerprint, is_loose: true });
    }
}

/// What makes an entry unrepeatable.
#[derive(Clone, Copy)]
pub(super) struct Mark<'a> {
    pub fingerprint: &'a str,
    /// Whether a repeat must be looked for in the whole log, since its own record's index might not show it.
    pub is_loose: bool,
}

/// The fingerprint of each entry at `indexes`, by its position.
pub(super) async fn fingerprints(db: &mut Connection, indexes: &[u64]) -> Result<HashMap<u64, String>> {
    let query = "SELECT log_index, presentation FROM statements WHERE log_index IN (…)";
    let rows: Vec<(i64, String)> = Sql::for_each_of(query, indexes, db).await?;
    if rows.len() != indexes.len() {
        return Err(altered());
    }
    Ok(rows.into_iter().map(|(index, fingerprint)| (index.cast_unsigned(), fingerprint)).collect())
}

/// Those of `fingerprints` that loose entries have.
pub(super) async fn used_loose(db: &mut Connection, fingerprints: &[&str]) -> Result<Vec<String>> {
    let query = "SELECT presentation FROM statements WHERE loose = 1 AND presentation IN (…)";
    Ok(Sql::for_each_of(query, fingerprints, db).await?.into_iter().map(|(used,)| used).collect())
}

/// The log positions of the record `id`, as its row lists them. Nothing vouches for these.
pub async fn listed_entries(db: &mut Connection, id: &str) -> Result<Vec<u64>> {
    let row = sql!("SELECT entries FROM records WHERE id = $1", id).optional::<(String,)>(db).await?;
    row.map_or(Ok(Vec::new()), |(listed,)| Ok(EntryIndex::parse(&listed)?.0))
}

fn altered() -> Error {
    Error::damaged("a record's statements are not those that were logged")
}

fn store(db: &mut Connection, id: &str, listed: &str, mac: &str) {
    let row = "INSERT INTO records (id, entries, mac) VALUES … ON CONFLICT (id) DO UPDATE SET entries = excluded.entries, mac = excluded.mac";
    db.upsert(1, sql!(row, id, listed, mac));
}

fn note(db: &mut Connection, id: &str, index: u64, Mark { fingerprint, is_loose }: Mark<'_>) {
    let row = "INSERT INTO statements (log_index, record_id, presentation, loose) VALUES …";
    db.insert(sql!(row, index, id, fingerprint, is_loose));
}

fn accesses_of(id: &str) -> String {
    format!("{id} aside")
}

/// Removes all of a record's entries from the log, and leaves their leaves and a tombstone.
pub async fn erase(write: &mut Writer<'_>, id: &str) -> Result<()> {
    let (log, db) = (write.log(), write.db());
    let loose = "DELETE FROM statements WHERE loose = 1 AND record_id IN ($1, $2) RETURNING log_index";
    let mut entries = sql!(loose, id, accesses_of(id)).indexes(db).await?;
    match EntryIndex::read(log, db, id).await {
        Ok(EntryIndex(listed)) if !listed.is_empty() => {
            let query = "DELETE FROM statements WHERE log_index IN (…) RETURNING log_index";
            Sql::for_each_of::<(i64,), _>(query, &listed, db).await?;
            entries.extend(listed);
        }
        Err(cause) if cause.is_outage() => return Err(cause),
        // A damaged record must be erased whole too, and only a search of the table can find its entries.
        _ => entries.extend(
            sql!("DELETE FROM statements WHERE record_id = $1 RETURNING log_index", id).indexes(db).await?,
        ),
    }
    sql!("DELETE FROM records WHERE id = $1", id).run(db).await?;
    log::erase(write, &distinct(entries)).await
}

/// Puts every record's MAC under the new secret.
pub async fn rekey(db: &mut Connection, Rekeying { old, new, .. }: &Rekeying<'_>) -> Result<()> {
    let mut last = String::new();
    loop {
        let next = sql!(
            "SELECT id, entries, mac FROM records WHERE id > $1 ORDER BY id LIMIT $2",
            last,
            ROWS_AT_ONCE
        );
        let records: Vec<(String, String, String)> = next.all(db).await?;
        let Some((end, ..)) = records.last() else { return Ok(()) };
        last.clone_from(end);
        for (id, listed, mac) in &records {
            if old.matches(&["record", id, listed], mac) {
                store(db, id, listed, &new.mac(&["record", id, listed]));
            }
        }
    }
}

//! Which log entries belong to a record.
//!
//! A bundle vouches that nothing is left out, so this index is under a MAC: someone with only the
//! database cannot drop a recall or a correction from it.

use std::collections::HashMap;

use super::distinct;
use crate::{
    Error, Result,
    db::{Connection, Param, sql},
    log::{
        self, Log, Writer,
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

    /// Those of the records that exist. One query reads positions and MACs, so both are of one moment.
    pub async fn read_all(log: &Log, db: &mut Connection, ids: &[&str]) -> Result<HashMap<String, Self>> {
        let query = sql!(
            "SELECT s.record_id, s.log_index, r.mac FROM statements s LEFT JOIN records r ON r.id = s.record_id
             WHERE s.record_id IN (…) ORDER BY s.record_id, s.log_index"
        );
        let rows: Vec<(String, i64, Option<String>)> =
            query.among(ids.iter().map(Param::from)).all(db).await?;
        let checked = |rows: &[(String, i64, Option<String>)]| {
            let entry_index = Self(rows.iter().map(|(_, index, _)| index.cast_unsigned()).collect());
            match rows.first() {
                Some((id, _, Some(mac)))
                    if log.keys.secret.matches(&["record", id, &entry_index.listed()], mac) =>
                {
                    Ok((id.clone(), entry_index))
                }
                _ => Err(Error::damaged("a record's statements are not those that were logged")),
            }
        };
        rows.chunk_by(|one, next| one.0 == next.0).map(checked).collect()
    }

    /// `fingerprint` is what makes the entry unrepeatable.
    pub fn add(mut self, log: &Log, db: &mut Connection, id: &str, index: u64, fingerprint: &str) {
        self.0.push(index);
        let mac = log.keys.secret.mac(&["record", id, &self.listed()]);
        note(db, id, index, fingerprint);
        store_mac(db, id, &mac);
    }

    /// For an entry that is the record's, but not in its index.
    pub fn add_access(db: &mut Connection, id: &str, index: u64, fingerprint: &str) {
        note(db, &accesses_of(id), index, fingerprint);
    }

    fn listed(&self) -> String {
        self.0.iter().map(|index| format!("{index} ")).collect()
    }
}

fn store_mac(db: &mut Connection, id: &str, mac: &str) {
    db.upsert(
        1,
        sql!(
            "INSERT INTO records (id, mac) VALUES … ON CONFLICT (id) DO UPDATE SET mac = excluded.mac",
            id,
            mac
        ),
    );
}

fn note(db: &mut Connection, id: &str, index: u64, fingerprint: &str) {
    db.insert(sql!(
        "INSERT INTO statements (log_index, record_id, presentation) VALUES …",
        index,
        id,
        fingerprint
    ));
}

fn accesses_of(id: &str) -> String {
    format!("{id} aside")
}

/// Removes all of a record's entries from the log, and leaves their leaves and a tombstone.
pub async fn erase(write: &mut Writer<'_>, id: &str) -> Result<()> {
    let entries =
        sql!("DELETE FROM statements WHERE record_id IN ($1, $2) RETURNING log_index", id, accesses_of(id));
    let entries = distinct(entries.indexes(write.db()).await?);
    sql!("DELETE FROM records WHERE id = $1", id).run(write.db()).await?;
    log::erase(write, &entries).await
}

/// Puts every record's MAC under the new secret.
pub async fn rekey(db: &mut Connection, Rekeying { old, new, .. }: &Rekeying<'_>) -> Result<()> {
    let mut last = String::new();
    loop {
        let next = sql!("SELECT id, mac FROM records WHERE id > $1 ORDER BY id LIMIT $2", last, ROWS_AT_ONCE);
        let records: Vec<(String, String)> = next.all(db).await?;
        let Some((end, _)) = records.last() else { return Ok(()) };
        let entries = sql!(
            "SELECT record_id, log_index FROM statements WHERE record_id > $1 AND record_id <= $2 ORDER BY record_id, log_index",
            last,
            end
        );
        let mut indexes: HashMap<String, EntryIndex> = HashMap::new();
        for (id, index) in entries.all::<(String, i64)>(db).await? {
            indexes.entry(id).or_default().0.push(index.cast_unsigned());
        }
        last.clone_from(end);
        for (id, mac) in &records {
            let listed = indexes.remove(id).unwrap_or_default().listed();
            if old.matches(&["record", id, &listed], mac) {
                store_mac(db, id, &new.mac(&["record", id, &listed]));
            }
        }
    }
}

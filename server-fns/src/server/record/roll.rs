//! Which log entries belong to a record.
//!
//! A bundle vouches that nothing is left out, so this index is under a MAC: someone with only the
//! database cannot drop a recall or a correction from it.

use crate::server::{
    Server,
    db::{Connection, sql},
    http::{Error, Result},
};

fn listed(indexes: &[u64]) -> String {
    indexes.iter().map(|index| format!("{index} ")).collect()
}

/// The record's log positions, in order. One query reads them and their MAC, so both are of one moment.
pub(super) async fn read(server: &Server, db: &mut Connection, id: &str) -> Result<Vec<u64>> {
    let query = sql!(
        "SELECT s.log_index, r.mac FROM statements s LEFT JOIN records r ON r.id = s.record_id WHERE s.record_id = $1 ORDER BY s.log_index",
        id
    );
    let rows: Vec<(i64, Option<String>)> = query.all(db).await?;
    let indexes: Vec<u64> = rows.iter().map(|(index, _)| index.cast_unsigned()).collect();
    match rows.first() {
        Some((_, mac))
            if !server
                .keys
                .secret
                .matches(&["record", id, &listed(&indexes)], mac.as_deref().unwrap_or_default()) =>
        {
            Err(Error::damaged("a record's statements are not those that were logged"))
        }
        _ => Ok(indexes),
    }
}

/// `fingerprint` is what makes the entry unrepeatable.
pub(super) async fn add(
    server: &Server,
    db: &mut Connection,
    id: &str,
    index: u64,
    fingerprint: &str,
) -> Result<()> {
    let mut indexes = read(server, db, id).await?;
    indexes.push(index);
    sql!(
        "INSERT INTO statements (log_index, record_id, presentation) VALUES ($1, $2, $3)",
        index,
        id,
        fingerprint
    )
    .run(db)
    .await?;
    let mac = server.keys.secret.mac(&["record", id, &listed(&indexes)]);
    sql!("INSERT INTO records (id, mac) VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET mac = $2", id, mac)
        .run(db)
        .await
        .map(drop)
}

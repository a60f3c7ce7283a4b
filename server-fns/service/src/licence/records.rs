//! Reads licences out of their table, with their revocations from the log.

use sealmark_client::licence::{LicenceRecord, LicenceView, Withdrawal};
use sealmark_store::{
    Error, Result,
    db::{Connection, Sql, from_json},
    log::{self, Log},
};
use sealmark_verifier::{
    digest::Digest,
    identity::Did,
    json,
    licence::{Status, Subject},
    log::{Content, Entry},
    time::Timestamp,
};

/// A query for the columns that [`read`] takes. `current` leaves out the licences of a deleted product whose
/// name is in use again.
macro_rules! licences {
    (current $rest:literal $(, $value:expr)*) => {
        licences!(
            @ concat!("WHERE l.log_index >= COALESCE((SELECT p.licences_from FROM products p WHERE p.product = l.product), 0) AND ", $rest)
            $(, $value)*
        )
    };
    ($rest:literal $(, $value:expr)*) => {
        licences!(@ $rest $(, $value)*)
    };
    (@ $rest:expr $(, $value:expr)*) => {
        sealmark_store::db::sql!(
            concat!("SELECT log_index, subject, issued_at, expires_at, collected_at, revocation_index, replaced_at FROM licences l ", $rest)
            $(, $value)*
        )
    };
}
pub(super) use licences;

/// The licences that `query` finds, as they stand at `now`.
pub(super) async fn read(db: &mut Connection, query: Sql, now: Timestamp) -> Result<Vec<LicenceRecord>> {
    type Row = (i64, String, i64, i64, Option<i64>, Option<i64>, Option<i64>);
    let rows: Vec<Row> = query.all(db).await?;
    let revoked: Vec<u64> =
        rows.iter().filter_map(|(.., revoked, _)| revoked.map(i64::cast_unsigned)).collect();
    let entries = log::entries(db, &revoked).await?;
    let withdrawal = |at: i64| {
        let entry = entries.iter().find(|(index, _)| *index == at.cast_unsigned());
        match entry.map(|(_, entry)| json::read(entry)).transpose()? {
            Some(Entry { time, content: Content::Revocation(revocation), .. }) => {
                Ok(Withdrawal { time, reason: revocation.reason })
            }
            _ => Err(Error::damaged("a licence's revocation is not in the log")),
        }
    };
    let record = |(index, subject, issued_at, expires_at, collected_at, revoked, replaced_at): Row| {
        let subject: Subject = from_json(&subject)?;
        let valid_until = Timestamp::from_unix(expires_at);
        let licence = LicenceView {
            actor_did: subject.id,
            legal_name: subject.legal_name,
            product_name: subject.product_name,
            allowed_event: subject.allowed_event,
            last_in_chain: subject.last_in_chain,
            status: Status::at(now, valid_until, revoked.is_some()),
            issued_at: Timestamp::from_unix(issued_at),
            valid_until,
            collected: collected_at.is_some(),
            replaced: replaced_at.is_some(),
        };
        Ok(LicenceRecord {
            licence,
            index: index.cast_unsigned(),
            revocation: revoked.map(withdrawal).transpose()?,
        })
    };
    rows.into_iter().map(record).collect()
}

/// The licences that `query` finds, as they stand now.
pub(super) async fn find(log: &Log, query: Sql) -> Result<Vec<LicenceRecord>> {
    read(&mut log.db.read().await?, query, log.now()).await
}

/// Sorting here spares the database, whose index of a wallet's licences is in the order of their products.
pub(super) fn newest_first(mut records: Vec<LicenceRecord>) -> Vec<LicenceRecord> {
    records.sort_by_key(|record| std::cmp::Reverse(record.index));
    records
}

/// Every licence of one wallet, newest first.
pub async fn of_holder(log: &Log, holder: &Did) -> Result<Vec<LicenceRecord>> {
    find(log, licences!("WHERE holder = $1", holder)).await.map(newest_first)
}

/// The licence whose JWT has the digest `token`.
pub async fn record_of(log: &Log, token: Digest) -> Result<Option<LicenceRecord>> {
    Ok(find(log, licences!("WHERE token_digest = $1", token)).await?.pop())
}

/// Every licence of the business with this `number`, newest first.
pub(crate) async fn of_business(
    db: &mut Connection,
    number: u64,
    now: Timestamp,
) -> Result<Vec<LicenceRecord>> {
    read(db, licences!("WHERE business = $1 ORDER BY log_index DESC", number), now).await
}

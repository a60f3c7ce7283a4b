//! Keeps confidential parts, and the books that follow from them, encrypted. `supply` has what is done with them.

pub(crate) mod figures;
pub(crate) mod months;
mod parties;
mod withdrawals;

pub(crate) use parties::{ALWAYS, Role, index_round, rounds_of};
use sealmark_client::supply::Disclosed;
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Sql, sql},
    log::{
        self, Log,
        rekey::{self, ROWS_AT_ONCE, Rekeying},
    },
};
use sealmark_verifier::{
    digest::base64url,
    supply::{self, Fault, RegisterFacts, SupplyRefusal},
    time::Date,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
pub(crate) use withdrawals::{WITHDRAWALS, queue_withdrawals};

/// What the operator's secret is used for.
const PAGES: &str = "books";
const PARTS: &str = "confidential parts";
/// Begins what is encrypted.
const VERSION: u32 = 1;

/// The pages, as one connection has them.
pub(crate) struct Shelf<'a> {
    pub log: &'a Log,
    pub db: &'a mut Connection,
}

pub(crate) type Books<'a> = supply::Books<Shelf<'a>>;

pub(crate) fn open<'a>(log: &'a Log, db: &'a mut Connection) -> Books<'a> {
    Books::new(Shelf { log, db })
}

/// What stands for `key` in a column. It never changes, so it is under the first secret.
pub(crate) fn tag(log: &Log, key: &str) -> String {
    base64url(log.keys.first_secret().derive(&[PAGES, key]).first_chunk::<18>().unwrap_or(&[0; 18]))
}

fn decrypt<T: DeserializeOwned>(log: &Log, purpose: &str, id: &str, sealed: &str) -> Result<T> {
    match log.keys.secret.decrypt(purpose, id, sealed) {
        Some((VERSION, contents)) => Ok(contents),
        _ => Err(Error::damaged("a confidential row was altered, or is of an unknown version")),
    }
}

impl supply::Shelf for Shelf<'_> {
    type Error = Error;

    async fn fetch(&mut self, keys: &[String]) -> Result<Vec<(String, String)>> {
        let tags = Vec::from_iter(keys.iter().map(|key| tag(self.log, key)));
        let rows: Vec<(String, String)> =
            Sql::for_each_of("SELECT tag, sealed FROM books WHERE tag IN (…)", &tags, self.db).await?;
        let page = |(tag, sealed): (String, String)| {
            let key = keys.iter().zip(&tags).find(|(_, its)| **its == tag).map(|(key, _)| key.clone());
            Ok((key.unwrap_or_default(), decrypt(self.log, PAGES, &tag, &sealed)?))
        };
        rows.into_iter().map(page).collect()
    }
}

/// How to tell a client that its statement is refused.
pub(crate) fn refuse(refusal: &SupplyRefusal) -> Error {
    use SupplyRefusal as R;
    let kind = match refusal {
        R::NotACarrier { .. } | R::NotAUser | R::NotASupplier | R::NotYourBatch => ErrorKind::Forbidden,
        R::RecordedAlready
        | R::DispatchedAlready
        | R::NotPackedYet
        | R::OverDispatched { .. }
        | R::RecordedOtherwise
        | R::ReceivedAlready
        | R::NothingToCorrect
        | R::AlreadyDelivered => ErrorKind::Conflict,
        R::NotInStore { .. } | R::NeedsCleaning { .. } | R::NothingInDoubt => ErrorKind::Conflict,
        _ => ErrorKind::Invalid,
    };
    Error::new(kind, refusal).in_field(refusal.field())
}

/// For `map_err`.
pub(crate) fn fault(fault: Fault<Error>) -> Error {
    match fault {
        Fault::Refused(refusal) => refuse(&refusal),
        Fault::Shelf(error) => error,
        Fault::Damaged => Error::damaged("a page of the books is missing or cannot be read"),
    }
}

/// One of the service's own pages, or else an empty one.
pub(crate) async fn page<T: DeserializeOwned + Default>(books: &mut Books<'_>, key: &str) -> Result<T> {
    Ok(books.get(key).await.map_err(fault)?.unwrap_or_default())
}

pub(crate) fn put(books: &mut Books<'_>, key: String, page: &impl Serialize) -> Result<()> {
    books.put(key, page).map_err(fault)
}

/// Stores the pages that have changed, as part of the caller's transaction.
pub(crate) fn save(mut books: Books<'_>) -> Result<()> {
    for (key, page) in books.take_written() {
        let Shelf { log, db } = books.shelf();
        let tag = tag(log, &key);
        let sealed = log.keys.secret.encrypt(PAGES, &tag, &(VERSION, page))?;
        db.upsert(1, sql!("INSERT INTO books (tag, sealed) VALUES … ON CONFLICT (tag) DO UPDATE SET sealed = excluded.sealed", tag, sealed));
    }
    Ok(())
}

/// Keeps the confidential part of the entry at `index`.
pub(crate) fn keep_part(
    Shelf { log, db }: &mut Shelf<'_>,
    index: u64,
    part: &Value,
    register: &RegisterFacts,
) -> Result<()> {
    let sealed = log.keys.secret.encrypt(PARTS, &index.to_string(), &(VERSION, (part, register)))?;
    db.insert(sql!("INSERT INTO confidential_parts (log_index, sealed) VALUES …", index, sealed));
    Ok(())
}

/// The confidential parts of the entries at `indexes`, each with its position.
pub(crate) async fn parts_at(
    Shelf { log, db }: &mut Shelf<'_>,
    indexes: &[u64],
) -> Result<Vec<(u64, Value)>> {
    let query = "SELECT log_index, sealed FROM confidential_parts WHERE log_index IN (…)";
    let read = |(index, sealed): (i64, String)| {
        let (part, _): (Value, RegisterFacts) = decrypt(log, PARTS, &index.to_string(), &sealed)?;
        Ok((index.cast_unsigned(), part))
    };
    Sql::for_each_of(query, indexes, db).await?.into_iter().map(read).collect()
}

/// The entries from `start` up to `end` that have a confidential part, each with it.
pub(crate) async fn parts(log: &Log, start: u64, end: u64) -> Result<Vec<Disclosed>> {
    let mut db = log.db.read().await?;
    let query = "SELECT log_index, sealed FROM confidential_parts WHERE log_index >= $1 AND log_index < $2 ORDER BY log_index";
    let rows: Vec<(i64, String)> = sql!(query, start, end).all(&mut db).await?;
    let entries =
        log::entries(&mut db, &Vec::from_iter(rows.iter().map(|(index, _)| index.cast_unsigned()))).await?;
    let disclosed = |((index, entry), (_, sealed)): ((u64, Value), (i64, String))| {
        let (part, register) = decrypt(log, PARTS, &index.to_string(), &sealed)?;
        Ok(Disclosed { index, entry, part, register })
    };
    entries.into_iter().zip(rows).map(disclosed).collect()
}

/// Puts every page and part under the new secret.
pub(crate) async fn rekey(db: &mut Connection, change: &Rekeying<'_>) -> Result<()> {
    let select = "SELECT tag, sealed FROM books WHERE tag > $1 ORDER BY tag LIMIT $2";
    change.encrypt_column(db, PAGES, [select, "UPDATE books SET sealed = $2 WHERE tag = $1"]).await?;
    figures::rekey(db, change).await?;
    let select =
        "SELECT log_index, sealed FROM confidential_parts WHERE log_index > $1 ORDER BY log_index LIMIT $2";
    let after =
        |last: Option<&(i64, String)>| sql!(select, last.map_or(-1, |(index, _)| *index), ROWS_AT_ONCE);
    let update = |(index, sealed): &(i64, String)| {
        let sealed = change.old.encrypt_anew(change.new, PARTS, &index.to_string(), sealed)?;
        Ok(sealed.map(|sealed| {
            sql!("UPDATE confidential_parts SET sealed = $2 WHERE log_index = $1", index, sealed)
        }))
    };
    rekey::rewrite(db, after, update).await
}

/// The ids of the batches that hold what the businesses with these `numbers` supplied or carried on some days.
pub(crate) async fn reach(books: &mut Books<'_>, numbers: &[u64], days: (Date, Date)) -> Result<Vec<String>> {
    let rounds = rounds_of(books.shelf(), numbers, &[Role::Supplier, Role::Carrier], days, u64::MAX).await?;
    Ok(books.reach(&rounds, numbers).await.map_err(fault)?.into_iter().collect())
}

//! Who changed a business, and when. The register is personal data, so the log has only a salted hash of each change.

use sealmark_client::random;
use sealmark_store::{
    Result,
    db::{Connection, from_json, sql, to_json},
    log::Writer,
};
use sealmark_verifier::{
    json,
    log::{Content, Order, RecordRef},
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use super::{Business, Change};

const SHOWN: u64 = 100;

/// What the logged digest is of.
#[derive(Serialize, Deserialize)]
pub(crate) struct Changed {
    version: u32,
    salt: String,
    business: String,
    pub time: Timestamp,
    /// An account, a person or a wallet. Empty for somebody who has the server's keys.
    pub by: String,
    pub changes: Vec<Change>,
}

impl Changed {
    fn new(write: &Writer<'_>, business: &Business, by: &str, changes: Vec<Change>) -> Result<Self> {
        Ok(Self {
            version: 1,
            salt: random::token()?,
            business: business.id.clone(),
            time: write.next().time,
            by: by.to_owned(),
            changes,
        })
    }

    /// Keeps it under the position of the last entry.
    fn keep(&self, write: &mut Writer<'_>, business: &Business) -> Result<()> {
        let index = write.next().index.saturating_sub(1);
        let row = sql!(
            "INSERT INTO business_changes (log_index, business, changes) VALUES …",
            index,
            business.number,
            to_json(self)?
        );
        write.db().insert(row);
        Ok(())
    }
}

/// Logs `changes`, if there are any.
pub(crate) fn record(
    write: &mut Writer<'_>,
    business: &Business,
    by: &str,
    changes: Vec<Change>,
) -> Result<()> {
    if changes.is_empty() {
        return Ok(());
    }
    let changed = Changed::new(write, business, by, changes)?;
    write.append(Content::Order(Order {
        record: RecordRef { kind: "register".to_owned(), id: String::new() },
        action: "changed".to_owned(),
        reason: String::new(),
        body: json::object([("digest", json::digest(&json::write(&changed))?.to_string())]),
    }))?;
    changed.keep(write, business)
}

/// Keeps `changes` that the last entry has made public. A private entry beside it would be a gap in any recovery from bundles.
pub(crate) fn record_public(
    write: &mut Writer<'_>,
    business: &Business,
    by: &str,
    changes: Vec<Change>,
) -> Result<()> {
    Changed::new(write, business, by, changes)?.keep(write, business)
}

/// The latest changes, newest first.
pub(crate) async fn history(db: &mut Connection, business: &Business) -> Result<Vec<Changed>> {
    let query = sql!(
        "SELECT changes FROM business_changes WHERE business = $1 ORDER BY log_index DESC LIMIT $2",
        business.number,
        SHOWN
    );
    query.all::<(String,)>(db).await?.iter().map(|(changed,)| from_json(changed)).collect()
}

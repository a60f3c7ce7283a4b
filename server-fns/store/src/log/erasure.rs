//! Erasing private entries. A leaf is the hash of an entry's digest, so keeping the digest keeps every proof.

use sealmark_client::random;
use sealmark_verifier::{
    digest::Digest,
    json,
    log::{Content, Order, RecordRef},
};
use serde_json::{Value, json};

use super::{Writer, entries};
use crate::{
    Result,
    db::{self, sql},
};

const TOMBSTONE: &str = "tombstone";
const ENTRIES_AT_ONCE: usize = 256;

/// Leaves only the digests of the entries at `indexes`, and logs a tombstone that lists them and names nobody.
pub async fn erase(write: &mut Writer<'_>, indexes: &[u64]) -> Result<()> {
    for some in indexes.chunks(ENTRIES_AT_ONCE) {
        for (index, entry) in entries(write.db(), some).await? {
            let remains = in_place_of(digest(&entry)?).to_string();
            sql!("UPDATE log_entries SET entry = $1 WHERE log_index = $2", remains, index)
                .run(write.db())
                .await?;
        }
    }
    bury(write, indexes)?;
    db::ask_to_scrub(write.db())
}

/// What is stored for an entry of which only `digest` is left.
pub(super) fn in_place_of(digest: Digest) -> Value {
    json!({"erased": digest})
}

/// Logs that only the digests are left of the entries at `indexes`.
pub(super) fn bury(write: &mut Writer<'_>, indexes: &[u64]) -> Result<()> {
    let record = RecordRef { kind: TOMBSTONE.to_owned(), id: random::token()? };
    let body = json!({"entries": indexes});
    write.append(Content::Order(Order {
        record,
        action: "erased".to_owned(),
        reason: String::new(),
        body,
    }))?;
    Ok(())
}

/// The digest that an erased entry had, if `stored` is what remains of one.
pub(super) fn remains(stored: &Value) -> Option<Digest> {
    Digest::parse(stored.get("erased")?.as_str()?).ok()
}

/// What a stored entry's leaf is the hash of.
pub(super) fn digest(stored: &Value) -> Result<Digest> {
    Ok(remains(stored).map_or_else(|| json::digest(stored), Ok)?)
}

/// The positions that `entry` lists, if it is a tombstone.
pub(super) fn buried_by(entry: &Value) -> impl Iterator<Item = u64> {
    let order = entry
        .pointer("/content/order")
        .filter(|order| order.pointer("/record/kind") == Some(&TOMBSTONE.into()));
    order
        .and_then(|order| order.pointer("/body/entries")?.as_array())
        .into_iter()
        .flatten()
        .filter_map(Value::as_u64)
}

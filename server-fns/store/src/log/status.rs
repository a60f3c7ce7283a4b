//! The [Bitstring Status List](https://www.w3.org/TR/vc-bitstring-status-list/) of licences and role credentials.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use sealmark_client::random;
use sealmark_verifier::{
    credential::StatusEntry,
    licence::StatusList,
    log::{Content, Doubt, Revocation},
    sd_jwt,
    time::{MINUTE, Timestamp},
};

use super::{Head, Log, Revocations, Writer};
use crate::{
    Error, Result,
    db::{Connection, sql},
};

/// Where the list is, below the public URL.
pub const PATH: &str = "/status/1";
/// The standard's least size for a list, in bits, and the step by which this one grows.
const BLOCK_BITS: u64 = 131_072;
/// Half of what a reader takes, so that no number of restores can use the list up.
const MOST_RETIRED: u64 = 64 * BLOCK_BITS;
/// How long, in seconds, one signature stands for an unchanged list in a cache. It is far less than a signature lasts.
const RESIGNED_AFTER: i64 = 60 * MINUTE;

/// The last list that was built, with the counts in the head that it was built for. A revocation
/// changes the head, so no stale list is ever served.
#[derive(Default)]
pub(super) struct Cache(Mutex<Option<(u64, Revocations, Arc<Revoked>)>>);

/// Every credential that is revoked as of one head.
pub(crate) struct Revoked {
    pub list: StatusList,
    /// The positions of each credential's revocation and of any doubts on it, by its own.
    pub positions: HashMap<u64, Vec<u64>>,
    /// The list as it was last signed, and the second that it is dated.
    signed: Mutex<Option<(Timestamp, String)>>,
}

impl Revoked {
    pub async fn as_of(log: &Log, db: &mut Connection, head: &Head) -> Result<Arc<Self>> {
        let cache = || log.status_list.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((bits, revocations, revoked)) = &*cache()
            && (*bits, revocations) == (length(head), &head.revocations)
        {
            return Ok(Arc::clone(revoked));
        }
        let (rows, mut revocations) = (revoked_before(db, head.size).await?, Revocations::default());
        rows.iter().for_each(|[.., status_index]| revocations.add(*status_index));
        if revocations != head.revocations {
            return Err(Error::damaged("the stored revocations are not those that were logged"));
        }
        let mut positions = HashMap::<u64, Vec<u64>>::new();
        for [entry, credential, _] in &rows {
            positions.entry(*credential).or_default().push(*entry);
        }
        let revoked = Arc::new(Self {
            list: StatusList::new(length(head), rows.iter().map(|[.., status_index]| *status_index))?,
            positions,
            signed: Mutex::default(),
        });
        *cache() = Some((length(head), revocations, Arc::clone(&revoked)));
        Ok(revoked)
    }

    /// The list, as a JWT that is dated `now`.
    pub fn signed(&self, log: &Log, now: Timestamp) -> String {
        let mut signed = self.signed.lock().unwrap_or_else(PoisonError::into_inner);
        signed.take_if(|(time, _)| *time != now);
        signed.get_or_insert_with(|| (now, self.list.sign(&log.keys.operator, &log.url(PATH), now))).1.clone()
    }
}

/// The position of each revocation and doubt before `size`, in log order, with that of its credential and its status index.
async fn revoked_before(db: &mut Connection, size: u64) -> Result<Vec<[u64; 3]>> {
    let mut rows: Vec<(i64, i64, i64)> = Vec::new();
    for query in [
        "SELECT revocation_index, log_index, status_index FROM licences WHERE revocation_index < $1",
        "SELECT revocation_index, log_index, status_index FROM role_credentials WHERE revocation_index < $1",
        "SELECT log_index, licence, status_index FROM doubts WHERE log_index < $1",
    ] {
        rows.extend(sql!(query, size).all::<(i64, i64, i64)>(db).await?);
    }
    rows.sort_unstable();
    Ok(rows.into_iter().map(|row| <[i64; 3]>::from(row).map(i64::cast_unsigned)).collect())
}

/// The bits in a list for this many credentials. At least half are free, so a draw soon finds one.
fn capacity(credentials: u64) -> u64 {
    credentials.saturating_mul(2).max(1).next_multiple_of(BLOCK_BITS)
}

fn length(head: &Head) -> u64 {
    head.retired_bits + capacity(head.licences)
}

/// Never gives out a bit that any of up to `lost` more credentials could have.
pub(crate) fn retire_bits(head: &mut Head, lost: u64) {
    head.retired_bits = (head.retired_bits + capacity(head.licences.saturating_add(lost)).min(MOST_RETIRED))
        .min(MOST_RETIRED);
}

/// Gives out a free bit of the list at random, so that its position tells nothing of how many credentials there are.
/// The caller stores it before drawing another.
pub async fn draw_status(log: &Log, write: &mut Writer<'_>) -> Result<StatusEntry> {
    write.head().licences += 1;
    let (first, bits) = (write.head().retired_bits, capacity(write.head().licences));
    loop {
        let index = first + u64::from_le_bytes(random::bytes()?) % bits;
        let owners = sql!(
            "SELECT log_index FROM licences WHERE status_index = $1
             UNION ALL SELECT log_index FROM role_credentials WHERE status_index = $1",
            index
        );
        if owners.indexes(write.db()).await?.is_empty() {
            return Ok(StatusEntry { list: log.url(PATH), index });
        }
    }
}

/// Logs the end of the credential with this `status_index`, and gives the position of that.
pub fn log_revocation(write: &mut Writer<'_>, revocation: Revocation, status_index: u64) -> Result<u64> {
    let index = write.append(Content::Revocation(revocation))?;
    note_revocation(write.head(), index, status_index);
    Ok(index)
}

/// Keeps the `doubt` that is logged at `index`, on the revoked licence with this `status_index`. It is counted like a
/// revocation, so that it cannot be dropped unnoticed either.
pub fn note_doubt(write: &mut Writer<'_>, index: u64, doubt: &Doubt, status_index: u64) {
    note_revocation(write.head(), index, status_index);
    write.db().insert(sql!(
        "INSERT INTO doubts (log_index, licence, status_index, since) VALUES …",
        index,
        doubt.licence,
        status_index,
        doubt.from
    ));
}

/// Counts the revocation that is logged at `index`.
pub fn note_revocation(head: &mut Head, index: u64, status_index: u64) {
    head.amended = index;
    head.revocations.add(status_index);
}

/// The list as of `head`, as a JWT that is dated `now`.
pub async fn signed_status_list(
    log: &Log,
    db: &mut Connection,
    head: &Head,
    now: Timestamp,
) -> Result<String> {
    Ok(Revoked::as_of(log, db, head).await?.signed(log, now))
}

/// The claims of the same list as a Token Status List, which is published at `uri`.
pub async fn token_status_list(
    log: &Log,
    db: &mut Connection,
    head: &Head,
    uri: &str,
) -> Result<serde_json::Value> {
    Ok(sd_jwt::status::claims(&Revoked::as_of(log, db, head).await?.list, uri, head.now(log)))
}

/// A name for the list as it is signed now. It changes with the bits and their signer, and not with the count of
/// licences, which is nobody's business.
pub fn edition(log: &Log, head: &Head) -> String {
    let period = head.now(log).unix() / RESIGNED_AFTER;
    let edition = format!("{} {:?} {} {period}", log.operator.did, head.revocations, length(head));
    log.keys.secret.mac(&["status list", &edition])
}

/// Whether the credential with this `status_index` is revoked, if the list has it.
pub async fn is_revoked(
    log: &Log,
    db: &mut Connection,
    head: &Head,
    status_index: u64,
) -> Result<Option<bool>> {
    Ok(Revoked::as_of(log, db, head).await?.list.is_revoked(status_index))
}

//! What a shopper's page is written from.

use std::sync::Arc;

use quick_cache::{Weighter, sync::Cache};
use sealmark_store::{
    Error, Result,
    db::sql,
    log::{self, Head, Log},
    record::{self, BundleContents, Table},
};
use sealmark_verifier::{
    batch::{Batch, DocumentId, Link},
    bundle::Checked,
    record::Record,
    text::Text,
};

use super::{BatchTable, Batches, state::Row};

/// Room for some 100 batches of five steps.
const RECENT_BYTES: u64 = 12 * 1024 * 1024;

#[derive(Clone)]
struct Size;

impl Weighter<String, Arc<BundleContents>> for Size {
    fn weight(&self, _: &String, contents: &Arc<BundleContents>) -> u64 {
        3 * contents.bytes() as u64
    }
}

/// A phone asks for the bundle just after the page, so what was read for the one is kept for the other.
pub struct RecentScans(Cache<String, Arc<BundleContents>, Size>);

impl Default for RecentScans {
    fn default() -> Self {
        Self(Cache::with_weighter(32, RECENT_BYTES, Size))
    }
}

impl RecentScans {
    pub(super) fn take(&self, id: &DocumentId) -> Option<Arc<BundleContents>> {
        self.0.remove(id.as_str()).map(|(_, contents)| contents)
    }
}

/// What a link leads to.
pub enum Scanned {
    /// No batch.
    Unknown,
    /// A batch whose own records do not check. The operator has been told why.
    Damaged,
    /// One that does not check either, and that the tables know to be recalled, with the warnings that they have.
    DamagedAndRecalled(Vec<Text>),
    /// A batch, as a phone would replay it.
    Checked(Box<Checked<Batch>>),
}

impl Scanned {
    /// Whether only a recall or a revocation can change what its page says.
    pub fn is_settled(&self) -> bool {
        matches!(self, Self::Checked(checked) if BatchTable::is_settled(&checked.record))
    }
}

/// The batch `id` as of `head`, or else of now. Even the unchecked page is written from a replay of the log, and never from the stored state.
pub async fn scan(
    batches: &Batches,
    head: Option<Arc<Head>>,
    link: &Link,
    id: &DocumentId,
) -> Result<Scanned> {
    let Batches { log, recent_scans, .. } = batches;
    let replay = async {
        let head = match head {
            Some(head) => head,
            None => log::latest(log).await?,
        };
        let Some(contents) =
            BundleContents::read::<BatchTable>(log, &head, id.as_str(), &[]).await?.map(Arc::new)
        else {
            return Ok(Scanned::Unknown);
        };
        let checked = record::preview::<BatchTable>(log, Arc::clone(&contents)).await?;
        recent_scans.0.insert(id.to_string(), contents);
        Result::<_>::Ok(Scanned::Checked(link.apply_to(checked).map_err(Error::fault)?.into()))
    };
    match replay.await {
        Ok(scanned) => Ok(scanned),
        Err(cause) if cause.is_outage() => Err(cause),
        Err(cause) => {
            tracing::error!(%id, %cause, "a batch's own records do not check");
            Ok(recall_on_record(log, id).await?.map_or(Scanned::Damaged, Scanned::DamagedAndRecalled))
        }
    }
}

/// The warnings for a batch that is recalled, or is made from one that is. It reads no entry but definitions.
async fn recall_on_record(log: &Log, id: &DocumentId) -> Result<Option<Vec<Text>>> {
    let mut db = log.db.read().await?;
    if sql!("SELECT withdrawn FROM batches WHERE document_id = $1", id).indexes(&mut db).await? != [1] {
        return Ok(None);
    }
    let warnings = async {
        let batch = Row::require(&mut db, id.as_str()).await?.batch;
        let sources =
            BatchTable::load_all(&mut db, &Vec::from_iter(batch.upstream.iter().map(DocumentId::as_str)))
                .await?;
        let is_recalled = sources.iter().chain([&batch]).any(|batch| batch.recall().is_some());
        Result::<_>::Ok(is_recalled.then(|| batch.cautions(&sources)))
    };
    // If not even its state can be read, the shopper is still told, though not why.
    Ok(warnings.await.unwrap_or(Some(Vec::new())))
}

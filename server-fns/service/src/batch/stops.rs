//! Whether a batch is recalled or on hold, itself or through what it is made from.

use sealmark_store::{
    Result,
    db::{Connection, Sql, sql},
    log,
    record::{self, Table},
};
use sealmark_verifier::{
    batch::{
        Batch, DocumentId,
        marks::{Hold, Marks},
    },
    json,
    log::{Content, Entry},
    record::{Annex, Position},
    text,
    text::Text,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use super::{BatchTable, news};

/// The values of `stops.state`.
pub(crate) const LIFTED: i64 = 0;
pub(crate) const STANDING: i64 = 1;
pub(crate) const DUE: i64 = 2;

/// Why a batch must not be sold.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stop {
    pub is_recall: bool,
    /// The batch that was recalled or held.
    pub source: DocumentId,
    pub time: Timestamp,
    pub reason: String,
}

impl Stop {
    /// A recall comes before a hold, and a batch's own before those of its inputs.
    pub async fn of(db: &mut Connection, batch: &Batch) -> Result<Option<Self>> {
        let sources =
            BatchTable::load_all(db, &Vec::from_iter(batch.upstream.iter().map(DocumentId::as_str))).await?;
        let all = Vec::from_iter([batch].into_iter().chain(&sources));
        if let Some((source, recall)) =
            all.iter().find_map(|one| Some((one.document_id.clone(), one.recall()?)))
        {
            return Ok(Some(Self {
                is_recall: true,
                source,
                time: recall.time,
                reason: recall.reason.clone(),
            }));
        }
        for one in Vec::from_iter(all.into_iter().filter(|_| batch.closed.is_none())) {
            if let Some(Hold { time, reason, .. }) = marks(db, &one.document_id).await?.hold {
                return Ok(Some(Self { is_recall: false, source: one.document_id.clone(), time, reason }));
            }
        }
        Ok(None)
    }

    /// What has befallen `batch`, in a sentence.
    pub fn sentence(&self, batch: &Batch) -> Text {
        let (id, name, reason) = (&batch.batch_id, &batch.opened.actor.name, &self.reason);
        match self.is_recall {
            true => {
                text!("Batch {id} of {name} was recalled: {reason}", id = id, name = name, reason = reason)
            }
            false => {
                text!("Batch {id} of {name} is on hold: {reason}", id = id, name = name, reason = reason)
            }
        }
    }
}

/// What is logged about the batch `id` beside its steps, in log order.
pub(crate) async fn annexes(db: &mut Connection, id: &DocumentId) -> Result<Vec<Annex>> {
    let (indexes, mut annexes) = (record::listed_entries(db, id.as_str()).await?, Vec::new());
    for (index, entry) in log::entries(db, &indexes).await? {
        let Entry { time, content, .. } = json::read(&entry)?;
        let (action, body) = match content {
            Content::Statement(entry) => (entry.action, entry.statement),
            Content::Order(order) => (order.action, order.body),
            _ => continue,
        };
        annexes.push(Annex { record: id.to_string(), action, at: Position { index, time }, body });
    }
    Ok(annexes)
}

pub(crate) async fn marks(db: &mut Connection, id: &DocumentId) -> Result<Marks> {
    Ok(Marks::of(id.as_str(), &annexes(db, id).await?))
}

/// Has notices go out for `batch` and for all that is made from it.
pub(crate) async fn note(db: &mut Connection, batch: &Batch) -> Result<()> {
    let users =
        sql!("SELECT batch_index FROM sources WHERE source = $1", batch.document_id).indexes(db).await?;
    users.into_iter().chain([batch.opened.index]).for_each(|index| set(db, index, DUE));
    Ok(())
}

/// Has notices go out for a new `batch`, if it is made from one that is on hold.
pub(super) async fn inherit(db: &mut Connection, batch: &Batch) -> Result<()> {
    let query = "SELECT stops.state FROM batches JOIN stops ON stops.batch_index = batches.log_index
                 WHERE batches.document_id IN (…)";
    let sources = Vec::from_iter(batch.upstream.iter().map(DocumentId::to_string));
    let states: Vec<(i64,)> = Sql::for_each_of(query, &sources, db).await?;
    if states.iter().any(|(state,)| *state != LIFTED) {
        set(db, batch.opened.index, DUE);
    }
    Ok(())
}

/// Also puts the hold or the release at `index` on the first screen of the wallets that it concerns.
pub(crate) async fn note_hold(db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
    note(db, batch).await?;
    news::note_hold(db, batch, index).await
}

pub(crate) fn set(db: &mut Connection, batch_index: u64, state: i64) {
    let row = "INSERT INTO stops (batch_index, state) VALUES … ON CONFLICT (batch_index) DO UPDATE SET state = excluded.state";
    db.upsert(1, sql!(row, batch_index, state));
}

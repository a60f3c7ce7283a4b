//! A batch's state as it is stored, and read back with its product.
//!
//! It is written anew at each step, so it leaves out all that follows from the product's definition: its tasks' labels
//! and details, and how their values were understood.

use std::borrow::Cow;

use sealmark_store::{
    Error, Result,
    db::{Connection, Sql, from_json, sql, to_json},
    record::Table,
};
use sealmark_verifier::{
    batch::{Actor, Attachment, Batch, BatchRefusal, Closure, DocumentId, Event, Gtin, Input, Signing, Task},
    identity::Did,
    name::{BatchId, Key, Label},
    product::{EventDefinition, Product},
    time::Timestamp,
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::BatchTable;
use crate::product;

/// A state of version 1 is a whole [`Batch`], as JSON.
const VERSION_2: &str = "2 ";

#[derive(Serialize, Deserialize)]
struct StoredBatch<'a> {
    id: Cow<'a, DocumentId>,
    lot: Cow<'a, BatchId>,
    product: u64,
    opened: Cow<'a, Signing>,
    tasks: Vec<StoredTask<'a>>,
    gtin: Cow<'a, Option<Gtin>>,
    inputs: Cow<'a, [Input]>,
    upstream: Cow<'a, [DocumentId]>,
    depth: usize,
    closed: Cow<'a, Option<Closure>>,
    updated: i64,
}

/// Its event's name, its actor, the note to them, and each version of what they stated, oldest first.
#[derive(Serialize, Deserialize)]
struct StoredTask<'a>(Cow<'a, Key>, Cow<'a, Actor>, Cow<'a, str>, Vec<StoredEvent<'a>>);

#[derive(Serialize, Deserialize)]
struct StoredEvent<'a> {
    /// The positions of the statement and of its licence, and its time.
    at: (u64, u64, i64),
    sent: Cow<'a, Map<String, Value>>,
    /// The wallet that signed, unless its address is the task's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wallet: Option<Cow<'a, Did>>,
    /// The name on that licence, unless it is the task's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<Cow<'a, Label>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    unsigned: bool,
    #[serde(default, skip_serializing_if = "<[_]>::is_empty")]
    attachments: Cow<'a, [Attachment]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<Cow<'a, str>>,
}

/// What the column `state` holds for `batch`.
pub(super) fn write(batch: &Batch) -> Result<String> {
    let stored = StoredBatch {
        id: Cow::Borrowed(&batch.document_id),
        lot: Cow::Borrowed(&batch.batch_id),
        product: batch.product_index,
        opened: Cow::Borrowed(&batch.opened),
        tasks: batch.tasks.iter().map(StoredTask::of).collect(),
        gtin: Cow::Borrowed(&batch.gtin),
        inputs: Cow::Borrowed(&batch.inputs),
        upstream: Cow::Borrowed(&batch.upstream),
        depth: batch.depth,
        closed: Cow::Borrowed(&batch.closed),
        updated: batch.updated_at.unix(),
    };
    Ok([VERSION_2, &to_json(&stored)?].concat())
}

impl StoredBatch<'_> {
    fn with_product(self, product: Product) -> Result<Batch> {
        Ok(Batch {
            document_id: self.id.into_owned(),
            batch_id: self.lot.into_owned(),
            product_index: self.product,
            opened: self.opened.into_owned(),
            tasks: self.tasks.into_iter().map(|task| task.with_product(&product)).collect::<Result<_>>()?,
            gtin: self.gtin.into_owned(),
            inputs: self.inputs.into_owned(),
            upstream: self.upstream.into_owned(),
            depth: self.depth,
            closed: self.closed.into_owned(),
            updated_at: Timestamp::from_unix(self.updated),
            product,
        })
    }
}

impl<'a> StoredTask<'a> {
    fn of(task: &'a Task) -> Self {
        let events =
            task.corrected.iter().chain(&task.event).map(|event| StoredEvent::of(event, &task.actor));
        Self(
            Cow::Borrowed(&task.definition.name),
            Cow::Borrowed(&task.actor),
            Cow::Borrowed(&task.note),
            events.collect(),
        )
    }

    fn with_product(self, product: &Product) -> Result<Task> {
        let Self(name, actor, note, events) = self;
        let definition = product
            .event(&name)
            .ok_or_else(|| Error::damaged("a batch has a task that its product lacks"))?;
        let mut corrected: Vec<Event> =
            events.into_iter().map(|event| event.read(product, definition, &actor)).collect::<Result<_>>()?;
        Ok(Task {
            definition: definition.clone(),
            actor: actor.into_owned(),
            note: note.into_owned(),
            event: corrected.pop(),
            corrected,
        })
    }
}

impl<'a> StoredEvent<'a> {
    /// `actor` is the task's.
    fn of(Event { signing, sent, attachments, reason, .. }: &'a Event, actor: &Actor) -> Self {
        Self {
            at: (signing.index, signing.licence, signing.time.unix()),
            sent: Cow::Borrowed(sent),
            wallet: (signing.actor.did != actor.did).then_some(Cow::Borrowed(&signing.actor.did)),
            name: (signing.actor.name != actor.name).then_some(Cow::Borrowed(&signing.actor.name)),
            unsigned: !signing.signed,
            attachments: Cow::Borrowed(attachments),
            reason: reason.as_deref().map(Cow::Borrowed),
        }
    }

    fn read(self, product: &Product, definition: &EventDefinition, actor: &Actor) -> Result<Event> {
        let (index, licence, time) = self.at;
        let actor = Actor {
            did: self.wallet.map_or_else(|| actor.did.clone(), Cow::into_owned),
            name: self.name.map_or_else(|| actor.name.clone(), Cow::into_owned),
        };
        Ok(Event {
            signing: Signing {
                actor,
                licence,
                index,
                time: Timestamp::from_unix(time),
                signed: !self.unsigned,
            },
            readings: product.read_public(definition, &self.sent).map_err(Error::fault)?,
            sent: self.sent.into_owned(),
            attachments: self.attachments.into_owned(),
            reason: self.reason.map(Cow::into_owned),
        })
    }
}

enum State {
    Version1(Batch<()>),
    Version2(StoredBatch<'static>),
}

impl State {
    fn parse(column: &str) -> Result<Self> {
        match column.strip_prefix(VERSION_2) {
            Some(json) => from_json(json).map(Self::Version2),
            None => from_json(column).map(Self::Version1),
        }
    }

    fn product_index(&self) -> u64 {
        match self {
            Self::Version1(batch) => batch.product_index,
            Self::Version2(batch) => batch.product,
        }
    }
}

/// A batch with what only the tables know of it.
pub(crate) struct Row {
    pub batch: Batch,
    pub withdrawn: bool,
}

impl Row {
    /// For a query of `state` and `withdrawn`.
    pub async fn all(db: &mut Connection, query: Sql) -> Result<Vec<Self>> {
        let rows: Vec<(String, i64)> = query.all(db).await?;
        let states: Vec<State> = rows.iter().map(|(state, _)| State::parse(state)).collect::<Result<_>>()?;
        let products = product::logged_at(db, states.iter().map(State::product_index).collect()).await?;
        let row = |(state, (_, withdrawn)): (State, &(String, i64))| {
            let product = products.get(&state.product_index()).cloned();
            let product = product.ok_or_else(|| Error::damaged("a batch's product is not in the log"))?;
            let batch = match state {
                State::Version1(batch) => batch.with_product(product),
                State::Version2(batch) => batch.with_product(product)?,
            };
            Ok(Self { batch, withdrawn: *withdrawn == 1 })
        };
        states.into_iter().zip(&rows).map(row).collect()
    }

    pub async fn require(db: &mut Connection, id: &str) -> Result<Self> {
        let found = Self::all(db, sql!("SELECT state, withdrawn FROM batches WHERE document_id = $1", id))
            .await?
            .pop();
        found.ok_or_else(|| BatchTable::refuse(&BatchRefusal::UnknownBatch))
    }

    /// Gives a batch that awaits only its producer the limits that its last step will be judged by, for the
    /// producer's form to apply. `table` remembers the products that it looks up.
    pub async fn apply_current_limits(&mut self, table: &mut BatchTable, db: &mut Connection) -> Result<()> {
        if let Some((_, newer)) = table.newer_definition(db, &self.batch).await? {
            self.batch.product = self.batch.product.with_limits_of(&newer);
        }
        Ok(())
    }
}

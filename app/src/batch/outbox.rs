//! Signed events wait here, encrypted, until the server has answered.
//!
//! One is always sent again exactly as it was, because the server may have logged it and then gives
//! its first receipt back. Only an answer that it is stale, and so unknown, has it signed afresh.

use std::time::Duration;

use leptos::{ev, prelude::*, task::spawn_local};
use sealmark_client::{
    batch::{BatchView, Updated},
    supply::RECORDED_ALREADY,
};
use sealmark_verifier::{
    batch::{DocumentId, EventStatement},
    confidential, errors, json,
    name::{BatchId, Key, ProductName},
    text::{Text, ToText},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{document, forget_task};
use crate::{
    api::Client,
    browser::tabs::Turn,
    failure::{Failure, Result, failures},
    session::{Wallet, wallet::Kind},
};

const RETRY: Duration = Duration::from_secs(20);

errors! {
    enum OutboxError {
        RecordedOtherwise => "This step has already been recorded, with other details. Open the batch to see them, or to correct them.",
    }
}
failures!(OutboxError);

/// `docs/formats.md` describes this: it is stored, and a later version must read it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Unsent {
    pub document_id: DocumentId,
    pub batch_id: BatchId,
    pub product: ProductName,
    pub event: Key,
    /// The request, signed.
    pub body: Value,
    /// Labels and values, to show even when the batch cannot be fetched.
    pub facts: Vec<(Text, Text)>,
    /// Why the server refused it. It then waits for the person.
    pub refusal: Option<Text>,
    /// The person has opened it to change it, so it waits for them too.
    #[serde(default)]
    pub held: bool,
}

/// What became of an event that was signed just now.
pub(super) enum Outcome {
    Recorded { batch_completed: bool },
    Queued,
}

/// Names a task's draft, and its place in the outbox.
pub(super) fn task_name(id: &DocumentId, event: &Key) -> String {
    format!("task {id} {}", event.key())
}

impl Unsent {
    pub fn name(&self) -> String {
        task_name(&self.document_id, &self.event)
    }

    /// Whether it needs nothing but a signal.
    pub fn is_ready(&self) -> bool {
        self.refusal.is_none() && !self.held
    }
}

#[derive(Clone, Copy)]
pub struct Outbox {
    wallet: Wallet,
    pub(super) items: Memo<Vec<Unsent>>,
    /// The events that were recorded after a wait, until the person has seen so.
    pub(super) sent: RwSignal<Vec<Unsent>>,
    flushing: StoredValue<bool>,
}

impl Outbox {
    /// Sends what waits now, whenever the signal is back, and every so often.
    pub fn provide(wallet: Wallet) {
        let items = Memo::new(move |_| {
            wallet.shelved.track();
            wallet
                .side_store()
                .iter()
                .flat_map(|side_store| side_store.all(Kind::Unsent))
                .filter_map(|item| json::read(&item).ok())
                .collect()
        });
        let outbox =
            Self { wallet, items, sent: RwSignal::new(Vec::new()), flushing: StoredValue::new(false) };
        provide_context(outbox);
        let flush = move || spawn_local(outbox.flush());
        let (timer, listener) =
            (set_interval_with_handle(flush, RETRY), window_event_listener(ev::online, move |_| flush()));
        let timer = timer.ok();
        on_cleanup(move || {
            timer.inspect(|timer| timer.clear());
            listener.remove();
        });
        flush();
    }

    pub(super) fn get() -> Self {
        expect_context()
    }

    fn put(self, unsent: &Unsent) -> Result<()> {
        self.wallet.side_store()?.set(Kind::Unsent, &unsent.name(), &json::write(unsent))
    }

    pub(super) fn remove(self, unsent: &Unsent) {
        if let Ok(side_store) = self.wallet.side_store() {
            side_store.remove(Kind::Unsent, &unsent.name());
        }
        self.wallet.shelved.notify();
    }

    /// Keeps `unsent` from being sent while the person changes it, or lets it go as it was.
    pub(super) fn hold(self, unsent: Unsent, held: bool) -> Result<()> {
        self.put(&Unsent { held, ..unsent })?;
        self.wallet.shelved.notify();
        if !held {
            spawn_local(self.flush());
        }
        Ok(())
    }

    pub(super) async fn send(self, mut unsent: Unsent) -> Result<Outcome> {
        let _turn = Turn::at(&unsent.name()).await;
        // Stored first, so that closing the page while it is on its way loses nothing.
        let stored = self.put(&unsent);
        match self.deliver(&mut unsent).await {
            Err(failure) if failure.problem().is_transient() => {
                self.wallet.shelved.notify();
                stored.map(|()| Outcome::Queued)
            }
            Err(refusal) => {
                self.remove(&unsent);
                Err(refusal)
            }
            Ok(batch_completed) => Ok(Outcome::Recorded { batch_completed }),
        }
    }

    async fn flush(self) {
        if self.flushing.try_get_value() != Some(false) {
            return;
        }
        self.flushing.set_value(true);
        for name in self.items.get_untracked().iter().map(Unsent::name) {
            let _turn = Turn::at(&name).await;
            // Another tab may have dealt with it meanwhile.
            let stored = self
                .wallet
                .side_store()
                .ok()
                .and_then(|side_store| json::read::<Unsent>(&side_store.get(Kind::Unsent, &name)?).ok());
            let Some(mut unsent) = stored.filter(Unsent::is_ready) else { continue };
            match self.deliver(&mut unsent).await {
                Ok(_) => self.sent.update(|sent| sent.push(unsent)),
                Err(failure) if failure.problem().is_transient() => {}
                Err(refusal) => drop(self.put(&Unsent { refusal: Some(refusal.to_text()), ..unsent })),
            }
            self.wallet.shelved.notify();
        }
        self.flushing.try_set_value(false);
    }

    /// Gives whether the event completed its batch.
    async fn deliver(self, unsent: &mut Unsent) -> Result<bool> {
        let (wallet, client) = (self.wallet, Client { queued: true, ..Client::default() });
        let licence = wallet.licence_for(&unsent.product, &unsent.event).map(|(_, licence)| licence);
        let statement: EventStatement = json::read(&unsent.body)?;
        let mut answer = client.send("POST", "/update_batch", &unsent.body).await;
        if answer.as_ref().is_err_and(Failure::is_stale)
            && let Some(licence) = &licence
        {
            unsent.body = wallet.sign_again(&unsent.body, licence)?;
            self.put(unsent)?;
            answer = client.send("POST", "/update_batch", &unsent.body).await;
        }
        let recorded = match answer {
            Ok(Updated { receipt, batch_completed }) => {
                // The event is logged whether or not its receipt can be kept.
                drop(wallet.update(|contents| contents.add_receipt(receipt)).await);
                Ok(batch_completed)
            }
            // Another tab or phone, or an earlier signature, got there first.
            Err(failure) if failure.problem().code == RECORDED_ALREADY => Ok(false),
            Err(failure)
                if failure.problem().code == "AlreadyDone"
                    && unsent.body.get(confidential::MEMBER).is_some() =>
            {
                Err(OutboxError::RecordedOtherwise)
            }
            Err(failure) if failure.problem().code == "AlreadyDone" => {
                let (batch, signer): (BatchView, _) =
                    (client.get(&document(unsent.document_id.as_str())).await?, wallet.signing_key()?);
                let mut own = batch
                    .completed_events
                    .iter()
                    .filter(|event| event.event == unsent.event && event.from == *signer.did());
                own.find(|event| {
                    event.event_details == statement.event_details
                        && event.attachments == statement.attachments
                })
                .map(|event| event.last_in_chain)
                .ok_or(OutboxError::RecordedOtherwise)
            }
            Err(failure) => return Err(failure),
        };
        licence.inspect(|licence| forget_task(wallet, licence, &unsent.document_id));
        let batch_completed = recorded?;
        wallet.forget_draft(&unsent.name());
        self.remove(unsent);
        Ok(batch_completed)
    }
}

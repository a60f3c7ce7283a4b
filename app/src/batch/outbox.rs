//! Signed events wait here, encrypted, until the server has answered.
//!
//! One is always sent again exactly as it was, because the server may have logged it and then gives
//! its first receipt back. Only an answer that it is stale, and so unknown, has it signed afresh.

use std::time::Duration;

use leptos::{ev, prelude::*, task::spawn_local};
use sealmark::batch::Updated;
use sealmark_verifier::{
    batch::{DocumentId, EventStatement},
    json,
    name::{BatchId, Key, ProductName},
    text::{Text, ToText},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    api::Client,
    browser::tabs::Turn,
    failure::{Failure, Result},
    wallet::{Kind, Wallet},
};

const RETRY: Duration = Duration::from_secs(20);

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
}

/// Names a task's draft, and its place in the outbox.
pub(super) fn task_name(id: &DocumentId, event: &Key) -> String {
    format!("task {id} {}", event.key())
}

impl Unsent {
    pub fn name(&self) -> String {
        task_name(&self.document_id, &self.event)
    }
}

#[derive(Clone, Copy)]
pub struct Outbox {
    wallet: Wallet,
    pub(super) items: Memo<Vec<Unsent>>,
    /// The batch of the last event that was sent after a wait.
    pub(super) sent: RwSignal<Option<BatchId>>,
    flushing: StoredValue<bool>,
}

impl Outbox {
    /// Sends what waits now, whenever the signal is back, and every so often.
    pub fn provide(wallet: Wallet) {
        let items = Memo::new(move |_| {
            wallet.shelved.track();
            wallet
                .shelf()
                .iter()
                .flat_map(|shelf| shelf.all(Kind::Unsent))
                .filter_map(|item| json::read(&item).ok())
                .collect()
        });
        let outbox = Self { wallet, items, sent: RwSignal::new(None), flushing: StoredValue::new(false) };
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
        self.wallet.shelf()?.set(Kind::Unsent, &unsent.name(), &json::write(unsent))
    }

    pub(super) fn remove(self, unsent: &Unsent) {
        if let Ok(shelf) = self.wallet.shelf() {
            shelf.remove(Kind::Unsent, &unsent.name());
        }
        self.wallet.shelved.notify();
    }

    /// Gives the server's answer, or `None` if the event now waits for a signal.
    pub(super) async fn send(self, mut unsent: Unsent) -> Result<Option<Updated>> {
        let _turn = Turn::at(&unsent.name()).await;
        // Stored first, so that closing the page while it is on its way loses nothing.
        let stored = self.put(&unsent);
        match self.deliver(&mut unsent).await {
            Err(failure) if failure.problem().is_passing() => {
                self.wallet.shelved.notify();
                stored.map(|()| None)
            }
            Err(refusal) => {
                self.remove(&unsent);
                Err(refusal)
            }
            Ok(updated) => Ok(Some(updated)),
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
                .shelf()
                .ok()
                .and_then(|shelf| json::read::<Unsent>(&shelf.get(Kind::Unsent, &name)?).ok());
            let Some(mut unsent) = stored.filter(|unsent| unsent.refusal.is_none()) else { continue };
            match self.deliver(&mut unsent).await {
                Ok(_) => self.sent.set(Some(unsent.batch_id)),
                Err(failure) if failure.problem().is_passing() => {}
                Err(refusal) => drop(self.put(&Unsent { refusal: Some(refusal.to_text()), ..unsent })),
            }
            self.wallet.shelved.notify();
        }
        self.flushing.try_set_value(false);
    }

    async fn deliver(self, unsent: &mut Unsent) -> Result<Updated> {
        let (wallet, client) = (self.wallet, Client::default());
        let mut answer = client.send("POST", "/update_batch", &unsent.body).await;
        if answer.as_ref().is_err_and(Failure::is_stale)
            && let Some((_, licence)) = wallet.licence_for(&unsent.product, &unsent.event)
        {
            unsent.body = wallet.sign(&json::read::<EventStatement>(&unsent.body)?, &licence)?;
            self.put(unsent)?;
            answer = client.send("POST", "/update_batch", &unsent.body).await;
        }
        let updated: Updated = answer?;
        // The event is logged whether or not its receipt can be kept.
        drop(wallet.update(|contents| contents.add_receipt(updated.receipt.clone())).await);
        wallet.forget_draft(&unsent.name());
        self.remove(unsent);
        Ok(updated)
    }
}

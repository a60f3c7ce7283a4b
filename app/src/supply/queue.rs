//! Signed statements about rounds and stores wait here, encrypted, until the server has answered. They go in the order that
//! they were signed, since a draw rests on the reception before it.
//!
//! This much is in every wallet's first download, so that nothing waits for a screen to be opened.

use std::time::Duration;

use leptos::{ev, prelude::*, task::spawn_local};
use sealmark_client::{batch::Logged, register::Scope, supply::RECORDED_ALREADY};
use sealmark_verifier::{
    json,
    licence::VerifiedLicence,
    order::sorted_by_key,
    supply::COLLECT,
    text::{Text, ToText},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    api::Client,
    browser::tabs::Turn,
    failure::{Failure, Result},
    product::Catalogue,
    session::{Wallet, wallet::Kind},
};

const RETRY: Duration = Duration::from_secs(20);
const TURN: &str = "sealmark queue";

/// How a licence's holder works, if that is by rounds and stores.
#[derive(Clone, Copy, PartialEq)]
pub enum Trade {
    Supplier,
    Carrier,
    Producer,
}

impl Trade {
    pub fn of(licence: &VerifiedLicence) -> Option<Self> {
        let product = Catalogue::get().product(&licence.subject().product_name)?;
        match product.is_material() {
            true if licence.subject().allowed_event.as_str() == COLLECT => Some(Self::Carrier),
            true => Some(Self::Supplier),
            false => product.has_recipe().then_some(Self::Producer),
        }
    }

    /// That of its first screen.
    pub fn title(self) -> String {
        match self {
            Self::Supplier => t!("My deliveries"),
            Self::Carrier => t!("Rounds"),
            Self::Producer => t!("Today"),
        }
    }
}

/// `docs/formats.md` describes this: it is stored, and a later version must read it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Waiting {
    /// Its place in the order.
    pub number: u64,
    pub title: Text,
    pub route: String,
    pub licence: Scope,
    /// The request, signed.
    pub body: Value,
    /// The form that it was made in, and what that needs to know to show it again.
    pub form: String,
    pub about: Value,
    /// Why the server refused it. It then waits for the person.
    pub refusal: Option<Text>,
}

impl Waiting {
    fn name(&self) -> String {
        format!("queue {}", self.number)
    }
}

#[derive(Clone, Copy)]
pub struct Queue {
    wallet: Wallet,
    pub(super) items: Memo<Vec<Waiting>>,
    /// What has been recorded, until the person has seen so.
    pub(super) recorded: RwSignal<Vec<Waiting>>,
}

fn stored(wallet: Wallet) -> Vec<Waiting> {
    let all = wallet.side_store().map(|side_store| side_store.all(Kind::Unsent)).unwrap_or_default();
    sorted_by_key(all.iter().filter_map(|item| json::read::<Waiting>(item).ok()), |item| item.number)
}

impl Queue {
    /// Sends what waits now, whenever the signal is back, and every so often.
    pub fn provide(wallet: Wallet) {
        let items = Memo::new(move |_| {
            wallet.shelved.track();
            stored(wallet)
        });
        let queue = Self { wallet, items, recorded: RwSignal::new(Vec::new()) };
        provide_context(queue);
        let (timer, listener) = (
            set_interval_with_handle(move || queue.wake(), RETRY).ok(),
            window_event_listener(ev::online, move |_| queue.wake()),
        );
        on_cleanup(move || {
            timer.inspect(|timer| timer.clear());
            listener.remove();
        });
        queue.wake();
    }

    pub(super) fn get() -> Self {
        expect_context()
    }

    pub(super) fn wake(self) {
        spawn_local(async move {
            let _turn = Turn::at(TURN).await;
            for mut item in stored(self.wallet) {
                if item.refusal.is_none() {
                    match self.deliver(&mut item).await {
                        Err(failure) if failure.problem().is_transient() => return,
                        Err(refusal) => item.refusal = Some(refusal.to_text()),
                        Ok(_) => continue,
                    }
                    drop(self.put(&item));
                    self.wallet.shelved.notify();
                }
                // Nothing rests on another round, or on an answer. A store's next statement would be judged by the wrong goods.
                if !["/round", "/answer_pickups"].contains(&item.route.as_str()) {
                    return;
                }
            }
        });
    }

    fn put(self, item: &Waiting) -> Result<()> {
        self.wallet.side_store()?.set(Kind::Unsent, &item.name(), &json::write(item))
    }

    pub(super) fn remove(self, item: &Waiting) {
        if let Ok(side_store) = self.wallet.side_store() {
            side_store.remove(Kind::Unsent, &item.name());
        }
        self.wallet.shelved.notify();
    }

    /// Sends `item`, or has it wait for a signal or for its turn. With the number 0 it goes last, and otherwise in place of
    /// the one that has its number. Gives whether it was new, if it has been recorded.
    pub(super) async fn send(self, mut item: Waiting) -> Result<Option<bool>> {
        let _turn = Turn::at(TURN).await;
        let waiting = stored(self.wallet);
        let replaced = waiting.iter().find(|other| other.number == item.number);
        if replaced.is_none() {
            item.number = waiting.last().map_or(1, |last| last.number + 1);
        }
        // Stored first, so that closing the page while it is on its way loses nothing.
        let kept = self.put(&item);
        let outcome = match waiting.first().is_some_and(|first| first.number < item.number) {
            true => kept.map(|()| None),
            false => match self.deliver(&mut item).await {
                Err(failure) if failure.problem().is_transient() => kept.map(|()| None),
                Err(refusal) => {
                    self.remove(&item);
                    replaced.map(|replaced| self.put(replaced)).transpose()?;
                    Err(refusal)
                }
                recorded => recorded.map(Some),
            },
        };
        self.wallet.shelved.notify();
        if !waiting.is_empty() {
            self.wake();
        }
        outcome
    }

    /// It is always sent again exactly as it was, since the server may have logged it. Only an answer that it is stale, and
    /// so unknown, has it signed afresh.
    async fn deliver(self, item: &mut Waiting) -> Result<bool> {
        let (wallet, client) = (self.wallet, Client { queued: true, ..Client::default() });
        let mut answer = client.send("POST", &item.route, &item.body).await;
        if answer.as_ref().is_err_and(Failure::is_stale)
            && let Some((_, licence)) =
                wallet.licence_for(&item.licence.product_name, &item.licence.allowed_event)
        {
            item.body = wallet.sign_again(&item.body, &licence)?;
            self.put(item)?;
            answer = client.send("POST", &item.route, &item.body).await;
        }
        let is_new = match answer {
            Ok(Logged { receipt }) => {
                // It is logged whether or not its receipt can be kept.
                drop(wallet.update(|contents| contents.add_receipt(receipt)).await);
                true
            }
            Err(failure) if failure.problem().code == RECORDED_ALREADY => false,
            Err(failure) => return Err(failure),
        };
        self.remove(item);
        self.recorded.try_update(|recorded| recorded.push(item.clone()));
        Ok(is_new)
    }
}

//! The unlocked wallet. Its keys are only in memory, so locking or reloading forgets them.

mod access;
mod backup;
mod business;
mod licences;
mod memory;
mod side_store;
pub mod store;

pub use backup::LastBackup;
use leptos::{ev, prelude::*, task::spawn_local};
pub use memory::NUMBER;
use sealmark_client::{
    batch::Logged,
    statement,
    vault::{Contents, SecretKey, Vault},
};
use sealmark_verifier::{
    errors,
    identity::{Did, SigningKey},
    json,
    licence::{Subject, VerifiedLicence},
    name::{Key, ProductName},
};
use serde::Serialize;
use serde_json::Value;
pub use side_store::{Kind, SideStore};
use wasm_bindgen::closure::Closure;

use crate::{
    api::Client,
    browser::{self, offline, tabs},
    failure::{Failure, Result, failures},
    site::site,
};

const IDLE_MILLISECONDS: u32 = 5 * 60 * 1000;

errors! {
    enum SessionError {
        Locked => "The wallet is locked. Unlock it and try again.",
    }
}
failures!(SessionError);

#[derive(Clone)]
pub struct Session {
    pub vault: Vault,
    pub key: SecretKey,
    pub contents: Contents,
}

impl Session {
    pub fn open(vault: Vault, key: SecretKey) -> Result<Self> {
        Ok(Self { contents: vault.open(&key)?, vault, key })
    }

    /// The same wallet as it is stored now, which another tab may have changed.
    fn latest(self) -> Result<Self> {
        match store::find(self.vault.did())? {
            Some(stored) if stored != self.vault => Self::open(stored, self.key),
            _ => Ok(self),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Wallet {
    session: RwSignal<Option<Session>>,
    /// Which of its licences is in use.
    pub chosen: RwSignal<usize>,
    /// Whether what is shown was saved earlier.
    pub offline: RwSignal<bool>,
    /// Fires when this tab or another has changed something on the shelf that a screen shows.
    pub shelved: Trigger,
    /// Whether the browser has declined to keep this site's storage, and so may delete the wallet.
    pub at_risk: RwSignal<bool>,
}

impl Wallet {
    pub fn provide() {
        let wallet = Self {
            session: RwSignal::new(None),
            chosen: RwSignal::new(0),
            offline: RwSignal::new(false),
            shelved: Trigger::new(),
            at_risk: RwSignal::new(false),
        };
        provide_context(wallet);
        tabs::lock_when_left(
            IDLE_MILLISECONDS,
            Closure::<dyn Fn()>::new(move || wallet.forget()).into_js_value(),
        );
        window_event_listener(ev::storage, move |_| wallet.follow_other_tab());
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn begin(self, session: Session) {
        self.ask_to_be_kept();
        self.session.set(Some(session));
        self.catch_up();
    }

    pub fn ask_to_be_kept(self) {
        spawn_local(async move { self.at_risk.set(!offline::ask_to_persist().await.is_truthy()) });
    }

    /// Locks every tab.
    pub fn lock(self) {
        tabs::lock_other_tabs();
        self.forget();
    }

    fn forget(self) {
        if self.session.read_untracked().is_some() {
            self.session.set(None);
        }
    }

    /// If the stored vault is damaged the session stays, so that a backup can still be saved from it.
    fn follow_other_tab(self) {
        let Ok(session) = self.current() else { return };
        self.shelved.notify();
        if let Ok(Some(stored)) = store::find(session.vault.did())
            && stored != session.vault
        {
            // A new password comes with a new key, and so locks this tab.
            self.session.set(Session::open(stored, session.key).ok());
        }
    }

    pub fn read<T>(self, read: impl FnOnce(&Session) -> T) -> Option<T> {
        self.session.read().as_ref().map(read)
    }

    pub fn current(self) -> Result<Session> {
        Ok(self.session.get_untracked().ok_or(SessionError::Locked)?)
    }

    pub fn did(self) -> Option<Did> {
        self.read(|session| session.vault.did().clone())
    }

    pub fn licences(self) -> Vec<VerifiedLicence> {
        self.read(|session| session.contents.licences().to_vec()).unwrap_or_default()
    }

    /// The checkpoints in its receipts, newest first.
    pub fn receipts(self) -> Vec<String> {
        let notes = |session: &Session| {
            session.contents.receipts().iter().map(|receipt| receipt.checkpoint.clone()).collect()
        };
        untrack(|| self.read(notes)).unwrap_or_default()
    }

    /// The licence in use.
    pub fn licence(self) -> Option<VerifiedLicence> {
        self.read(|session| session.contents.licences().get(self.chosen.get()).cloned())?
    }

    /// This operator's licence for an event, and its place among the wallet's.
    pub fn licence_for(self, product: &ProductName, event: &Key) -> Option<(usize, VerifiedLicence)> {
        let allows = |subject: &Subject| subject.product_name == *product && subject.allowed_event == *event;
        let mut licences = untrack(|| self.licences()).into_iter().enumerate();
        licences.find(|(_, licence)| site().operator.has_been(licence.issuer()) && allows(licence.subject()))
    }

    pub fn signing_key(self) -> Result<SigningKey> {
        Ok(self.current()?.contents.key().clone())
    }

    pub fn side_store(self) -> Result<SideStore> {
        Ok(untrack(|| self.read(|session| SideStore::of(&session.contents))).ok_or(SessionError::Locked)?)
    }

    /// Checks that the vault can be written, and could grow by a licence.
    pub async fn check_room(self) -> Result<()> {
        self.update(|_| ()).await?;
        let side_store = self.side_store()?;
        side_store
            .set(Kind::Draft, "room", &" ".repeat(8 * 1024).into())
            .map(|()| side_store.remove(Kind::Draft, "room"))
    }

    /// Changes what is in the vault.
    pub async fn update(self, change: impl FnOnce(&mut Contents)) -> Result<()> {
        self.change(|session| {
            change(&mut session.contents);
            Ok(session.vault.store(&session.key, &session.contents)?)
        })
        .await
    }

    /// Applies `change` to what is stored now, while no other tab can. If that is damaged, nothing is written.
    pub async fn change(self, change: impl FnOnce(&mut Session) -> Result<()>) -> Result<()> {
        let _turn = tabs::Turn::at(&store::key(self.current()?.vault.did())).await;
        let mut session = self.current()?.latest()?;
        change(&mut session)?;
        store::save(&session.vault)?;
        self.session.set(Some(session));
        Ok(())
    }

    /// Signs `statement`, posts it to `route` and keeps the receipt. Gives the whole answer.
    ///
    /// One that got no answer before may have been logged, so it is first sent again as it was.
    pub async fn submit(self, route: &str, statement: Value, licence: &VerifiedLicence) -> Result<Value> {
        let (client, side_store, name) =
            (Client::default(), self.side_store()?, format!("signed {statement}"));
        let repeated = match side_store.get(Kind::Draft, &name) {
            Some(body) => Some(client.send("POST", route, &body).await)
                .filter(|answer| !answer.as_ref().is_err_and(Failure::is_stale)),
            None => None,
        };
        let answer: Result<Value> = match repeated {
            Some(answer) => answer,
            None => {
                let body = self.sign(&statement, licence)?;
                drop(side_store.set(Kind::Draft, &name, &body));
                client.send("POST", route, &body).await
            }
        };
        if !answer.as_ref().is_err_and(|failure| failure.problem().is_transient()) {
            side_store.remove(Kind::Draft, &name);
        }
        let answer = answer?;
        let Logged { receipt } = json::read(&answer)?;
        // It is logged whether or not its receipt can be kept.
        drop(self.update(|contents| contents.add_receipt(receipt)).await);
        Ok(answer)
    }

    /// The statement in `body`, signed afresh. A confidential part keeps its salt.
    pub fn sign_again(self, body: &Value, licence: &VerifiedLicence) -> Result<Value> {
        let mut again = body.clone();
        for member in [statement::TOKEN, statement::SUBMISSION] {
            again.as_object_mut().map(|members| members.remove(member));
        }
        self.sign(&again, licence)
    }

    /// The body of a request that makes `statement` under `licence`.
    pub fn sign(self, statement: &impl Serialize, licence: &VerifiedLicence) -> Result<Value> {
        Ok(statement::sign(statement, &self.signing_key()?, licence, &site().public_url, browser::now())?)
    }
}

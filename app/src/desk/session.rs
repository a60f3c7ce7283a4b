//! The session at a desk. It is kept in session storage with the locked vault, and so ends with the tab.

use leptos::{prelude::*, server_fn::ServerFn};
use sealmark::{person::SignedIn, vault::Contents};
use sealmark_verifier::json;
use serde::{Serialize, de::DeserializeOwned};

use crate::{
    api::{self, Client},
    browser::storage::Storage,
    failure::Result,
};

const KEY: &str = "sealmark.desk";

#[derive(Clone, Copy)]
pub struct Desk {
    session: RwSignal<Option<SignedIn>>,
    /// What is in the vault. A reload locks it.
    wallet: RwSignal<Option<Contents>>,
    /// The server no longer accepts the last session.
    pub lapsed: RwSignal<bool>,
    /// A new one, which is shown in place of any screen until the person has kept it.
    pub recovery_code: RwSignal<Option<String>>,
}

impl Desk {
    pub fn provide() {
        let stored = Storage::session().ok().and_then(|storage| api::decode(&storage.get(KEY)?).ok());
        provide_context(Self {
            session: RwSignal::new(stored),
            wallet: RwSignal::new(None),
            lapsed: RwSignal::new(false),
            recovery_code: RwSignal::new(None),
        });
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn begin(self, session: SignedIn, wallet: Contents) {
        self.wallet.set(Some(wallet));
        Storage::end_sessions();
        drop(Storage::session().and_then(|storage| storage.set(KEY, &json::write(&session).to_string())));
        self.session.set(Some(session));
        self.lapsed.set(false);
    }

    pub(super) fn sign_out(self) {
        Storage::end_sessions();
        self.session.set(None);
        self.wallet.set(None);
    }

    pub(super) fn is_signed_in(self) -> bool {
        self.session.read().is_some()
    }

    /// Their vault, as JSON.
    pub fn vault(self) -> String {
        self.session.get_untracked().map(|session| session.vault).unwrap_or_default()
    }

    pub(super) fn wallet(self) -> Option<Contents> {
        self.wallet.get()
    }

    pub(super) fn unlock(self, wallet: Contents) {
        self.wallet.set(Some(wallet));
    }

    pub fn client(self) -> Client {
        Client { token: self.session.get_untracked().map(|session| session.token), ..Client::default() }
    }

    pub async fn call<F: ServerFn<Output: DeserializeOwned> + Serialize>(
        self,
        arguments: F,
    ) -> Result<F::Output> {
        self.watch(self.client().call(arguments).await)
    }

    pub fn watch<T>(self, answer: Result<T>) -> Result<T> {
        if answer.as_ref().is_err_and(|failure| failure.problem().code == "SignedOut") {
            self.lapsed.set(true);
            self.sign_out();
        }
        answer
    }
}

//! The session at a desk. It is kept in session storage with the locked vault, and so ends with the tab.

mod keys;
mod start;

pub use keys::{new_keys, unlocker};
use leptos::{prelude::*, server_fn::ServerFn, task::spawn_local};
use sealmark_client::{
    Problem, calls,
    device::{Device, Wire},
    person::{Profile, SignedIn},
    vault::Contents,
};
use sealmark_verifier::{
    json,
    person::{Role, RoleCredential},
    time::Timestamp,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
pub use start::{HOME, LOCKERS, PATIENTS, PROFILE, RECORD, chains, in_health, start};
use wasm_bindgen::closure::Closure;

use super::{DESK_SESSION as KEY, SignOut};
use crate::{
    api::{self, Client},
    browser::{self, storage::Storage, tabs},
    failure::Result,
    site::site,
};

/// Set while the desk is locked, so that a reload does not open it.
const LOCKED: &str = "sealmark.desk-locked";
const IDLE_MILLISECONDS: u32 = 5 * 60 * 1000;

#[derive(Clone, Copy)]
pub struct Desk {
    session: RwSignal<Option<SignedIn>>,
    /// What is in the vault. A reload locks it.
    wallet: RwSignal<Option<Contents>>,
    /// The server no longer accepts the last session.
    pub lapsed: RwSignal<bool>,
    /// It was left alone, so it shows nothing until the password is given.
    locked: RwSignal<bool>,
    /// A new recovery code, sealed by the wallet. It is shown in place of any screen until the person has kept it.
    pub reminder: RwSignal<Option<String>>,
    pub leaving: SignOut,
}

impl Desk {
    pub fn provide() {
        let stored = Storage::session().ok().and_then(|storage| api::decode(&storage.get(KEY)?).ok());
        let desk = Self {
            wallet: RwSignal::new(None),
            session: RwSignal::new(stored),
            lapsed: RwSignal::new(false),
            locked: RwSignal::new(Storage::session().is_ok_and(|storage| storage.get(LOCKED).is_some())),
            reminder: RwSignal::new(None),
            leaving: SignOut::new(),
        };
        provide_context(desk);
        tabs::lock_when_left(
            IDLE_MILLISECONDS,
            Closure::<dyn Fn()>::new(move || desk.lock()).into_js_value(),
        );
        desk.fetch_reminder();
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// `reminder` is that of keys which have just been made.
    pub fn begin(self, session: SignedIn, wallet: Contents, reminder: Option<String>) {
        Storage::end_sessions();
        self.unlock(wallet);
        self.keep(session);
        self.lapsed.set(false);
        match reminder {
            Some(_) => self.reminder.set(reminder),
            None => self.fetch_reminder(),
        }
    }

    /// If this fails, the server still has it for the next visit.
    fn fetch_reminder(self) {
        if self.session.read_untracked().is_some() {
            spawn_local(async move {
                if let Ok(reminder @ Some(_)) = self.client().call(calls::RecoveryReminder {}).await {
                    self.reminder.set(reminder);
                }
            });
        }
    }

    fn keep(self, session: SignedIn) {
        drop(Storage::session().and_then(|storage| storage.set(KEY, &json::write(&session).to_string())));
        self.session.set(Some(session));
    }

    /// As of their last sign-in, or of when their profile was last fetched.
    pub fn has_role(self, role: Role) -> bool {
        self.session.read().as_ref().is_some_and(|session| session.roles.contains(&role))
    }

    pub async fn profile(self) -> Result<Profile> {
        let profile = self.call(calls::MyProfile {}).await?;
        if let Some(session) =
            self.session.get_untracked().filter(|session| session.roles != profile.details.roles)
        {
            self.keep(SignedIn { roles: profile.details.roles.clone(), ..session });
        }
        Ok(profile)
    }

    /// The person with their keys, under the credential that they have now.
    pub async fn device(self, wallet: Contents) -> Result<Device<Self>> {
        let credential = RoleCredential::verify(&self.profile().await?.credential)?;
        Ok(Device {
            wire: self,
            wallet,
            credential,
            operator: site().operator.clone(),
            audience: site().public_url.clone(),
        })
    }

    pub fn sign_out(self) {
        self.leaving.begin(self.client().token);
        self.session.set(None);
        self.wallet.set(None);
        self.reminder.set(None);
    }

    /// Forgets the keys. Once another build has taken the page over, this one's signals are gone.
    fn lock(self) {
        if self.locked.try_get_untracked() == Some(false) && self.session.read_untracked().is_some() {
            drop(Storage::session().and_then(|storage| storage.set(LOCKED, "1")));
            self.locked.set(true);
            self.wallet.set(None);
        }
    }

    pub fn is_locked(self) -> bool {
        self.locked.get()
    }

    pub fn is_signed_in(self) -> bool {
        self.session.read().is_some()
    }

    pub fn name(self) -> String {
        self.session.get_untracked().map(|session| session.name).unwrap_or_default()
    }

    /// Their vault, as JSON.
    pub fn vault(self) -> String {
        self.session.get_untracked().map(|session| session.vault).unwrap_or_default()
    }

    pub fn wallet(self) -> Option<Contents> {
        self.wallet.get()
    }

    pub fn unlock(self, wallet: Contents) {
        self.wallet.set(Some(wallet));
        drop(Storage::session().map(|storage| storage.remove(LOCKED)));
        self.locked.set(false);
    }

    pub fn client(self) -> Client {
        Client {
            token: self.session.try_get_untracked().flatten().map(|session| session.token),
            ..Client::default()
        }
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

impl Wire for Desk {
    async fn post(&self, route: &str, body: Value) -> Result<Value, Problem> {
        Ok(self.watch(self.client().send("POST", route, &body).await)?)
    }

    fn now(&self) -> Timestamp {
        browser::now()
    }
}

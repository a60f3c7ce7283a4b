//! The portal session. It is kept in session storage, and so ends with the tab.

use leptos::{prelude::*, server_fn::ServerFn};
use sealmark_client::account::{Role, Session};
use sealmark_verifier::json;
use serde::{Serialize, de::DeserializeOwned};

use super::{PORTAL_SESSION as KEY, SignOut};
use crate::{
    api::{self, Client, Page},
    browser::{self, storage::Storage},
    failure::Result,
};

#[derive(Clone, Copy)]
pub struct Staff {
    session: RwSignal<Option<Session>>,
    /// The server no longer accepts the session.
    pub lapsed: RwSignal<bool>,
    pub leaving: SignOut,
}

impl Staff {
    pub fn provide() {
        let stored = Storage::session().ok().and_then(|storage| api::decode(&storage.get(KEY)?).ok());
        provide_context(Self {
            session: RwSignal::new(stored),
            lapsed: RwSignal::new(false),
            leaving: SignOut::new(),
        });
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Leaves `session` for the portal to find in this tab. Where storage is blocked, it lasts until the next reload.
    pub fn keep(session: &Session) {
        drop(Storage::session().and_then(|storage| storage.set(KEY, &json::write(session).to_string())));
    }

    pub fn begin(self, session: Session) {
        Self::keep(&session);
        self.session.set(Some(session));
        self.lapsed.set(false);
    }

    pub fn sign_out(self) {
        self.leaving.begin(self.session.get_untracked().map(|session| session.access_token));
        self.session.set(None);
    }

    pub fn needs_sign_in(self) -> bool {
        self.lapsed.get() || self.session.read().is_none()
    }

    pub fn session(self) -> Option<Session> {
        self.session.get()
    }

    pub fn is_admin(self) -> bool {
        self.session().is_some_and(|session| session.role == Role::Admin)
    }

    /// Whether they may revoke, recall and hold, as an outside certifier may not. Only its token says that it is one.
    pub fn is_officer(self) -> bool {
        let token = self.session.get_untracked().map(|session| session.access_token).unwrap_or_default();
        let claims =
            token.split('.').nth(1).and_then(sealmark_verifier::digest::from_base64url).unwrap_or_default();
        let claims = api::decode::<serde_json::Value>(&String::from_utf8_lossy(&claims)).unwrap_or_default();
        claims.get("role").is_none_or(|role| role != sealmark_client::control::CERTIFIER)
    }

    /// Reading this in a `Remote` makes it fetch again after a new sign-in.
    pub fn client(self) -> Client {
        Client {
            token: self.session.try_get().flatten().map(|session| session.access_token),
            ..Client::default()
        }
    }

    pub fn page<T: DeserializeOwned>(self, route: String) -> impl Future<Output = Result<Page<T>>> {
        let client = self.client();
        async move { self.watch(client.page(&route).await) }
    }

    pub async fn send<T: DeserializeOwned>(
        self,
        method: &'static str,
        route: &str,
        body: &impl Serialize,
    ) -> Result<T> {
        self.watch(self.client().send(method, route, body).await)
    }

    pub fn call<F: ServerFn<Output: DeserializeOwned> + Serialize>(
        self,
        arguments: F,
    ) -> impl Future<Output = Result<F::Output>> {
        let client = self.client();
        async move { self.watch(client.call(arguments).await) }
    }

    pub async fn upload<T: DeserializeOwned>(self, route: &str, file: &[u8]) -> Result<T> {
        self.watch(untrack(|| self.client()).upload(route, file).await)
    }

    pub fn bytes(self, route: String) -> impl Future<Output = Result<Vec<u8>>> {
        let client = self.client();
        async move { self.watch(client.bytes(&route).await) }
    }

    pub fn fetch<T: DeserializeOwned>(self, route: String) -> impl Future<Output = Result<T>> {
        let client = self.client();
        async move { self.watch(client.get(&route).await) }
    }

    pub async fn download(self, route: String, name: &str) -> Result<()> {
        let file = self.watch(untrack(|| self.client()).bytes(&route).await)?;
        browser::save_file(name, "application/octet-stream", &file);
        Ok(())
    }

    /// Saves the file that `route` makes of `body`.
    pub async fn download_for(self, route: &str, body: &serde_json::Value, name: &str) -> Result<()> {
        let file = self.watch(untrack(|| self.client()).file_for(route, body).await)?;
        browser::save_file(name, "application/octet-stream", &file);
        Ok(())
    }

    /// Notes if `result` says that the session has ended.
    pub fn watch<T>(self, result: Result<T>) -> Result<T> {
        if result
            .as_ref()
            .is_err_and(|failure| failure.problem().status == 401 || failure.problem().code == "MustEnrol")
        {
            self.lapsed.set(true);
        }
        result
    }
}

//! The unlocked wallet. Its keys are only in memory, so locking or reloading forgets them.

use leptos::prelude::*;
use sealmark::{
    statement,
    vault::{Contents, Kdf, SecretKey, Vault},
};
use sealmark_verifier::{
    errors,
    identity::{Did, SigningKey},
    licence::VerifiedLicence,
};
use serde::Serialize;
use serde_json::Value;

use super::store;
use crate::{
    browser,
    failure::{Result, failures},
    site::site,
};

errors! {
    enum SessionError {
        Locked => "The wallet is locked. Unlock it and try again.",
    }
}
failures!(SessionError);

#[derive(Clone)]
struct Session {
    vault: Vault,
    key: SecretKey,
    contents: Contents,
}

#[derive(Clone, Copy)]
pub struct Wallet {
    session: RwSignal<Option<Session>>,
    /// Which of its licences is in use.
    pub chosen: RwSignal<usize>,
}

impl Wallet {
    pub fn provide() {
        provide_context(Self { session: RwSignal::new(None), chosen: RwSignal::new(0) });
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub async fn create(self, password: &str) -> Result<()> {
        let (contents, kdf) = (Contents::new()?, Kdf::new()?);
        let password_key = browser::derive_key(&kdf, password).await?;
        let (vault, key) = Vault::create(&contents, kdf, &password_key)?;
        store::add(&vault)?;
        self.begin(Session { vault, key, contents });
        Ok(())
    }

    pub async fn unlock(self, vault: Vault, password: &str) -> Result<()> {
        self.begin(open(vault, password).await?);
        Ok(())
    }

    /// Stores a backup only once its password has opened it.
    pub async fn restore(self, vault: Vault, password: &str) -> Result<()> {
        let session = open(vault, password).await?;
        store::add(&session.vault)?;
        self.begin(session);
        Ok(())
    }

    fn begin(self, session: Session) {
        self.chosen.set(0);
        self.session.set(Some(session));
    }

    pub fn lock(self) {
        self.session.set(None);
    }

    fn read<T>(self, read: impl FnOnce(&Contents) -> T) -> Option<T> {
        self.session.read().as_ref().map(|session| read(&session.contents))
    }

    fn current(self) -> Result<Session> {
        Ok(self.session.get_untracked().ok_or(SessionError::Locked)?)
    }

    pub fn did(self) -> Option<Did> {
        self.read(|contents| contents.key().did().clone())
    }

    pub fn licences(self) -> Vec<VerifiedLicence> {
        self.read(|contents| contents.licences().to_vec()).unwrap_or_default()
    }

    /// The licence in use.
    pub fn licence(self) -> Option<VerifiedLicence> {
        self.read(|contents| contents.licences().get(self.chosen.get()).cloned())?
    }

    pub fn signing_key(self) -> Result<SigningKey> {
        Ok(self.current()?.contents.key().clone())
    }

    /// The vault as a file.
    pub fn backup(self) -> Result<String> {
        Ok(self.current()?.vault.to_json())
    }

    /// Applies `change` to what is stored now, which another tab may have added to. If that is
    /// damaged, nothing is written.
    pub fn update(self, change: impl FnOnce(&mut Contents)) -> Result<()> {
        let Session { vault, key, .. } = self.current()?;
        let mut vault = store::find(vault.did())?.unwrap_or(vault);
        let mut contents = vault.open(&key)?;
        change(&mut contents);
        vault.store(&key, &contents)?;
        store::save(&vault)?;
        self.session.set(Some(Session { vault, key, contents }));
        Ok(())
    }

    /// The body of a request that makes `statement` under `licence`.
    pub fn sign(self, statement: &impl Serialize, licence: &VerifiedLicence) -> Result<Value> {
        Ok(statement::sign(statement, &self.signing_key()?, licence, &site().public_url, browser::now())?)
    }
}

async fn open(vault: Vault, password: &str) -> Result<Session> {
    let key = vault.unlock(&browser::derive_key(vault.kdf(), password).await?)?;
    Ok(Session { contents: vault.open(&key)?, vault, key })
}

//! The ways into a vault: its password, and a passkey.

use sealmark_client::{
    random,
    vault::{Contents, Kdf, Vault, VaultError},
};

use super::{Session, store};
use crate::{
    browser::{self, passkey},
    failure::Result,
    session::Wallet,
    ui::shorten,
};

async fn open(vault: Vault, password: &str) -> Result<Session> {
    let key = vault.unlock(&browser::derive_key(vault.kdf(), password).await?)?;
    Session::open(vault, key)
}

impl Wallet {
    pub async fn create(self, password: &str, name: &str) -> Result<()> {
        let (contents, kdf) = (Contents::new()?, Kdf::new()?);
        let password_key = browser::derive_key(&kdf, password).await?;
        let (vault, key) = Vault::create(&contents, kdf, &password_key)?;
        store::set_name(vault.did(), name)?;
        store::add(&vault)?;
        self.begin(Session { vault, key, contents });
        Ok(())
    }

    pub async fn unlock(self, vault: Vault, password: &str) -> Result<()> {
        self.begin(open(vault, password).await?);
        Ok(())
    }

    pub async fn unlock_with_passkey(self, vault: Vault) -> Result<()> {
        let output = passkey::output(vault.passkey().ok_or(VaultError::WrongPasskey)?).await?;
        let key = vault.unlock_with_passkey(&output)?;
        self.begin(Session::open(vault, key)?);
        Ok(())
    }

    /// Stores a backup with `keep`, and only once its password has opened it.
    pub async fn restore(self, vault: Vault, password: &str, keep: fn(&Vault) -> Result<()>) -> Result<()> {
        let session = open(vault, password).await?;
        keep(&session.vault)?;
        self.begin(session);
        self.note_backup();
        Ok(())
    }

    /// Finding a phone unlocked must not be enough to take its key, or to keep a way in.
    pub async fn confirm(self, password: &str) -> Result<()> {
        open(self.current()?.vault, password).await.map(drop)
    }

    /// The contents get a new key too, so that an old backup and its password open nothing new.
    pub async fn change_password(self, old: &str, new: &str) -> Result<()> {
        self.confirm(old).await?;
        let kdf = Kdf::new()?;
        let password_key = browser::derive_key(&kdf, new).await?;
        self.change(|session| {
            (session.vault, session.key) = Vault::create(&session.contents, kdf, &password_key)?;
            Ok(())
        })
        .await
    }

    pub async fn add_passkey(self, password: &str) -> Result<()> {
        self.confirm(password).await?;
        let salt = random::token()?;
        let (id, output) = passkey::create(&shorten(self.current()?.vault.did().as_str()), &salt).await?;
        self.change(|session| Ok(session.vault.add_passkey(&session.key, id, salt, &output)?)).await
    }

    pub async fn remove_passkey(self) -> Result<()> {
        self.change(|session| {
            session.vault.remove_passkey();
            Ok(())
        })
        .await
    }
}

//! Whether the last backup still holds all that the wallet does.

use leptos::prelude::Notify;
use sealmark_verifier::{digest::Digest, json, licence::VerifiedLicence};
use serde_json::Value;

use super::{Kind, Session, Wallet};

const NAME: &str = "backup";

pub enum LastBackup {
    Never,
    Outdated,
    Current,
}

/// A backup is out of date once the password, a licence or a credential has changed. Receipts alone do not make it so.
fn edition(session: &Session) -> Value {
    let licences: String = session.contents.licences().iter().map(VerifiedLicence::token).collect();
    let credentials: String = session.contents.credentials().iter().map(Value::to_string).collect();
    Digest::of(format!("{} {licences}{credentials}", json::write(session.vault.kdf()))).to_string().into()
}

impl Wallet {
    pub fn note_backup(self) {
        drop(
            self.current().and_then(|session| self.side_store()?.set(Kind::Backup, NAME, &edition(&session))),
        );
        self.shelved.notify();
    }

    /// `None` while it is locked, or where storage is blocked.
    pub fn last_backup(self) -> Option<LastBackup> {
        let now = self.read(edition)?;
        Some(match self.side_store().ok()?.get(Kind::Backup, NAME) {
            None => LastBackup::Never,
            Some(then) if then == now => LastBackup::Current,
            Some(_) => LastBackup::Outdated,
        })
    }
}

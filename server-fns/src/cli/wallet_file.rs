//! A wallet's backup, as a command opens it.

use std::{env, fs, path::Path};

use anyhow::Context;
use sealmark_client::vault::{Contents, Vault};
use unicode_normalization::UnicodeNormalization;
use zeroize::Zeroizing;

const PASSWORD: &str = "SEALMARK_WALLET_PASSWORD";

/// Its password is in the environment, or is asked for.
pub(super) fn open(path: &Path) -> anyhow::Result<Contents> {
    unlock(path).with_context(|| format!("cannot open the wallet {}", path.display()))
}

fn unlock(path: &Path) -> anyhow::Result<Contents> {
    let vault = Vault::parse(&fs::read(path)?)?;
    let password = match env::var(PASSWORD) {
        Ok(password) => password,
        Err(_) => rpassword::prompt_password("Wallet password: ")
            .with_context(|| format!("cannot ask for its password: set {PASSWORD}"))?,
    };
    let password = Zeroizing::new(Zeroizing::new(password).nfkc().collect::<String>());
    Ok(vault.open(&vault.unlock(&vault.kdf().derive(&password)?)?)?)
}

//! From a password to the secrets that stand for it. The password itself is never sent.

use sealmark_client::{
    calls,
    person::{Keys, Unlocker},
    vault::{Contents, Kdf},
};
use sealmark_verifier::errors;

use crate::{
    api::Client,
    browser,
    failure::{Result, failures},
};

errors! {
    enum KeyError {
        WeakDerivation => "The server asked for weaker protection of your password than is safe, so nothing was sent.",
    }
}
failures!(KeyError);

pub async fn unlocker(email: &str, password: &str) -> Result<Unlocker> {
    let kdf = Client::default().call(calls::PasswordKdf { email: email.to_owned() }).await?;
    if !kdf.is_strong() {
        return Err(KeyError::WeakDerivation.into());
    }
    Ok(Unlocker::of_password(&browser::derive_key(&kdf, password).await?))
}

/// `contents` locked under `password`, and the reminder of the recovery code that also opens them.
pub async fn new_keys(contents: &Contents, email: &str, password: &str) -> Result<(Keys, Option<String>)> {
    let kdf = Kdf::new()?;
    let derived = browser::derive_key(&kdf, password).await?;
    let (keys, code) = Keys::new(contents, email, kdf, &derived)?;
    let keys = keys.with_reminder(contents, &code)?;
    let reminder = keys.reminder().map(str::to_owned);
    Ok((keys, reminder))
}

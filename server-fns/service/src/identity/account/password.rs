//! Portal passwords, hashed with Argon2id.
//!
//! The hash is keyed by the operator's secret, the account and its role. Someone with only the
//! database can neither guess at a password, nor add or promote an account.

use argon2::{
    Algorithm, Argon2, Params, PasswordHash, PasswordHasher, PasswordVerifier, Version,
    password_hash::SaltString,
};
use sealmark_client::{account::Role, random};
use sealmark_store::{Error, Result, compute, log::Log};
use tokio::sync::Semaphore;
use zeroize::Zeroizing;

use super::{Account, role_name};

/// Each hash takes 19 MiB, so a flood of sign-ins has to queue.
static HASHERS: Semaphore = Semaphore::const_new(2);

pub(super) async fn hash(log: &Log, user_id: &str, role: Role, password: &str) -> Result<String> {
    let salt = SaltString::encode_b64(&random::bytes::<16>()?).map_err(Error::fault)?;
    with_hasher(log, user_id, role, password, move |argon2, password| {
        Ok(argon2.hash_password(password, &salt).map_err(Error::fault)?.to_string())
    })
    .await
}

pub(super) async fn matches(log: &Log, account: &Account, password: &str) -> Result<bool> {
    let stored = account.password_hash.clone();
    with_hasher(log, &account.user_id, account.role, password, move |argon2, password| {
        Ok(argon2.verify_password(password, &PasswordHash::new(&stored).map_err(Error::fault)?).is_ok())
    })
    .await
}

async fn with_hasher<T: Send + 'static>(
    log: &Log,
    user_id: &str,
    role: Role,
    password: &str,
    work: impl FnOnce(Argon2<'_>, &[u8]) -> Result<T> + Send + 'static,
) -> Result<T> {
    let key = log.keys.secret.derive(&["portal password", user_id, role_name(role)]);
    let password = Zeroizing::new(password.to_owned());
    let _turn = HASHERS.acquire().await;
    compute(move || {
        work(
            Argon2::new_with_secret(&key, Algorithm::Argon2id, Version::V0x13, Params::DEFAULT)
                .map_err(Error::fault)?,
            password.as_bytes(),
        )
    })
    .await
}

//! Portal passwords, hashed with Argon2id.
//!
//! The hash is keyed by the operator's secret, the account and its role. Someone with only the
//! database can neither guess at a password, nor add or promote an account. A hash cannot be keyed anew, so it stays
//! under the first secret, and once that has been replaced it is also encrypted under the present one.

use argon2::{
    Algorithm, Argon2, Params, PasswordHash, PasswordHasher, PasswordVerifier, Version,
    password_hash::SaltString,
};
use sealmark_client::random;
use sealmark_store::{
    Error, Result, compute,
    log::{Log, rekey::Rekeying},
};
use tokio::sync::Semaphore;
use zeroize::Zeroizing;

use super::{Account, AccountRole, role_name};

const KEY: &str = "portal password hashes";

/// Each hash takes 19 MiB, so a flood of sign-ins has to queue.
static HASHERS: Semaphore = Semaphore::const_new(2);

pub(super) async fn hash(log: &Log, user_id: &str, role: AccountRole, password: &str) -> Result<String> {
    let salt = SaltString::encode_b64(&random::bytes::<16>()?).map_err(Error::fault)?;
    let hash = with_hasher(log, user_id, role, password, move |argon2, password| {
        Ok(argon2.hash_password(password, &salt).map_err(Error::fault)?.to_string())
    })
    .await?;
    if log.keys.has_new_secret() {
        log.keys.secret.encrypt(KEY, &owner(user_id, role), &hash)
    } else {
        Ok(hash)
    }
}

fn owner(user_id: &str, role: AccountRole) -> String {
    format!("{} {user_id}", role_name(role))
}

/// The account's hash as it is stored under the new secret. `None` if it was altered.
pub(super) fn rekeyed(
    account: &Account,
    Rekeying { old, new, is_first, .. }: &Rekeying<'_>,
) -> Result<Option<String>> {
    let (owner, stored) = (owner(&account.user_id, account.role), &account.password_hash);
    if *is_first {
        new.encrypt(KEY, &owner, stored).map(Some)
    } else {
        old.encrypt_anew(new, KEY, &owner, stored)
    }
}

pub(super) async fn matches(log: &Log, account: &Account, password: &str) -> Result<bool> {
    let stored = match log.keys.has_new_secret() {
        true => log.keys.secret.decrypt(KEY, &owner(&account.user_id, account.role), &account.password_hash),
        false => Some(account.password_hash.clone()),
    };
    let Some(stored) = stored else { return Ok(false) };
    with_hasher(log, &account.user_id, account.role, password, move |argon2, password| {
        Ok(argon2.verify_password(password, &PasswordHash::new(&stored).map_err(Error::fault)?).is_ok())
    })
    .await
}

async fn with_hasher<T: Send + 'static>(
    log: &Log,
    user_id: &str,
    role: AccountRole,
    password: &str,
    work: impl FnOnce(Argon2<'_>, &[u8]) -> Result<T> + Send + 'static,
) -> Result<T> {
    let key = log.keys.first_secret().derive(&["portal password", user_id, role_name(role)]);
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

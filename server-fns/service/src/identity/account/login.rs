//! Signing in to the portal, and asking for the password again.

use sealmark_client::account::{Login, Session};
use sealmark_store::{
    Error, ErrorKind, Result,
    log::{Log, Writer},
};
use sealmark_verifier::errors;

use super::{Account, AccountRole, Accounts, normal_name, password, second_factor};
use crate::{alert, throttle::Throttle};

errors! {
    enum LoginError {
        WrongCredentials => "The user name or the password is wrong.",
        WrongPassword => "That password is not right. Try again.",
    }
}

pub(super) fn throttle(log: &Log, user_id: &str) -> Throttle {
    Throttle::new(log, "password", user_id)
}

/// Signs in to the portal. Gives the session, and the name of its role.
pub async fn login(accounts: &Accounts, login: Login) -> Result<(Session, &'static str)> {
    let user_id = normal_name(&login.user_id);
    let throttle = throttle(&accounts.log, &user_id);
    throttle.spend_try(&accounts.log).await?;
    let refusal = Error::new(ErrorKind::Unauthenticated, &LoginError::WrongCredentials);
    let account = Account::find(&mut accounts.log.db.read().await?, &user_id).await?;
    let Some(account) = account else {
        // An unknown name takes as long as a known one.
        password::hash(&accounts.log, &user_id, AccountRole::Inspector, &login.password).await?;
        return alert::failed_sign_in(&accounts.alerts, None).await.and(Err(refusal));
    };
    if !password::matches(&accounts.log, &account, &login.password).await? {
        return alert::failed_sign_in(&accounts.alerts, Some(&user_id)).await.and(Err(refusal));
    }
    // Only a whole sign-in clears the throttle, or the password would buy endless guesses at the code.
    let mut write = Writer::begin(&accounts.log).await?;
    let code = login.code.as_deref().unwrap_or_default();
    if account.has_second_factor()
        && let Err(refusal) = second_factor::spend_code(&accounts.log, write.db(), &account, code).await
    {
        drop(write);
        // The portal learns that a code is needed by trying without one.
        if !code.is_empty() {
            alert::failed_sign_in(&accounts.alerts, Some(&user_id)).await?;
        }
        return Err(refusal);
    }
    throttle.clear(&mut write).await?;
    write.commit().await?;
    Ok((account.session(accounts)?, super::role_name(account.role)))
}

/// A session left open must not be enough to take the account over.
pub(super) async fn confirm(log: &Log, account: &Account, password: &str) -> Result<()> {
    let throttle = throttle(log, &account.user_id);
    throttle.spend_try(log).await?;
    if !password::matches(log, account, password).await? {
        return Err(Error::bad_field("password", &LoginError::WrongPassword));
    }
    let mut write = Writer::begin(log).await?;
    throttle.clear(&mut write).await?;
    write.commit().await
}

//! A portal account's authenticator app.

use sealmark_client::account::{Enrolment, Session};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, sql},
    log::Log,
};
use sealmark_verifier::errors;

use super::{Account, Accounts, login};
use crate::identity::{AccountHolder, authenticator};

errors! {
    enum CodeError {
        CodeRequired => "Enter the six digits from your authenticator app.",
        WrongCode => "That code is not right, or has been used. Wait for the next one, and try again.",
        AlreadyEnrolled => "This account already has an authenticator app. Remove that one first.",
    }
}

/// Accepts `code` if the account's app shows it now and it has not been accepted before. `db` must hold the log's lock.
pub(super) async fn spend_code(log: &Log, db: &mut Connection, account: &Account, code: &str) -> Result<()> {
    let refuse =
        |cause: CodeError| Error::new(ErrorKind::Unauthenticated, &cause).in_field("code".to_owned());
    let code: String = code.split_whitespace().collect();
    if code.is_empty() {
        return Err(refuse(CodeError::CodeRequired));
    }
    let last = sql!("SELECT code_step FROM accounts WHERE user_id = $1", account.user_id).indexes(db).await?;
    let step = last
        .first()
        .and_then(|last| authenticator::accept(log, &account.user_id, &account.seed, *last, &code));
    let step = step.ok_or_else(|| refuse(CodeError::WrongCode))?;
    sql!("UPDATE accounts SET code_step = $1 WHERE user_id = $2", step, account.user_id)
        .run(db)
        .await
        .map(drop)
}

/// A new seed for the holder's app. Nothing is stored until they enrol it.
pub fn offer(log: &Log, holder: &AccountHolder) -> Result<Enrolment> {
    let user_id = &holder.account.user_id;
    authenticator::offer(log, user_id, user_id)
}

/// Enrols the app that gave `code` for the seed in `ticket`, and gives a new session.
pub async fn enrol(
    accounts: &Accounts,
    holder: &AccountHolder,
    ticket: String,
    code: &str,
) -> Result<Session> {
    if holder.account.has_second_factor() {
        return Err(Error::new(ErrorKind::Conflict, &CodeError::AlreadyEnrolled));
    }
    let account = Account { seed: ticket, ..holder.account.clone() };
    let mut write = holder.begin_write(&accounts.log).await?;
    // A 401 would say that the session has ended.
    spend_code(&accounts.log, write.db(), &account, code).await.map_err(|refusal| match refusal.kind() {
        ErrorKind::Unauthenticated => Error::bad_field("code", &CodeError::WrongCode),
        _ => refusal,
    })?;
    account.save(write.db()).await?;
    write.commit().await?;
    account.session(accounts)
}

/// Removes the holder's app, and gives a new session.
pub async fn remove(accounts: &Accounts, holder: &AccountHolder, password: &str) -> Result<Session> {
    login::confirm(&accounts.log, &holder.account, password).await?;
    Account { seed: String::new(), ..holder.account.clone() }.save_own(accounts, holder).await
}

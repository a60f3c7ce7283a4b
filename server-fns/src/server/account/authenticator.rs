//! A portal account's authenticator app.

use sealmark_verifier::errors;

use super::{Account, Staff, login};
use crate::{
    account::{Enrolment, Session},
    server::{
        Server,
        db::{Connection, sql},
        http::{Error, Result, StatusCode},
        totp,
    },
};

errors! {
    enum CodeError {
        CodeRequired => "Enter the six digits from your authenticator app.",
        WrongCode => "That code is not right, or has been used. Wait for the next one, and try again.",
        AlreadyEnrolled => "This account already has an authenticator app. Remove that one first.",
    }
}

/// Accepts `code` if the account's app shows it now and it has not been accepted before.
pub(super) async fn spend_code(
    server: &Server,
    db: &mut Connection,
    account: &Account,
    code: &str,
) -> Result<()> {
    let refuse = |cause: CodeError| Error::new(StatusCode::UNAUTHORIZED, &cause).in_field("code".to_owned());
    let code: String = code.split_whitespace().collect();
    if code.is_empty() {
        return Err(refuse(CodeError::CodeRequired));
    }
    let step = totp::step(server, &account.user_id, &account.seed, &code);
    let step = step.ok_or_else(|| refuse(CodeError::WrongCode))?;
    let spend = sql!(
        "UPDATE accounts SET code_step = $1 WHERE user_id = $2 AND code_step < $1",
        step,
        account.user_id
    );
    if spend.run(db).await? == 1 { Ok(()) } else { Err(refuse(CodeError::WrongCode)) }
}

pub(crate) fn offer(server: &Server, staff: &Staff) -> Result<Enrolment> {
    let user_id = &staff.account()?.user_id;
    totp::offer(server, user_id, user_id)
}

pub(crate) async fn enrol(server: &Server, staff: &Staff, ticket: String, code: &str) -> Result<Session> {
    if staff.account()?.has_second_factor() {
        return Err(Error::new(StatusCode::CONFLICT, &CodeError::AlreadyEnrolled));
    }
    let account = Account { seed: ticket, ..staff.account()?.clone() };
    let mut write = staff.begin_write(server).await?;
    // A 401 would say that the session has ended.
    spend_code(server, write.db(), &account, code).await.map_err(|refusal| match refusal.status() {
        StatusCode::UNAUTHORIZED => Error::bad_field("code", &CodeError::WrongCode),
        _ => refusal,
    })?;
    account.save(write.db()).await?;
    write.commit().await?;
    account.session(server)
}

pub(crate) async fn remove(server: &Server, staff: &Staff, password: &str) -> Result<Session> {
    login::confirm(server, staff.account()?, password).await?;
    staff.replace(server, Account { seed: String::new(), ..staff.account()?.clone() }).await
}

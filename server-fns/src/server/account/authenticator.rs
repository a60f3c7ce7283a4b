//! Authenticator apps: [TOTP](https://www.rfc-editor.org/rfc/rfc6238), with seeds encrypted under the operator's secret.

use sealmark_verifier::errors;
use totp_rs::{Builder, Secret, Totp};
use zeroize::Zeroizing;

use super::{Account, Staff, login};
use crate::{
    account::{Enrolment, Session},
    random,
    server::{
        Server,
        db::{Connection, sql},
        http::{Error, Result, StatusCode},
    },
    vault::SecretKey,
};

errors! {
    enum CodeError {
        CodeRequired => "Enter the six digits from your authenticator app.",
        WrongCode => "That code is not right, or has been used. Wait for the next one, and try again.",
        AlreadyEnrolled => "This account already has an authenticator app. Remove that one first.",
    }
}

fn seed_key(server: &Server) -> SecretKey {
    SecretKey::new(Zeroizing::new(server.keys.secret.derive(&["authenticator seeds"])))
}

fn totp(server: &Server, user_id: &str, seed: &[u8]) -> Result<Totp> {
    // In an otpauth link a colon parts the issuer from the account.
    let [issuer, name] = [server.site.operator.name.as_str(), user_id].map(|part| part.replace(':', " "));
    let totp = Builder::new()
        .with_secret(seed.to_vec())
        .with_skew(1)
        .with_issuer(Some(issuer))
        .with_account_name(name);
    Ok(totp.build()?)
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
    let seed = seed_key(server)
        .decrypt(&account.seed, &account.user_id)
        .ok_or_else(|| refuse(CodeError::WrongCode))?;
    let step = totp(server, &account.user_id, &seed)?.check(&code, server.now().unix().cast_unsigned());
    let step = step.ok_or_else(|| refuse(CodeError::WrongCode))?;
    let spend = sql!(
        "UPDATE accounts SET code_step = $1 WHERE user_id = $2 AND code_step < $1",
        step,
        account.user_id
    );
    if spend.run(db).await? == 1 { Ok(()) } else { Err(refuse(CodeError::WrongCode)) }
}

pub(crate) fn offer(server: &Server, Staff(account): &Staff) -> Result<Enrolment> {
    let seed = Zeroizing::new(random::bytes::<20>()?);
    Ok(Enrolment {
        link: totp(server, &account.user_id, seed.as_slice())?.to_url()?,
        seed: Secret::from(seed.to_vec()).to_base32(),
        ticket: seed_key(server).encrypt(seed.as_slice(), &account.user_id)?,
    })
}

pub(crate) async fn enrol(server: &Server, staff: &Staff, ticket: String, code: &str) -> Result<Session> {
    if staff.0.has_second_factor() {
        return Err(Error::new(StatusCode::CONFLICT, &CodeError::AlreadyEnrolled));
    }
    let account = Account { seed: ticket, ..staff.0.clone() };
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
    login::confirm(server, &staff.0, password).await?;
    staff.replace(server, Account { seed: String::new(), ..staff.0.clone() }).await
}

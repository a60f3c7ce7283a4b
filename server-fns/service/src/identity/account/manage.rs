//! Adding, resetting and removing accounts, and changing one's own password.

use sealmark_client::account::{AccountView, LEAST_PASSWORD_CHARS, Session};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::sql,
    log::{Log, Writer},
};
use sealmark_verifier::{errors, name::Label};

use super::{Account, AccountRole, Accounts, FIRST_ADMIN, login, normal_name, password};
use crate::identity::{AccountHolder, Admin};

errors! {
    enum ManageError {
        ShortPassword { least: usize } => "Use at least {least} characters.",
        UserNameInUse => "There is already an account with this name.",
        NoSuchAccount => "There is no account with this name.",
        AccountChanged => "Another admin has just changed this account. Open it again.",
        OwnAccount => "Ask another admin to reset or remove your own account.",
    }
}

async fn hash_new(log: &Log, user_id: &str, role: AccountRole, password: &str) -> Result<String> {
    if password.chars().count() < LEAST_PASSWORD_CHARS {
        return Err(Error::bad_field(
            "newPassword",
            &ManageError::ShortPassword { least: LEAST_PASSWORD_CHARS },
        ));
    }
    password::hash(log, user_id, role, password).await
}

/// Every account, by name.
pub async fn list(log: &Log) -> Result<Vec<AccountView>> {
    let query = sql!("SELECT user_id, role, password_hash, seed FROM accounts ORDER BY user_id");
    let accounts = query.all(&mut log.db.read().await?).await?.into_iter().map(Account::from_row);
    let view = |account: Account| AccountView {
        second_factor: account.has_second_factor(),
        role: account.role.into(),
        user_id: account.user_id,
    };
    Ok(accounts.map(view).collect())
}

/// The names of the certifiers' accounts.
pub async fn certifiers(log: &Log) -> Result<Vec<String>> {
    let query = sql!("SELECT user_id, role, password_hash, seed FROM accounts ORDER BY user_id");
    let accounts = query.all(&mut log.db.read().await?).await?.into_iter().map(Account::from_row);
    Ok(accounts
        .filter(|account| account.role == AccountRole::Certifier)
        .map(|account| account.user_id)
        .collect())
}

/// Creates the account `admin` or starts it afresh, for someone who has the server's keys.
pub async fn set_first_admin(log: &Log, password: &str) -> Result<()> {
    let password_hash = password::hash(log, FIRST_ADMIN, AccountRole::Admin, password).await?;
    let account = Account {
        user_id: FIRST_ADMIN.to_owned(),
        role: AccountRole::Admin,
        password_hash,
        seed: String::new(),
    };
    start_afresh(log, Writer::begin(log).await?, &account).await
}

async fn start_afresh(log: &Log, mut write: Writer<'_>, account: &Account) -> Result<()> {
    account.save(write.db()).await?;
    login::throttle(log, &account.user_id).clear(&mut write).await?;
    write.commit().await
}

fn other_than(admin: &Admin, name: &Label) -> Result<String> {
    let user_id = normal_name(name.as_str());
    if admin.is(&user_id) { Err(Error::bad_field("userId", &ManageError::OwnAccount)) } else { Ok(user_id) }
}

/// Adds an account under a name that is free.
pub async fn add(log: &Log, admin: &Admin, name: &Label, role: AccountRole, password: &str) -> Result<()> {
    let user_id = normal_name(name.as_str());
    let password_hash = hash_new(log, &user_id, role, password).await?;
    let mut write = admin.begin_write(log).await?;
    if Account::find(write.db(), &user_id).await?.is_some() {
        return Err(Error::bad_field("userId", &ManageError::UserNameInUse));
    }
    start_afresh(log, write, &Account { user_id, role, password_hash, seed: String::new() }).await
}

/// Gives an account a new password and no authenticator. Without a `role` it keeps the one that it has by now.
pub async fn reset(
    log: &Log,
    admin: &Admin,
    name: &Label,
    role: Option<AccountRole>,
    password: &str,
) -> Result<()> {
    let user_id = other_than(admin, name)?;
    let stored = Account::find(&mut log.db.read().await?, &user_id).await?;
    let had = stored.ok_or_else(|| Error::bad_field("userId", &ManageError::NoSuchAccount))?.role;
    let role = role.unwrap_or(had);
    let password_hash = hash_new(log, &user_id, role, password).await?;
    let mut write = admin.begin_write(log).await?;
    if Account::find(write.db(), &user_id).await?.is_none_or(|now| now.role != had) {
        return Err(Error::new(ErrorKind::Conflict, &ManageError::AccountChanged));
    }
    start_afresh(log, write, &Account { user_id, role, password_hash, seed: String::new() }).await
}

/// Nobody removes their own, so there is always an admin left.
pub async fn remove(log: &Log, admin: &Admin, name: &Label) -> Result<()> {
    let user_id = other_than(admin, name)?;
    let mut write = admin.begin_write(log).await?;
    sql!("DELETE FROM accounts WHERE user_id = $1", user_id).run(write.db()).await?;
    write.commit().await
}

/// Ends the account's other sessions, and gives a new one.
pub async fn change_password(
    accounts: &Accounts,
    holder: &AccountHolder,
    old: &str,
    new: &str,
) -> Result<Session> {
    let account = &holder.account;
    login::confirm(&accounts.log, account, old).await?;
    let password_hash = hash_new(&accounts.log, &account.user_id, account.role, new).await?;
    Account { password_hash, ..account.clone() }.save_own(accounts, holder).await
}

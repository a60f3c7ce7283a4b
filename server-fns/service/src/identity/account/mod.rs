//! Portal accounts and their sessions.

pub mod login;
pub mod manage;
mod password;
pub mod second_factor;

use std::sync::Arc;

use sealmark_client::account::{Role, Session};
use sealmark_client::control::CERTIFIER;
use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::{Log, rekey::Rekeying},
};
use sealmark_verifier::{digest::Digest, identity::VerifiedJwt};

use super::{AccountHolder, authenticator};
use crate::{alert::Alerts, token::Token};

/// The account that the first start makes.
pub const FIRST_ADMIN: &str = "admin";

/// What it takes to sign in to the portal.
pub struct Accounts {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// Where what is suspicious is noted.
    pub alerts: Arc<Alerts>,
    /// Whether every account must enrol an authenticator app.
    pub require_second_factor: bool,
}

/// What an account may do. The released [`Role`] has no place for a certifier, and calls it an inspector.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AccountRole {
    /// Everything.
    Admin,
    /// Read, inspect, revoke, recall and hold.
    Inspector,
    /// Read and inspect.
    Certifier,
}

impl From<Role> for AccountRole {
    fn from(role: Role) -> Self {
        if role == Role::Admin { Self::Admin } else { Self::Inspector }
    }
}

impl From<AccountRole> for Role {
    fn from(role: AccountRole) -> Self {
        if role == AccountRole::Admin { Self::Admin } else { Self::Inspector }
    }
}

/// A name as it is stored, whatever a phone's keyboard did to its case.
fn normal_name(typed: &str) -> String {
    typed.trim().to_lowercase().replace(char::is_control, " ")
}

#[derive(Clone)]
pub(super) struct Account {
    pub user_id: String,
    pub role: AccountRole,
    password_hash: String,
    /// Its authenticator's seed, encrypted, or empty.
    seed: String,
}

impl Account {
    fn from_row((user_id, role, password_hash, seed): (String, String, String, String)) -> Self {
        let known =
            [AccountRole::Admin, AccountRole::Inspector].into_iter().find(|known| role_name(*known) == role);
        let role = known.unwrap_or(AccountRole::Certifier);
        Self { user_id, role, password_hash, seed }
    }

    async fn find(db: &mut Connection, user_id: &str) -> Result<Option<Self>> {
        let query =
            sql!("SELECT user_id, role, password_hash, seed FROM accounts WHERE user_id = $1", user_id);
        Ok(query.optional(db).await?.map(Self::from_row))
    }

    /// The account of `session`, while that lasts.
    pub async fn named_in(db: &mut Connection, session: &VerifiedJwt) -> Result<Option<Self>> {
        match (session.claims().text("sub"), session.claims().text("account")) {
            (Ok(user_id), Ok(fingerprint)) => Self::unchanged(db, user_id, fingerprint).await,
            _ => Ok(None),
        }
    }

    /// The account, if it still has this `fingerprint`.
    pub async fn unchanged(db: &mut Connection, user_id: &str, fingerprint: &str) -> Result<Option<Self>> {
        Ok(Self::find(db, user_id).await?.filter(|account| account.fingerprint() == fingerprint))
    }

    /// Stores a change to the holder's own account. That ends its other sessions, and gives a new one.
    async fn save_own(self, accounts: &Accounts, holder: &AccountHolder) -> Result<Session> {
        let mut write = holder.begin_write(&accounts.log).await?;
        self.save(write.db()).await?;
        write.commit().await?;
        self.session(accounts)
    }

    async fn save(&self, db: &mut Connection) -> Result<()> {
        let upsert = sql!(
            "INSERT INTO accounts (user_id, role, password_hash, seed) VALUES ($1, $2, $3, $4)
             ON CONFLICT (user_id) DO UPDATE SET role = $2, password_hash = $3, seed = $4",
            self.user_id,
            role_name(self.role),
            self.password_hash,
            self.seed
        );
        upsert.run(db).await.map(drop)
    }

    pub fn has_second_factor(&self) -> bool {
        !self.seed.is_empty()
    }

    pub fn must_enrol(&self, accounts: &Accounts) -> bool {
        accounts.require_second_factor && !self.has_second_factor()
    }

    /// A session lasts only while role, password and authenticator are those it began with.
    pub fn fingerprint(&self) -> String {
        Digest::of(format!("{} {} {}", role_name(self.role), self.password_hash, self.seed)).to_string()
    }

    fn session(&self, accounts: &Accounts) -> Result<Session> {
        Ok(Session {
            access_token: Token::PortalSession.issue(
                &accounts.log,
                &[("sub", &self.user_id), ("account", &self.fingerprint()), ("role", role_name(self.role))],
            )?,
            user_id: self.user_id.clone(),
            role: self.role.into(),
            second_factor: self.has_second_factor(),
            must_enrol: self.must_enrol(accounts),
            from_desk: false,
        })
    }
}

/// Puts every password and authenticator under the new secret.
pub(crate) async fn rekey(db: &mut Connection, change: &Rekeying<'_>) -> Result<()> {
    for row in sql!("SELECT user_id, role, password_hash, seed FROM accounts").all(db).await? {
        let account = Account::from_row(row);
        if let Some(password_hash) = password::rekeyed(&account, change)? {
            let seed = authenticator::rekeyed(&account.user_id, &account.seed, change)?;
            Account { password_hash, seed, ..account }.save(db).await?;
        }
    }
    Ok(())
}

fn role_name(role: AccountRole) -> &'static str {
    match role {
        AccountRole::Admin => "admin",
        AccountRole::Inspector => "inspector",
        AccountRole::Certifier => CERTIFIER,
    }
}

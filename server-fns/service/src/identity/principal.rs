//! Who a bearer token stands for, whichever way they signed in.

use sealmark_store::{
    Result,
    db::Connection,
    log::{Log, Writer},
};
use sealmark_verifier::person::Role;

use super::{
    Member,
    account::AccountRole,
    account::{Account, Accounts},
};
use crate::token::{self, Token};

/// Whoever sent a request. It gives no right by itself: see [`Right`](super::Right).
pub struct Principal(pub(super) Who);

pub(super) enum Who {
    /// They have no session, or it has ended.
    Stranger,
    /// A portal account. One that `must_enrol` has yet to set up an authenticator that the deployment requires.
    Account { account: Account, must_enrol: bool },
    /// A person at their desk, or a doctor's gateway.
    Person(Box<Member>),
}

impl Principal {
    /// The one that `token` stands for.
    pub async fn of(accounts: &Accounts, token: &str) -> Result<Self> {
        let log = &accounts.log;
        let kinds = [Token::PortalSession, Token::DeskSession, Token::GatewaySession];
        let Some((kind, session)) = kinds.into_iter().find_map(|kind| Some((kind, kind.read(log, token)?)))
        else {
            return Ok(Self(Who::Stranger));
        };
        let mut db = log.db.read().await?;
        if token::has_ended(&mut db, &session).await? {
            return Ok(Self(Who::Stranger));
        }
        let who = if kind == Token::PortalSession {
            let account = Account::named_in(&mut db, &session).await?;
            account.map(|account| Who::Account { must_enrol: account.must_enrol(accounts), account })
        } else {
            let member =
                Member::named_in(log, &mut db, &session, token, kind == Token::GatewaySession).await?;
            member.map(|member| Who::Person(member.into()))
        };
        Ok(Self(who.unwrap_or(Who::Stranger)))
    }

    /// The principal as they are now. They are a stranger if a change has ended their session meanwhile.
    pub(super) async fn again(&self, log: &Log, db: &mut Connection) -> Result<Self> {
        let who = match &self.0 {
            Who::Stranger => None,
            Who::Account { account, must_enrol } => {
                let now = Account::unchanged(db, &account.user_id, &account.fingerprint()).await?;
                now.map(|account| Who::Account { account, must_enrol: *must_enrol })
            }
            Who::Person(member) => member.refreshed(log, db).await?.map(|member| Who::Person(member.into())),
        };
        Ok(Self(who.unwrap_or(Who::Stranger)))
    }

    /// A gateway has shown only a key, and so has none.
    pub(super) fn roles(&self) -> &[Role] {
        match &self.0 {
            Who::Account { account, .. } => match account.role {
                AccountRole::Admin => &[Role::Admin],
                AccountRole::Inspector | AccountRole::Certifier => &[Role::Inspector],
            },
            Who::Person(member) if !member.is_gateway => member.roles(),
            Who::Person(_) | Who::Stranger => &[],
        }
    }

    /// No person signs in without one.
    pub(super) fn has_second_factor(&self) -> bool {
        match &self.0 {
            Who::Account { account, .. } => account.has_second_factor(),
            Who::Person(member) => !member.is_gateway,
            Who::Stranger => false,
        }
    }

    /// What the log calls them.
    pub(super) fn name(&self) -> String {
        match &self.0 {
            Who::Account { account, .. } => account.user_id.clone(),
            Who::Person(member) => member.name(),
            Who::Stranger => String::new(),
        }
    }
}

/// Ends the session of `token`, at the portal or at a desk. One that has ended already is no error.
pub async fn sign_out(log: &Log, token: &str) -> Result<()> {
    let kinds = [Token::PortalSession, Token::DeskSession];
    let Some(session) = kinds.into_iter().find_map(|kind| kind.read(log, token)) else { return Ok(()) };
    let mut write = Writer::begin(log).await?;
    token::end(&mut write, &session).await?;
    write.commit().await
}

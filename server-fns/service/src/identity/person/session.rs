//! A person's session at their desk.

use sealmark_client::person::SignedIn;
use sealmark_store::{Error, ErrorKind, Result, db::Connection, log::Log};
use sealmark_verifier::{
    errors,
    identity::{Did, VerifiedJwt},
    person::{Role, Subject},
};

use super::Person;
use crate::token::Token;

errors! {
    enum SessionError {
        SignedOut => "Your session has ended. Sign in again.",
    }
}

/// A person who has signed in, with both factors, or their gateway.
pub struct Member {
    pub(super) person: Person,
    pub(super) token: String,
    /// Only their key has been shown. That opens other people's health records, and nothing else.
    pub(crate) is_gateway: bool,
}

impl Member {
    /// The person of `session`, which is what `token` says, while it lasts.
    pub(in crate::identity) async fn named_in(
        log: &Log,
        db: &mut Connection,
        session: &VerifiedJwt,
        token: &str,
        is_gateway: bool,
    ) -> Result<Option<Self>> {
        let person = Person::named_in(log, db, session).await?;
        Ok(person.map(|person| Self { person, token: token.to_owned(), is_gateway }))
    }

    /// The person as they are now, unless their session has ended meanwhile.
    pub(in crate::identity) async fn refreshed(
        &self,
        log: &Log,
        db: &mut Connection,
    ) -> Result<Option<Self>> {
        let person = Person::find(log, db, self.id()).await?.filter(|now| now.epoch == self.person.epoch);
        Ok(person.map(|person| Self { person, token: self.token.clone(), ..*self }))
    }

    /// The person as they are now, or the refusal that their session has ended.
    pub(super) async fn again(&self, log: &Log, db: &mut Connection) -> Result<Self> {
        self.refreshed(log, db).await?.ok_or_else(Self::signed_out)
    }

    pub(crate) fn signed_out() -> Error {
        Error::new(ErrorKind::Unauthenticated, &SessionError::SignedOut)
    }

    /// The person's id, which outlasts a change of keys.
    pub fn id(&self) -> &str {
        &self.person.id
    }

    /// Their full name.
    pub fn name(&self) -> String {
        self.person.details.name()
    }

    /// The DID of their present key.
    pub fn did(&self) -> Result<&Did> {
        self.person.wallet.as_ref().map(|wallet| &wallet.did).ok_or_else(Self::signed_out)
    }

    /// Their role credential, and what it says.
    pub fn credential(&self) -> Result<(&str, &Subject)> {
        self.person
            .credential
            .as_ref()
            .map(|held| (held.token.as_str(), &held.subject))
            .ok_or_else(Self::signed_out)
    }

    pub(in crate::identity) fn roles(&self) -> &[Role] {
        &self.person.details.roles
    }
}

impl Person {
    /// A token that lasts no longer than their epoch.
    pub(super) fn token(&self, log: &Log, kind: Token, claims: &[(&str, &str)]) -> Result<String> {
        kind.issue(log, &[claims, &[("sub", &self.id), ("epoch", &self.epoch)]].concat())
    }

    /// The person of such a token, while it lasts.
    pub(super) async fn named_in(
        log: &Log,
        db: &mut Connection,
        token: &VerifiedJwt,
    ) -> Result<Option<Self>> {
        let claim = |name| token.claims().text(name).unwrap_or_default();
        Ok(Self::find(log, db, claim("sub")).await?.filter(|person| person.epoch == claim("epoch")))
    }

    pub(super) fn session(&self, log: &Log) -> Result<SignedIn> {
        let vault = self.wallet.as_ref().ok_or_else(Member::signed_out)?.vault.clone();
        Ok(SignedIn {
            token: self.token(log, Token::DeskSession, &[])?,
            name: self.details.name(),
            vault,
            roles: self.details.roles.clone(),
        })
    }
}

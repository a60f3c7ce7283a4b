//! Who is calling, and whether they may.

use axum::{extract::FromRequestParts, http::request::Parts};
use sealmark_verifier::errors;

use super::Account;
use crate::{
    account::{Role, Session},
    server::{
        Server,
        db::Connection,
        http::{Error, Result, StatusCode, bearer_token},
        log::Writer,
        token::Token,
    },
};

errors! {
    enum AccessError {
        NotSignedIn => "Your session has ended, or you have not signed in. Sign in to the portal.",
        AdminsOnly => "Only an admin may do this.",
        MustEnrol => "This portal requires an authenticator app. Sign in to the portal to set one up.",
    }
}

/// Someone signed in to the portal, in either role.
pub(crate) struct Staff(pub(super) Account);

async fn unchanged(db: &mut Connection, user_id: &str, fingerprint: &str) -> Result<Account> {
    let account = Account::find(db, user_id).await?.filter(|account| account.fingerprint() == fingerprint);
    account.ok_or_else(|| Error::new(StatusCode::UNAUTHORIZED, &AccessError::NotSignedIn))
}

impl Staff {
    pub async fn from_token(server: &Server, token: &str) -> Result<Self> {
        let staff = Self::enrolling(server, token).await?;
        if staff.0.must_enrol(server) {
            Err(Error::new(StatusCode::FORBIDDEN, &AccessError::MustEnrol))
        } else {
            Ok(staff)
        }
    }

    /// The same, even if they have yet to enrol a required authenticator.
    pub async fn enrolling(server: &Server, token: &str) -> Result<Self> {
        let session = Token::PortalSession.read(server, token);
        let claim =
            |name| session.as_ref().and_then(|session| session.claims().text(name).ok()).unwrap_or_default();
        unchanged(&mut server.db.read().await?, claim("sub"), claim("account")).await.map(Self)
    }

    pub fn admin(self) -> Result<Admin> {
        match self.0.role {
            Role::Admin => Ok(Admin(self)),
            Role::Inspector => Err(Error::new(StatusCode::FORBIDDEN, &AccessError::AdminsOnly)),
        }
    }

    /// Begins a change to accounts. The caller is checked again under the lock, so that two admins
    /// cannot remove each other.
    pub(super) async fn begin_write<'a>(&self, server: &'a Server) -> Result<Writer<'a>> {
        let mut write = Writer::begin(server).await?;
        unchanged(write.db(), &self.0.user_id, &self.0.fingerprint()).await?;
        Ok(write)
    }

    /// Stores a change to the caller's own account. That ends its other sessions, and gives a new one.
    pub(super) async fn replace(&self, server: &Server, changed: Account) -> Result<Session> {
        let mut write = self.begin_write(server).await?;
        changed.save(write.db()).await?;
        write.commit().await?;
        changed.session(server)
    }
}

impl FromRequestParts<Server> for Staff {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, server: &Server) -> Result<Self> {
        Self::from_token(server, bearer_token(&parts.headers).unwrap_or_default()).await
    }
}

/// Proof that an admin made the request.
pub(crate) struct Admin(pub(super) Staff);

impl FromRequestParts<Server> for Admin {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, server: &Server) -> Result<Self> {
        Staff::from_request_parts(parts, server).await?.admin()
    }
}

//! Portal accounts and their sessions.

mod login;
mod password;

use axum::{Router, extract::FromRequestParts, http::request::Parts, routing::post};
use sealmark_verifier::{digest::Digest, errors};

use super::{
    Server,
    db::{Connection, sql},
    http::{Error, Result, StatusCode, bearer_token},
    log::Writer,
    token::Token,
};
use crate::account::{Role, Session};

pub(crate) const FIRST_ADMIN: &str = "admin";

errors! {
    enum AccessError {
        NotSignedIn => "Your session has ended, or you have not signed in. Sign in to the portal.",
        AdminsOnly => "Only an admin may do this.",
    }
}

pub(crate) fn routes() -> Router<Server> {
    Router::new().route("/login", post(login::login))
}

struct Account {
    user_id: String,
    role: Role,
    password_hash: String,
}

impl Account {
    async fn find(db: &mut Connection, user_id: &str) -> Result<Option<Self>> {
        let row = sql!("SELECT user_id, role, password_hash FROM accounts WHERE user_id = $1", user_id)
            .optional(db)
            .await?;
        Ok(row.map(|(user_id, role, password_hash): (String, String, String)| {
            let role = if role == role_name(Role::Admin) { Role::Admin } else { Role::Inspector };
            Self { user_id, role, password_hash }
        }))
    }

    /// A session lasts only while the role and the password are those it began with.
    fn fingerprint(&self) -> String {
        Digest::of(format!("{} {}", role_name(self.role), self.password_hash)).to_string()
    }

    fn session(&self, server: &Server) -> Result<Session> {
        let access_token = Token::PortalSession
            .issue(server, &[("sub", &self.user_id), ("account", &self.fingerprint())])?;
        Ok(Session { access_token, user_id: self.user_id.clone(), role: self.role })
    }
}

fn role_name(role: Role) -> &'static str {
    match role {
        Role::Admin => "admin",
        Role::Inspector => "inspector",
    }
}

pub(crate) async fn any_exists(server: &Server) -> Result<bool> {
    let any = sql!("SELECT user_id FROM accounts LIMIT 1")
        .optional::<(String,)>(&mut *server.db.read().await?)
        .await?;
    Ok(any.is_some())
}

/// Creates the account `admin`, or sets its password.
pub(crate) async fn set_first_admin(server: &Server, password: &str) -> Result<()> {
    let hash = password::hash(server, FIRST_ADMIN, Role::Admin, password).await?;
    let mut write = Writer::begin(server).await?;
    sql!(
        "INSERT INTO accounts (user_id, role, password_hash) VALUES ($1, $2, $3)
         ON CONFLICT (user_id) DO UPDATE SET role = $2, password_hash = $3",
        FIRST_ADMIN,
        role_name(Role::Admin),
        hash
    )
    .run(write.db())
    .await?;
    write.commit().await
}

/// Someone signed in to the portal, in either role.
pub(crate) struct Staff(Account);

impl Staff {
    pub async fn from_token(server: &Server, token: &str) -> Result<Self> {
        let refusal = || Error::new(StatusCode::UNAUTHORIZED, &AccessError::NotSignedIn);
        let session = Token::PortalSession.read(server, token).ok_or_else(refusal)?;
        let claims = session.claims();
        let account =
            Account::find(&mut *server.db.read().await?, claims.text("sub").unwrap_or_default()).await?;
        account
            .filter(|account| claims.text("account") == Ok(&account.fingerprint()))
            .map(Self)
            .ok_or_else(refusal)
    }

    pub fn admin(&self) -> Result<Admin> {
        match self.0.role {
            Role::Admin => Ok(Admin),
            Role::Inspector => Err(Error::new(StatusCode::FORBIDDEN, &AccessError::AdminsOnly)),
        }
    }
}

impl FromRequestParts<Server> for Staff {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, server: &Server) -> Result<Self> {
        Self::from_token(server, bearer_token(&parts.headers).unwrap_or_default()).await
    }
}

/// Proof that an admin made the request.
pub(crate) struct Admin;

impl FromRequestParts<Server> for Admin {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, server: &Server) -> Result<Self> {
        Staff::from_request_parts(parts, server).await?.admin()
    }
}

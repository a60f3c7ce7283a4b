//! Short-lived tokens that only this server reads. They are signed, so none is stored, unless it is ended early.

use sealmark_client::random;
use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::{Log, Writer},
};
use sealmark_verifier::{
    identity::{Jwt, VerifiedJwt},
    time::{DAY, MINUTE, Timestamp},
};
use serde_json::Value;

/// How far ahead another server's clock may be.
const CLOCK_SKEW: i64 = 10 * MINUTE;

/// What a token is good for. One of one kind never passes for another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token {
    /// The pre-authorised code in a credential offer.
    OfferCode,
    /// The access token for collecting one licence.
    LicenceAccess,
    /// The nonce for a wallet's proof of its key.
    ProofNonce,
    /// A portal account's session.
    PortalSession,
    /// A person's sign-in, between the password and the code.
    Challenge,
    /// A person's session.
    DeskSession,
    /// The session of a doctor's gateway.
    GatewaySession,
}

impl Token {
    fn media_type(self) -> &'static str {
        match self {
            Self::OfferCode => "sealmark-offer+jwt",
            Self::LicenceAccess => "sealmark-access+jwt",
            Self::ProofNonce => "sealmark-nonce+jwt",
            Self::PortalSession => "sealmark-session+jwt",
            Self::Challenge => "sealmark-challenge+jwt",
            Self::DeskSession => "sealmark-desk+jwt",
            Self::GatewaySession => "sealmark-gateway-session+jwt",
        }
    }

    /// In seconds.
    pub fn lifetime(self) -> i64 {
        match self {
            Self::OfferCode => DAY,
            Self::LicenceAccess | Self::GatewaySession => 15 * MINUTE,
            Self::ProofNonce => 5 * MINUTE,
            // Time enough to install an authenticator app.
            Self::Challenge => 30 * MINUTE,
            Self::PortalSession | Self::DeskSession => 8 * 60 * MINUTE,
        }
    }

    /// A new one, with `claims`.
    pub fn issue(self, log: &Log, claims: &[(&str, &str)]) -> Result<String> {
        let expiry = log.now().plus(self.lifetime()).unix();
        let claims = claims.iter().map(|(name, value)| (*name, Value::from(*value)));
        let claims = claims.chain([("exp", expiry.into()), ("jti", random::token()?.into())]);
        Ok(Jwt::sign(&log.keys.tokens, self.media_type(), &claims.collect()))
    }

    /// The token, if this server issued it for this purpose and it has not expired.
    pub fn read(self, log: &Log, token: &str) -> Option<VerifiedJwt> {
        let jwt = Jwt::parse(token).ok().filter(|jwt| jwt.header().text("typ") == Ok(self.media_type()))?;
        let jwt = jwt.verify(log.keys.tokens.did()).ok()?;
        // One that ends later than a new one would was issued by a wrong clock.
        let (now, end) = (log.now(), jwt.claims().time("exp").ok()?);
        (now < end && end <= now.plus(self.lifetime() + CLOCK_SKEW)).then_some(jwt)
    }
}

/// Makes `session` count as ended, on every server of the deployment.
pub async fn end(write: &mut Writer<'_>, session: &VerifiedJwt) -> Result<()> {
    let (claims, now) = (session.claims(), write.next().time);
    // Not at once, since another server's clock may be behind.
    sql!("DELETE FROM ended_sessions WHERE expires_at < $1", now.plus(-DAY)).run(write.db()).await?;
    let row = sql!(
        "INSERT INTO ended_sessions (id, expires_at) VALUES ($1, $2) ON CONFLICT (id) DO NOTHING",
        claims.text("jti").unwrap_or_default(),
        claims.time("exp").unwrap_or(Timestamp::NEVER)
    );
    row.run(write.db()).await.map(drop)
}

pub(crate) async fn has_ended(db: &mut Connection, session: &VerifiedJwt) -> Result<bool> {
    let id = session.claims().text("jti").unwrap_or_default();
    Ok(sql!("SELECT id FROM ended_sessions WHERE id = $1", id).optional::<(String,)>(db).await?.is_some())
}

/// The account or the person whose session `token` claims to be. It may have been ended since.
pub fn subject(log: &Log, token: &str) -> Option<String> {
    let kinds = [Token::PortalSession, Token::DeskSession, Token::GatewaySession];
    let session = kinds.into_iter().find_map(|kind| kind.read(log, token))?;
    session.claims().text("sub").ok().map(str::to_owned)
}

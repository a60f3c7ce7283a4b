//! A wallet's side of [OpenID4VP 1.0](https://openid.net/specs/openid-4-verifiable-presentations-1_0.html):
//! reading a verifier's request, and writing the answer. Fetching and posting are left to the caller.

mod encryption;
mod query;
mod signer;
#[cfg(test)]
#[cfg(not(target_arch = "wasm32"))]
mod tests;

#[doc(hidden)]
pub use query::Selection;
use sealmark_verifier::{
    digest::Digest,
    errors,
    identity::{Claims, Jwt, JwtError, PublicKey, SigningKey},
    json::{self, Limits},
    licence::VerifiedLicence,
    record::Presentation,
    time::Timestamp,
};
use serde_json::{Value, json};
pub use signer::Signer;

use self::{encryption::Recipient, query::Query};
use crate::{
    certificate::Certificate,
    held::Held,
    random::{self, RandomError},
    vault::Contents,
};

/// The media type of a signed request.
pub const REQUEST_TYPE: &str = "oauth-authz-req+jwt";
/// Starts the client id of a verifier that signs its requests.
pub const SIGNED_PREFIX: &str = "decentralized_identifier:";
/// Starts that of one that signs them under a certificate.
#[doc(hidden)]
pub const CERTIFIED_PREFIX: &str = "x509_hash:";
const UNSIGNED_PREFIX: &str = "redirect_uri:";

errors! {
    /// Why a wallet does not answer a request.
    pub enum RequestError {
        InvalidRequest { cause: JwtError } => "This request for a licence is invalid. {cause}",
        UnsupportedRequest { parameter: &'static str } => "This wallet cannot answer a request with such a “{parameter}”.",
        UnprovenVerifier => "This request does not prove who it is from, so the wallet will not answer it.",
        ExpiredRequest => "This request has expired. Ask for a new one.",
        DisguisedStatement => "This request would make you sign something that you cannot see, so the wallet will not answer it.",
        Random { cause: RandomError } => "{cause}",
    }
}

impl From<JwtError> for RequestError {
    fn from(cause: JwtError) -> Self {
        Self::InvalidRequest { cause }
    }
}

impl From<RandomError> for RequestError {
    fn from(cause: RandomError) -> Self {
        Self::Random { cause }
    }
}

fn require(supported: bool, parameter: &'static str) -> Result<(), RequestError> {
    if supported { Ok(()) } else { Err(RequestError::UnsupportedRequest { parameter }) }
}

/// A request whose verifier has shown that the answer goes to it.
#[derive(Clone)]
pub struct Request {
    client_id: String,
    response_uri: String,
    nonce: String,
    state: Option<String>,
    query: Query,
    recipient: Option<Recipient>,
    certified: Option<PublicKey>,
}

impl Request {
    /// Reads a request that is all in a link's query.
    pub fn from_query(query: &str) -> Result<Self, RequestError> {
        let parameter = |(name, value): (String, String)| {
            let is_json = ["dcql_query", "client_metadata"].contains(&name.as_str());
            let parsed = json::parse(value.as_bytes(), Limits::BODY).ok().filter(|_| is_json);
            (name, parsed.unwrap_or(value.into()))
        };
        let parameters = json::object(form_urlencoded::parse(query.as_bytes()).into_owned().map(parameter));
        Self::read(&parameters.into(), UNSIGNED_PREFIX)
    }

    /// Reads the request object of a link that names `client_id`. `key` is that of its [`Signer`], if it has one.
    pub fn from_object(
        client_id: &str,
        object: &Jwt,
        key: Option<&PublicKey>,
        now: Timestamp,
    ) -> Result<Self, RequestError> {
        require(object.header().text("typ") == Ok(REQUEST_TYPE), "typ")?;
        let certified = |hash: &str| Certificate::of(object).filter(|own| own.hash() == hash)?.key();
        let certified = client_id.strip_prefix(CERTIFIED_PREFIX).map(certified);
        let certified = certified.map(|key| key.ok_or(RequestError::UnprovenVerifier)).transpose()?;
        let (claims, prefix) = match (&certified, key) {
            (Some(key), _) => (object.claims_signed_by(key)?, CERTIFIED_PREFIX),
            (None, Some(key)) => (object.claims_signed_by(key)?, SIGNED_PREFIX),
            (None, None) => (object.unverified_claims(), UNSIGNED_PREFIX),
        };
        if claims.text("client_id")? != client_id {
            return Err(RequestError::UnprovenVerifier);
        }
        if claims.optional_time("exp")?.is_some_and(|end| end <= now) {
            return Err(RequestError::ExpiredRequest);
        }
        Ok(Self { certified, ..Self::read(claims, prefix)? })
    }

    fn read(claims: &Claims, prefix: &str) -> Result<Self, RequestError> {
        let (client_id, nonce) = (claims.text("client_id")?, claims.text("nonce")?);
        if nonce.starts_with(Digest::PREFIX) {
            return Err(RequestError::DisguisedStatement);
        }
        // The prefix also keeps the presentation's audience from ever being a Sealmark server.
        let verifier = client_id.strip_prefix(prefix).ok_or(RequestError::UnprovenVerifier)?;
        let response_uri = match (prefix, claims.text("response_uri")) {
            (SIGNED_PREFIX | CERTIFIED_PREFIX, named) => named?,
            (_, Ok(other)) if other != verifier => return Err(RequestError::UnprovenVerifier),
            _ => verifier,
        };
        require(claims.text("response_type")? == "vp_token", "response_type")?;
        for unsupported in ["transaction_data", "redirect_uri", "presentation_definition"] {
            require(claims.get(unsupported).is_none(), unsupported)?;
        }
        let recipient = match claims.text("response_mode")? {
            "direct_post" => None,
            "direct_post.jwt" => Some(Recipient::among(claims)?),
            _ => return Err(RequestError::UnsupportedRequest { parameter: "response_mode" }),
        };
        Ok(Self {
            client_id: client_id.to_owned(),
            response_uri: response_uri.to_owned(),
            nonce: nonce.to_owned(),
            state: claims.text("state").ok().map(str::to_owned),
            query: Query::read(claims)?,
            recipient,
            certified: None,
        })
    }

    /// The DID that signed the request, if one did.
    pub fn signer(&self) -> Option<&str> {
        self.client_id.strip_prefix(SIGNED_PREFIX)
    }

    /// The key that signed the request under a certificate, if one did. Nothing shows whose that is.
    #[doc(hidden)]
    pub fn certified_key(&self) -> Option<&PublicKey> {
        self.certified.as_ref()
    }

    /// Where to post the answer.
    pub fn response_uri(&self) -> &str {
        &self.response_uri
    }

    /// Whether `licence` is all that the verifier needs.
    pub fn accepts(&self, licence: &VerifiedLicence) -> bool {
        !self.query.answered_by(licence).is_empty()
    }

    /// The form that presents `licence`.
    pub fn present(
        &self,
        key: &SigningKey,
        licence: &VerifiedLicence,
        now: Timestamp,
    ) -> Result<String, RequestError> {
        let token = Presentation::sign(key, licence, &self.client_id, &self.nonce, &random::urn()?, now);
        self.form(
            "vp_token",
            json::object(self.query.answered_by(licence).into_iter().map(|id| (id, json!([token])))),
        )
    }

    /// Each way in which `credential` is all that the verifier needs, in the order that it prefers them.
    #[doc(hidden)]
    pub fn selections(&self, credential: &Held) -> Vec<Selection> {
        self.query.selections(credential)
    }

    /// The form that presents what `selection` has of a credential in `wallet`.
    #[doc(hidden)]
    pub fn present_selection(
        &self,
        wallet: &Contents,
        selection: &Selection,
        now: Timestamp,
    ) -> Result<String, RequestError> {
        let token = selection.shown.present(wallet, &self.client_id, &self.nonce, now)?;
        self.form("vp_token", json::object([(selection.query.as_str(), json!([token]))]))
    }

    /// The form that says no, without saying whether the wallet could have answered.
    pub fn decline(&self) -> Result<String, RequestError> {
        self.form("error", "access_denied".into())
    }

    fn form(&self, name: &str, value: Value) -> Result<String, RequestError> {
        let members =
            [(name, value)].into_iter().chain(self.state.as_deref().map(|state| ("state", state.into())));
        let mut form = form_urlencoded::Serializer::new(String::new());
        if let Some(recipient) = &self.recipient {
            form.append_pair("response", &recipient.encrypt(&json::object(members), &self.nonce)?);
        } else {
            form.extend_pairs(members.map(|(name, value)| {
                (name, value.as_str().map_or_else(|| value.to_string(), str::to_owned))
            }));
        }
        Ok(form.finish())
    }
}

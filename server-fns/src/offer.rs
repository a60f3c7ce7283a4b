//! Reads a credential offer, and finds its issuer's endpoints. OpenID4VCI 1.0 and draft 11.

use sealmark_verifier::{
    errors,
    json::{self, Limits},
    licence,
};
use serde_json::{Value, json};

use crate::licence::PRE_AUTHORISED_GRANT;

errors! {
    /// Why an offer cannot be redeemed.
    pub enum OfferError {
        NotAnOffer => "This is not an offer of a licence.",
        NeedsSignIn => "This offer needs a sign-in at its issuer, which this wallet cannot do. Ask for one with a PIN.",
        NoMetadata => "The issuer of this offer cannot be reached, or does not describe itself properly.",
        NoLicenceOffered => "This offer is not for a licence to operate in a format that this wallet can hold.",
    }
}

/// How a wallet reaches the addresses that an offer names.
pub trait Outside {
    /// Why it could not.
    type Error: From<OfferError>;

    /// The JSON at `url`.
    fn fetch(&self, url: &str) -> impl Future<Output = Result<Value, Self::Error>>;

    /// Refuses an address that no PIN or token may be sent to.
    fn check_secure(&self, url: &str) -> Result<(), Self::Error>;
}

/// An offer that a wallet can redeem.
#[derive(Clone)]
#[non_exhaustive]
pub struct Offer {
    /// The issuer's URL.
    pub issuer: String,
    /// Whether it takes a PIN.
    pub needs_pin: bool,
    /// The issuer's own words about where to find it.
    pub pin_hint: String,
    /// The pre-authorised code.
    pub code: String,
    /// Where to exchange that for a token.
    pub token_endpoint: String,
    /// Where to get a nonce for the proof, unless it comes with the token.
    pub nonce_endpoint: Option<String>,
    /// Where to get the credential.
    pub credential_endpoint: String,
    /// How to ask for it.
    pub wanted: Wanted,
}

/// How to ask for a credential.
#[derive(Clone)]
pub enum Wanted {
    /// By its configuration's id, as in 1.0.
    Configuration(String),
    /// By description.
    Draft11 {
        /// Its format.
        format: String,
        /// Its types.
        types: Value,
    },
}

fn text<'a>(value: &'a Value, name: &str) -> Option<&'a str> {
    value.get(name)?.as_str()
}

fn items<'a>(value: &'a Value, name: &str) -> impl Iterator<Item = &'a Value> {
    value.get(name).and_then(Value::as_array).into_iter().flatten()
}

/// The first of the `names` that gives a document about `issuer`. 1.0 inserts a well-known name
/// between host and path, and draft 11 appends it.
async fn metadata<O: Outside>(
    outside: &O,
    issuer: &str,
    names: &[&str],
    identifier: &str,
) -> Result<Value, O::Error> {
    outside.check_secure(issuer)?;
    let base = issuer.trim_end_matches('/');
    let (origin, path) = base.split_at(base.match_indices('/').nth(2).map_or(base.len(), |(at, _)| at));
    let mut urls: Vec<String> = names
        .iter()
        .flat_map(|name| [format!("{origin}/.well-known/{name}{path}"), format!("{base}/.well-known/{name}")])
        .collect();
    urls.dedup();
    for url in urls {
        if let Ok(document) = outside.fetch(&url).await
            && text(&document, identifier).is_some_and(|named| named.trim_end_matches('/') == base)
        {
            return Ok(document);
        }
    }
    Err(OfferError::NoMetadata.into())
}

impl Offer {
    /// Reads a link that holds an offer, by value or by reference.
    pub async fn resolve<O: Outside>(link: &str, outside: &O) -> Result<Self, O::Error> {
        let (_, query) = link.trim().split_once('?').unwrap_or_default();
        let param = |name| {
            form_urlencoded::parse(query.as_bytes()).find(|(given, _)| given == name).map(|(_, value)| value)
        };
        let offer = match (param("credential_offer"), param("credential_offer_uri")) {
            (Some(offer), _) => {
                json::parse(offer.as_bytes(), Limits::BODY).map_err(|_| OfferError::NotAnOffer)?
            }
            (None, Some(uri)) => outside.fetch(&uri).await?,
            (None, None) => return Err(OfferError::NotAnOffer.into()),
        };
        let issuer = text(&offer, "credential_issuer").ok_or(OfferError::NotAnOffer)?;
        let grant = offer
            .get("grants")
            .and_then(|grants| grants.get(PRE_AUTHORISED_GRANT))
            .ok_or(OfferError::NeedsSignIn)?;
        let about = metadata(outside, issuer, &["openid-credential-issuer"], "credential_issuer").await?;
        let authoriser = text(grant, "authorization_server")
            .or(items(&about, "authorization_servers").find_map(Value::as_str))
            .or(text(&about, "authorization_server"));
        let authoriser = metadata(
            outside,
            authoriser.unwrap_or(issuer),
            &["oauth-authorization-server", "openid-configuration"],
            "issuer",
        )
        .await;
        let endpoint = |document: &Value, name: &str| -> Result<String, O::Error> {
            let url = text(document, name).ok_or(OfferError::NoMetadata)?;
            outside.check_secure(url).map(|()| url.to_owned())
        };
        Ok(Self {
            issuer: issuer.to_owned(),
            needs_pin: grant.get("tx_code").is_some_and(Value::is_object)
                || grant.get("user_pin_required") == Some(&json!(true)),
            pin_hint: grant
                .get("tx_code")
                .and_then(|pin| text(pin, "description"))
                .unwrap_or_default()
                .chars()
                .take(300)
                .collect(),
            code: text(grant, "pre-authorized_code").ok_or(OfferError::NotAnOffer)?.to_owned(),
            token_endpoint: endpoint(authoriser.as_ref().unwrap_or(&about), "token_endpoint")?,
            nonce_endpoint: about
                .get("nonce_endpoint")
                .map(|_| endpoint(&about, "nonce_endpoint"))
                .transpose()?,
            credential_endpoint: endpoint(&about, "credential_endpoint")?,
            wanted: wanted(&offer, &about).ok_or(OfferError::NoLicenceOffered)?,
        })
    }
}

/// The licence among what is offered. This is settled before the offer is spent on something else.
fn wanted(offer: &Value, about: &Value) -> Option<Wanted> {
    let as_licence = |credential: &Value| {
        let format =
            text(credential, "format").filter(|format| ["jwt_vc_json", "jwt_vc"].contains(format))?;
        let types = credential.get("types").or(credential.pointer("/credential_definition/type"))?;
        types
            .as_array()?
            .iter()
            .any(|name| name == licence::TYPE)
            .then(|| Wanted::Draft11 { format: format.to_owned(), types: types.clone() })
    };
    let configuration = items(offer, "credential_configuration_ids").filter_map(Value::as_str).find(|id| {
        about
            .get("credential_configurations_supported")
            .and_then(|all| all.get(id))
            .and_then(as_licence)
            .is_some()
    });
    configuration.map(|id| Wanted::Configuration(id.to_owned())).or_else(|| {
        // Draft 11 offers a credential in full, or by the id that it has in the metadata.
        let described = |offered| {
            items(about, "credentials_supported")
                .find(|known| known.get("id") == Some(offered))
                .unwrap_or(offered)
        };
        items(offer, "credentials").map(described).find_map(as_licence)
    })
}

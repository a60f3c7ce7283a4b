//! Reads a credential offer, finds its issuer's endpoints, and words the requests to them.
//!
//! This follows [OpenID4VCI](https://openid.net/specs/openid-4-verifiable-credential-issuance-1_0.html) 1.0, and its
//! drafts from 11 on.

mod holder;
mod link;
mod request;
#[cfg(test)]
#[cfg(not(target_arch = "wasm32"))]
mod tests;

pub(crate) use holder::key_id;
#[doc(hidden)]
pub use holder::{Holder, HolderError};
pub use request::proof;
use sealmark_verifier::{errors, licence, sd_jwt};
use serde_json::{Value, json};

use self::link::Source;
use crate::licence::PRE_AUTHORISED_GRANT;

errors! {
    /// Why an offer cannot be redeemed.
    pub enum OfferError {
        NotAnOffer => "This is not an offer of a licence.",
        NeedsSignIn => "This offer needs a sign-in at its issuer, which this wallet cannot do. Ask for one with a PIN.",
        NoMetadata => "The issuer of this offer cannot be reached, or does not describe itself properly.",
        NoLicenceOffered => "This offer is not for a credential in a format that this wallet can hold.",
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
    /// What the token request calls the PIN.
    pin_name: &'static str,
    /// The ways to name the credential in a request, the likeliest first.
    namings: Vec<Value>,
    /// What the issuer's metadata says of the credential.
    pub(crate) description: Value,
    /// What it says of the issuer, for people.
    pub(crate) issuer_display: Value,
    /// The algorithms that the token endpoint takes DPoP proofs in.
    dpop_algorithms: Vec<Value>,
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
pub(crate) async fn metadata<O: Outside>(
    outside: &O,
    issuer: &str,
    names: &[&str],
    identifier: &str,
) -> Result<Value, O::Error> {
    outside.check_secure(issuer)?;
    let base = issuer.split("/.well-known/").next().unwrap_or(issuer).trim_end_matches('/');
    let (origin, path) = base.split_at(base.match_indices('/').nth(2).map_or(base.len(), |(at, _)| at));
    let mut urls: Vec<String> = names
        .iter()
        .flat_map(|name| [format!("{origin}/.well-known/{name}{path}"), format!("{base}/.well-known/{name}")])
        .collect();
    urls.dedup();
    for url in urls {
        if let Ok(document) = outside.fetch(&url).await
            && text(&document, identifier)
                .is_some_and(|named| named.trim_end_matches('/').eq_ignore_ascii_case(base))
        {
            return Ok(document);
        }
    }
    Err(OfferError::NoMetadata.into())
}

impl Offer {
    /// The query of a well-formed link to the offer in `text`, if there is one. Nothing is fetched.
    pub fn query_in(text: &str) -> Option<String> {
        let (name, value) = match Source::find(text)? {
            Source::Value(offer) => ("credential_offer", offer.to_string()),
            Source::Address(address) => ("credential_offer_uri", address),
        };
        Some(form_urlencoded::Serializer::new(String::new()).append_pair(name, &value).finish())
    }

    /// Reads a link that holds an offer, by value or by reference.
    pub async fn resolve<O: Outside>(link: &str, outside: &O) -> Result<Self, O::Error> {
        let offer = Self::resolve_any(link, outside).await?;
        if offer.is_licence() { Ok(offer) } else { Err(OfferError::NoLicenceOffered.into()) }
    }

    /// Whether it is for a licence that can sign batches.
    #[doc(hidden)]
    pub fn is_licence(&self) -> bool {
        is_licence(&self.description)
    }

    /// Reads a link that holds an offer of any credential that a wallet can hold. A licence comes before the others.
    #[doc(hidden)]
    pub async fn resolve_any<O: Outside>(link: &str, outside: &O) -> Result<Self, O::Error> {
        let source = match Source::find(link).ok_or(OfferError::NotAnOffer)? {
            Source::Address(address) => Source::unwrapped(outside.fetch(&address).await?),
            value @ Source::Value(_) => value,
        };
        let Source::Value(offer) = source else { return Err(OfferError::NotAnOffer.into()) };
        let issuer = text(&offer, "credential_issuer").ok_or(OfferError::NotAnOffer)?.trim();
        let grant = offer
            .get("grants")
            .and_then(|grants| grants.get(PRE_AUTHORISED_GRANT))
            .ok_or(OfferError::NeedsSignIn)?;
        let about = metadata(outside, issuer, &["openid-credential-issuer"], "credential_issuer").await?;
        // A proof is addressed to the issuer as it spells itself.
        let issuer = text(&about, "credential_issuer").unwrap_or(issuer);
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
        let found =
            wanted(&offer, &about, is_licence).or_else(|| wanted(&offer, &about, |any| named(any).is_some()));
        let (wanted, description) = found.ok_or(OfferError::NoLicenceOffered)?;
        let authoriser = authoriser.as_ref().unwrap_or(&about);
        let has_tx_code = grant.get("tx_code").is_some_and(Value::is_object);
        let has_user_pin =
            grant.get("user_pin_required").is_some_and(|flag| *flag == json!(true) || flag == "true");
        Ok(Self {
            issuer: issuer.to_owned(),
            needs_pin: has_tx_code || has_user_pin,
            pin_name: if has_tx_code { "tx_code" } else { "user_pin" },
            pin_hint: grant
                .get("tx_code")
                .and_then(|pin| text(pin, "description"))
                .unwrap_or_default()
                .chars()
                .take(300)
                .collect(),
            code: text(grant, "pre-authorized_code").ok_or(OfferError::NotAnOffer)?.to_owned(),
            token_endpoint: endpoint(authoriser, "token_endpoint")?,
            nonce_endpoint: about
                .get("nonce_endpoint")
                .map(|_| endpoint(&about, "nonce_endpoint"))
                .transpose()?,
            credential_endpoint: endpoint(&about, "credential_endpoint")?,
            namings: request::namings(&wanted, description, about.get("nonce_endpoint").is_some()),
            wanted,
            description: description.clone(),
            issuer_display: about.get("display").cloned().unwrap_or_default(),
            dpop_algorithms: items(authoriser, "dpop_signing_alg_values_supported").cloned().collect(),
        })
    }
}

/// The format of the credential with this `description` and its types or its `vct`, if a wallet can hold it.
fn named(description: &Value) -> Option<(&str, &Value)> {
    match text(description, "format")? {
        format @ ("jwt_vc_json" | "jwt_vc") => {
            let types = description.get("types").or(description.pointer("/credential_definition/type"));
            Some((format, types.filter(|types| types.is_array())?))
        }
        // The second is its name in earlier drafts.
        format @ (sd_jwt::FORMAT | "vc+sd-jwt") => Some((format, description.get("vct")?)),
        _ => None,
    }
}

fn is_licence(description: &Value) -> bool {
    named(description)
        .and_then(|(_, types)| types.as_array())
        .is_some_and(|types| types.iter().any(|name| name == licence::TYPE))
}

/// The first credential offered that `fits`, with its description. This is settled before the offer is spent on something else.
fn wanted<'a>(offer: &'a Value, about: &'a Value, fits: fn(&Value) -> bool) -> Option<(Wanted, &'a Value)> {
    let configured = |id: &Value| {
        let id = id.as_str()?;
        let description = about.get("credential_configurations_supported")?.get(id)?;
        fits(description).then(|| (Wanted::Configuration(id.to_owned()), description))
    };
    // Draft 11 offers a credential in full, or by its id in a list. Draft 12 makes that list an object.
    let described = |offered: &'a Value| {
        let description = items(about, "credentials_supported")
            .find(|known| known.get("id") == Some(offered))
            .or_else(|| about.get("credentials_supported")?.get(offered.as_str()?))
            .unwrap_or(offered);
        let (format, types) = named(description).filter(|_| fits(description))?;
        Some((Wanted::Draft11 { format: format.to_owned(), types: types.clone() }, description))
    };
    items(offer, "credential_configuration_ids").find_map(configured).or_else(|| {
        items(offer, "credentials").find_map(|offered| described(offered).or(configured(offered)))
    })
}

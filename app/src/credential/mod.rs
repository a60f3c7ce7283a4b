//! Other issuers' credentials: taking one, looking at those that are held, and showing one. All of it is downloaded later.

mod held;
mod offer;
mod request;

pub use held::{list, page};
use leptos::prelude::*;
pub use offer::offer;
pub use request::request;
use sealmark_client::{
    calls,
    held::{Claim, Held},
};
use sealmark_verifier::{
    identity::Did,
    name::{Key, ProductName},
    product::Amount,
    sd_jwt::SdJwt,
    time::Date,
};
use serde_json::Value;

use crate::{
    browser,
    language::locale,
    outside,
    product::Catalogue,
    session::Wallet,
    site::site,
    ui::{Badge, Fact, Notice, Remote, Tone, shorten},
};

fn all(wallet: Wallet) -> Vec<Held> {
    wallet.read(|session| Held::all_in(&session.contents)).unwrap_or_default()
}

fn has_ended(credential: &Held) -> bool {
    credential.valid_until().is_some_and(|end| end <= browser::now())
}

fn expired(credential: &Held) -> Option<AnyView> {
    has_ended(credential).then(|| view! { <p><Badge tone=Tone::Warn text=t!("Expired") /></p> }.into_any())
}

fn name(credential: &Held) -> String {
    credential.display.name(locale().language()).unwrap_or_else(|| t!("Certificate"))
}

/// What was checked of an issuer: its host, or its DID.
fn address(issuer: &str) -> String {
    match issuer.strip_prefix("did:web:") {
        Some(name) => name.replace(':', "/").replace("%3A", ":"),
        None if issuer.starts_with("did:") => shorten(issuer),
        None => outside::host(issuer),
    }
}

fn said(value: &Value) -> String {
    match value {
        Value::Bool(true) => t!("Yes"),
        Value::Bool(false) => t!("No"),
        Value::Null => "—".to_owned(),
        Value::Array(items) => Vec::from_iter(items.iter().map(said)).join(", "),
        Value::String(text) if text.starts_with("data:") => t!("A picture or a file"),
        Value::String(text) if text.starts_with("did:") => shorten(text),
        Value::String(text) => Date::parse(text).map_or_else(|_| text.clone(), |date| locale().date(date)),
        // A whole number may be a year or somebody's number, which takes no separators.
        other => {
            let written = other.to_string();
            let amount = Amount::parse(&written)
                .ok()
                .filter(|amount| !other.is_i64() && amount.to_string() == written);
            amount.map_or(written, |amount| locale().number(amount))
        }
    }
}

/// The claims that name the product and the step in one of this operator's licences, each with its value in words.
fn own_names(credential: &Held) -> Option<[(&'static str, String); 2]> {
    let token = SdJwt::parse(&credential.token).ok().filter(|_| credential.issuer == site().public_url)?;
    let (claims, catalogue) = (token.jwt.unverified_claims(), Catalogue::get());
    let (product, step) = (
        ProductName::parse(claims.text("productName").ok()?).ok()?,
        Key::parse(claims.text("allowedEvent").ok()?).ok()?,
    );
    Some([
        ("productName", catalogue.product_label(&product)),
        ("allowedEvent", catalogue.event_label(&product, &step)),
    ])
}

/// All that `credential` says of its subject.
fn facts(credential: &Held) -> AnyView {
    let names = own_names(credential).unwrap_or_default();
    let fact = |Claim { path, label, value }| {
        let named = names.iter().find(|(name, _)| path == [*name]).map(|(_, words)| words.clone());
        view! { <Fact label=label value=named.unwrap_or_else(|| said(&value)) /> }
    };
    credential.facts(locale().language()).into_iter().map(fact).collect_view().into_any()
}

/// Says whether the operator knows `issuer`, which is a URL or a DID.
fn standing(issuer: String) -> AnyView {
    let (wallet, operator) = (Wallet::get(), &site().operator);
    if issuer == site().public_url || Did::parse(&issuer).is_ok_and(|did| operator.has_been(&did)) {
        return view! { <Notice tone=Tone::Good text=t!("Its issuer is {operator} itself.", operator = operator.name) /> }.into_any();
    }
    let known = Remote::new(move || async move { wallet.client().call(calls::KnownIssuers {}).await });
    known.view(move |known: Vec<String>| {
        let operator = &site().operator.name;
        let (tone, text) = match known.iter().any(|one| one.trim_end_matches('/') == issuer.trim_end_matches('/')) {
            true => (Tone::Good, t!("{operator} knows this issuer.", operator = operator)),
            false => (Tone::Warn, t!("{operator} does not know this issuer. Its name is only its own word, so check its address.", operator = operator)),
        };
        view! { <Notice tone=tone text=text /> }.into_any()
    })
}

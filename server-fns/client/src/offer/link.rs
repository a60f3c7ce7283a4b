//! Finds the offer in a link, however carelessly that was written or passed on.
//!
//! Issuers leave the offer unencoded or encode it twice, put an address where the offer belongs, and use any scheme.
//! Mail wraps a link in brackets, words and line breaks. So the content decides, and not the parameter's name.

use sealmark_verifier::json::{self, Limits};
use serde_json::Value;

const PARAMETER: &str = "credential_offer";
/// A link inside another link is encoded twice, and may then be once more by whatever carries it.
const MOST_DECODINGS: usize = 3;

/// An offer, or where to get it.
#[derive(Debug, PartialEq)]
pub(super) enum Source {
    Value(Value),
    Address(String),
}

impl Source {
    pub fn find(link: &str) -> Option<Self> {
        let link = link.trim();
        if link.starts_with('{') {
            return object(link).filter(|offer| offer.get("credential_issuer").is_some()).map(Self::Value);
        }
        link.to_ascii_lowercase().match_indices(PARAMETER).find_map(|(at, _)| {
            let rest = link.get(at + PARAMETER.len()..)?;
            let rest = after(rest, "_uri").unwrap_or(rest);
            Self::read(after(rest, "=").or(after(rest, "%3D"))?)
        })
    }

    /// `rest` is all that follows the parameter's name, since an unencoded value may have `&` in it.
    fn read(rest: &str) -> Option<Self> {
        let mut rest = rest.trim_start().to_owned();
        for _ in 0..=MOST_DECODINGS {
            let value = rest.trim_start_matches('"');
            if after(value, "https://").or(after(value, "http://")).is_some() {
                return Some(Self::Address(address(value)));
            }
            if let Some(offer) = object(value) {
                return Some(Self::unwrapped(offer));
            }
            rest = decoded(value);
        }
        None
    }

    /// Some issuers wrap the offer, or its address, in an object that repeats the parameter's name.
    pub fn unwrapped(offer: Value) -> Self {
        match offer.get(PARAMETER).or(offer.get("credential_offer_uri")) {
            Some(Value::String(address)) => Self::Address(address.clone()),
            Some(inner) => Self::Value(inner.clone()),
            None => Self::Value(offer),
        }
    }
}

/// What follows `prefix`, in any letter case.
fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len())
        .filter(|(start, _)| start.eq_ignore_ascii_case(prefix))
        .map(|(_, rest)| rest)
}

/// The JSON object at the start of `text`.
fn object(text: &str) -> Option<Value> {
    let json = text.get(..=text.rfind('}')?)?.replace(['\r', '\n'], "");
    json::parse(json.as_bytes(), Limits::BODY).ok().filter(Value::is_object)
}

/// The address at the start of `text`. An `&` is its own only if it has a query.
fn address(text: &str) -> String {
    let ends = |c: char| c.is_whitespace() || "\"<>".contains(c) || (c == '&' && !text.contains('?'));
    text.split(ends).next().unwrap_or_default().trim_end_matches(['.', ',', ')']).to_owned()
}

/// `text` with one layer of percent-encoding taken off.
fn decoded(text: &str) -> String {
    // An encoder that escapes colons also escapes `&`, `+` and spaces. Any that are left are then not the value's own.
    let escaped = if text.contains(':') && !text.to_ascii_lowercase().contains("%3a") {
        text.replace('&', "%26").replace('+', "%2B")
    } else if after(text, "http").is_some() {
        text.split(|c: char| c.is_whitespace()).next().unwrap_or_default().to_owned()
    } else {
        text.replace(char::is_whitespace, "")
    };
    let query = format!("={escaped}");
    form_urlencoded::parse(query.as_bytes()).next().map(|(_, value)| value.into_owned()).unwrap_or_default()
}

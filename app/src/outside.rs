//! Addresses that came in a link or from another server.

use sealmark_client::{
    Problem,
    offer::{OfferError, Outside},
};
use sealmark_verifier::errors;
use serde_json::Value;
use web_sys::Url;

use crate::{
    api,
    browser::http::Request,
    failure::{Failure, Result, failures},
    site::site,
};

errors! {
    enum OutsideError {
        InsecureAddress => "This points to an address without HTTPS, so the wallet will not use it.",
        NotServed { host: String, status: u16 } => "{host} answered with the error {status}. The code may have expired: ask for a new one.",
    }
}
failures!(OfferError, OutsideError);

/// The browser's own network.
pub struct Network;

impl Outside for Network {
    type Error = Failure;

    async fn fetch(&self, url: &str) -> Result<Value> {
        api::decode(&fetch(url, None).await?)
    }

    fn check_secure(&self, url: &str) -> Result<()> {
        secure(url).map(drop)
    }
}

/// PINs, tokens and licences go only over HTTPS, to this machine, or to the server that the app came from.
pub fn secure(url: &str) -> Result<&str> {
    let parsed = Url::new(url).map_err(|_| OutsideError::InsecureAddress)?;
    let own = Url::new(&site().public_url).is_ok_and(|own| own.origin() == parsed.origin());
    let loopback = parsed.protocol() == "http:"
        && ["localhost", "127.0.0.1", "[::1]"].contains(&parsed.hostname().as_str());
    if parsed.protocol() == "https:" || loopback || own {
        Ok(url)
    } else {
        Err(OutsideError::InsecureAddress.into())
    }
}

/// The host as the browser reads it, which no user name or look-alike letter can disguise.
pub fn host(url: &str) -> String {
    Url::new(url).map(|url| url.host()).unwrap_or_default()
}

/// The body of a successful answer from `url`, to a GET or with `form` to a POST.
pub async fn fetch(url: &str, form: Option<String>) -> Result<String> {
    let request = match form {
        Some(form) => Request::new("POST", secure(url)?).form(form),
        None => Request::new("GET", secure(url)?),
    };
    let answer = request.send().await?;
    if answer.is_success() {
        return Ok(answer.body);
    }
    // Only this server's own words are shown as the wallet's.
    let own = api::decode::<Problem>(&answer.body).ok().filter(|_| host(url) == host(&site().public_url));
    Err(own.map_or_else(
        || OutsideError::NotServed { host: host(url), status: answer.status }.into(),
        Failure::from,
    ))
}

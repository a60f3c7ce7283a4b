//! Calls to other servers. They block, so a caller makes them on a thread of its own.

use std::{io::Read, time::Duration};

use ureq::{
    Body,
    http::Response,
    tls::{RootCerts, TlsConfig, TlsProvider},
};
use url::Url;

use crate::address::is_loopback;

/// It leaves every status to the caller. Only one that sends no secret should follow `redirects`.
pub fn agent(timeout: Duration, redirects: u32) -> ureq::Agent {
    let config = ureq::Agent::config_builder().timeout_global(Some(timeout)).http_status_as_error(false);
    // OpenSSL's roots are the system's, or those of `SSL_CERT_FILE` and `SSL_CERT_DIR`, as for mail.
    let tls = TlsConfig::builder().provider(TlsProvider::NativeTls).root_certs(RootCerts::PlatformVerifier);
    config.tls_config(tls.build()).max_redirects(redirects).build().into()
}

/// Whether nobody on the way can read what is sent to `url`.
pub fn is_private(url: &Url) -> bool {
    url.scheme() == "https" || url.scheme() == "http" && is_loopback(url)
}

/// The status and the body of an answer, which may have up to `limit` bytes.
pub fn text(sent: Result<Response<Body>, ureq::Error>, limit: u64) -> Result<(u16, String), ureq::Error> {
    let (parts, body) = sent?.into_parts();
    // The reader's own limit would count the bytes before they are inflated.
    let mut bytes = Vec::new();
    match body.into_reader().take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        true => Err(ureq::Error::BodyExceedsLimit(limit)),
        false => Ok((parts.status.as_u16(), String::from_utf8_lossy(&bytes).into_owned())),
    }
}

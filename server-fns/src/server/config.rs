//! A deployment's settings.

use std::{fmt, net::SocketAddr, path::PathBuf, time::Duration};

use sealmark_verifier::name::Label;
use url::{Host, Url};

#[derive(Clone)]
pub(crate) struct Config {
    pub data: PathBuf,
    pub database: Option<String>,
    pub public_url: PublicUrl,
    pub name: Label,
    pub require_signed_details: bool,
    pub require_second_factor: bool,
    pub timeout: Duration,
}

/// Where people reach the server. It is written without a final slash.
#[derive(Clone, Debug)]
pub(crate) struct PublicUrl(Url);

impl PublicUrl {
    pub fn parse(text: &str) -> Result<Self, String> {
        let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = Self(url.ok_or("write it in full, such as https://pdo.example.org")?);
        if url.to_string() != url.0.as_str().trim_end_matches('/') {
            return Err("it may have a path, but no user, query or fragment".to_owned());
        }
        // The path goes into routes, pages and headers unescaped.
        if url.path().contains("//")
            || !url.path().chars().all(|c| c.is_ascii_alphanumeric() || "/-._~".contains(c))
        {
            return Err("its path may have only letters, digits, single slashes and - . _ ~".to_owned());
        }
        Ok(url)
    }

    pub fn of(address: SocketAddr) -> Result<Self, String> {
        Self::parse(&format!("http://{address}"))
    }

    /// Empty, or like `/v3/tnt`.
    pub fn path(&self) -> &str {
        self.0.path().trim_end_matches('/')
    }

    /// Whether passwords and tokens would cross a network unencrypted.
    pub fn is_exposed(&self) -> bool {
        let loopback = match self.0.host() {
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            host => host == Some(Host::Domain("localhost")),
        };
        self.0.scheme() == "http" && !loopback
    }
}

impl fmt::Display for PublicUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0.origin().ascii_serialization(), self.path())
    }
}

//! The address of a server.

use std::{
    fmt,
    net::{IpAddr, SocketAddr},
};

use url::Url;

/// Where people reach the server. It is written without a final slash.
#[derive(Clone, Debug)]
pub struct PublicUrl(Url);

impl PublicUrl {
    /// Refuses one that could not go into routes, pages and headers as it is.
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

    /// The URL of a server which is reached where it listens.
    pub fn of(address: SocketAddr) -> Result<Self, String> {
        Self::parse(&format!("http://{address}"))
    }

    /// Empty, or like `/v3/tnt`.
    pub fn path(&self) -> &str {
        self.0.path().trim_end_matches('/')
    }

    /// Whether passwords and tokens would cross a network unencrypted.
    pub fn is_exposed(&self) -> bool {
        self.0.scheme() == "http" && !is_loopback(&self.0)
    }
}

/// Whether `url` leads to this machine.
pub fn is_loopback(url: &Url) -> bool {
    // In a scheme that URL parsers do not know, such as smtp, even an IPv4 address counts as a name.
    let host = url.host_str().unwrap_or_default();
    host == "localhost"
        || host.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

impl fmt::Display for PublicUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0.origin().ascii_serialization(), self.path())
    }
}

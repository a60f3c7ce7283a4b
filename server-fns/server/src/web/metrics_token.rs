//! Who may read the metrics.

use axum::http::{HeaderMap, StatusCode};
use sealmark_verifier::{digest::Digest, errors};

use super::{Error, Result, token};

errors! {
    enum MetricsError {
        MetricsTokenNeeded => "Send this server's metrics token as the bearer token.",
    }
}

/// The digest of the token, if the operator has set one. Comparing digests gives nothing away by its timing.
#[derive(Clone, Copy)]
pub struct MetricsToken(Option<Digest>);

impl MetricsToken {
    pub(crate) fn new(token: Option<&str>) -> Self {
        Self(token.map(Digest::of))
    }

    pub(crate) fn require(self, headers: &HeaderMap) -> Result<()> {
        match self.0.is_none_or(|wanted| wanted == Digest::of(token(headers))) {
            true => Ok(()),
            false => Err(Error::new(StatusCode::UNAUTHORIZED, &MetricsError::MetricsTokenNeeded)),
        }
    }
}

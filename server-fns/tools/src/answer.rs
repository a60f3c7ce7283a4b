//! Reads what a Sealmark server has answered.

use sealmark_client::Problem;
use sealmark_verifier::json::{self, Limits};
use serde_json::Value;

/// Its JSON, or its refusal.
pub(crate) fn read(answer: Result<ureq::http::Response<ureq::Body>, ureq::Error>) -> Result<Value, Problem> {
    let mut answer = answer.map_err(|_| Problem::unreachable())?;
    let body = answer
        .body_mut()
        .with_config()
        .limit(Limits::FILE.bytes as u64)
        .read_to_vec()
        .map_err(|_| Problem::unreachable())?;
    let unexpected = |_| Problem::unexpected(answer.status().as_u16());
    let body = json::parse(&body, Limits::FILE).map_err(unexpected)?;
    if answer.status().is_success() { Ok(body) } else { Err(json::read(&body).unwrap_or_else(unexpected)) }
}

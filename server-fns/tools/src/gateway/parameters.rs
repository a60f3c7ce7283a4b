//! A request's parameters: those in its URL, and those in its body, be that a form or a `Parameters` resource.

use axum::extract::Request;
use sealmark_client::fhir::FhirError;
use sealmark_system::incoming::read_up_to;
use sealmark_verifier::json::{self, JsonError, Limits};
use serde_json::Value;

use super::outcome::{Outcome, Result};

pub(super) async fn of(request: Request) -> Result<Vec<(String, String)>> {
    let mut pairs = form(request.uri().query().unwrap_or_default().as_bytes());
    let body = read_up_to(Limits::BODY.bytes, request.into_body()).await;
    let too_large =
        || Outcome::invalid(JsonError::TooLarge { kilobytes: Limits::BODY.bytes / 1024 }.to_string());
    let body = body.map_err(|cause| Outcome::invalid(cause.to_string()))?.ok_or_else(too_large)?;
    let body = json::as_utf8(&body).map_err(|cause| FhirError::Unreadable { cause })?;
    pairs.extend(match body.trim_ascii() {
        resource @ [b'{', ..] => {
            listed(&json::parse(resource, Limits::BODY).map_err(|cause| FhirError::Unreadable { cause })?)?
        }
        encoded => form(encoded),
    });
    Ok(pairs)
}

fn form(encoded: &[u8]) -> Vec<(String, String)> {
    form_urlencoded::parse(encoded).into_owned().collect()
}

fn listed(resource: &Value) -> Result<Vec<(String, String)>> {
    let unusable = || {
        Outcome::invalid(
            "A JSON body must be a Parameters resource, whose parameters each have a name and a simple value.",
        )
    };
    let pair = |parameter: &Value| {
        let (_, value) = parameter.as_object()?.iter().find(|(name, _)| name.starts_with("value"))?;
        let value = value.as_str().map(str::to_owned).or_else(|| Some(value.as_number()?.to_string()))?;
        Some((parameter.get("name")?.as_str()?.to_owned(), value))
    };
    // Clients post an empty object for an operation with no parameters.
    let is_empty = resource.as_object().is_some_and(|members| members.is_empty());
    if !is_empty && resource.get("resourceType").is_none_or(|kind| kind != "Parameters") {
        return Err(unusable());
    }
    let Some(parameters) = resource.get("parameter") else { return Ok(Vec::new()) };
    parameters.as_array().and_then(|all| all.iter().map(pair).collect()).ok_or_else(unusable)
}

//! Reading, creating and updating one resource.

use axum::{
    body::Body,
    extract::State,
    http::{HeaderMap, StatusCode, header},
    response::{AppendHeaders, IntoResponse, Response},
};
use chrono::DateTime;
use sealmark_client::{
    Problem,
    fhir::{self, FhirError, Resource},
    gateway::is_record_id,
    health::{Chart, Scope},
    random,
};
use sealmark_system::incoming::read_up_to;
use sealmark_verifier::{
    digest::Digest,
    json::{self, Limits},
};
use serde_json::Value;

use super::{
    Base, Gateway, Named, Remote,
    outcome::{Outcome, Result, answer},
    shown::{self, Shown},
};

const BODY: Limits = Limits { bytes: 8 * 1024 * 1024, ..fhir::LIMITS };

/// Every version of the resource that has this type and the gateway's `id`, oldest first.
pub(super) fn versions(chart: &Chart<Remote>, kind: &str, id: &str) -> Vec<Shown> {
    let shown =
        chart.versions().map(|version| Shown { record: chart.record().id.clone(), version: version.clone() });
    let mut versions: Vec<Shown> =
        shown.filter(|shown| shown.resource().kind() == kind && shown.id() == id).collect();
    if versions.last().is_some_and(|latest| latest.version.is_removal()) {
        versions.clear();
    }
    versions
}

fn respond(status: StatusCode, base: &str, shown: &Shown) -> Response {
    let written = DateTime::from_timestamp(shown.version.by.time.unix(), 0).unwrap_or_default();
    let place = if status == StatusCode::CREATED { header::LOCATION } else { header::CONTENT_LOCATION };
    let headers = [
        (header::ETAG, shown.etag()),
        (header::LAST_MODIFIED, written.format("%a, %d %b %Y %H:%M:%S GMT").to_string()),
        (place, format!("{base}/{}/_history/{}", shown.path(), shown.version.number)),
    ];
    (AppendHeaders(headers), answer(status, &shown.json())).into_response()
}

pub(super) async fn read(State(gateway): State<Gateway>, Base(base): Base, named: Named) -> Result<Response> {
    let chart = gateway.read(shown::record_of(&named.id), &Scope::Kind(named.kind.clone())).await?;
    let is_wanted = |shown: &Shown| {
        named.version.as_ref().is_none_or(|wanted| *wanted == shown.version.number.to_string())
    };
    let shown = versions(&chart, &named.kind, &named.id)
        .into_iter()
        .rfind(is_wanted)
        .ok_or_else(Outcome::not_found)?;
    Ok(respond(StatusCode::OK, &base, &shown))
}

async fn sent(kind: &str, body: Body) -> Result<Value> {
    let too_large = || {
        Outcome::new(StatusCode::PAYLOAD_TOO_LARGE, "too-long", "The body is larger than the limit of 8 MB.")
    };
    let body = read_up_to(BODY.bytes, body)
        .await
        .map_err(|cause| Outcome::invalid(cause.to_string()))?
        .ok_or_else(too_large)?;
    let json = json::parse(&body, BODY).map_err(|cause| FhirError::Unreadable { cause })?;
    match json.get("resourceType").and_then(Value::as_str) == Some(kind) {
        true => Ok(json),
        false => Err(Outcome::invalid(format!("“resourceType” must be {kind}, as in the URL."))),
    }
}

/// The latest version of the entry that has this type and `key`.
fn latest(chart: &Chart<Remote>, kind: &str, key: &str) -> Result<Shown> {
    let version = chart
        .versions()
        .filter(|version| (version.entry.resource.kind(), version.key()) == (kind, key))
        .last();
    Ok(Shown { record: chart.record().id.clone(), version: version.ok_or_else(Outcome::not_found)?.clone() })
}

pub(super) async fn create(
    State(gateway): State<Gateway>,
    Base(base): Base,
    named: Named,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    let kind = named.kind;
    if headers.contains_key("if-none-exist") {
        return Err(Outcome::new(
            StatusCode::BAD_REQUEST,
            "not-supported",
            "Conditional create is not offered. Search first.",
        ));
    }
    let id: String = Digest::of(random::token().map_err(Problem::from)?).to_hex().chars().take(24).collect();
    let resource = Resource::check(shown::stored(sent(&kind, body).await?, &id))?;
    let Some(record) = shown::subject_of(&resource).filter(|id| is_record_id(id)) else {
        let cause = match kind.as_str() {
            "Patient" => {
                "Patients start their own records. Searching Patient lists those who have given access."
                    .to_owned()
            }
            _ => format!(
                "{kind}.subject must be a reference to a patient who has given access, as in Patient/ID."
            ),
        };
        return Err(Outcome::new(StatusCode::UNPROCESSABLE_ENTITY, "business-rule", cause)
            .in_element(format!("{kind}.subject")));
    };
    let mut chart = gateway.chart(record).await?;
    chart.write(&Scope::Shelves(vec![resource.shelf()]), vec![resource.into()], |_| Ok(())).await?;
    Ok(respond(StatusCode::CREATED, &base, &latest(&chart, &kind, &id)?))
}

fn if_match(headers: &HeaderMap) -> Result<Option<u32>> {
    let Some(tag) = headers.get(header::IF_MATCH).filter(|tag| *tag != "*") else { return Ok(None) };
    let version =
        tag.to_str().ok().and_then(|tag| tag.trim_start_matches("W/").trim_matches('"').parse().ok());
    version
        .map(Some)
        .ok_or_else(|| Outcome::invalid("If-Match must be the ETag of a version, as in W/\"1\"."))
}

pub(super) async fn update(
    State(gateway): State<Gateway>,
    Base(base): Base,
    named: Named,
    headers: HeaderMap,
    body: Body,
) -> Result<Response> {
    let Named { kind, id, .. } = named;
    let (wanted, sent) = (if_match(&headers)?, Resource::check(sent(&kind, body).await?)?);
    if sent.id() != id {
        return Err(Outcome::invalid(format!("{kind}.id must be the id in the URL."))
            .in_element(format!("{kind}.id")));
    }
    let scope = Scope::Kind(kind.clone());
    let mut chart = gateway.read(shown::record_of(&id), &scope).await?;
    let unknown = || {
        Outcome::new(
            StatusCode::METHOD_NOT_ALLOWED,
            "not-supported",
            "There is no such resource, and only POST creates one.",
        )
    };
    let current = versions(&chart, &kind, &id).pop().ok_or_else(unknown)?;
    if current.is_moved_by(&sent) {
        let cause = format!(
            "{kind}.subject must stay Patient/{}. Mark it entered-in-error, and create another.",
            current.record
        );
        return Err(Outcome::new(StatusCode::UNPROCESSABLE_ENTITY, "business-rule", cause)
            .in_element(format!("{kind}.subject")));
    }
    chart.revise(&current.version, Resource::check(current.restore(sent.json().clone()))?, wanted).await?;
    Ok(respond(StatusCode::OK, &base, &latest(&chart, &kind, current.version.key())?))
}

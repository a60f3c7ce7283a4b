//! FHIR R4's [REST API](https://hl7.org/fhir/R4/http.html), served where a doctor's keys are.
//!
//! It is a client of the server, as the doctor's browser is. It keeps what it has opened, and shows none of that
//! again until the server has logged another read.

mod capability;
mod dates;
mod outcome;
mod parameters;
mod query;
mod remote;
mod rest;
mod search;
mod shown;
mod tokens;

use std::sync::Arc;

use axum::{
    Router,
    extract::{FromRequestParts, Request, State},
    http::{StatusCode, header, request::Parts, uri::Authority},
    middleware::{self, Next},
    response::Response,
    routing::{get, post},
};
use outcome::{Outcome, Result};
use quick_cache::sync::Cache;
pub use remote::Remote;
use sealmark_client::{
    calls,
    device::Device,
    gateway::is_record_id,
    health::{Chart, Scope},
};
use sealmark_system::{address::PublicUrl, incoming::bearer_token};
use sealmark_verifier::{digest::Digest, private::Stage};
use tokio::sync::{Mutex, OwnedMappedMutexGuard, OwnedMutexGuard};

/// How many records stay open in memory.
const OPEN_RECORDS: usize = 32;

type Slot = Option<Chart<Remote>>;

#[derive(Clone)]
struct Gateway {
    device: Arc<Device<Remote>>,
    /// Comparing digests takes the same time however much of a guess is right.
    token: Digest,
    public_url: Option<PublicUrl>,
    charts: Arc<Cache<String, Arc<Mutex<Slot>>>>,
}

/// FHIR R4 under `/fhir`, for clients that send `token`.
pub fn router(device: Device<Remote>, token: &str, public_url: Option<PublicUrl>) -> Router {
    let gateway = Gateway {
        device: device.into(),
        token: Digest::of(token),
        public_url,
        charts: Cache::new(OPEN_RECORDS).into(),
    };
    let unknown = async || {
        Outcome::new(
            StatusCode::NOT_FOUND,
            "not-supported",
            "There is no such route. /fhir/metadata lists them.",
        )
    };
    let wrong_method = async || {
        Outcome::new(
            StatusCode::METHOD_NOT_ALLOWED,
            "not-supported",
            "This route does not take that HTTP method.",
        )
    };
    Router::new()
        .route("/fhir/metadata", get(capability::statement))
        .route("/fhir/{kind}", get(search::search).post(rest::create))
        .route("/fhir/{kind}/_search", post(search::search))
        .route("/fhir/{kind}/{id}", get(rest::read).put(rest::update))
        .route("/fhir/{kind}/{id}/_history", get(search::history))
        .route("/fhir/{kind}/{id}/_history/{version}", get(rest::read))
        .route("/fhir/{kind}/{id}/{operation}", get(search::everything).post(search::everything))
        .method_not_allowed_fallback(wrong_method)
        .fallback(unknown)
        .layer(middleware::from_fn_with_state(gateway.clone(), guard))
        .with_state(gateway)
}

async fn guard(State(gateway): State<Gateway>, request: Request, next: Next) -> Result<Response> {
    if bearer_token(request.headers()).map(Digest::of) != Some(gateway.token) {
        return Err(Outcome::new(
            StatusCode::UNAUTHORIZED,
            "login",
            "Send the gateway's token as “Authorization: Bearer …”.",
        ));
    }
    Ok(next.run(request).await)
}

impl Gateway {
    /// The record `id`, to this request alone. It may be stale until it has been read or written.
    async fn chart(&self, id: &str) -> Result<OwnedMappedMutexGuard<Slot, Chart<Remote>>> {
        if !is_record_id(id) {
            return Err(Outcome::not_found());
        }
        let slot = self.charts.get_or_insert_with(id, || Ok::<_, Outcome>(Arc::default()))?;
        let mut slot = slot.lock_owned().await;
        if slot.is_none() {
            *slot = Some(Chart::open(Device::clone(&self.device), Some(id.to_owned())).await?);
        }
        OwnedMutexGuard::try_map(slot, Option::as_mut).map_err(|_| Outcome::not_found())
    }

    /// The record `id`, once the server has allowed and logged a read of `scope`.
    async fn read(&self, id: &str, scope: &Scope) -> Result<OwnedMappedMutexGuard<Slot, Chart<Remote>>> {
        let mut chart = self.chart(id).await?;
        let outcome = chart.read(scope).await;
        if outcome.as_ref().is_err_and(|problem| !problem.is_transient()) {
            self.charts.remove(id);
        }
        outcome.map(|()| chart).map_err(Outcome::from)
    }

    /// The ids of the records that the doctor may read, in order.
    async fn patients(&self) -> Result<Vec<String>> {
        let asked = self.device.call(calls::MyPatients {}).await?;
        let mut ids: Vec<String> = asked
            .into_iter()
            .filter(|asked| asked.stage == Stage::Approved)
            .map(|asked| asked.record)
            .collect();
        ids.sort();
        Ok(ids)
    }
}

/// The URL that clients reach `/fhir` at.
struct Base(String);

impl FromRequestParts<Gateway> for Base {
    type Rejection = Outcome;

    async fn from_request_parts(parts: &mut Parts, gateway: &Gateway) -> Result<Self> {
        let host = parts.headers.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
        let origin = gateway
            .public_url
            .as_ref()
            .map(PublicUrl::to_string)
            .or_else(|| Some(format!("http://{}", host?)));
        Ok(Self(format!(
            "{}/fhir",
            origin.ok_or_else(|| Outcome::invalid("The request has no usable Host header."))?
        )))
    }
}

/// What a route names.
#[derive(serde::Deserialize)]
struct Named {
    kind: String,
    #[serde(default)]
    id: String,
    version: Option<String>,
    operation: Option<String>,
}

impl FromRequestParts<Gateway> for Named {
    type Rejection = Outcome;

    async fn from_request_parts(parts: &mut Parts, gateway: &Gateway) -> Result<Self> {
        let named = axum::extract::Path::<Self>::from_request_parts(parts, gateway)
            .await
            .map_err(|_| Outcome::not_found())?
            .0;
        match sealmark_client::fhir::Resource::is_type(&named.kind) {
            true => Ok(named),
            false => Err(Outcome::new(
                StatusCode::NOT_FOUND,
                "not-supported",
                "FHIR R4 has no such type of resource.",
            )),
        }
    }
}

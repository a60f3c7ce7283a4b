//! What an operator's tools ask: is it alive, is it ready, and how is it doing.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use axum::{extract::State, http::header, response::IntoResponse};
use prometheus_client::{
    encoding::text::encode,
    metrics::{counter::ConstCounter, gauge::ConstGauge},
    registry::{Registry, Unit},
};
use sealmark_service::mirror::{self, Mirror};
use sealmark_store::{
    db,
    log::{self, Head, Log, cosignatures},
};
use utoipa_axum::routes;

use super::Routes;
use crate::web::{Error, Limits, Result};

/// A database that takes longer than this to give one row is as good as away.
const PROBE: Duration = Duration::from_secs(2);

pub(crate) fn routes() -> Routes {
    Routes::new().routes(routes!(health)).routes(routes!(readiness)).routes(routes!(metrics))
}

/// Says that the process is alive.
#[utoipa::path(get, path = "/healthz", responses((status = OK, body = String)))]
async fn health() -> &'static str {
    "alive\n"
}

/// Says whether it can serve: its database answers, and the log there belongs to its keys.
#[utoipa::path(get, path = "/readyz", responses((status = OK, body = String)))]
async fn readiness(State(log): State<Arc<Log>>) -> Result<&'static str> {
    probe(&log).await?;
    Ok("ready\n")
}

async fn probe(log: &Log) -> sealmark_store::Result<Arc<Head>> {
    tokio::time::timeout(PROBE, log::latest(log)).await.map_err(|_| db::no_answer())?
}

/// Gives this server's metrics, for Prometheus.
#[utoipa::path(get, path = "/metrics", responses((status = OK, body = String, content_type = "application/openmetrics-text")))]
async fn metrics(
    State(log): State<Arc<Log>>,
    State(limits): State<Arc<Limits>>,
    State(mirror): State<Option<Arc<Mirror>>>,
) -> Result<impl IntoResponse> {
    let [commits, entries] =
        [&log.commits, &log.entries].map(|count| ConstCounter::new(count.load(Ordering::Relaxed)));
    let head = probe(&log).await;
    let mut registry = Registry::with_prefix("sealmark");
    registry.register_with_unit(
        "request_duration",
        "Time to answer",
        Unit::Seconds,
        limits.durations.clone(),
    );
    registry.register(
        "requests_running",
        "Requests being answered",
        ConstGauge::new(limits.running() as i64),
    );
    registry.register("commits", "Transactions that this server committed", commits);
    registry.register("entries", "Log entries that this server committed", entries);
    registry.register("ready", "1 if the database answers", ConstGauge::new(i64::from(head.is_ok())));
    if let Ok(head) = head {
        registry.register("log_size", "Entries in the log", ConstGauge::new(head.size.cast_signed()));
        let troubled =
            cosignatures::standings(&log).await?.iter().filter(|witness| witness.trouble.is_some()).count();
        registry.register(
            "witnesses_failing",
            "Witnesses that are away or refuse",
            ConstGauge::new(troubled as i64),
        );
        if let Some(mirror) = mirror {
            let mirror = mirror::standing(&mirror).await?;
            registry.register(
                "mirror_backlog",
                "Entries that wait for EBSI",
                ConstGauge::new(mirror.backlog.cast_signed()),
            );
        }
    }
    let mut text = String::new();
    encode(&mut text, &registry).map_err(Error::fault)?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}

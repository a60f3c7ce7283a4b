//! What an operator's tools ask: is it alive, is it ready, and how is it doing.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use axum::{
    extract::State,
    http::{HeaderMap, header},
    response::IntoResponse,
};
use prometheus_client::{
    encoding::text::encode,
    metrics::{counter::ConstCounter, gauge::ConstGauge},
    registry::{Registry, Unit},
};
use sealmark_service::mirror::{ebsi::EbsiMirror, fabric::FabricMirror};
use sealmark_store::{
    db,
    log::{self, Head, Log, cosignatures},
};
use utoipa_axum::routes;

use super::Routes;
use crate::web::{Error, Limits, MetricsToken, Result};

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

/// Says whether it can serve: its database answers, the log there belongs to its keys, and its clock can be believed.
#[utoipa::path(get, path = "/readyz", responses((status = OK, body = String)))]
async fn readiness(State(log): State<Arc<Log>>) -> Result<&'static str> {
    log.check_clock(&*probe(&log).await?).map_err(sealmark_store::Error::from)?;
    Ok("ready\n")
}

async fn probe(log: &Log) -> sealmark_store::Result<Arc<Head>> {
    tokio::time::timeout(PROBE, log::latest(log)).await.map_err(|_| db::no_answer())?
}

/// Gives this server's metrics, for Prometheus. With `--metrics-token` that is the bearer token.
#[utoipa::path(get, path = "/metrics", responses((status = OK, body = String, content_type = "application/openmetrics-text")))]
async fn metrics(
    State(wanted): State<MetricsToken>,
    headers: HeaderMap,
    State(log): State<Arc<Log>>,
    State(limits): State<Arc<Limits>>,
    State(ebsi): State<Option<Arc<EbsiMirror>>>,
    State(fabric): State<Option<Arc<FabricMirror>>>,
) -> Result<impl IntoResponse> {
    wanted.require(&headers)?;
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
    let is_ready = head.as_ref().is_ok_and(|head| log.check_clock(head).is_ok());
    registry.register("ready", "1 if /readyz says so", ConstGauge::new(i64::from(is_ready)));
    if let Ok(head) = head {
        registry.register(
            "clock_wrong",
            "1 if nothing is logged because of the clock",
            ConstGauge::new(i64::from(!is_ready)),
        );
        registry.register("log_size", "Entries in the log", ConstGauge::new(head.size.cast_signed()));
        let troubled =
            cosignatures::standings(&log).await?.iter().filter(|witness| witness.trouble.is_some()).count();
        registry.register(
            "witnesses_failing",
            "Witnesses that are away or refuse",
            ConstGauge::new(troubled as i64),
        );
        if let Some(mirror) = ebsi {
            let mirror = mirror.standing().await?;
            registry.register(
                "mirror_backlog",
                "Entries that wait for EBSI",
                ConstGauge::new(mirror.backlog.cast_signed()),
            );
        }
        if let Some(mirror) = fabric {
            let mirror = mirror.standing().await?;
            registry.register(
                "fabric_backlog",
                "Entries that wait for the Fabric channel",
                ConstGauge::new(mirror.backlog.cast_signed()),
            );
            registry.register(
                "fabric_failing",
                "1 if the last try to add to the channel failed",
                ConstGauge::new(i64::from(mirror.trouble.is_some())),
            );
        }
    }
    let mut text = String::new();
    encode(&mut text, &registry).map_err(Error::fault)?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}

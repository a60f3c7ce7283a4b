//! More work than the server can take, and what its operator sees.

use std::{
    future::pending,
    io::{self, Write},
    net::TcpStream,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use axum::{Router, body::Body, http::Request, middleware::from_fn_with_state, routing::get};
use futures_util::{future::join_all, stream};
use sealmark_server::{
    WRITES,
    page_cache::{self, PageCache},
};
use sealmark_store::log::Writer;
use tokio::{net::TcpListener, sync::Barrier, task::spawn_blocking, time::timeout};
use tower::ServiceExt;

use super::{
    chain::{Chain, MILK},
    fixture::{Fixture, until},
};

#[tokio::test]
async fn writes_past_the_limit_are_turned_away_at_once_and_scans_go_on() {
    let chain = Chain::new().await;
    let (finished, open) = (chain.finish("LOT-0001").await, chain.open("LOT-0002").await);
    let (body, lock) = (chain.event(&open, MILK), Writer::begin(&chain.server.log).await.unwrap());
    let meanwhile = async {
        until(|| chain.server.limits.running() == WRITES).await;
        let refusal = chain.update(&body).await;
        refusal.refused(503, "Overloaded", "too busy");
        assert_eq!(refusal.headers["retry-after"], "1");
        assert_eq!(chain.cautions(&finished).await, [""; 0]);
        assert_eq!(chain.get("/readyz").await.status, 200);
        drop(lock);
    };
    let (admitted, ()) = tokio::join!(join_all((0..WRITES).map(|_| chain.update(&body))), meanwhile);
    assert!(admitted.iter().all(|answer| answer.ok() == admitted[0].ok()));
}

#[tokio::test]
async fn a_request_that_takes_too_long_is_answered_and_can_be_sent_again() {
    let chain = Chain::new().await;
    let body = chain.event(&chain.open("LOT-0001").await, MILK);
    let impatient = chain.twin_with(|config| config.timeout = Duration::from_millis(100)).await;
    let lock = Writer::begin(&chain.server.log).await.unwrap();
    impatient.post("/update_batch", &body).await.refused(503, "TimedOut", "too long");
    drop(lock);
    chain.update(&body).await.ok();
}

#[tokio::test]
async fn a_body_that_never_ends_gives_its_place_back() {
    let fixture = Fixture::with(|config| config.timeout = Duration::from_millis(200)).await;
    let endless = Body::from_stream(stream::pending::<io::Result<Vec<u8>>>());
    assert!([408, 503].contains(&fixture.request("POST", "/update_batch", "", endless).await.status));
    until(|| fixture.server.limits.running() == 0).await;
}

#[tokio::test]
async fn a_client_that_never_reads_is_cut_off() {
    let fixture = Fixture::with(|config| config.timeout = Duration::from_millis(200)).await;
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    client.set_write_timeout(Some(Duration::from_secs(60))).unwrap();
    let ask_for_ever = move || loop {
        if let Err(error) = client.write_all(b"GET /openapi.json HTTP/1.1\r\nhost: test\r\n\r\n") {
            break error.kind();
        }
    };
    let end = tokio::select! {
        end = spawn_blocking(ask_for_ever) => end.unwrap(),
        () = sealmark_server::listen(sealmark_server::router(&fixture.server), listener, fixture.server.config.timeout, &fixture.server.config.trusted_proxies, pending()) => unreachable!(),
    };
    assert!([io::ErrorKind::ConnectionReset, io::ErrorKind::BrokenPipe].contains(&end), "{end}");
}

#[tokio::test]
async fn requests_for_what_is_never_kept_do_not_take_turns() {
    let (fixture, shared) = (Fixture::new().await, Arc::new((AtomicBool::new(false), Barrier::new(2))));
    // The first answer comes at once, and the next two only together.
    let answer = async move || {
        if shared.0.swap(true, Ordering::SeqCst) {
            shared.1.wait().await;
        }
    };
    let router = Router::new()
        .route("/", get(answer))
        .layer(from_fn_with_state(PageCache::new(fixture.server.log.clone()), page_cache::reuse));
    let three = join_all([(); 3].map(|()| router.clone().oneshot(Request::new(Body::empty()))));
    assert!(timeout(Duration::from_secs(60), three).await.is_ok());
}

#[tokio::test]
async fn without_its_database_a_server_is_alive_but_not_ready() {
    let chain = Chain::new().await;
    chain.get(&format!("/b/{}", "0".repeat(20))).await;
    let metrics = chain.get("/metrics").await.text;
    let wanted = [
        r#"sealmark_request_duration_seconds_count{route="/b/{*code}",status="404"} 1"#,
        "sealmark_log_size 11",
        "sealmark_ready 1",
    ];
    assert!(wanted.iter().all(|line| metrics.lines().any(|given| given == *line)), "{metrics}");
    chain.server.log.db.close().await;
    assert_eq!(chain.get("/healthz").await.status, 200);
    chain.get("/readyz").await.refused(503, "DatabaseUnavailable", "does not answer");
    assert!(chain.get("/metrics").await.text.contains("sealmark_ready 0"));
}

#[tokio::test]
async fn with_a_token_set_the_metrics_need_it() {
    let fixture = Fixture::with(|config| config.metrics_token = Some("s3cret".to_owned())).await;
    for wrong in ["", "s3cre", &fixture.sign_in().await] {
        fixture.request("GET", "/metrics", wrong, ()).await.refused(401, "MetricsTokenNeeded", "");
    }
    assert!(fixture.request("GET", "/metrics", "s3cret", ()).await.text.contains("sealmark_ready 1"));
    assert_eq!(fixture.get("/readyz").await.status, 200);
}

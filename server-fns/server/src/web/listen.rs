//! Accepts connections until told to stop, and then finishes what it has begun.

use std::{pin::pin, sync::Arc, time::Duration};

use axum::{Router, serve::Listener};
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
    service::TowerToHyperService,
};
use tokio::{net::TcpListener, sync::Semaphore};
use tokio_io_timeout::TimeoutWriter;

/// Any more wait in the kernel's backlog, which has a limit of its own.
const CONNECTIONS: usize = 4096;
/// How long a connection may go without a whole request head. Proxies commonly give up theirs after 60 seconds.
const IDLE: Duration = Duration::from_secs(75);
/// The most that a connection buffers, and so the longest request head.
const BUFFER: usize = 64 * 1024;

/// `timeout` is how long a client may read nothing, and how long stopping waits.
pub async fn listen(
    router: Router,
    mut listener: TcpListener,
    timeout: Duration,
    stop: impl Future<Output = ()>,
) {
    let service = TowerToHyperService::new(router);
    let (places, open) = (Arc::new(Semaphore::new(CONNECTIONS)), GracefulShutdown::new());
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(IDLE).max_buf_size(BUFFER);
    let mut stop = pin!(stop);
    loop {
        let next =
            async { (Arc::clone(&places).acquire_owned().await, Listener::accept(&mut listener).await) };
        let (place, (stream, _)) = tokio::select! {
            next = next => next,
            () = &mut stop => break,
        };
        drop(stream.set_nodelay(true));
        // A client that stops reading must not keep its place.
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(timeout));
        let connection = open.watch(http.serve_connection(TokioIo::new(Box::pin(stream)), service.clone()));
        tokio::spawn(async move {
            let _place = place;
            connection.await
        });
    }
    drop(listener);
    tracing::info!(connections = open.count(), "stopping");
    if tokio::time::timeout(timeout, open.shutdown()).await.is_err() {
        tracing::warn!("stopped without waiting any longer");
    }
}

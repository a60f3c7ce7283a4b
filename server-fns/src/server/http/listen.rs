//! Accepts connections until told to stop, and then finishes what it has begun.

use std::{pin::pin, sync::Arc, time::Duration};

use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
    service::TowerToHyperService,
};
use tokio::{net::TcpListener, sync::Semaphore};
use tokio_io_timeout::TimeoutWriter;

use crate::server::Server;

/// Any more wait in the kernel's backlog, which has a limit of its own.
const CONNECTIONS: usize = 4096;
/// How long a connection may go without a whole request head. Proxies commonly give up theirs after 60 seconds.
const IDLE: Duration = Duration::from_secs(75);
/// The most that a connection buffers, and so the longest request head.
const BUFFER: usize = 64 * 1024;

pub(crate) async fn listen(server: &Server, mut listener: TcpListener, stop: impl Future<Output = ()>) {
    let service = TowerToHyperService::new(super::router(server));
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
        stream.set_timeout(Some(server.config.timeout));
        let connection = open.watch(http.serve_connection(TokioIo::new(Box::pin(stream)), service.clone()));
        tokio::spawn(async move {
            let _place = place;
            connection.await
        });
    }
    drop(listener);
    tracing::info!(running = server.gate.inside(), "stopping");
    let finish = async {
        open.shutdown().await;
        server.db.close().await;
    };
    if tokio::time::timeout(server.config.timeout, finish).await.is_err() {
        tracing::warn!(running = server.gate.inside(), "stopped without waiting any longer");
    }
}

//! Accepts connections until told to stop, and then finishes what it has begun.

use std::{collections::HashMap, net::IpAddr, pin::pin, sync::Arc, time::Duration};

use axum::{Router, http::Request, serve::Listener};
use hyper::{body::Incoming, server::conn::http1};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
    service::TowerToHyperService,
};
use tokio::{net::TcpListener, sync::Semaphore};
use tokio_io_timeout::TimeoutWriter;
use tower::ServiceExt;

use super::{Peer, Proxies, address::subscriber};

/// Any more wait in the kernel's backlog, which has a limit of its own.
const CONNECTIONS: usize = 4096;
/// As many of those as can be from one address, unless that is a proxy's.
const CONNECTIONS_EACH: usize = 1024;
/// How long a connection may go without a whole request head. Proxies commonly give up theirs after 60 seconds.
const IDLE: Duration = Duration::from_secs(75);
/// The most that a connection buffers, and so the longest request head.
const BUFFER: usize = 64 * 1024;

/// Counts each address's connections, by the references to its entry.
#[derive(Default)]
struct ByAddress(HashMap<IpAddr, Arc<()>>);

impl ByAddress {
    /// What a connection from `peer` holds while it is open. `None` if that has too many.
    fn place_for(&mut self, peer: IpAddr, proxies: &Proxies) -> Option<Arc<()>> {
        if self.0.len() >= 2 * CONNECTIONS {
            self.0.retain(|_, open| Arc::strong_count(open) > 1);
        }
        let open = self.0.entry(subscriber(peer)).or_default();
        (Arc::strong_count(open) <= CONNECTIONS_EACH || proxies.has(peer)).then(|| Arc::clone(open))
    }
}

/// `timeout` is how long a client may read nothing, and how long stopping waits.
pub async fn listen(
    router: Router,
    mut listener: TcpListener,
    timeout: Duration,
    proxies: &Proxies,
    stop: impl Future<Output = ()>,
) {
    let mut by_address = ByAddress::default();
    let (places, open) = (Arc::new(Semaphore::new(CONNECTIONS)), GracefulShutdown::new());
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(IDLE).max_buf_size(BUFFER);
    let mut stop = pin!(stop);
    loop {
        let next =
            async { (Arc::clone(&places).acquire_owned().await, Listener::accept(&mut listener).await) };
        let (place, (stream, peer)) = tokio::select! {
            next = next => next,
            () = &mut stop => break,
        };
        let peer = peer.ip();
        let Some(own_place) = by_address.place_for(peer, proxies) else { continue };
        let service =
            TowerToHyperService::new(router.clone().map_request(move |mut request: Request<Incoming>| {
                request.extensions_mut().insert(Peer(peer));
                request
            }));
        drop(stream.set_nodelay(true));
        // A client that stops reading must not keep its place.
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(timeout));
        let connection = open.watch(http.serve_connection(TokioIo::new(Box::pin(stream)), service));
        tokio::spawn(async move {
            let _places = (place, own_place);
            connection.await
        });
    }
    drop(listener);
    tracing::info!(connections = open.count(), "stopping");
    if tokio::time::timeout(timeout, open.shutdown()).await.is_err() {
        tracing::warn!("stopped without waiting any longer");
    }
}

//! [Chaincode as a service](https://hyperledger-fabric.readthedocs.io/en/latest/cc_service.html): the peer connects, and
//! then sends its calls down one stream.

mod session;
mod transaction;

use std::{convert::Infallible, pin::Pin, sync::Arc, time::Duration};

use anyhow::{Context, ensure};
use hyper::{body::Incoming, server::conn::http2, service::service_fn};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use openssl::ssl::{Ssl, SslAcceptor};
use sealmark_system::channel::ChaincodeFlags;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::{TcpListener, TcpStream},
    time::{sleep, timeout},
};
use tokio_openssl::SslStream;
use tonic::{Status, body::Body, server::Grpc};
use tonic_prost::ProstCodec;

use crate::{
    proto::{MAX_MESSAGE_BYTES, WINDOW_BYTES},
    tls,
    world::Contract,
};

const ROUTE: &str = "/protos.Chaincode/Connect";
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
const PING_EVERY: Duration = Duration::from_secs(60);
const REST_AFTER_ERROR: Duration = Duration::from_millis(100);

struct Service<C> {
    contract: Arc<C>,
    package_id: String,
    tls: Option<SslAcceptor>,
}

/// Checks the flags, and gives what serves `contract` until it is dropped.
pub fn serve<C: Contract>(
    contract: C,
    flags: ChaincodeFlags,
    listener: TcpListener,
) -> anyhow::Result<impl Future<Output = ()>> {
    let tls = flags.tls_ca.zip(flags.tls_cert.zip(flags.tls_key));
    let tls = tls.map(|(authorities, identity)| tls::acceptor(&authorities, &identity)).transpose()?;
    ensure!(
        tls.is_some() || listener.local_addr()?.ip().is_loopback(),
        "whoever is on the way to this address could change what the peer endorses: give --tls-cert, --tls-key and --tls-ca"
    );
    let service = Arc::new(Service { contract: Arc::new(contract), package_id: flags.package_id, tls });
    Ok(async move {
        loop {
            match listener.accept().await {
                Ok((socket, from)) => {
                    let service = Arc::clone(&service);
                    tokio::spawn(async move {
                        if let Err(cause) = service.attend(socket).await {
                            tracing::warn!(%from, cause = format!("{cause:#}"), "a connection has ended");
                        }
                    });
                }
                Err(cause) => {
                    tracing::warn!(%cause, "a connection was not accepted");
                    sleep(REST_AFTER_ERROR).await;
                }
            }
        }
    })
}

impl<C: Contract> Service<C> {
    async fn attend(self: Arc<Self>, socket: TcpStream) -> anyhow::Result<()> {
        socket.set_nodelay(true)?;
        let Some(tls) = &self.tls else { return self.speak(socket).await };
        let mut stream = SslStream::new(Ssl::new(tls.context())?, socket)?;
        timeout(HANDSHAKE_TIMEOUT, Pin::new(&mut stream).accept()).await?.context("TLS failed")?;
        self.speak(stream).await
    }

    async fn speak(
        self: Arc<Self>,
        stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    ) -> anyhow::Result<()> {
        let mut http = http2::Builder::new(TokioExecutor::new());
        http.timer(TokioTimer::new()).keep_alive_interval(PING_EVERY);
        http.initial_stream_window_size(WINDOW_BYTES).initial_connection_window_size(WINDOW_BYTES);
        let answer = service_fn(move |request| Arc::clone(&self).answer(request));
        Ok(http.serve_connection(TokioIo::new(stream), answer).await?)
    }

    async fn answer(
        self: Arc<Self>,
        request: hyper::Request<Incoming>,
    ) -> Result<hyper::Response<Body>, Infallible> {
        if request.uri().path() != ROUTE {
            return Ok(Status::unimplemented("this is a chaincode").into_http());
        }
        let connect = tower::service_fn(move |request: tonic::Request<_>| {
            let replies =
                session::start(Arc::clone(&self.contract), self.package_id.clone(), request.into_inner());
            std::future::ready(Ok(tonic::Response::new(replies)))
        });
        let mut grpc = Grpc::new(ProstCodec::default()).max_decoding_message_size(MAX_MESSAGE_BYTES);
        Ok(grpc.streaming(connect, request).await)
    }
}

//! A client of a peer's [Gateway service](https://hyperledger-fabric.readthedocs.io/en/latest/gateway.html), which gathers
//! the endorsements and hands the transaction to the orderers.

use std::pin::Pin;

use anyhow::{Context, anyhow, ensure};
use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD};
use futures_util::TryFutureExt;
use http_body_util::BodyExt;
use hyper::{
    HeaderMap, Response,
    body::Incoming,
    client::conn::http2,
    http::{HeaderValue, uri::PathAndQuery},
};
use hyper_util::rt::{TokioExecutor, TokioIo};
use openssl::ssl::SslConnector;
use prost::Message;
use sealmark_client::random;
use sealmark_system::{
    channel::{Pending, Settings, Transport},
    clock::Clock,
};
use sealmark_verifier::digest::Digest;
use tokio::{net::TcpStream, time::timeout};
use tokio_openssl::SslStream;
use tonic::{Request, Status, body::Body, client::Grpc};
use tonic_prost::ProstCodec;

use crate::{
    identity::Identity,
    proto::{
        ChaincodeId, ChaincodeInput, MAX_MESSAGE_BYTES, WINDOW_BYTES,
        gateway::{
            ChaincodeHeaderExtension, ChaincodeInvocationSpec, ChaincodeProposalPayload, ChaincodeSpec,
            ChannelHeader, CommitStatusRequest, CommitStatusResponse, ENDORSER_TRANSACTION, EndorseResponse,
            EvaluateResponse, Header, Proposal, RpcStatus, SignatureHeader, Timestamp, TransactionRequest,
            VALID, invalidity,
        },
    },
    tls,
};

const MAX_CAUSE_CHARS: usize = 600;

/// One chaincode on one channel, as one identity reaches it through one peer.
pub struct Gateway {
    settings: Settings,
    identity: Identity,
    tls: SslConnector,
}

/// An open connection, on which many calls may be under way.
pub struct Connection<'a> {
    gateway: &'a Gateway,
    sender: http2::SendRequest<Body>,
}

impl Gateway {
    /// Reads the identity and the certificates. The peer may still be away.
    pub fn new(settings: Settings) -> anyhow::Result<Self> {
        let identity = Identity::read(&settings.msp_id, &settings.msp).context("cannot use --fabric-msp")?;
        let tls = tls::connector(&settings.tls_ca, settings.tls_identity.as_ref());
        Ok(Self { identity, tls: tls.context("cannot set up TLS for the peer")?, settings })
    }

    async fn in_time<T>(&self, work: impl Future<Output = anyhow::Result<T>>) -> anyhow::Result<T> {
        let limit = self.settings.timeout;
        timeout(limit, work)
            .await
            .map_err(|_| anyhow!("there was no answer within {} seconds", limit.as_secs()))?
    }

    /// Connects to the peer.
    pub async fn connect(&self) -> anyhow::Result<Connection<'_>> {
        self.identity.require_unexpired()?;
        let Settings { peer: (host, port), tls_name, .. } = &self.settings;
        let connecting = async {
            let socket = TcpStream::connect((host.as_str(), *port)).await?;
            socket.set_nodelay(true)?;
            let mut stream = SslStream::new(self.tls.configure()?.into_ssl(tls_name)?, socket)?;
            if let Err(cause) = Pin::new(&mut stream).connect().await {
                let verdict = stream.ssl().verify_result();
                ensure!(
                    verdict.as_raw() == 0,
                    "its certificate is not one for {tls_name} from the authority in --fabric-tls-ca ({verdict})"
                );
                return Err(anyhow!("TLS failed: {cause}"));
            }
            let mut http = http2::Builder::new(TokioExecutor::new());
            http.initial_stream_window_size(WINDOW_BYTES).initial_connection_window_size(WINDOW_BYTES);
            let (sender, driver) = http.handshake(TokioIo::new(stream)).await?;
            // It ends with the last sender, and its errors reach the calls.
            tokio::spawn(driver);
            Ok(Connection { gateway: self, sender })
        };
        self.in_time(connecting).await.with_context(|| format!("cannot reach the peer at {host}:{port}"))
    }

    fn propose(&self, args: Vec<Vec<u8>>) -> anyhow::Result<TransactionRequest> {
        let (nonce, creator) = (random::bytes::<24>()?.to_vec(), self.identity.creator.clone());
        let transaction_id = Digest::of([nonce.as_slice(), &creator].concat()).to_hex();
        let (channel_id, chaincode_id) =
            (self.settings.channel.clone(), Some(ChaincodeId { name: self.settings.chaincode.clone() }));
        let channel_header = ChannelHeader {
            r#type: ENDORSER_TRANSACTION,
            timestamp: Some(Timestamp { seconds: Clock::default().now().unix() }),
            channel_id: channel_id.clone(),
            tx_id: transaction_id.clone(),
            extension: Some(ChaincodeHeaderExtension { chaincode_id: chaincode_id.clone() }),
        };
        let chaincode_spec = Some(ChaincodeSpec { chaincode_id, input: Some(ChaincodeInput { args }) });
        let proposal = Proposal {
            header: Some(Header {
                channel_header: Some(channel_header),
                signature_header: Some(SignatureHeader { creator, nonce }),
            }),
            payload: Some(ChaincodeProposalPayload {
                input: Some(ChaincodeInvocationSpec { chaincode_spec }),
            }),
        };
        let transaction = Some(self.identity.sign(proposal.encode_to_vec()));
        Ok(TransactionRequest { transaction_id, channel_id, transaction, organizations: Vec::new() })
    }
}

/// Takes out status details that are not base64, on which `tonic` would panic.
fn mend(mut response: Response<Incoming>) -> Response<Body> {
    fn clean(headers: &mut HeaderMap) {
        let text = headers.remove(Status::GRPC_STATUS_DETAILS);
        let text = text.as_ref().and_then(|value| value.to_str().ok()).map(|text| text.trim_end_matches('='));
        let details = text
            .filter(|text| BASE64_STANDARD_NO_PAD.decode(text).is_ok())
            .and_then(|text| text.parse().ok());
        headers.extend(details.map(|details: HeaderValue| (Status::GRPC_STATUS_DETAILS, details)));
    }
    clean(response.headers_mut());
    response.map(|body| {
        Body::new(body.map_frame(|mut frame| {
            frame.trailers_mut().map(clean);
            frame
        }))
    })
}

/// What a peer or a chaincode has said is in the details, and the message often only points there.
fn explain(status: Status) -> anyhow::Error {
    let details = RpcStatus::decode(status.details()).map(|status| status.details).unwrap_or_default();
    let details = details.into_iter().filter_map(|detail| detail.value);
    let details: Vec<String> =
        details.map(|detail| format!("{} says: {}", detail.msp_id, detail.message)).collect();
    let cause = match (details.is_empty(), std::error::Error::source(&status)) {
        (false, _) => details.join("; "),
        (true, Some(_)) => format!("the connection broke ({})", anyhow::Error::new(status).root_cause()),
        (true, None) => status.message().to_owned(),
    };
    anyhow!(cause.chars().take(MAX_CAUSE_CHARS).collect::<String>())
}

impl Connection<'_> {
    async fn call<A: Message + Default + 'static>(
        &self,
        path: &'static str,
        message: impl Message + 'static,
    ) -> anyhow::Result<A> {
        let sender = self.sender.clone();
        let service = tower::service_fn(move |request| sender.clone().send_request(request).map_ok(mend));
        let Settings { tls_name, .. } = &self.gateway.settings;
        let host = if tls_name.contains(':') { format!("[{tls_name}]") } else { tls_name.clone() };
        let mut grpc = Grpc::with_origin(service, format!("https://{host}").parse()?)
            .max_decoding_message_size(MAX_MESSAGE_BYTES);
        let answer =
            grpc.unary(Request::new(message), PathAndQuery::from_static(path), ProstCodec::default());
        self.gateway.in_time(async { Ok(answer.await.map_err(explain)?.into_inner()) }).await
    }

    /// Asks the chaincode, and changes nothing.
    pub async fn evaluate(&self, arguments: Vec<Vec<u8>>) -> anyhow::Result<Vec<u8>> {
        // An answer is not signed. Left to itself a gateway would turn to another organisation, which could be the operator's.
        let organizations = vec![self.gateway.settings.msp_id.clone()];
        let request = TransactionRequest { organizations, ..self.gateway.propose(arguments)? };
        let asked = self.call("/gateway.Gateway/Evaluate", request).await;
        let EvaluateResponse { result } = asked.context("the query failed")?;
        Ok(result.context("the peer gave no result")?.payload)
    }

    /// Has a transaction endorsed and ordered, and waits until the peer has committed it as valid.
    pub async fn submit(&self, arguments: Vec<Vec<u8>>) -> anyhow::Result<()> {
        let (identity, proposal) = (&self.gateway.identity, self.gateway.propose(arguments)?);
        let (transaction_id, channel_id) = (proposal.transaction_id.clone(), proposal.channel_id.clone());
        let status = CommitStatusRequest {
            transaction_id: transaction_id.clone(),
            channel_id: channel_id.clone(),
            identity: identity.creator.clone(),
        };

        let EndorseResponse { prepared_transaction } = self
            .call("/gateway.Gateway/Endorse", proposal)
            .await
            .context("the transaction was not endorsed")?;
        let transaction =
            Some(identity.sign(prepared_transaction.context("the peer gave no transaction")?.payload));
        let submission =
            TransactionRequest { transaction_id, channel_id, transaction, organizations: Vec::new() };
        self.call::<()>("/gateway.Gateway/Submit", submission)
            .await
            .context("the transaction was not ordered")?;
        let asked = self.call("/gateway.Gateway/CommitStatus", identity.sign(status.encode_to_vec())).await;
        let CommitStatusResponse { result } =
            asked.context("the transaction is not known to be committed")?;
        ensure!(result == VALID, "the channel found the transaction invalid: {}", invalidity(result));
        Ok(())
    }
}

/// Each call has a connection of its own. Calls are few, and none can then meet one that has died unnoticed.
impl Transport for Gateway {
    fn evaluate(&self, arguments: Vec<Vec<u8>>) -> Pending<'_, Vec<u8>> {
        Box::pin(async { self.connect().await?.evaluate(arguments).await })
    }

    fn submit(&self, arguments: Vec<Vec<u8>>) -> Pending<'_, ()> {
        Box::pin(async { self.connect().await?.submit(arguments).await })
    }
}

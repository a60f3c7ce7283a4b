//! One peer's stream, on which the messages of many transactions cross.

use std::{collections::HashMap, sync::Arc};

use futures_util::{Stream, stream};
use prost::Message;
use tokio::{
    sync::mpsc::{self, Sender},
    task::{AbortHandle, JoinSet},
};
use tonic::{Status, Streaming};

use super::transaction::Transaction;
use crate::{
    proto::{
        ChaincodeId,
        shim::{ChaincodeAdditionalParams, ChaincodeMessage, Kind},
    },
    world::Contract,
};

const QUEUE: usize = 64;

/// Registers as `package_id`, answers the peer's calls, and gives all that is to be sent to it.
pub(super) fn start<C: Contract>(
    contract: Arc<C>,
    package_id: String,
    incoming: Streaming<ChaincodeMessage>,
) -> impl Stream<Item = Result<ChaincodeMessage, Status>> + use<C> {
    let (outgoing, mut queued) = mpsc::channel(QUEUE);
    tokio::spawn(async move {
        match run(contract, package_id, incoming, outgoing).await {
            Ok(()) => tracing::info!("the peer has left"),
            Err(cause) => tracing::warn!(cause = %cause.root_cause(), "the peer has gone"),
        }
    });
    stream::poll_fn(move |context| queued.poll_recv(context).map(|message| message.map(Ok)))
}

async fn run<C: Contract>(
    contract: Arc<C>,
    name: String,
    mut incoming: Streaming<ChaincodeMessage>,
    outgoing: Sender<ChaincodeMessage>,
) -> anyhow::Result<()> {
    let payload = ChaincodeId { name }.encode_to_vec();
    outgoing.send(ChaincodeMessage { kind: Kind::Register.into(), payload, ..Default::default() }).await?;
    let (mut running, mut batch_size) = (JoinSet::new(), None);
    let mut calls = HashMap::<(String, String), (AbortHandle, Sender<ChaincodeMessage>)>::new();
    while let Some(message) = incoming.message().await? {
        let id = (message.channel_id.clone(), message.txid.clone());
        match message.kind() {
            Kind::Ready => {
                let offered = ChaincodeAdditionalParams::decode(message.payload.as_slice())?;
                batch_size = Some(offered.max_size_write_batch as usize)
                    .filter(|size| offered.use_write_batch && *size > 0);
                tracing::info!("the peer is ready");
            }
            Kind::Keepalive => outgoing.send(message).await?,
            Kind::Init | Kind::Transaction => {
                while running.try_join_next().is_some() {}
                calls.retain(|_, (task, _)| !task.is_finished());
                // A transaction has one question open at a time.
                let (listener, answers) = mpsc::channel(1);
                let transaction = Transaction::new(id.clone(), outgoing.clone(), answers, batch_size);
                let contract = Arc::clone(&contract);
                let task = running.spawn(async move { transaction.run(&*contract, &message).await });
                // The peer has given up on an earlier call with this id, whose writes must not land in this one.
                if let Some((earlier, _)) = calls.insert(id, (task, listener)) {
                    earlier.abort();
                }
            }
            Kind::Response | Kind::Error => {
                drop(calls.get(&id).map(|(_, listener)| listener.try_send(message)))
            }
            _ => {}
        }
    }
    Ok(())
}

//! One call of the chaincode, which reads and writes the state by asking the peer.

use anyhow::{Context, ensure};
use prost::Message;
use tokio::sync::{
    Mutex,
    mpsc::{Receiver, Sender},
};

use crate::{
    proto::{
        ChaincodeInput, Response,
        shim::{
            ChaincodeMessage, GetState, GetStateByRange, Kind, QueryMetadata, QueryResponse, Write,
            WriteBatchState,
        },
    },
    world::{Contract, Outcome, Pair, World},
};

const OK: i32 = 200;
const REFUSED: i32 = 500;

pub(super) struct Transaction {
    channel_id: String,
    txid: String,
    outgoing: Sender<ChaincodeMessage>,
    answers: Mutex<Receiver<ChaincodeMessage>>,
    /// How many writes the peer takes in one message, if it takes several.
    batch_size: Option<usize>,
}

impl Transaction {
    pub fn new(
        (channel_id, txid): (String, String),
        outgoing: Sender<ChaincodeMessage>,
        answers: Receiver<ChaincodeMessage>,
        batch_size: Option<usize>,
    ) -> Self {
        Self { channel_id, txid, outgoing, answers: Mutex::new(answers), batch_size }
    }

    async fn send(&self, kind: Kind, payload: impl Message) -> anyhow::Result<()> {
        let (txid, channel_id) = (self.txid.clone(), self.channel_id.clone());
        let message =
            ChaincodeMessage { kind: kind.into(), payload: payload.encode_to_vec(), txid, channel_id };
        self.outgoing.send(message).await.ok().context("the peer has gone")
    }

    async fn ask(&self, kind: Kind, question: impl Message) -> anyhow::Result<Vec<u8>> {
        let mut answers = self.answers.lock().await;
        self.send(kind, question).await?;
        let answer = answers.recv().await.context("the peer has gone")?;
        ensure!(
            answer.kind() == Kind::Response,
            "the peer refuses: {}",
            String::from_utf8_lossy(&answer.payload)
        );
        Ok(answer.payload)
    }

    async fn write(&self, writes: Vec<Pair>) -> anyhow::Result<()> {
        let mut writes = writes.into_iter().map(|(key, value)| Write { key, value, ..Default::default() });
        while let Some(first) = writes.next() {
            match self.batch_size {
                None => self.ask(Kind::PutState, first).await?,
                Some(size) => {
                    let batch = [first].into_iter().chain(&mut writes).take(size);
                    let rec = batch.map(|write| Write { kind: Kind::PutState.into(), ..write }).collect();
                    self.ask(Kind::WriteBatchState, WriteBatchState { rec }).await?
                }
            };
        }
        Ok(())
    }

    async fn invoke(&self, contract: &impl Contract, call: &ChaincodeMessage) -> anyhow::Result<Vec<u8>> {
        // A definition with `--init-required` has this called first, and there is nothing to set up.
        if call.kind() == Kind::Init {
            return Ok(Vec::new());
        }
        let ChaincodeInput { args } = ChaincodeInput::decode(call.payload.as_slice())?;
        let Outcome { answer, writes } = contract.invoke(self, &args).await?;
        self.write(writes).await.map(|()| answer)
    }

    /// Answers `call`.
    pub async fn run(self, contract: &impl Contract, call: &ChaincodeMessage) {
        let response = match self.invoke(contract, call).await {
            Ok(payload) => Response { status: OK, payload, ..Default::default() },
            Err(cause) => {
                let message = format!("{cause:#}");
                tracing::warn!(channel = self.channel_id, txid = self.txid, cause = message, "refused");
                Response { status: REFUSED, message, ..Default::default() }
            }
        };
        // The session reports a peer that has gone.
        drop(self.send(Kind::Completed, response).await);
    }
}

impl World for Transaction {
    async fn get(&self, key: &str) -> anyhow::Result<Option<Vec<u8>>> {
        let value = self.ask(Kind::GetState, GetState { key: key.to_owned() }).await?;
        Ok(Some(value).filter(|value| !value.is_empty()))
    }

    async fn range(&self, from: &str, to: &str, limit: u16) -> anyhow::Result<Vec<Pair>> {
        // With a page size the peer answers in one message, and keeps no cursor.
        let metadata = Some(QueryMetadata { page_size: limit.into() });
        let question = GetStateByRange { start_key: from.to_owned(), end_key: to.to_owned(), metadata };
        let QueryResponse { results } =
            QueryResponse::decode(self.ask(Kind::GetStateByRange, question).await?.as_slice())?;
        let pairs = results.into_iter().map(|result| result.result_bytes.map(|pair| (pair.key, pair.value)));
        pairs.collect::<Option<_>>().context("the peer gave an empty result")
    }
}

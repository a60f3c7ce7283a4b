//! Sealmark's chaincode on a Hyperledger Fabric channel, as its callers see it.
//!
//! gRPC is behind [`Transport`], in `sealmark-fabric`, so that a build without Fabric has none.

mod flags;
pub mod segment;

use std::{collections::BTreeSet, pin::Pin, sync::Arc};

use anyhow::{Context, ensure};
pub use flags::{ChaincodeFlags, Connect, Flags, Settings, TlsIdentity};
use sealmark_verifier::{
    digest::Digest,
    json::{self, Limits},
    log::{Checkpoint, Hash, Proof, Tree},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The names of the chaincode's functions. `docs/fabric.md` describes each.
#[expect(missing_docs, reason = "each is its own name")]
pub mod function {
    pub const APPEND: &str = "append";
    pub const CHECKPOINT: &str = "checkpoint";
    pub const ROOT: &str = "root";
    pub const BATCH: &str = "batch";
    pub const ENTRIES: &str = "entries";
}

/// A call that is under way.
pub type Pending<'a, T> = Pin<Box<dyn Future<Output = anyhow::Result<T>> + Send + 'a>>;

/// A way to call the chaincode. The first argument names the function.
pub trait Transport: Send + Sync {
    /// Asks a peer of our own organisation, and changes nothing.
    fn evaluate(&self, arguments: Vec<Vec<u8>>) -> Pending<'_, Vec<u8>>;

    /// Succeeds only once the transaction has been committed as valid. After a failure it may have been all the same.
    fn submit(&self, arguments: Vec<Vec<u8>>) -> Pending<'_, ()>;
}

/// An entry as the channel gives it. It has either `entry` or `digest`.
#[derive(Debug, Serialize, Deserialize)]
pub struct ProvenEntry {
    /// Its position in the log.
    pub index: u64,
    /// A public entry.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entry: Option<Value>,
    /// All that the channel has of any other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub digest: Option<Digest>,
    /// Leads from it to the root of `checkpoint`.
    pub proof: Proof,
    /// The signed checkpoint that it came with.
    pub checkpoint: String,
}

/// One answer's worth of entries, in log order.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Page {
    /// Those that fit.
    pub entries: Vec<ProvenEntry>,
    /// The position to ask from next, if there may be more.
    pub next: Option<u64>,
}

/// How far the channel is. Both are empty before the first segment.
pub struct Latest {
    /// What `checkpoint` says.
    pub tree: Tree,
    /// The signed note, which only the chaincode has checked.
    pub checkpoint: String,
}

/// The chaincode, through one peer.
#[derive(Clone)]
pub struct Channel {
    name: String,
    transport: Arc<dyn Transport>,
}

impl Channel {
    /// The channel's name and the chaincode's. It is the same through any peer.
    pub fn name(&self) -> &str {
        &self.name
    }

    async fn ask(&self, arguments: &[&str]) -> anyhow::Result<String> {
        let arguments = arguments.iter().map(|argument| argument.as_bytes().to_vec()).collect();
        String::from_utf8(self.transport.evaluate(arguments).await?).context("the answer is not text")
    }

    /// The log as far as the channel has it.
    pub async fn latest(&self) -> anyhow::Result<Latest> {
        let checkpoint = self.ask(&[function::CHECKPOINT]).await?;
        let tree = match checkpoint.as_str() {
            "" => Tree::EMPTY,
            note => Checkpoint::read_unverified(note).context("the chaincode is not Sealmark's")?.1,
        };
        Ok(Latest { tree, checkpoint })
    }

    /// The root of the first `size` entries.
    pub async fn root(&self, size: u64) -> anyhow::Result<Hash> {
        Ok(Hash::parse(&self.ask(&[function::ROOT, &size.to_string()]).await?)?)
    }

    /// The positions of all of a batch's entries.
    pub async fn positions_of(&self, id: &str) -> anyhow::Result<BTreeSet<u64>> {
        let (mut positions, mut from) = (BTreeSet::new(), 0);
        loop {
            let answer = self.ask(&[function::BATCH, id, &from.to_string()]).await?;
            let Page { entries, next } = json::read(&json::parse(answer.as_bytes(), Limits::FILE)?)?;
            positions.extend(entries.iter().map(|entry| entry.index));
            let Some(next) = next else { return Ok(positions) };
            ensure!(next > from, "the chaincode's pages do not go forward");
            from = next;
        }
    }

    /// Adds the segment that follows what the channel has.
    pub async fn append(&self, segment::Signed { token, entries }: segment::Signed) -> anyhow::Result<()> {
        self.transport.submit(vec![function::APPEND.into(), token.into(), entries]).await
    }
}

//! What others keep of the log: wallets, witnesses and the mirrors.

use sealmark_verifier::{
    log::{Checkpoint, Hash, LogError, LogKey, Tree},
    text::Text,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

/// Shows that the log as it is now extends what it was.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Consistency {
    /// The log's signed checkpoint.
    pub checkpoint: String,
    /// A proof from each size that was asked about. It is empty for one that the log has not reached.
    pub proofs: Vec<Vec<Hash>>,
}

impl Consistency {
    /// The most sizes in one request.
    pub const MAX_SIZES: usize = 256;

    /// The route that gives it for `earlier`.
    pub fn route(earlier: &[Tree]) -> String {
        earlier
            .iter()
            .fold("/log/consistency?since=".to_owned(), |route, tree| format!("{route}{},", tree.size))
    }

    /// The log's tree, and the position in `earlier` of the first that it does not extend.
    pub fn check(&self, key: &LogKey, earlier: &[Tree]) -> Result<(Tree, Option<usize>), LogError> {
        let now = *Checkpoint::verify(&self.checkpoint, key)?.tree();
        let mut proofs = self.proofs.iter();
        let is_lost = |tree: &Tree| proofs.next().is_none_or(|proof| now.check_extends(tree, proof).is_err());
        Ok((now, earlier.iter().position(is_lost)))
    }
}

/// How witnesses and the mirror keep up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ledgers {
    /// How many entries the log has.
    pub size: u64,
    /// Each witness that is set up.
    pub witnesses: Vec<WitnessStanding>,
    /// The mirror to EBSI, if it is set up.
    pub mirror: Option<MirrorStanding>,
}

/// How one witness keeps up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WitnessStanding {
    /// Its name.
    pub name: String,
    /// How many entries it last cosigned, and when.
    pub cosigned: Option<(u64, Timestamp)>,
    /// Why it has not cosigned more.
    pub trouble: Option<Text>,
}

/// How a mirror keeps up.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MirrorStanding {
    /// EBSI's URL, or Fabric's channel and chaincode.
    pub network: String,
    /// How many entries wait.
    pub backlog: u64,
    /// When the oldest of them was logged.
    pub oldest: Option<Timestamp>,
    /// How many have been copied.
    pub copied: u64,
    /// How many cannot be, because somebody else has made a document with their batch's id.
    pub skipped: u64,
    /// Why the last try failed, in English.
    pub trouble: Option<String>,
}

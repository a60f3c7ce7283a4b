//! The body of `add-checkpoint`.

use std::fmt;

use sealmark_verifier::log::{Hash, Proof};

/// Where a witness takes checkpoints.
pub const ROUTE: &str = "/add-checkpoint";
/// The type of a 409's body, which is the size that the witness last cosigned.
pub const SIZE_TYPE: &str = "text/x.tlog.size";
const MAX_PROOF_LINES: usize = 63;

/// A log's request to have its checkpoint cosigned.
pub struct AddCheckpoint {
    /// The size that the witness is thought to have cosigned last.
    pub old: u64,
    /// Shows that the checkpoint extends the tree of that size.
    pub proof: Proof,
    /// The log's signed checkpoint.
    pub checkpoint: String,
}

impl AddCheckpoint {
    /// `None` if `body` is not as the standard has it.
    pub fn parse(body: &[u8]) -> Option<Self> {
        let (head, checkpoint) = str::from_utf8(body).ok()?.split_once("\n\n")?;
        let mut lines = head.split('\n');
        let written = lines.next()?.strip_prefix("old ")?;
        let old = written.parse().ok().filter(|old: &u64| old.to_string() == written)?;
        let proof: Proof = lines.map(Hash::parse).collect::<Result<_, _>>().ok()?;
        (proof.len() <= MAX_PROOF_LINES && checkpoint.ends_with('\n')).then(|| Self {
            old,
            proof,
            checkpoint: checkpoint.to_owned(),
        })
    }
}

impl fmt::Display for AddCheckpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "old {}", self.old)?;
        self.proof.iter().try_for_each(|hash| writeln!(f, "{hash}"))?;
        write!(f, "\n{}", self.checkpoint)
    }
}

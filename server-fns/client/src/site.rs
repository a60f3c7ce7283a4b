//! What the app knows about its deployment from its first byte.

use sealmark_verifier::bundle::Operator;
use serde::{Deserialize, Serialize};

/// A deployment. The server writes this into the app's HTML.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Site {
    /// Who runs it.
    pub operator: Operator,
    /// The audience of presentations and the start of printed links, without a final slash.
    pub public_url: String,
    /// The path of that URL.
    pub base: String,
    /// The path of this version's web files.
    pub assets: String,
    /// Whether its data is made up.
    pub demo: bool,
    /// The kinds of record that it offers.
    pub spaces: Vec<Space>,
}

/// A kind of record that an operator can turn on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(clap::ValueEnum))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Space {
    /// Licences, batches and the consumer page
    Batches,
    /// Approval chains
    Approvals,
    /// Bank lockers
    Lockers,
    /// Health records
    Health,
}

impl Site {
    /// Whether `space` is on.
    pub fn has(&self, space: Space) -> bool {
        self.spaces.contains(&space)
    }
}

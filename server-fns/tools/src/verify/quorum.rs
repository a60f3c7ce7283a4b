//! `--witness` and `--quorum`.

use std::num::NonZeroUsize;

use sealmark_system::{
    address::PublicUrl,
    witness::{self, Witness},
};
use sealmark_verifier::log::WitnessKey;

use super::{Report, Stop};

#[derive(clap::Args)]
pub(super) struct Quorum {
    /// The key of a witness that you trust. May be repeated
    #[arg(long, env = "SEALMARK_WITNESS", value_name = "KEY", value_delimiter = ',', value_parser = Witness::parse_key)]
    witness: Vec<Witness<Option<PublicUrl>>>,
    /// How many of those must have cosigned the log with the whole record in it [default: all]
    #[arg(long, env = "SEALMARK_QUORUM", value_name = "N")]
    quorum: Option<NonZeroUsize>,
}

impl Quorum {
    /// Fails `report` unless enough have cosigned, and otherwise adds who has.
    pub fn demand(&self, mut report: Report) -> Result<Report, Stop> {
        let trusted = witness::distinct(self.witness.clone());
        let has_cosigned =
            |key: &&WitnessKey| report.witnesses.iter().any(|cosigner| cosigner.is_same_signer(key));
        let (found, missing): (Vec<_>, Vec<_>) =
            trusted.iter().map(|witness| &witness.key).partition(has_cosigned);
        let [names, missing] =
            [found, missing].map(|keys| keys.into_iter().map(WitnessKey::name).collect::<Vec<_>>());
        let (found, given) = (names.len(), trusted.len());
        let wanted = self.quorum.map_or(given, NonZeroUsize::get);
        if wanted > given {
            return Err(Stop::Failed(format!(
                "a quorum of {wanted} takes as many different keys, and --witness gives {given}."
            )));
        }
        if found < wanted {
            return Err(Stop::Failed(format!(
                "{found} of the {given} witnesses given have cosigned the log with this record in it, and the quorum is {wanted}. Missing: {}. A witness can be a moment behind, be down, or refuse a log that was rewritten.",
                missing.join(", ")
            )));
        }
        if !names.is_empty() {
            report.lines.push(format!("Witnessed by {}", names.join(", ")));
        }
        report.set("witnesses", names.into());
        Ok(report)
    }
}

//! Witnesses and the mirrors.

use crate::ledger::{Ledgers, MirrorStanding};

calls! {
    /// How they keep up.
    "ledgers" => fn ledger_standings() -> Ledgers;
    /// How the mirror to Hyperledger Fabric keeps up, if it is set up.
    "fabric" => fn fabric_standing() -> Option<MirrorStanding>;
}

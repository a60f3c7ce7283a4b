//! Witnesses and the mirror.

use crate::ledger::Ledgers;

calls! {
    /// How they keep up.
    "ledgers" => fn ledger_standings() -> Ledgers;
}

//! The ready wallets that `sealmark demo` offers.

use sealmark_verifier::{identity::Did, text::Text};
use serde::{Deserialize, Serialize};

/// Opens every demo wallet.
pub const PASSWORD: &str = "demo password";

/// A wallet to try the demo with.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DemoWallet {
    /// What its business does.
    pub role: Text,
    /// Its business's name.
    pub name: String,
    /// Its address.
    pub did: Did,
    /// Its backup file.
    pub backup: String,
}

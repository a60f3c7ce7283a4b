//! The ready wallets that `sealmark demo` offers.

use sealmark_verifier::{identity::Did, text::Text};
use serde::{Deserialize, Serialize};

/// Opens every demo wallet, and is every demo person's.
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

/// A person to try the demo as.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DemoPerson {
    /// Their part in the demo's chain.
    pub role: Text,
    /// What they sign in with.
    pub email: String,
}

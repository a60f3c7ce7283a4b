//! Calls that only the app makes. Their routes under `/app/` are private to one version of it.
//!
//! They are only declared here. `sealmark-server` answers each, and says who may make it.

#![expect(missing_docs, reason = "the macro makes a struct of each function's arguments")]

/// Declares each call as a server function: a function for the browser, and a struct of its arguments.
macro_rules! calls {
    ($($(#[$($docs:tt)*])* $endpoint:literal => fn $name:ident($($argument:ident: $type:ty),*) -> $answer:ty;)*) => {$(
        $(#[$($docs)*])*
        #[server_fn_macro_default::server(prefix = "/app", endpoint = $endpoint, input = server_fn::codec::Json)]
        pub async fn $name($($argument: $type),*) -> Result<$answer, $crate::Problem> {}
    )*};
}

mod account;
mod approval;
mod batch;
mod chains;
mod health;
mod ledger;
mod licence;
mod locker;
mod people;
mod person;
#[doc(hidden)]
pub mod register;
mod sealed;

pub use account::*;
pub use approval::*;
pub use batch::*;
pub use chains::*;
pub use health::*;
pub use ledger::*;
pub use licence::*;
pub use locker::*;
pub use people::*;
pub use person::*;
pub use sealed::*;
use sealmark_verifier::product::Product;
use serde::{Deserialize, Serialize};

use crate::{
    batch::BatchView,
    demo::{DemoPerson, DemoWallet},
    licence::LicenceView,
};

/// What the ministry should look into.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Concerns {
    /// Unfinished batches with nothing signed for [`Self::STALLED_DAYS`], the latest to stall first.
    pub stalled: Vec<BatchView>,
    /// Licences that wait for their owners, newest first.
    pub uncollected: Vec<LicenceView>,
    /// Licences near their end and not renewed, soonest first.
    pub expiring: Vec<LicenceView>,
}

impl Concerns {
    /// The most in each list.
    pub const LIMIT: u64 = 50;
    /// Milk does not keep longer than this.
    pub const STALLED_DAYS: i64 = 3;
}

calls! {
    /// Every product's whole definition, in one call.
    "catalogue" => fn catalogue() -> Vec<Product>;

    /// The demo's wallets. A real deployment has none.
    "demo_wallets" => fn demo_wallets() -> Vec<DemoWallet>;

    /// The demo's people. A real deployment has none.
    "demo_people" => fn demo_people() -> Vec<DemoPerson>;

    /// What a demo person's authenticator app shows.
    "demo_code" => fn demo_code(email: String) -> String;

    /// The portal's home page.
    "attention" => fn attention() -> Concerns;
}

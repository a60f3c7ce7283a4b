//! Issuing, collecting, listing and revoking the licences that wallets hold.

mod active;
mod adopt;
pub mod certificate;
mod issue;
mod issued;
mod lists;
mod pin;
mod records;
mod recovered;
mod replace;
mod revoke;
pub mod selective;
mod settle;
mod status;
mod warnings;

use std::sync::Arc;

pub(crate) use active::ActiveLicences;
pub use adopt::adopt;
pub(crate) use issue::{DEFAULT_VALIDITY, IssueError, require_event};
pub use issue::{issue, issue_to, issue_with_warnings};
pub(crate) use issued::store;
pub use lists::{active_actors, actors, held, producers};
pub(crate) use lists::{expiring, held_in, tokens, uncollected};
pub use pin::{Collection, collect, find_by_pin, fresh_pin};
pub(crate) use pin::{collect_waiting, new_pin, rekey};
pub(crate) use records::of_business;
pub use records::{of_holder, record_of};
pub(crate) use recovered::note_recovered;
pub use replace::replace;
pub(crate) use revoke::revoke_misdated;
pub use revoke::{Cause, Whose, revoke_chosen, revoke_matching};
use sealmark_store::log::Log;
pub(crate) use settle::settle;
pub use settle::settle_waiting;
pub(crate) use status::status_of;
pub use status::{is_suspended, status_list, status_of_token};
pub use warnings::preview;
pub(crate) use warnings::warnings;

/// What it takes to issue a licence.
pub struct Licences {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// What a `did:ebsi` calls the operator's key, if licences are issued under one.
    pub key_id: Option<String>,
    /// The operator's certificate, if it has given one.
    pub certificate: Option<certificate::Chain>,
    /// The URLs and DIDs of the other issuers that it knows.
    pub known_issuers: Vec<String>,
}

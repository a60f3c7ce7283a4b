//! Issuing, collecting, listing and revoking licences.

mod active;
mod issue;
mod lists;
mod pin;
mod records;
mod replace;
mod revoke;
mod status;
mod warnings;

use std::sync::Arc;

pub(crate) use active::ActiveLicences;
pub use issue::issue;
pub(crate) use issue::{require_event, store};
pub use lists::{active_actors, actors, businesses, held, producers};
pub(crate) use lists::{expiring, tokens, uncollected};
pub(crate) use pin::rekey;
pub use pin::{Collection, collect, find_by_pin, fresh_pin};
pub use records::{of_holder, record_of};
pub use replace::replace;
pub(crate) use revoke::revoke_misdated;
pub use revoke::{revoke_chosen, revoke_matching};
use sealmark_client::licence::{Issue, Issued};
use sealmark_store::{
    Result,
    log::{Log, Writer},
};
use sealmark_verifier::text::Text;
pub(crate) use status::status_of;
pub use status::{status_list, status_of_token};
pub use warnings::{preview, warnings};

use crate::identity::Admin;

/// What it takes to issue a licence.
pub struct Licences {
    /// Where it is all kept.
    pub log: Arc<Log>,
    /// What a `did:ebsi` calls the operator's key, if licences are issued under one.
    pub key_id: Option<String>,
}

/// Issues a licence, which then waits for its PIN, and gives any sign that this was a mistake.
pub async fn issue_with_warnings(
    licences: &Licences,
    _: &Admin,
    request: Issue,
) -> Result<(Issued, Vec<Text>)> {
    let mut write = Writer::begin(&licences.log).await?;
    let warnings = warnings(write.db(), &request, licences.log.now()).await?;
    let issued = issue(licences, &mut write, request).await?;
    write.commit().await.map(|()| (issued, warnings))
}

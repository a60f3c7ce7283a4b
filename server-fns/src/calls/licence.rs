//! Looking after licences.

use sealmark_verifier::{
    identity::Did,
    name::{Key, Label, ProductName},
};
use server_fn::codec::Json;
use server_fn_macro_default::server;

#[cfg(feature = "server")]
use crate::server::{
    check,
    http::functions::{admin, signed_in},
    licence,
};
use crate::{
    Problem,
    licence::{Check, Issue, Issued, LicenceView},
};

/// Every licence of one wallet, collected or not, newest first.
#[server(prefix = "/app", endpoint = "licences_of", input = Json)]
pub async fn licences_of(holder: Did) -> Result<Vec<LicenceView>, Problem> {
    let (server, _) = signed_in().await?;
    Ok(licence::of_holder(&server, &holder).await?)
}

/// A new PIN for a wallet's newest active licence for an event. The old PIN ends.
#[server(prefix = "/app", endpoint = "fresh_pin", input = Json)]
pub async fn fresh_pin(holder: Did, product: ProductName, event: Key) -> Result<Issued, Problem> {
    let (server, _) = admin().await?;
    Ok(licence::fresh_pin(&server, &holder, &product, &event).await?)
}

/// Licenses `new` for all that `lost` may do, and with `revoke` ends the lost wallet's licences.
#[server(prefix = "/app", endpoint = "replace_wallet", input = Json)]
pub async fn replace_wallet(lost: Did, new: Did, revoke: bool) -> Result<Vec<(Issue, Issued)>, Problem> {
    let (server, _) = admin().await?;
    Ok(licence::replace_wallet(&server, lost, &new, revoke).await?)
}

/// Starts a request to see a licence, and gives its id and its link.
#[server(prefix = "/app", endpoint = "start_check", input = Json)]
pub async fn start_check() -> Result<(String, String), Problem> {
    let (server, _) = signed_in().await?;
    Ok(check::start(&server).await?)
}

/// What that request has come to.
#[server(prefix = "/app", endpoint = "check_outcome", input = Json)]
pub async fn check_outcome(id: String) -> Result<Check, Problem> {
    let (server, _) = signed_in().await?;
    Ok(check::outcome(&server, &id).await?)
}

/// Every licensed wallet, by name.
#[server(prefix = "/app", endpoint = "businesses", input = Json)]
pub async fn businesses() -> Result<Vec<(Did, Label)>, Problem> {
    let (server, _) = signed_in().await?;
    Ok(licence::businesses(&server).await?)
}

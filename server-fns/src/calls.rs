//! Calls that only the app makes. Their routes under `/app/` are private to one version of it.

#![expect(missing_docs, reason = "the macro makes a struct of each function's arguments")]

use sealmark_verifier::{identity::Did, product::Product};
use server_fn::codec::Json;
use server_fn_macro_default::server;

#[cfg(feature = "server")]
use crate::server::{
    self,
    http::functions::{self, signed_in},
};
use crate::{Problem, demo::DemoWallet, licence::LicenceView};

/// Every product's whole definition, in one call.
#[server(prefix = "/app", endpoint = "catalogue", input = Json)]
pub async fn catalogue() -> Result<Vec<Product>, Problem> {
    let server = functions::server()?;
    Ok(server::product::all(&server).await?)
}

/// Every licence of one wallet, collected or not, newest first.
#[server(prefix = "/app", endpoint = "licences_of", input = Json)]
pub async fn licences_of(holder: Did) -> Result<Vec<LicenceView>, Problem> {
    let (server, _) = signed_in().await?;
    Ok(server::licence::of_holder(&server, &holder).await?)
}

/// The demo's wallets. A real deployment has none.
#[server(prefix = "/app", endpoint = "demo_wallets", input = Json)]
pub async fn demo_wallets() -> Result<Vec<DemoWallet>, Problem> {
    let server = functions::server()?;
    Ok(server::demo::wallets(&server)?)
}

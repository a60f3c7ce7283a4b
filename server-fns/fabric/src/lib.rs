//! Hyperledger Fabric: the chaincode that keeps a Sealmark log on a channel, and a client of a peer's Gateway service.
//!
//! [`contract`] has the rules, and knows nothing of gRPC. [`shim`] runs them for a peer.
//!
//! This crate is internal to Sealmark, and may change in any release.

pub mod contract;
pub mod gateway;
mod identity;
mod proto;
pub mod shim;
mod tls;
pub mod world;

use std::sync::Arc;

use sealmark_system::channel::{ChaincodeFlags, Settings, Transport};
use tokio::net::TcpListener;

/// A way to the chaincode through the peer that `settings` name.
pub fn connect(settings: Settings) -> anyhow::Result<Arc<dyn Transport>> {
    Ok(Arc::new(gateway::Gateway::new(settings)?))
}

/// Sealmark's chaincode, which serves peers until it is dropped.
pub fn chaincode(flags: ChaincodeFlags, listener: TcpListener) -> anyhow::Result<impl Future<Output = ()>> {
    let contract = contract::LogContract { trust: flags.trust.clone() };
    shim::serve(contract, flags, listener)
}

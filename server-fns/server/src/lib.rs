//! The HTTP server: routes, and what every request passes on its way to one. It is the only layer that knows HTTP, and
//! it decides nothing: a route reads its request, calls one operation of `sealmark-service`, and writes the answer.
//!
//! This crate is internal to Sealmark, and may change in any release.

mod calls;
mod cast;
pub mod chores;
mod config;
pub mod demo;
mod router;
mod routes;
mod state;
mod web;

pub use config::Config;
pub use router::router;
pub use state::Server;
pub use web::{Asset, Assets, Peer, Proxies, WRITES, listen, page_cache};

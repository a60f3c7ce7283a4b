//! Licences: a wallet requests and holds them, and the portal issues, lists and revokes them.

mod actors;
mod issue;
mod mine;
mod offer;
mod redeem;
mod request;
mod revoke;

pub use actors::actors;
pub use issue::issue;
use leptos::prelude::*;
pub use mine::{my_licence, no_licence};
pub use request::request;
pub use revoke::revoke;
use sealmark_verifier::licence::Status;

use crate::ui::{Badge, Tone};

fn status_badge(status: Status) -> AnyView {
    let (tone, text) = match status {
        Status::Active => (Tone::Good, t!("Active")),
        Status::Expired => (Tone::Warn, t!("Expired")),
        Status::Revoked => (Tone::Bad, t!("Revoked")),
        Status::Invalid => (Tone::Bad, t!("Not valid here")),
    };
    view! { <Badge tone=tone text=text /> }.into_any()
}

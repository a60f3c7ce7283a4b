//! Licences: a wallet requests and holds them, and the portal issues, lists and revokes them.

mod actors;
mod business;
mod check;
mod issue;
mod mine;
mod present;
mod redeem;
mod replace;
mod request;
mod revoke;
mod scan;

pub use actors::{actors, row};
pub use business::business;
pub use check::check;
pub use issue::{issue, pin_to_pass_on};
use leptos::prelude::*;
pub use mine::{expiry_warnings, how_to_get_one, my_licence};
use present::present;
pub use replace::replace;
use request::accept;
pub use request::request;
pub use revoke::revoke;
pub use scan::{open, scan};
use sealmark_client::licence::Withdrawal;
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

/// When a licence was revoked, and why.
fn revocation(Withdrawal { time, reason, .. }: &Withdrawal) -> AnyView {
    let when = t!("Revoked on {date}.", date = time);
    let text = if reason.is_empty() {
        when
    } else {
        t!("{caution} The reason given: {reason}", caution = when, reason = reason)
    };
    view! { <p class="note">{text}</p> }.into_any()
}

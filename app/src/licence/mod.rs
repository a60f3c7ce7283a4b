//! Licences: a wallet requests and holds them, and the portal issues and checks them.

mod check;
mod issue;
mod join;
mod mine;
mod present;
mod redeem;
mod request;
mod row;
mod scan;

pub use check::check;
pub use issue::{issue, pin_to_pass_on};
pub use join::join;
use leptos::prelude::*;
pub use mine::{expiry_warnings, how_to_get_one, my_licence};
use present::present;
pub use present::{REQUEST_SCREEN, Showing, consent};
use request::accept;
pub use request::{OFFER_SCREEN, Offered, keep, request};
pub use row::{business_path, row, summary};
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
pub fn revocation(Withdrawal { time, reason, .. }: &Withdrawal) -> AnyView {
    let when = t!("Revoked on {date}.", date = time);
    let text = if reason.is_empty() {
        when
    } else {
        t!("{caution} The reason given: {reason}", caution = when, reason = reason)
    };
    view! { <p class="note">{text}</p> }.into_any()
}

//! One thing that happened to a business, as a preview and its history say it.

use sealmark_client::register::{BusinessStatus, Delivery, Scope};
use sealmark_verifier::{
    identity::Did,
    name::Label,
    product::Amount,
    text,
    text::Text,
    time::{Date, Timestamp},
};
use serde::{Deserialize, Serialize};

use super::{Field, Products, kind_name};
use crate::time_zone::TimeZone;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Change {
    Added,
    /// What it was, and what it is. Either may be empty.
    Detail(Field, String, String),
    /// The kind, how much there was, and how much there is.
    Holding(String, Amount, Amount),
    Licensed(Scope, Timestamp),
    GivenUp(Scope),
    /// With the reason, and the first day in doubt.
    Revoked(Scope, String, Option<Date>),
    /// With the reason.
    Status(BusinessStatus, String),
    Invited(Delivery),
    /// With the wallet's name.
    WalletJoined(Did, String),
    /// With the wallet's name.
    WalletRemoved(Did, String),
    /// The id and the name of the business that became a part of this one.
    Merged(String, Label),
    Gtin(String),
}

fn with_reason(what: Text, reason: &str) -> Text {
    match reason {
        "" => what,
        reason => text!("{caution} The reason given: {reason}", caution = what, reason = reason),
    }
}

/// Its name, or else the end of its address.
fn wallet(did: &Did, name: &str) -> String {
    let end = did.as_str().get(did.as_str().len().saturating_sub(6)..).unwrap_or_default();
    if name.is_empty() { format!("…{end}") } else { name.to_owned() }
}

fn difference(what: Text, was: Option<Text>, is: Option<Text>) -> Text {
    match (was, is) {
        (Some(was), Some(is)) => text!("{what}: {is}, in place of {was}.", what = what, is = is, was = was),
        (Some(was), None) => text!("{what}: none, in place of {was}.", what = what, was = was),
        (None, is) => Text::phrase("{what}: {is}.", &[("what", &what), ("is", &Vec::from_iter(is))]),
    }
}

impl Change {
    pub fn describe(&self, products: &Products, zone: &TimeZone) -> Text {
        match self {
            Self::Added => text!("Added to the register."),
            Self::Detail(field, was, is) => {
                let [was, is] =
                    [was, is].map(|text| (!text.is_empty()).then(|| Text::Verbatim(text.clone())));
                difference(field.heading(), was, is)
            }
            Self::Holding(kind, was, is) => {
                let [was, is] =
                    [was, is].map(|count| (*count != Amount::ZERO).then_some(Text::Number(*count)));
                difference(kind_name(kind), was, is)
            }
            Self::Licensed(scope, until) => {
                text!(
                    "Licensed for {step} until {date}.",
                    step = products.describe(scope),
                    date = zone.day(*until)
                )
            }
            Self::GivenUp(scope) => text!("No longer licensed for {step}.", step = products.describe(scope)),
            Self::Revoked(scope, reason, from) => {
                let step = products.describe(scope);
                let what = match from {
                    Some(day) => text!(
                        "The licence for {step} is revoked, with doubt from {date} on.",
                        step = step,
                        date = day
                    ),
                    None => text!("The licence for {step} is revoked.", step = step),
                };
                with_reason(what, reason)
            }
            Self::Status(status, reason) => {
                let what = match status {
                    BusinessStatus::Active => text!("The suspension is lifted."),
                    BusinessStatus::Suspended => text!("The business is suspended."),
                    BusinessStatus::Closed => text!("The business is closed."),
                };
                with_reason(what, reason)
            }
            Self::Invited(Delivery::Email) => text!("Invited by email."),
            Self::Invited(Delivery::Sms) => text!("Invited by text message."),
            Self::Invited(Delivery::Letter) => text!("Invited by letter."),
            Self::Invited(Delivery::Hand) => text!("Invited in person."),
            Self::WalletJoined(did, name) => text!("The wallet {name} has joined.", name = wallet(did, name)),
            Self::WalletRemoved(did, name) => {
                text!("The wallet {name} is removed.", name = wallet(did, name))
            }
            Self::Merged(id, name) => {
                text!("{name} ({id}) is merged into this business.", name = name, id = id)
            }
            Self::Gtin(gtin) => text!("Only this business can now use {gtin}.", gtin = gtin),
        }
    }
}

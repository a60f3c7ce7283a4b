//! Rounds, stores and what batches draw from them: the driver's, the producer's and the supplier's screens, and the ministry's.

mod books;
mod carrier;
mod import;
mod parts;
mod producer;
mod queue;
mod secrets;
mod signing;
mod staff;
mod supplier;

pub use books::{as_wallet, once};
pub use carrier::{round_form, rounds, signed_round};
pub use import::import;
pub use parts::{all, small_unit};
pub use producer::{draw, finish, history, plant, receive, store_event};
pub use queue::{Queue, Trade};
pub use secrets::{own_secrets, staff_secrets};
pub use staff::{alerts, material, materials, of_business, recipe, recipe_card, staff_round};
pub use supplier::deliveries;

/// What a home screen says above its own work, given what refreshes it.
type Above = fn(leptos::prelude::Trigger) -> leptos::prelude::AnyView;

//! The screens of lockers and health, which the desk downloads when one is first opened.

use leptos::prelude::*;
use sealmark_client::Space;

use super::with_keys;
use crate::{health, locker, site::site};

/// The screen at `path`, if it is a locker's or a health record's.
pub fn record_screens(path: &str) -> Option<AnyView> {
    let (space, screen): (Space, fn() -> AnyView) = match path {
        "/lockers" => (Space::Lockers, locker::list),
        "/new-locker" => (Space::Lockers, || with_keys(locker::new_locker)),
        "/locker" => (Space::Lockers, || with_keys(locker::locker)),
        "/document" => (Space::Lockers, || with_keys(locker::document)),
        "/health" => (Space::Health, || with_keys(health::record)),
        "/shelf" => (Space::Health, || with_keys(health::shelf)),
        "/entry" => (Space::Health, || with_keys(health::entry)),
        "/add-observation" => (Space::Health, || with_keys(health::add_observation)),
        "/add-condition" => (Space::Health, || with_keys(health::add_condition)),
        "/undo-import" => (Space::Health, || with_keys(health::undo_import)),
        "/attachment" => (Space::Health, || with_keys(health::attachment)),
        "/access" => (Space::Health, || with_keys(health::access)),
        "/history" => (Space::Health, health::history),
        "/erase" => (Space::Health, || with_keys(health::erase)),
        "/patients" => (Space::Health, || with_keys(health::patients)),
        "/accesses" => (Space::Health, health::accesses),
        "/gateway" => (Space::Health, health::gateway),
        _ => return None,
    };
    site().has(space).then(screen)
}

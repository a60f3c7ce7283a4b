//! Where a person starts, by their roles and by the spaces that are on.

use sealmark_client::Space;
use sealmark_verifier::person::Role;

use super::Desk;
use crate::site::site;

pub const HOME: &str = "/desk";
pub const PROFILE: &str = "/desk/profile";
pub const LOCKERS: &str = "/desk/lockers";
pub const PATIENTS: &str = "/desk/patients";
pub const RECORD: &str = "/desk/health";

pub fn in_health(desk: Desk, role: Role) -> bool {
    site().has(Space::Health) && desk.has_role(role)
}

/// The screen that a person starts on.
pub fn start(desk: Desk) -> &'static str {
    let lockers = site().has(Space::Lockers);
    match () {
        () if in_health(desk, Role::Doctor) => PATIENTS,
        () if in_health(desk, Role::Patient) => RECORD,
        () if lockers && desk.has_role(Role::BankAgent) => LOCKERS,
        () if site().has(Space::Approvals) => HOME,
        () if lockers => LOCKERS,
        () => PROFILE,
    }
}

/// Where a person's chains are listed.
pub fn chains(desk: Desk) -> &'static str {
    if start(desk) == HOME { HOME } else { "/desk/chains" }
}

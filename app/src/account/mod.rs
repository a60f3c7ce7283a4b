//! Portal accounts: an admin looks after them all, and each person after their own.

mod manage;
mod mine;

pub use manage::{accounts, edit};
pub use mine::{code_field, enrol, mine, new_app};
use sealmark_client::account::Role;

fn role_name(role: Role) -> String {
    match role {
        Role::Admin => t!("Admin"),
        Role::Inspector => t!("Inspector"),
    }
}

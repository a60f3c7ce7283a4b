//! People: the portal's screens for managing them, and their own for joining and signing in.

mod code;
mod demo;
mod edit;
mod import;
mod join;
mod link;
mod list;
mod page;
mod picker;
mod profile;
mod recovery;
mod security;
mod sign_in;

pub use edit::edit;
pub use import::{import, lines};
pub use join::join;
use leptos::prelude::*;
pub use link::message_troubles;
pub use list::list;
pub use page::page;
pub use picker::picker;
pub use profile::profile;
pub use recovery::{recover, show_recovery_code};
use sealmark_client::person::{Column, Details};
use sealmark_verifier::person::Role;
pub use security::{new_factor, new_password, new_recovery_code};
pub use sign_in::{ask_for_help, sign_in};

use crate::{
    account,
    language::{locale, say},
    session::Staff,
    ui::{Fact, Screen},
};

const LIST: &str = "/portal/people";

/// `screen`, once the admin has a second factor.
pub fn with_second_factor(screen: fn() -> AnyView) -> AnyView {
    let staff = Staff::get();
    let enrolled = Memo::new(move |_| staff.session().is_some_and(|session| session.second_factor));
    let enrol = || {
        view! { <Screen title=t!("Authenticator app") lead=t!("This part of the portal needs a code from your phone as well as your password. Set that up once, here.")>{account::enrol()}</Screen> }.into_any()
    };
    (move || if enrolled.get() { untrack(screen) } else { untrack(enrol) }).into_any()
}

/// The language of the emails and text messages which this device causes.
pub fn language() -> String {
    locale().language().tag().to_owned()
}

fn role_name(role: Role) -> String {
    match role {
        Role::Admin => t!("Admin"),
        Role::Inspector => t!("Inspector"),
        Role::BankAgent => t!("Bank agent"),
        Role::Doctor => t!("Doctor"),
        Role::Patient => t!("Patient"),
    }
}

fn role_names(details: &Details) -> String {
    details.roles.iter().copied().map(role_name).collect::<Vec<_>>().join(", ")
}

/// The items of a `dl.facts`.
fn facts(details: &Details) -> AnyView {
    let Details { email, phone, company, description, .. } = details.clone();
    let wide = |column: Column, value: String| {
        (!value.is_empty()).then(|| view! { <div class="wide"><dt>{say(&column.heading())}</dt><dd class="lines">{value}</dd></div> })
    };
    let facts = [(Column::Phone, phone), (Column::Company, company), (Column::Roles, role_names(details))];
    let facts = facts.into_iter().filter(|(_, value)| !value.is_empty());
    let facts = facts
        .map(|(column, value)| view! { <Fact label=say(&column.heading()) value=value /> })
        .collect_view();
    view! { {wide(Column::Email, email)} {facts} {wide(Column::Description, description)} }.into_any()
}

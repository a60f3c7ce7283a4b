//! What an admin does to the businesses or the licences that are selected.

use leptos::prelude::*;
use sealmark_client::{calls::register as calls, register::BusinessStatus};
use sealmark_verifier::time::{DAY, Date};

use super::{scope_in, scope_options};
use crate::{
    browser,
    session::Staff,
    table::Bulk,
    ui::{Form, Input, Select, TextField},
};

/// A licence's last day, at first a year from now, and its field.
pub(super) fn last_day() -> (Input, AnyView) {
    let until = Input::new(browser::day_of(browser::now().plus(365 * DAY)).to_string());
    (until, view! { <TextField label=t!("Valid until") hint=t!("Wallets get it by themselves, with no PIN.") input=until kind="date" /> }.into_any())
}

pub(super) fn license(bulk: Bulk) -> AnyView {
    let (staff, scope, (until, field)) = (Staff::get(), Input::empty(), last_day());
    let submit = move || {
        let (Some(scope), Some(until)) =
            (scope.required().as_deref().and_then(scope_in), until.parse(Date::parse))
        else {
            return;
        };
        let step = move |ids| staff.call(calls::LicenseBusinesses { ids, scope: scope.clone(), until });
        bulk.count(step, |count| {
            t!(
                "Businesses licensed: {count}. Any others have it already, are closed, or had it revoked.",
                count = count
            )
        });
    };
    view! { <Form job=bulk.job action=t!("Add the licence") submit=submit><Select label=t!("Licence to add") input=scope options=scope_options() /> {field}</Form> }.into_any()
}

pub(super) fn renew(bulk: Bulk) -> AnyView {
    let (staff, (until, field)) = (Staff::get(), last_day());
    let submit = move || {
        let Some(until) = until.parse(Date::parse) else { return };
        bulk.count(
            move |ids| staff.call(calls::RenewLicences { ids, until }),
            |count| t!("Licences renewed: {count}.", count = count),
        );
    };
    view! { <Form job=bulk.job action=t!("Renew the licences") submit=submit>{field}</Form> }.into_any()
}

pub(super) fn suspend(bulk: Bulk) -> AnyView {
    let (staff, reason) = (Staff::get(), Input::empty());
    let submit = move || {
        let Some(reason) = reason.required() else { return };
        let step = move |ids| {
            staff.call(calls::SetStatuses { ids, status: BusinessStatus::Suspended, reason: reason.clone() })
        };
        bulk.count(step, |count| t!("Businesses suspended: {count}.", count = count));
    };
    view! {
        <Form job=bulk.job action=t!("Yes, suspend") dangerous=true submit=submit>
            <p>{t!("A suspended business signs nothing until that is lifted. What it has signed stays good.")}</p>
            <TextField label=t!("Reason") hint=t!("Only staff see it.") input=reason />
        </Form>
    }
    .into_any()
}

pub(super) fn lift(bulk: Bulk) -> AnyView {
    let staff = Staff::get();
    let step = move |ids| {
        staff.call(calls::SetStatuses { ids, status: BusinessStatus::Active, reason: String::new() })
    };
    let submit = move || bulk.count(step, |count| t!("Suspensions lifted: {count}.", count = count));
    view! { <Form job=bulk.job action=t!("Lift the suspension") submit=submit><p>{t!("Its wallets can then sign again at once.")}</p></Form> }.into_any()
}

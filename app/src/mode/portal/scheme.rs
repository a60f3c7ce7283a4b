//! The screens of the register, batches and products, which the portal downloads when one is first opened.

use leptos::prelude::*;

use super::only_if;
use crate::{
    batch::{self, Stage},
    control, licence, product, register,
    session::Staff,
    supply,
};

/// The screen at `path`, if it is one of those.
pub fn scheme_screens(path: &str) -> Option<AnyView> {
    let for_admins = |screen| only_if(untrack(|| Staff::get().is_admin()), screen);
    Some(match path {
        "/businesses" => register::businesses(),
        "/business" => register::business(),
        "/edit-business" => for_admins(register::edit),
        "/import-businesses" => for_admins(register::import),
        "/invite" => for_admins(register::invite_all),
        // The second is its address in the first release.
        "/licences" | "/actors" => register::licences(),
        "/revoke" => register::revoke(),
        "/issue" => for_admins(licence::issue),
        "/check" => licence::check(),
        "/in-progress" => batch::batches(Stage::InProgress),
        "/completed" => batch::batches(Stage::Completed),
        "/withdrawn" => batch::batches(Stage::Withdrawn),
        "/trace" => batch::trace(),
        "/batch" => {
            view! { {batch::staff_progress(control::staff_shipping)} {supply::staff_secrets()} }.into_any()
        }
        "/products" => product::products(),
        "/product" => product::product(supply::recipe_card),
        "/new-product" => for_admins(product::new_product),
        "/event-details" => for_admins(product::event_details),
        "/rules" => for_admins(product::rules),
        "/recipe" => for_admins(supply::recipe),
        "/materials" => supply::materials(),
        "/material" => for_admins(supply::material),
        "/alerts" => supply::alerts(),
        "/figures" => control::country_figures(),
        "/inspect" => control::inspect(),
        "/inspection" => control::record_inspection(),
        "/inspections" => control::inspections(),
        "/recalls" => control::recalls(),
        "/round" => supply::staff_round(),
        "/supply" => supply::of_business(),
        _ => return None,
    })
}

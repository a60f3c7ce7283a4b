//! Answers the calls that `sealmark_client::calls` declares. Each entry names the state that it needs and the right
//! that its caller must have.

mod account;
mod approval;
mod batch;
mod files;
mod health;
mod licence;
mod locker;
mod people;
mod person;
mod register;
mod table;

use std::sync::Arc;

use axum::{extract::State, routing::post};
use table::Calls;

use crate::routes::Routes;

/// One route for all of them, under the same limits and errors as every other.
pub fn routes() -> Routes {
    let mut calls = Calls::default();
    for add in [
        account::add,
        approval::add,
        batch::add,
        files::add,
        health::add,
        licence::add,
        locker::add,
        people::add,
        person::add,
        register::add,
    ] {
        add(&mut calls);
    }
    let calls = Arc::new(calls);
    Routes::new().route(
        "/app/{function}",
        post(async move |State(server), request| calls.answer(server, request).await),
    )
}

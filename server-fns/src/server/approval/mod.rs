//! Approval chains: their definitions, their threads, and who is given which file.

pub(crate) mod applications;
pub(crate) mod chains;
pub(crate) mod files;
pub(crate) mod lists;
pub(crate) mod sharing;
mod store;
pub(crate) mod threads;

use axum::{
    Router,
    routing::{get, post},
};
use sealmark_verifier::{approval::Thread, errors, text, text::Text};

use super::{
    Server,
    account::{Admin, Manager},
    http::{Error, Result, StatusCode, functions},
    notice::Notice,
    person::Member,
};
use crate::{Space, approval::STATEMENTS};

errors! {
    enum SpaceError {
        ApprovalsAreOff => "This server does not offer approval chains.",
    }
}

/// These are the app's own, like its server functions, but carry tokens and files.
pub(crate) fn routes() -> Router<Server> {
    Router::new()
        .route(STATEMENTS, post(threads::receive))
        .route("/app/files/{file}/{part}", get(files::get_part).post(files::put_part))
}

fn if_offered<T>((server, caller): (Server, T)) -> Result<(Server, T)> {
    match server.site.has(Space::Approvals) {
        true => Ok((server, caller)),
        false => Err(Error::new(StatusCode::NOT_FOUND, &SpaceError::ApprovalsAreOff)),
    }
}

/// The caller of a server function of this space. So are the next two.
pub(crate) async fn member() -> Result<(Server, Member)> {
    if_offered(functions::member().await?)
}

pub(crate) async fn manager() -> Result<(Server, Manager)> {
    if_offered(functions::manager().await?)
}

pub(crate) async fn admin() -> Result<(Server, Admin)> {
    if_offered(functions::admin().await?)
}

/// What people call a thread.
fn title(thread: &Thread) -> Text {
    text!("{chain}, no. {reference}", chain = thread.chain.name, reference = thread.reference)
}

/// One of a `kind` about `thread`, dated as its last entry.
fn notice(thread: &Thread, kind: &str, text: Text) -> Notice {
    let time = thread.history.last().map_or(thread.opened, |happening| happening.time);
    Notice {
        topic: format!("{kind} {}", thread.id),
        time,
        text,
        path: format!("/desk/thread?id={}", thread.id),
    }
}

//! Lists of batches, and of what a new one can be made from.

use std::sync::Arc;

use axum::extract::State;
use sealmark_client::{batch::BatchView, licence::ActiveActor};
use sealmark_service::{
    batch::{
        lists::{self, List},
        sources,
    },
    licence,
};
use sealmark_store::log::Log;
use sealmark_verifier::{
    batch::Input,
    identity::Did,
    name::{Key, ProductName},
};
use utoipa_axum::routes;

use crate::{
    routes::Routes,
    web::{Json, Linked, Paged, Params, Result},
};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(pending_batches))
        .routes(routes!(completed_batches))
        .routes(routes!(completed_tasks))
        .routes(routes!(withdrawn_batches))
        .routes(routes!(usable_stock))
        .routes(routes!(producers))
}

/// Describes what `list` reads.
#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query, rename_all = "camelCase")]
#[expect(dead_code, reason = "names are matched in any letter case, by `Params`")]
struct Filter {
    /// Needed with an actor. Without it: the batches of every product, deleted ones too.
    product_name: Option<String>,
    /// With `allowedEvent`: only this actor's batches.
    actordid: Option<String>,
    allowed_event: Option<String>,
    /// Without an actor: a part of the batch's number, or of the name of a business in it.
    q: Option<String>,
}

/// Lists unfinished batches, or those that await an actor.
#[utoipa::path(get, path = "/pendingBatches", params(Filter, Paged), responses((status = OK, body = [BatchView])))]
async fn pending_batches(
    State(log): State<Arc<Log>>,
    params: Params,
    paged: Paged,
) -> Result<Linked<BatchView>> {
    list(&log, List::Pending, &params, &paged).await
}

/// Lists finished batches.
#[utoipa::path(get, path = "/completedBatches", params(Filter, Paged), responses((status = OK, body = [BatchView])))]
async fn completed_batches(
    State(log): State<Arc<Log>>,
    params: Params,
    paged: Paged,
) -> Result<Linked<BatchView>> {
    list(&log, List::Completed, &params, &paged).await
}

/// Lists the batches in which an actor has signed its event.
#[utoipa::path(get, path = "/completedTasks", params(Filter, Paged), responses((status = OK, body = [BatchView])))]
async fn completed_tasks(
    State(log): State<Arc<Log>>,
    params: Params,
    paged: Paged,
) -> Result<Linked<BatchView>> {
    params.required("actordid", Did::parse)?;
    list(&log, List::Signed, &params, &paged).await
}

/// Lists the batches that are cancelled, recalled, or made from a recalled one.
#[utoipa::path(get, path = "/withdrawnBatches", params(Filter, Paged), responses((status = OK, body = [BatchView])))]
async fn withdrawn_batches(
    State(log): State<Arc<Log>>,
    params: Params,
    paged: Paged,
) -> Result<Linked<BatchView>> {
    list(&log, List::Withdrawn, &params, &paged).await
}

async fn list(log: &Log, list: List, params: &Params, paged: &Paged) -> Result<Linked<BatchView>> {
    let product = params.optional("productName", ProductName::parse)?;
    let actor = match params.get("actordid").or(params.get("allowedEvent")) {
        Some(_) => {
            Some((params.required("actordid", Did::parse)?, params.required("allowedEvent", Key::parse)?))
        }
        None => None,
    };
    let filter = lists::Filter { product, actor, search: params.get("q") };
    Ok(paged.answer(lists::page(log, list, filter, paged.paging()).await?))
}

/// Lists the producers that a maker can name as users of its batch: a row for each active last-in-chain licence.
#[utoipa::path(get, path = "/producers", params(Paged), responses((status = OK, body = [ActiveActor])))]
async fn producers(State(log): State<Arc<Log>>, paged: Paged) -> Result<Linked<ActiveActor>> {
    Ok(paged.answer(licence::producers(&log, paged.paging()).await?))
}

/// Lists what is left of the newest intermediates that a producer may use.
#[utoipa::path(get, path = "/stock", params(("actordid" = String, Query)), responses((status = OK, body = [Input])))]
async fn usable_stock(State(log): State<Arc<Log>>, params: Params) -> Result<Json<Vec<Input>>> {
    Ok(Json(sources::stock(&log, Some(&params.required("actordid", Did::parse)?)).await?))
}

//! What staff do with materials and doubtful goods.

use std::sync::Arc;

use axum::extract::State;
use sealmark_client::{
    batch::Logged,
    product::ProductView,
    supply::{AlertClosing, AlertView, Disclosed, MaterialChange, MaterialView, RecipeChange},
};
use sealmark_service::{
    control::{self, Control},
    identity::{Admin, Officer, Staff},
    product::sourcing,
    supply::{Supply, alerts, orders},
};
use sealmark_store::log::Log;
use sealmark_verifier::supply::statement::Ruling;
use serde_json::{Value, json};
use utoipa_axum::routes;

use crate::{
    routes::Routes,
    web::{By, Json, Linked, Paged, Params, Result},
};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(materials, define_material))
        .routes(routes!(change_recipe))
        .routes(routes!(list_alerts))
        .routes(routes!(close_alert))
        .routes(routes!(clear_doubt))
        .routes(routes!(withdraw_pickup))
        .routes(routes!(disclose))
}

/// Lists the materials.
#[utoipa::path(get, path = "/materials", responses((status = OK, body = [MaterialView])))]
async fn materials(State(log): State<Arc<Log>>) -> Result<Json<Vec<MaterialView>>> {
    Ok(Json(sourcing::materials(&log).await?))
}

/// Defines a material, or defines it anew.
#[utoipa::path(post, path = "/materials", request_body = MaterialChange, responses((status = OK, body = ProductView)), security(("bearer" = [])))]
async fn define_material(
    State(log): State<Arc<Log>>,
    By(admin): By<Admin>,
    Json(change): Json<MaterialChange>,
) -> Result<Json<ProductView>> {
    Ok(Json(sourcing::define_material(&log, &admin, change).await?))
}

/// Says what a product draws from stores, with its limits and yields.
#[utoipa::path(put, path = "/productRecipe", request_body = RecipeChange, responses((status = OK, body = ProductView)), security(("bearer" = [])))]
async fn change_recipe(
    State(log): State<Arc<Log>>,
    By(admin): By<Admin>,
    Json(change): Json<RecipeChange>,
) -> Result<Json<ProductView>> {
    Ok(Json(sourcing::change_recipe(&log, &admin, change).await?))
}

/// Lists the open alerts, worst first, or with `status=closed` the others.
#[utoipa::path(get, path = "/alerts", params(("status" = Option<String>, Query), Paged), responses((status = OK, body = [AlertView])), security(("bearer" = [])))]
async fn list_alerts(
    State(control): State<Arc<Control>>,
    By(staff): By<Staff>,
    params: Params,
    paged: Paged,
) -> Result<Linked<AlertView>> {
    // What is stored can still be read when nothing can be written.
    if let Err(fault) = control::catch_up(&control).await {
        tracing::warn!(%fault, "the alerts may be behind");
    }
    Ok(paged.answer(
        alerts::list(&control, &staff, params.get("status") != Some("closed"), paged.paging()).await?,
    ))
}

/// Closes an alert with a note. What is doubtful stays so.
#[utoipa::path(post, path = "/close_alert", request_body = AlertClosing, responses((status = OK, body = Object)), security(("bearer" = [])))]
async fn close_alert(
    State(supply): State<Arc<Supply>>,
    By(staff): By<Officer>,
    Json(closing): Json<AlertClosing>,
) -> Result<Json<Value>> {
    alerts::close(&supply, &staff, closing).await?;
    Ok(Json(json!({"status": "closed"})))
}

/// Clears what is doubtful in a round, or in one supplier's pickups there.
#[utoipa::path(post, path = "/clear_doubt", request_body = Ruling, responses((status = OK, body = Logged)), security(("bearer" = [])))]
async fn clear_doubt(
    State(supply): State<Arc<Supply>>,
    By(staff): By<Officer>,
    Json(ruling): Json<Ruling>,
) -> Result<Json<Logged>> {
    Ok(Json(orders::clear(&supply, &staff, &ruling).await?))
}

/// Makes a round doubtful, or one supplier's pickups there, in every store and batch that they have reached.
#[utoipa::path(post, path = "/withdraw_pickup", request_body = Ruling, responses((status = OK, body = Logged)), security(("bearer" = [])))]
async fn withdraw_pickup(
    State(supply): State<Arc<Supply>>,
    By(staff): By<Officer>,
    Json(ruling): Json<Ruling>,
) -> Result<Json<Logged>> {
    Ok(Json(orders::withdraw(&supply, &staff, &ruling).await?))
}

/// Gives the confidential parts of up to 256 entries from the index `start` on, for an audit.
#[utoipa::path(
    get, path = "/log/confidential", params(("start" = Option<u64>, Query), ("limit" = Option<u64>, Query)),
    responses((status = OK, body = [Disclosed])), security(("bearer" = []))
)]
async fn disclose(
    State(supply): State<Arc<Supply>>,
    By(staff): By<Staff>,
    params: Params,
) -> Result<Json<Vec<Disclosed>>> {
    let (start, limit) =
        (params.optional("start", str::parse)?.unwrap_or(0), params.optional("limit", str::parse)?);
    Ok(Json(orders::disclose(&supply, &staff, start, limit).await?))
}

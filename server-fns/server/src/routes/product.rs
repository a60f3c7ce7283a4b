//! Product definitions.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    response::{IntoResponse, Response},
};
use sealmark_client::product::{DetailsChange, NewProduct, ProductView, RulesChange};
use sealmark_service::{
    identity::Admin,
    product::{self, edit},
};
use sealmark_store::log::Log;
use sealmark_verifier::{
    json::{self, Limits},
    name::ProductName,
};
use serde::Deserialize;
use serde_json::{Value, json};
use utoipa_axum::routes;

use super::Routes;
use crate::web::{By, Error, Json, Paged, Params, Result, read_body};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(products, delete))
        .routes(routes!(create))
        .routes(routes!(change_details))
        .routes(routes!(change_rules))
}

/// The names of all products, or one product, or nothing if it is unknown.
#[derive(serde::Serialize, utoipa::ToSchema)]
#[serde(untagged)]
enum Products {
    Names(Vec<ProductName>),
    One(Box<ProductView>),
}

/// Lists products, or describes one.
#[utoipa::path(get, path = "/products", params(("productName" = Option<String>, Query), Paged), responses((status = OK, body = Products)))]
async fn products(State(log): State<Arc<Log>>, params: Params, paged: Paged) -> Result<Response> {
    let Some(name) = params.optional("productName", ProductName::parse)? else {
        return Ok(paged.answer(product::names(&log, paged.paging()).await?).into_response());
    };
    let found = product::describe(&log, &name).await?;
    Ok(Json(found.map_or(Products::Names(Vec::new()), |view| Products::One(view.into()))).into_response())
}

/// Defines a product.
#[utoipa::path(post, path = "/newProduct", request_body = NewProduct, responses((status = OK, body = ProductView)), security(("bearer" = [])))]
async fn create(
    State(log): State<Arc<Log>>,
    By(admin): By<Admin>,
    Json(new): Json<NewProduct>,
) -> Result<Json<ProductView>> {
    Ok(Json(edit::create(&log, &admin, new).await?))
}

/// Changes the details of a product's events.
///
/// With the `definition` that the edit began from as the member `seen`, others' changes since then are kept.
#[utoipa::path(patch, path = "/eventDetails", request_body = DetailsChange, responses((status = OK, body = ProductView)), security(("bearer" = [])))]
async fn change_details(
    State(log): State<Arc<Log>>,
    By(admin): By<Admin>,
    Json(body): Json<Value>,
) -> Result<Json<ProductView>> {
    Ok(Json(edit::change_details(&log, &admin, &body).await?))
}

/// Replaces a product's rules, and says which details are its output and its expiry.
///
/// With the `definition` that the edit began from as the member `seen`, others' changes since then are kept.
#[utoipa::path(put, path = "/productRules", request_body = RulesChange, responses((status = OK, body = ProductView)), security(("bearer" = [])))]
async fn change_rules(
    State(log): State<Arc<Log>>,
    By(admin): By<Admin>,
    Json(body): Json<Value>,
) -> Result<Json<ProductView>> {
    Ok(Json(edit::change_rules(&log, &admin, &body).await?))
}

/// Deletes a product. Clients differ on whether a DELETE has a body, so the name may also be there.
#[utoipa::path(delete, path = "/products", params(("productName" = String, Query)), responses((status = OK, body = Object)), security(("bearer" = [])))]
async fn delete(
    State(log): State<Arc<Log>>,
    By(admin): By<Admin>,
    params: Params,
    request: Request,
) -> Result<Json<Value>> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Named {
        product_name: ProductName,
    }
    let body = read_body(request.into_body()).await?;
    let name = match params.optional("productName", ProductName::parse)? {
        Some(name) => name,
        None if body.is_empty() => return Err(Error::missing("productName")),
        None => {
            let named = json::parse(&body, Limits::BODY).and_then(|body| json::read::<Named>(&body));
            named.map_err(Error::bad_json)?.product_name
        }
    };
    Ok(Json(json!({"deleted": edit::delete(&log, &admin, &name).await?})))
}

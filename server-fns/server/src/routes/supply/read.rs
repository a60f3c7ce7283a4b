//! What a business may read of the books. Its bearer token is a request that its wallet has signed.

use std::sync::Arc;

use axum::{
    body::Body,
    extract::{FromRef, FromRequestParts, OptionalFromRequestParts, State},
    http::request::Parts,
    routing::post,
};
use sealmark_client::{
    person::MAX_SHEET_BYTES,
    register::REQUEST_TYPE,
    supply::{BatchSecrets, Deliveries, Found, Plan, Plant, RoundView},
};
use sealmark_service::{
    identity::{Staff, account::Accounts},
    sheet::SheetError,
    supply::{
        Supply,
        read::{self, Reader},
        sheet,
    },
};
use sealmark_verifier::{
    batch::DocumentId,
    identity::Jwt,
    json::{self, Limits},
    name::ProductName,
    time::Date,
};
use utoipa_axum::routes;

use crate::{
    routes::Routes,
    web::{By, Error, Json, Params, Result, read_up_to, token},
};

const DEFAULT_ROUNDS: u64 = 200;

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(plant))
        .routes(routes!(rounds))
        .routes(routes!(one_round))
        .routes(routes!(deliveries))
        .routes(routes!(batch_secrets))
        .routes(routes!(find_business))
        .route("/app/supply/sheet", post(preview))
}

/// A business's wallet, or staff, who name any business as `businessId`.
pub struct Asking(pub Reader);

impl<S: Sync> FromRequestParts<S> for Asking
where
    Arc<Supply>: FromRef<S>,
    Arc<Accounts>: FromRef<S>,
{
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let (supply, params) =
            (Arc::<Supply>::from_ref(state), Params::from_request_parts(parts, state).await?);
        let token = token(&parts.headers);
        if Jwt::parse(token).is_ok_and(|jwt| jwt.header().text("typ") == Ok(REQUEST_TYPE)) {
            return Ok(Self(Reader::wallet(&supply, token).await?));
        }
        let By(staff) = By::<Staff>::from_request_parts(parts, state).await?;
        Ok(Self(Reader::staff(&supply, &staff, params.get("businessId")).await?))
    }
}

/// For a route that anybody may use, and that tells more to some. A token that does not hold is still refused.
impl<S: Sync> OptionalFromRequestParts<S> for Asking
where
    Arc<Supply>: FromRef<S>,
    Arc<Accounts>: FromRef<S>,
{
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Option<Self>> {
        match token(&parts.headers) {
            "" => Ok(None),
            _ => <Self as FromRequestParts<S>>::from_request_parts(parts, state).await.map(Some),
        }
    }
}

/// Gives a producer's stores with their balances, the rounds that wait for it, and its unfinished batches.
#[utoipa::path(get, path = "/supply/plant", params(("businessId" = Option<String>, Query)), responses((status = OK, body = Plant)), security(("bearer" = [])))]
async fn plant(State(supply): State<Arc<Supply>>, Asking(reader): Asking) -> Result<Json<Plant>> {
    Ok(Json(read::plant(&supply, &reader).await?))
}

/// Lists the latest rounds that were for a business, or with `as=carrier` those that it carried. It gives up to 1,000.
#[utoipa::path(
    get, path = "/supply/rounds",
    params(("businessId" = Option<String>, Query), ("as" = Option<String>, Query), ("from" = Option<String>, Query), ("to" = Option<String>, Query), ("limit" = Option<u64>, Query)),
    responses((status = OK, body = [RoundView])), security(("bearer" = []))
)]
async fn rounds(
    State(supply): State<Arc<Supply>>,
    Asking(reader): Asking,
    params: Params,
) -> Result<Json<Vec<RoundView>>> {
    let days = (params.optional("from", Date::parse)?, params.optional("to", Date::parse)?);
    let limit = params.optional("limit", str::parse)?.unwrap_or(DEFAULT_ROUNDS);
    Ok(Json(read::rounds(&supply, &reader, params.get("as") == Some("carrier"), days, limit).await?))
}

/// Gives a round. A supplier gets only its own pickups.
#[utoipa::path(get, path = "/supply/round", params(("id" = String, Query)), responses((status = OK, body = RoundView)), security(("bearer" = [])))]
async fn one_round(
    State(supply): State<Arc<Supply>>,
    Asking(reader): Asking,
    params: Params,
) -> Result<Json<RoundView>> {
    Ok(Json(read::round(&supply, &reader, &params.required("id", DocumentId::parse)?).await?))
}

/// Gives a supplier's own pickups on some days.
#[utoipa::path(
    get, path = "/supply/deliveries", params(("businessId" = Option<String>, Query), ("from" = String, Query), ("to" = String, Query)),
    responses((status = OK, body = Deliveries)), security(("bearer" = []))
)]
async fn deliveries(
    State(supply): State<Arc<Supply>>,
    Asking(reader): Asking,
    params: Params,
) -> Result<Json<Deliveries>> {
    let days = (params.required("from", Date::parse)?, params.required("to", Date::parse)?);
    Ok(Json(read::deliveries(&supply, &reader, days).await?))
}

/// Gives a batch's confidential details and draws. Any business but its producer gets only its own events.
#[utoipa::path(get, path = "/supply/batch", params(("id" = String, Query)), responses((status = OK, body = BatchSecrets)), security(("bearer" = [])))]
async fn batch_secrets(
    State(supply): State<Arc<Supply>>,
    Asking(reader): Asking,
    params: Params,
) -> Result<Json<BatchSecrets>> {
    Ok(Json(read::batch(&supply, &reader, &params.required("id", DocumentId::parse)?).await?))
}

/// Tells a carrier or a producer whose a number is, and what that business can supply today.
#[utoipa::path(get, path = "/supply/business", params(("id" = String, Query), ("material" = String, Query)), responses((status = OK, body = Found)), security(("bearer" = [])))]
async fn find_business(
    State(supply): State<Arc<Supply>>,
    Asking(reader): Asking,
    params: Params,
) -> Result<Json<Found>> {
    let (id, material) = (
        params.get("id").ok_or_else(|| Error::missing("id"))?,
        params.required("material", ProductName::parse)?,
    );
    Ok(Json(read::business(&supply, &reader, id, &material).await?))
}

async fn preview(
    State(supply): State<Arc<Supply>>,
    asking: Result<Asking>,
    params: Params,
    body: Body,
) -> Result<Json<Plan>> {
    // A stranger's body is read too, so that they hear why, but none of it is kept.
    let file = read_up_to(if asking.is_ok() { MAX_SHEET_BYTES } else { 0 }, body).await?;
    let (Asking(reader), file) =
        (asking?, file.ok_or_else(|| Error::bad_field("file", &SheetError::too_large()))?);
    let options = params.required("options", |text| {
        json::parse(text.as_bytes(), Limits::BODY).and_then(|options| json::read(&options))
    })?;
    Ok(Json(sheet::preview(&supply, &reader, file, options).await?))
}

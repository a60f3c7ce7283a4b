//! Statistics and charts: the whole country's for staff, and its own for a business.

use std::sync::Arc;

use axum::{extract::State, response::Response, routing::get};
use sealmark_client::control::Overview;
use sealmark_service::control::{
    Control, charts,
    statistics::{self, By},
};
use sealmark_verifier::time::Date;
use serde_json::Value;
use utoipa_axum::routes;

use crate::{
    routes::{Routes, supply::Asking},
    web::{Json, Params, PreferredLocale, Result, XLSX, download},
};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(rows))
        .routes(routes!(statistics_workbook))
        .route("/app/charts", get(overview))
        .route("/app/chart.xlsx", get(table))
}

/// Describes what `query` reads.
#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query, rename_all = "camelCase")]
#[expect(dead_code, reason = "names are matched in any letter case, by `Params`")]
struct Days {
    /// The first day, as 2026-03-04.
    from: Option<String>,
    /// The last day.
    to: Option<String>,
    /// `month`, unless it is `district` or `producer`.
    by: Option<String>,
    /// For staff: only this producer's.
    business_id: Option<String>,
}

fn query(params: &Params) -> Result<statistics::Query> {
    let by = params.optional("by", By::parse)?.unwrap_or(By::Month);
    Ok(statistics::Query {
        from: params.optional("from", Date::parse)?,
        to: params.optional("to", Date::parse)?,
        by,
    })
}

/// Gives `[{key, name, received: {MATERIAL: {kind: quantity}}, made: {PRODUCT: quantity}, bought, sold}]`.
#[utoipa::path(get, path = "/statistics", params(Days), responses((status = OK, body = [Object])), security(("bearer" = [])))]
async fn rows(
    State(control): State<Arc<Control>>,
    Asking(reader): Asking,
    params: Params,
) -> Result<Json<Vec<Value>>> {
    Ok(Json(statistics::rows(&control, &reader, &query(&params)?).await?))
}

/// Gives the same rows as a spreadsheet.
#[utoipa::path(get, path = "/statistics.xlsx", params(Days, ("lang" = Option<String>, Query)), responses((status = OK, content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")), security(("bearer" = [])))]
async fn statistics_workbook(
    State(control): State<Arc<Control>>,
    Asking(reader): Asking,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
) -> Result<Response> {
    Ok(download(
        XLSX,
        "sealmark-statistics.xlsx",
        statistics::export(&control, &reader, &query(&params)?, &locale).await?,
    ))
}

fn charts_in(params: &Params) -> Result<charts::Query> {
    let statistics::Query { from, to, .. } = query(params)?;
    Ok(charts::Query { product: params.get("product").map(str::to_owned), from, to })
}

async fn overview(
    State(control): State<Arc<Control>>,
    Asking(reader): Asking,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
) -> Result<Json<Overview>> {
    Ok(Json(charts::overview(&control, &reader, &charts_in(&params)?, &locale).await?))
}

async fn table(
    State(control): State<Arc<Control>>,
    Asking(reader): Asking,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
) -> Result<Response> {
    let file = charts::export(
        &control,
        &reader,
        &charts_in(&params)?,
        params.get("chart").unwrap_or_default(),
        &locale,
    )
    .await?;
    Ok(download(XLSX, "chart.xlsx", file))
}

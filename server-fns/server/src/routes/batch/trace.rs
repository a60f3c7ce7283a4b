//! Tracing a load to the batches that it reached.

use std::sync::Arc;

use axum::{extract::State, response::Response};
use sealmark_client::batch::BatchView;
use sealmark_service::{
    batch::{
        Batches,
        trace::{self, Suspect},
    },
    identity::Staff,
    licence::Whose,
};
use sealmark_verifier::{identity::Did, time::Date};
use utoipa_axum::routes;

use crate::{
    routes::Routes,
    web::{By, Linked, Paged, Params, PreferredLocale, Result, XLSX, download},
};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list)).routes(routes!(export))
}

#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[expect(dead_code, reason = "it describes what `asked_for` reads")]
struct Query {
    /// Any wallet that the business has had.
    #[param(rename = "actorDID")]
    actor: Option<String>,
    /// Or its number in the register.
    #[param(rename = "businessId")]
    business: Option<String>,
    /// The first day, as 2026-03-04.
    from: String,
    /// The last day.
    to: String,
}

fn asked_for(params: &Params) -> Result<Suspect> {
    Ok(Suspect {
        whose: match params.get("businessId") {
            Some(id) => Whose::Business(id.to_owned()),
            None => Whose::Wallet(params.required("actorDID", Did::parse)?),
        },
        from: params.required("from", Date::parse)?,
        to: params.required("to", Date::parse)?,
    })
}

/// Lists every batch that a business's work on some days went into, directly or through stores and inputs.
#[utoipa::path(get, path = "/trace", params(Query, Paged), responses((status = OK, body = [BatchView])), security(("bearer" = [])))]
async fn list(
    State(batches): State<Arc<Batches>>,
    By(staff): By<Staff>,
    params: Params,
    paged: Paged,
) -> Result<Linked<BatchView>> {
    Ok(paged.answer(trace::page(&batches, &staff, &asked_for(&params)?, paged.paging()).await?))
}

/// Gives the traced batches as a spreadsheet, with suppliers and quantities, and the suspect loads marked.
#[utoipa::path(
    get, path = "/trace.xlsx", params(Query, ("lang" = Option<String>, Query)),
    responses((status = OK, content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")), security(("bearer" = []))
)]
async fn export(
    State(batches): State<Arc<Batches>>,
    By(staff): By<Staff>,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
) -> Result<Response> {
    let file = trace::export(&batches, &staff, &asked_for(&params)?, locale).await?;
    Ok(download(XLSX, "sealmark-trace.xlsx", file))
}

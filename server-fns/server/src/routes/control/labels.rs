//! Labels for a dairy's own printer. Those of numbered packs need the token of its wallet.

use std::sync::Arc;

use axum::{extract::State, response::Response};
use sealmark_service::control::{
    Control,
    labels::{self, Run},
};
use utoipa_axum::routes;

use crate::{
    routes::{
        Routes,
        batch::{Size, printable},
        supply::Asking,
    },
    web::{Params, PreferredLocale, Result, download},
};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(zpl)).routes(routes!(csv))
}

/// Describes what `run` reads.
#[derive(utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[expect(dead_code, reason = "names are matched in any letter case, by `Params`")]
struct Range {
    /// How many labels: 1 unless it is given, and at most 10,000.
    count: Option<u32>,
    /// The number of the first pack, if they are numbered.
    from: Option<u32>,
    lang: Option<String>,
}

async fn run(control: &Control, params: &Params) -> Result<Run> {
    let [from, count] =
        ["from", "count"].map(|name| params.optional(name, str::parse).map(|given| given.unwrap_or(1)));
    Ok(Run { from: from?, count: count?, printable: printable(&control.log, params).await? })
}

/// Gives labels of 60 by 40 mm in ZPL, for a printer of 203, 300 or 600 dots to the inch.
#[utoipa::path(get, path = "/labels.zpl", params(Size, Range, ("dpi" = Option<u32>, Query)), responses((status = OK, content_type = "text/plain")), security((), ("bearer" = [])))]
async fn zpl(
    State(control): State<Arc<Control>>,
    asking: Option<Asking>,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
) -> Result<Response> {
    let (run, dpi) = (run(&control, &params).await?, params.optional("dpi", str::parse)?.unwrap_or(203));
    let file = labels::zpl(&control, asking.as_ref().map(|asking| &asking.0), &run, dpi, &locale).await?;
    Ok(download("text/plain; charset=utf-8", &format!("{}.zpl", run.printable.batch.batch_id), file))
}

/// Gives labels as CSV, for label software.
#[utoipa::path(get, path = "/labels.csv", params(Size, Range), responses((status = OK, content_type = "text/csv")), security((), ("bearer" = [])))]
async fn csv(
    State(control): State<Arc<Control>>,
    asking: Option<Asking>,
    PreferredLocale(locale): PreferredLocale,
    params: Params,
) -> Result<Response> {
    let run = run(&control, &params).await?;
    let file = labels::csv(&control, asking.as_ref().map(|asking| &asking.0), &run, &locale).await?;
    Ok(download("text/csv; charset=utf-8", &format!("{}.csv", run.printable.batch.batch_id), file))
}

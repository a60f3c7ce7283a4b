//! The pages that need no script and no account: a customer's certificate, its recall notice, and a shopper's report.

use std::sync::Arc;

use axum::{
    body::Body,
    extract::State,
    http::{StatusCode, Uri},
    response::{IntoResponse, Redirect, Response},
    routing::get,
};
use sealmark_client::Site;
use sealmark_service::control::{
    Control, certificate, epcis, notice_page,
    report::{self, Report},
};

use crate::{
    routes::{Routes, batch::id_in},
    web::{Params, PreferredLocale, Result, download, form_page, headers::refused_form, key_in, read_body},
};

type Pages = State<(Arc<Control>, Arc<Site>)>;

pub fn routes() -> Routes {
    let customers =
        Routes::new().route("/d/{key}", get(delivery)).route("/d/{key}/epcis", get(delivery_epcis));
    customers.route("/n/{key}", get(notice).post(answer)).route("/report", get(report_form).post(send_report))
}

async fn delivery(
    State((control, site)): Pages,
    PreferredLocale(locale): PreferredLocale,
    uri: Uri,
) -> Result<Response> {
    Ok(form_page(StatusCode::OK, certificate::page(&control, &site, key_in(&uri), &locale).await?))
}

async fn delivery_epcis(State(control): State<Arc<Control>>, uri: Uri) -> Result<Response> {
    let document = epcis::of_delivery(&control, key_in(&uri)).await?;
    Ok(download("application/ld+json", "delivery-epcis.json", format!("{document:#}").into()))
}

async fn notice(
    State((control, site)): Pages,
    PreferredLocale(locale): PreferredLocale,
    uri: Uri,
) -> Result<Response> {
    Ok(form_page(StatusCode::OK, notice_page::page(&control, &site, key_in(&uri), None, &locale).await?))
}

async fn answer(
    State((control, site)): Pages,
    PreferredLocale(locale): PreferredLocale,
    uri: Uri,
    body: Body,
) -> Result<Response> {
    let (form, key) = (Params::parse(&read_body(body).await?), key_in(&uri));
    let typed = form.get("left").unwrap_or_default();
    match notice_page::answer(&control, key, typed).await {
        Ok(()) => {
            Ok(Redirect::to(&format!("{}/n/{key}?lang={}", site.base, locale.language().tag()))
                .into_response())
        }
        Err(cause) => Ok(refused_form(
            &cause,
            notice_page::page(&control, &site, key, Some((cause.message(), typed)), &locale).await?,
        )),
    }
}

fn report_in(query: &Params, form: &Params) -> Result<Report> {
    let [serial, what, place] = [query.get("serial"), form.get("what"), form.get("place")]
        .map(|text| text.unwrap_or_default().to_owned());
    Ok(Report { id: id_in(query)?, serial, what, place })
}

async fn report_form(
    State((control, site)): Pages,
    PreferredLocale(locale): PreferredLocale,
    query: Params,
) -> Result<Response> {
    let report = report_in(&query, &Params::parse(b""))?;
    Ok(form_page(
        StatusCode::OK,
        report::page(&control, &site, &report, (query.get("sent").is_some(), None), &locale).await?,
    ))
}

async fn send_report(
    State((control, site)): Pages,
    PreferredLocale(locale): PreferredLocale,
    query: Params,
    body: Body,
) -> Result<Response> {
    let report = report_in(&query, &Params::parse(&read_body(body).await?))?;
    match report::send(&control, &report).await {
        Ok(()) => Ok(Redirect::to(&format!(
            "{}/report?{}sent=1&lang={}",
            site.base,
            report.query(),
            locale.language().tag()
        ))
        .into_response()),
        Err(cause) => Ok(refused_form(
            &cause,
            report::page(&control, &site, &report, (false, Some(cause.message())), &locale).await?,
        )),
    }
}

//! The page at a receipt's link, and its forms.

use std::sync::Arc;

use axum::{
    body::Body,
    extract::State,
    http::{StatusCode, Uri},
    response::{IntoResponse, Redirect, Response},
    routing::get,
};
use sealmark_client::Site;
use sealmark_service::supply::{Supply, receipt};
use sealmark_verifier::{
    batch::DocumentId,
    json::MAX_TEXT_CHARS,
    product::Amount,
    supply::statement::{AnswerPart, PickupRef},
};

use crate::{
    routes::Routes,
    web::{Params, PreferredLocale, Result, form_page, headers::refused_form, key_in, read_body},
};

pub fn routes() -> Routes {
    Routes::new().route("/r/{key}", get(page).post(answer))
}

async fn page(
    State(supply): State<Arc<Supply>>,
    State(site): State<Arc<Site>>,
    PreferredLocale(locale): PreferredLocale,
    uri: Uri,
) -> Result<Response> {
    Ok(form_page(StatusCode::OK, receipt::page(&supply, &site, key_in(&uri), None, &locale).await?))
}

async fn answer(
    State(supply): State<Arc<Supply>>,
    State(site): State<Arc<Site>>,
    PreferredLocale(locale): PreferredLocale,
    uri: Uri,
    body: Body,
) -> Result<Response> {
    let body = read_body(body).await?;
    let form = Params::parse(&body);
    let seen = |(name, value): (std::borrow::Cow<'_, str>, std::borrow::Cow<'_, str>)| {
        let (round, quantity) = value.split_once(' ').filter(|_| name == "confirm")?;
        Some(PickupRef { round: DocumentId::parse(round).ok()?, quantity: Amount::parse(quantity).ok()? })
    };
    let answer = AnswerPart {
        confirm: form_urlencoded::parse(&body).filter_map(seen).collect(),
        dispute: form.optional("dispute", DocumentId::parse)?,
        reason: form.get("reason").unwrap_or_default().chars().take(MAX_TEXT_CHARS).collect(),
        named: form.optional("named", str::parse)?,
    };
    match receipt::answer(&supply, key_in(&uri), &answer).await {
        // Reloading the page then sends nothing again.
        Ok(()) => {
            Ok(Redirect::to(&format!("{}/r/{}?lang={}", site.base, key_in(&uri), locale.language().tag()))
                .into_response())
        }
        Err(cause) => {
            let page = receipt::page(&supply, &site, key_in(&uri), Some((cause.message(), &answer)), &locale)
                .await?;
            Ok(refused_form(&cause, page))
        }
    }
}

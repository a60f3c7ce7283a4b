//! GS1 links, for programs: linksets, `linkType`, and what a link with no known lot leads to. It also counts scans.
//!
//! A lot's link is its own default, and answers with the page. A redirect would cost each shopper a round trip.

use std::sync::Arc;

use axum::{
    extract::{Path, Request, State},
    http::{HeaderValue, Method, StatusCode, Uri, header},
    middleware::Next,
    response::{IntoResponse, Redirect, Response},
    routing::get,
};
use sealmark_client::{Site, control::PACK_HEADER};
use sealmark_service::control::{
    Control,
    resolver::{self, Item, Resolved},
    scans,
};
use sealmark_store::log::Log;
use sealmark_verifier::{batch::Gtin, errors, text::Locale};
use serde_json::Value;
use utoipa_axum::routes;

use crate::{
    routes::Routes,
    web::{Error, Json, Params, PreferredLocale, Result, consumer_page, form_page, page_site},
};

const LINKSET: &str = "application/linkset+json";

errors! {
    enum ResolverError {
        NotADigitalLink => "This is not a GS1 Digital Link. Check its GTIN, and what follows that.",
        UnknownGtin => "No product on record here has this GTIN.",
        NoSuchLinkType => "This item has no link of that type. Ask for “linkset” to see those that it has.",
    }
}

pub fn routes() -> Routes {
    Routes::new().routes(routes!(description)).route("/item/{gtin}", get(item))
}

/// GS1 looks for the description at the root of the host.
pub fn routes_above() -> Routes {
    Routes::new().route("/.well-known/gs1resolver", get(description))
}

/// Says that this is a GS1-conformant resolver.
#[utoipa::path(get, path = "/.well-known/gs1resolver", responses((status = OK, body = Object)))]
async fn description(State(site): State<Arc<Site>>) -> Json<Value> {
    Json(resolver::description(&site))
}

async fn item(
    State((log, site)): State<(Arc<Log>, Arc<Site>)>,
    PreferredLocale(locale): PreferredLocale,
    gtin: Result<Path<String>, axum::extract::rejection::PathRejection>,
    params: Params,
) -> Result<Response> {
    let gtin =
        gtin.ok().and_then(|gtin| Gtin::parse(&gtin).ok()).ok_or_else(|| refusal(&Resolved::Invalid))?;
    let (item, lot) =
        (Item::find(&log, gtin).await?.ok_or_else(|| refusal(&Resolved::Unknown))?, params.get("lot"));
    Ok(form_page(
        if lot.is_some() { StatusCode::NOT_FOUND } else { StatusCode::OK },
        item.page(&site, lot, &locale),
    ))
}

pub fn is_gs1(path: &str) -> bool {
    path.starts_with("/01/") || path.starts_with("/gtin/")
}

/// Over HTTP/2, and from some proxies, `uri` has a host too.
fn link_in(uri: &Uri) -> &str {
    uri.path_and_query().map_or("", |link| link.as_str())
}

fn refusal(resolved: &Resolved) -> Error {
    match resolved {
        Resolved::Invalid => Error::new(StatusCode::BAD_REQUEST, &ResolverError::NotADigitalLink),
        Resolved::Unknown => Error::new(StatusCode::NOT_FOUND, &ResolverError::UnknownGtin),
        _ => Error::new(StatusCode::NOT_FOUND, &ResolverError::NoSuchLinkType),
    }
}

/// It passes the query on, but for `linkType`, which would lead a lot's link round in a circle.
fn redirect(target: &str, uri: &Uri) -> Response {
    let is_kept = |pair: &&str| !pair.is_empty() && !pair.to_ascii_lowercase().starts_with("linktype=");
    let mut url = target.to_owned();
    for pair in uri.query().unwrap_or_default().split(['&', ';']).filter(is_kept) {
        url.extend([if url.contains('?') { "&" } else { "?" }, pair]);
    }
    Redirect::temporary(&url).into_response()
}

/// For a link that leads to no batch: its GTIN's page, if that is on record.
pub async fn walk_up(log: &Log, site: &Site, uri: &Uri, locale: &Locale) -> Result<Response> {
    let resolved = Resolved::of(log, link_in(uri)).await?;
    let status =
        if matches!(resolved, Resolved::Invalid) { StatusCode::BAD_REQUEST } else { StatusCode::NOT_FOUND };
    Ok(match resolved.target(log, None) {
        Some(target) => redirect(&target, uri),
        None => {
            consumer_page(status, sealmark_page::not_found_at(&page_site(site), &uri.to_string(), locale))
        }
    })
}

/// Answers a request for a linkset or for a type of link, and passes any other on to the page, which may be cached.
pub async fn resolve(
    State(control): State<Arc<Control>>,
    params: Params,
    request: Request,
    next: Next,
) -> Result<Response> {
    let (uri, wanted) =
        (request.uri().clone(), params.get("linkType").and_then(|given| given.split(';').next()));
    let accepts = |types: &HeaderValue| types.to_str().is_ok_and(|types| types.contains(LINKSET));
    let wants_all = matches!(wanted, Some("linkset" | "all"))
        || request.headers().get(header::ACCEPT).is_some_and(accepts);
    if !is_gs1(uri.path()) || params.get("bundle").is_some() {
        return Ok(next.run(request).await);
    } else if !wants_all && wanted.is_none() {
        // Choosing another language is no second scan.
        let is_scan = request.method() == Method::GET && params.get("lang").is_none();
        let response = next.run(request).await;
        if is_scan && response.status() == StatusCode::OK {
            let in_query = ["10", "21"].into_iter().filter_map(|name| Some((name, params.get(name)?)));
            let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(in_query).finish();
            let note = response.headers().get(PACK_HEADER).and_then(|note| note.to_str().ok());
            scans::count(&control, &format!("{}?{query}", uri.path()), note.unwrap_or_default());
        }
        return Ok(response);
    }
    let resolved = Resolved::of(&control.log, link_in(&uri)).await?;
    if !wants_all {
        return Ok(redirect(&resolved.target(&control.log, wanted).ok_or_else(|| refusal(&resolved))?, &uri));
    }
    let PreferredLocale(locale) = PreferredLocale::of(&control.time_zone, &uri, request.headers());
    let linkset = resolved.linkset(&control.log, &locale).ok_or_else(|| refusal(&resolved))?;
    let context = format!(
        "<{}>; rel=\"http://www.w3.org/ns/json-ld#context\"; type=\"application/ld+json\"",
        resolver::CONTEXT
    );
    Ok(([(header::CONTENT_TYPE, LINKSET), (header::LINK, &context)], linkset.to_string()).into_response())
}

/// Points every answer to a GS1 link at its linkset, those to `OPTIONS` too.
pub async fn point_to_linkset(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    let path = request
        .uri()
        .path()
        .strip_prefix(site.base.as_str())
        .filter(|path| is_gs1(path) && !path.contains(['<', '>']));
    let link = path.map(|path| {
        format!("<{}{path}?linkType=linkset>; rel=\"linkset\"; type=\"{LINKSET}\"", site.public_url)
    });
    let mut response = next.run(request).await;
    if let Some(link) = link.and_then(|link| HeaderValue::try_from(link).ok()) {
        response.headers_mut().entry(header::LINK).or_insert(link);
    }
    response
}

//! The web files, and the HTML that starts the app.

use std::sync::Arc;

use axum::{
    extract::{Path, State, rejection::PathRejection},
    http::{HeaderMap, StatusCode, header},
    response::{AppendHeaders, IntoResponse, Redirect, Response},
    routing::get,
};
use sealmark_client::{Site, Space};
use sealmark_store::db::to_json;
use sealmark_verifier::errors;

use super::Routes;
use crate::web::{Asset, Assets, Error, Result, headers};

errors! {
    enum AssetError {
        BuiltWithoutApp => "This binary was built without the web files. Build it with “make build”.",
    }
}

pub fn routes(assets: Assets) -> Routes {
    let screens = [
        ("wallet", "/"),
        ("wallet", "/wallet/{*screen}"),
        ("portal", "/portal"),
        ("portal", "/portal/"),
        ("portal", "/portal/{*screen}"),
        ("desk", "/desk"),
        ("desk", "/desk/"),
        ("desk", "/desk/{*screen}"),
    ];
    let router = screens.into_iter().fold(Routes::new(), |router, (mode, screen)| {
        router.route(screen, get(async move |State(site): State<Arc<Site>>| app(&site, assets, mode)))
    });
    // A service worker must be at an address that stays, above the pages that it serves.
    let worker = async move |request: HeaderMap| serve(assets.find("sw.js"), "no-cache", &request);
    let asset = async move |name: Result<Path<String>, PathRejection>, request: HeaderMap| {
        serve(name.ok().and_then(|name| assets.find(&name)), "public, max-age=31536000, immutable", &request)
    };
    router.route("/sw.js", get(worker)).route(&format!("{}/{{name}}", assets.path("")), get(asset))
}

fn app(site: &Site, assets: Assets, mode: &str) -> Result<Response> {
    if mode == "wallet" && !site.has(Space::Batches) {
        return Ok(Redirect::temporary(&format!("{}/desk", site.base)).into_response());
    }
    let template = assets
        .find("index.html")
        .ok_or_else(|| Error::new(StatusCode::SERVICE_UNAVAILABLE, &AssetError::BuiltWithoutApp))?;
    // Inside a script element only "<" can end the JSON early.
    let json = to_json(site)?.replace('<', "\\u003c");
    let html = String::from_utf8_lossy(template.plain)
        .replace(
            r#"<meta name="style" />"#,
            if mode == "wallet" { "" } else { r#"<link rel="stylesheet" href="/__ASSETS__/records.css" />"# },
        )
        .replace("/__ASSETS__", &site.assets)
        .replace("__MODE__", mode)
        .replace("__SITE__", &json);
    Ok(headers::app_page(html))
}

fn serve(asset: Option<&Asset>, caching: &'static str, request: &HeaderMap) -> Result<Response> {
    let asset = asset.ok_or_else(Error::unknown_route)?;
    let media_type = match asset.name.rsplit('.').next() {
        Some("wasm") => "application/wasm",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("json") => "application/json",
        Some("webmanifest") => "application/manifest+json",
        _ => return Err(Error::unknown_route()),
    };
    let accepted =
        request.get(header::ACCEPT_ENCODING).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let accepts = |coding: &str| accepted.split(',').any(|offer| offer.trim() == coding);
    let compressed =
        [("br", asset.brotli), ("gzip", asset.gzip)].into_iter().find(|(coding, _)| accepts(coding));
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CACHE_CONTROL, caching),
        (header::VARY, "accept-encoding"),
    ];
    let coding = AppendHeaders(compressed.map(|(coding, _)| (header::CONTENT_ENCODING, coding)));
    Ok((headers, coding, compressed.map_or(asset.plain, |(_, bytes)| bytes)).into_response())
}

//! Headers that tell a browser what not to do.

use std::sync::LazyLock;

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{Html, IntoResponse, Response},
};
use base64::{Engine, prelude::BASE64_STANDARD};
use sealmark_client::Site;
use sealmark_verifier::digest::Digest;

const EVERY_PAGE: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/// A page that has plain forms, and no script.
const FORM_POLICY: &str = "default-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; style-src 'self'; img-src 'self'";

/// The wallet talks to whichever issuer an offer names, so it may connect anywhere.
static APP_POLICY: LazyLock<String> = LazyLock::new(|| {
    format!(
        "{EVERY_PAGE}; style-src 'self'; img-src 'self' data: blob:; frame-src blob:; manifest-src 'self'; connect-src *"
    )
});

static PAGE_POLICY: LazyLock<String> = LazyLock::new(|| {
    let style = BASE64_STANDARD.encode(Digest::of(sealmark_page::STYLE).as_bytes());
    format!("{EVERY_PAGE}; style-src 'self' 'sha256-{style}'; img-src 'self'; connect-src 'self'")
});

pub fn app_page(html: String) -> Response {
    ([(header::CONTENT_SECURITY_POLICY, APP_POLICY.as_str())], Html(html)).into_response()
}

pub fn consumer_page(status: StatusCode, html: String) -> Response {
    (status, [(header::CONTENT_SECURITY_POLICY, PAGE_POLICY.as_str())], Html(html)).into_response()
}

pub fn form_page(status: StatusCode, html: String) -> Response {
    (status, [(header::CONTENT_SECURITY_POLICY, FORM_POLICY)], Html(html)).into_response()
}

/// A form again, after what was typed in it has been refused for `cause`.
pub fn refused_form(cause: &sealmark_store::Error, html: String) -> Response {
    form_page(if cause.is_fault() { StatusCode::SERVICE_UNAVAILABLE } else { StatusCode::BAD_REQUEST }, html)
}

/// A file that somebody has sent in. It is saved, and never run.
pub fn sandboxed(media_type: &'static str, bytes: Vec<u8>) -> Response {
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CONTENT_DISPOSITION, "attachment"),
        (header::CONTENT_SECURITY_POLICY, "sandbox"),
    ];
    (headers, bytes).into_response()
}

pub const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// A file to save. Its name may hold what somebody typed, so only plain characters are kept.
pub fn download(media_type: &'static str, name: &str, bytes: Vec<u8>) -> Response {
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric() && !".-".contains(c), "_");
    let disposition = format!("attachment; filename=\"{name}\"");
    ([(header::CONTENT_TYPE, media_type), (header::CONTENT_DISPOSITION, &disposition)], bytes).into_response()
}

/// Nothing is cached unless its route says so: any answer may be outdated by the next revocation.
pub async fn add_defaults(mut response: Response) -> Response {
    let defaults = [
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
    ];
    for (name, value) in defaults {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

/// What a page that the server writes must know of its deployment.
pub fn page_site(Site { base, assets, operator, demo, .. }: &Site) -> sealmark_page::Site<'_> {
    sealmark_page::Site { base, assets, operator: &operator.did, demo: *demo }
}

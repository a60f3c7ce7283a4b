//! Someone who opened a link in a browser is told what went wrong in words, and not in JSON.

use std::sync::Arc;

use axum::{
    extract::{Request, State},
    http::{Method, header},
    middleware::Next,
    response::Response,
};
use sealmark_client::{Problem, Site};
use sealmark_service::{language::locale, time_zone::TimeZone};

use super::{consumer_page, language, page_site};

pub async fn in_words(
    State((site, time_zone)): State<(Arc<Site>, TimeZone)>,
    request: Request,
    next: Next,
) -> Response {
    let accepted =
        request.headers().get(header::ACCEPT).and_then(|types| types.to_str().ok()).unwrap_or_default();
    let takes_html = accepted.starts_with("text/html");
    // Java's client also puts HTML first, and a program must still get its refusal as JSON. Only browsers add XHTML.
    let is_person =
        takes_html && accepted.contains("application/xhtml+xml") && request.method() == Method::GET;
    let tags = language::tags(request.uri(), request.headers());
    let response = next.run(request).await;
    match response.extensions().get::<Problem>() {
        Some(problem) if is_person || takes_html && response.status().is_server_error() => {
            let write = if response.status().is_server_error() {
                sealmark_page::unavailable
            } else {
                sealmark_page::refused
            };
            let html = write(&page_site(&site), &problem.message, &locale(&time_zone, &tags));
            let mut page = consumer_page(response.status(), html);
            page.headers_mut()
                .extend(problem.retry_after.map(|seconds| (header::RETRY_AFTER, seconds.into())));
            page
        }
        _ => response,
    }
}

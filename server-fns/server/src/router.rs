//! Which routes there are, and what a request passes on its way to one.

use axum::{
    Router,
    http::{Method, header},
    middleware::{from_fn, from_fn_with_state, map_response},
};
use sealmark_client::Space;
use tower_http::cors::{AllowHeaders, Any, CorsLayer};

use crate::{
    Server, calls,
    routes::{
        Routes, account, assets, batch, control, issuance, lanes, licence, licence_check, log, monitoring,
        people, private, product, register, supply,
    },
    web::{
        Error, compression, error_page, headers,
        idempotency::{self, Answers},
        limits::{self, Lanes},
        openapi,
        page_cache::{self, PageCache},
    },
};

/// Every route of `server`.
pub fn router(server: &Server) -> Router {
    let quickly = |routes: Routes| {
        routes.layer(from_fn(compression::with_zstd)).layer(compression::layer(compression::QUICK))
    };
    // Compressed before they are cached, so that it is done once.
    let pages = quickly(batch::page_routes())
        .layer(from_fn_with_state(PageCache::new(server.log.clone()), page_cache::reuse))
        .layer(from_fn_with_state(server.control.clone(), control::resolver::resolve));
    let of_space = |space, routes: Routes| if server.site.has(space) { routes } else { Routes::new() };
    let batches = pages
        .merge(quickly(batch::bundle_routes()))
        .merge(batch::routes())
        .merge(licence_check::routes())
        .merge(issuance::routes())
        .merge(product::routes())
        .merge(register::routes())
        .merge(supply::routes())
        .merge(control::routes());
    let api = Routes::new()
        .merge(of_space(Space::Batches, batches))
        .merge(of_space(Space::Approvals, private::thread_routes()))
        .merge(of_space(Space::Lockers, private::locker_routes()))
        .merge(of_space(Space::Health, private::health_routes()))
        .merge(private::file_routes())
        .merge(account::routes())
        .merge(licence::routes())
        .merge(log::routes())
        .merge(people::routes())
        .merge(calls::routes())
        .merge(assets::routes(server.config.assets))
        .layer(from_fn_with_state(Answers::new(server.log.clone()), idempotency::answer_once))
        .layer(from_fn_with_state((server.limits.clone(), lanes::lane as Lanes), limits::pass))
        // A busy server must still be able to say so.
        .merge(monitoring::routes());
    let routes = openapi::described(&server.site.public_url, api)
        .method_not_allowed_fallback(async || Error::wrong_method())
        .fallback(async || Error::unknown_route())
        .with_state(server.clone());
    let routes = match server.site.base.as_str() {
        "" => routes,
        base => Router::from(issuance::routes_above(base).merge(control::resolver::routes_above()))
            .with_state(server.clone())
            .nest_service(base, routes)
            .fallback(async || Error::unknown_route()),
    };
    let pages = (server.site.clone(), server.time_zone.clone());
    let routes = routes.layer(from_fn_with_state(pages, error_page::in_words));
    // No route trusts a cookie, so another origin gains nothing by calling from a browser.
    let cors = CorsLayer::new()
        .allow_origin(Any)
        .allow_methods([
            Method::GET,
            Method::HEAD,
            Method::OPTIONS,
            Method::POST,
            Method::PUT,
            Method::PATCH,
            Method::DELETE,
        ])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([header::DATE, header::LINK, header::RETRY_AFTER]);
    routes
        .layer(map_response(headers::add_defaults))
        .layer(compression::layer(compression::USUAL))
        .layer(cors)
        .layer(from_fn_with_state(server.site.clone(), control::resolver::point_to_linkset))
}

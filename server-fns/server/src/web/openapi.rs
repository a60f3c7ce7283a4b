//! `GET /openapi.json`. Each path in it comes from the handler that serves it.

use axum::{Router, http::header, routing::get};
use sealmark_client::Problem;
use utoipa::{
    PartialSchema, ToSchema,
    openapi::{
        self, Content, Info, OpenApi, Ref, RefOr, ResponseBuilder,
        path::{ParameterBuilder, ParameterIn},
        security::{Http, HttpAuthScheme, SecurityScheme},
    },
};
use utoipa_axum::router::OpenApiRouter;

use super::Error;

#[derive(utoipa::OpenApi)]
#[openapi(components(schemas(Problem)))]
struct Shared;

/// `routes`, with one more that describes them.
pub fn described<S: Clone + Send + Sync + 'static>(public_url: &str, routes: OpenApiRouter<S>) -> Router<S> {
    let (router, mut document) = routes.split_for_parts();
    document.merge(<Shared as utoipa::OpenApi>::openapi());
    document.info = Info::new("Sealmark", env!("CARGO_PKG_VERSION"));
    document.servers = Some(vec![openapi::Server::new(public_url)]);
    if let Some(components) = &mut document.components {
        components.add_security_scheme("bearer", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    }
    complete_operations(&mut document);
    let json = document.to_json().map_err(|cause| cause.to_string());
    let serve =
        async || json.map(|json| ([(header::CONTENT_TYPE, "application/json")], json)).map_err(Error::fault);
    router.route("/openapi.json", get(serve))
}

fn complete_operations(document: &mut OpenApi) {
    let problem = Content::new(Some(Ref::from_schema_name(Problem::name())));
    let refusal =
        ResponseBuilder::new().description("A refusal.").content("application/problem+json", problem).build();
    let retry_key = ParameterBuilder::new()
        .name("Idempotency-Key")
        .parameter_in(ParameterIn::Header)
        .description(Some(
            "16 to 255 random characters. The same request with the same key is done only once.",
        ))
        .schema(Some(String::schema()))
        .build();
    for path in document.paths.paths.values_mut() {
        for write in [&mut path.post, &mut path.put, &mut path.patch, &mut path.delete].into_iter().flatten()
        {
            write.parameters.get_or_insert_default().push(retry_key.clone().into());
        }
        for operation in [&mut path.get, &mut path.post, &mut path.put, &mut path.patch, &mut path.delete]
            .into_iter()
            .flatten()
        {
            let responses = &mut operation.responses.responses;
            if let Some(RefOr::T(success)) = responses.get_mut("200") {
                success.description = "Success.".to_owned();
            }
            responses.entry("default".to_owned()).or_insert_with(|| refusal.clone().into());
        }
    }
}

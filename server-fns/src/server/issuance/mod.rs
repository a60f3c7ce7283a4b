//! Pre-authorised [OpenID4VCI](https://openid.net/specs/openid-4-verifiable-credential-issuance-1_0.html),
//! in version 1.0 and in draft 11, which EBSI and TRACE4EU wallets speak.

mod credential;
mod error;
mod metadata;
mod offer;
mod token;

use axum::{
    Router,
    routing::{get, post},
};

use super::Server;

const ISSUER_METADATA: &str = "/.well-known/openid-credential-issuer";
const AUTHORISATION_METADATA: &str = "/.well-known/oauth-authorization-server";

/// The credential format, as most wallets name it and as EBSI's do.
const FORMAT: &str = "jwt_vc_json";
const EBSI_FORMAT: &str = "jwt_vc";

pub(crate) fn routes() -> Router<Server> {
    routes_above("")
        .route("/.well-known/openid-configuration", get(metadata::authorisation_server))
        .route("/jwks", get(metadata::keys))
        .route("/get_license_vc", get(offer::offer))
        .route("/token", post(token::token))
        .route("/nonce", post(credential::nonce))
        .route("/credential", post(credential::credential))
}

/// Draft 11 appends a well-known name to the issuer's URL. 1.0 puts it between host and path.
pub(crate) fn routes_above(base: &str) -> Router<Server> {
    Router::new()
        .route(&format!("{ISSUER_METADATA}{base}"), get(metadata::issuer))
        .route(&format!("{AUTHORISATION_METADATA}{base}"), get(metadata::authorisation_server))
}

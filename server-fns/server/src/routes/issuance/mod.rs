//! Pre-authorised [OpenID4VCI](https://openid.net/specs/openid-4-verifiable-credential-issuance-1_0.html),
//! in version 1.0 and in draft 11, which EBSI and TRACE4EU wallets speak.

mod credential;
mod dpop;
mod error;
mod held;
mod metadata;
mod offer;
mod proof;
mod token;

use axum::routing::get;
use sealmark_client::licence::FORMAT;
use utoipa_axum::routes;

use super::Routes;

const ISSUER_METADATA: &str = "/.well-known/openid-credential-issuer";
const AUTHORISATION_METADATA: &str = "/.well-known/oauth-authorization-server";
const KEY_METADATA: &str = "/.well-known/jwt-vc-issuer";

/// Those that a wallet may prove its key in.
const ALGORITHMS: [&str; 3] = ["EdDSA", "Ed25519", "ES256"];

/// What EBSI's wallets call [`FORMAT`].
const EBSI_FORMAT: &str = "jwt_vc";

pub(crate) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(metadata::issuer))
        .routes(routes!(metadata::authorisation_server))
        .route("/.well-known/openid-configuration", get(metadata::authorisation_server))
        .routes(routes!(metadata::keys))
        .routes(routes!(metadata::issuer_keys))
        .routes(routes!(metadata::licence_type))
        .routes(routes!(offer::offer))
        .routes(routes!(token::token))
        .routes(routes!(credential::nonce))
        .routes(routes!(credential::credential))
        .routes(routes!(held::held))
}

/// Draft 11 appends a well-known name to the issuer's URL. 1.0 puts it between host and path.
pub(crate) fn routes_above(base: &str) -> Routes {
    Routes::new()
        .route(&format!("{ISSUER_METADATA}{base}"), get(metadata::issuer))
        .route(&format!("{AUTHORISATION_METADATA}{base}"), get(metadata::authorisation_server))
        .route(&format!("{KEY_METADATA}{base}"), get(metadata::issuer_keys))
}

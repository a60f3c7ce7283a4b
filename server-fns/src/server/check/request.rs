//! The signed request that a wallet fetches.

use axum::{extract::State, http::header, response::IntoResponse};
use sealmark_verifier::{identity::Jwt, licence::TYPE};
use serde_json::json;

use super::{Exchange, QUERY};
use crate::{
    licence::FORMAT,
    openid4vp::REQUEST_TYPE,
    server::{
        Server,
        http::{Params, Result},
    },
};

/// Gives an inspector's OpenID4VP request.
#[utoipa::path(
    get, path = "/check", params(("id" = String, Query)),
    responses((status = OK, body = String, content_type = "application/oauth-authz-req+jwt"))
)]
pub(super) async fn request(State(server): State<Server>, params: Params) -> Result<impl IntoResponse> {
    let exchange = Exchange { server: &server, id: params.token("id")? };
    let end = exchange.require_open(&mut server.db.read().await?).await?;
    let mut jwk = exchange.key()?.did().key().to_jwk();
    if let Some(members) = jwk.as_object_mut() {
        members.extend(
            [("kid", exchange.id), ("use", "enc"), ("alg", "ECDH-ES")]
                .map(|(name, value)| (name.to_owned(), value.into())),
        );
    }
    let claims = json!({
        "client_id": exchange.client_id(),
        "aud": "https://self-issued.me/v2",
        "iat": server.now().unix(),
        "exp": end,
        "response_type": "vp_token",
        "response_mode": "direct_post.jwt",
        "response_uri": exchange.url(),
        "nonce": exchange.nonce(),
        "state": exchange.id,
        "dcql_query": {"credentials": [{"id": QUERY, "format": FORMAT, "meta": {"type_values": [[TYPE]]}}]},
        "client_metadata": {
            "jwks": {"keys": [jwk]},
            "encrypted_response_enc_values_supported": ["A128GCM", "A256GCM"],
            "vp_formats_supported": {FORMAT: {"alg_values": ["EdDSA", "Ed25519", "ES256"]}},
        },
    });
    let media_type = format!("application/{REQUEST_TYPE}");
    Ok(([(header::CONTENT_TYPE, media_type)], Jwt::sign(&server.keys.operator, REQUEST_TYPE, &claims)))
}

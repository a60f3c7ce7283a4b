//! The signed request that a wallet fetches.

use sealmark_client::{licence::FORMAT, openid4vp::REQUEST_TYPE};
use sealmark_store::{Result, log::Log};
use sealmark_verifier::{identity::Jwt, licence::TYPE};
use serde_json::json;

use super::{Exchange, QUERY};

/// Gives an inspector's OpenID4VP request.
pub async fn signed_request(log: &Log, id: &str) -> Result<String> {
    let exchange = Exchange { log, id };
    let end = exchange.require_open(&mut log.db.read().await?).await?;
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
        "iat": log.now().unix(),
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
    Ok(Jwt::sign(&log.keys.operator, REQUEST_TYPE, &claims))
}

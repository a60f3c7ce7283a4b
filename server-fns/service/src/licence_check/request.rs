//! The signed request that a wallet fetches.

use sealmark_client::{licence::FORMAT, openid4vp::REQUEST_TYPE};
use sealmark_store::Result;
use sealmark_verifier::{identity::Jwt, licence::TYPE, sd_jwt};
use serde_json::json;

use super::{Exchange, QUERY, SD_JWT_QUERY};
use crate::licence::{Licences, selective::TYPE_PATH};

const ALGORITHMS: [&str; 3] = ["EdDSA", "Ed25519", "ES256"];

/// Gives an inspector's OpenID4VP request. It is signed under the operator's DID, unless it `is_certified` and can be.
pub async fn signed_request(licences: &Licences, id: &str, is_certified: bool) -> Result<String> {
    let (exchange, log) = (Exchange::new(licences, id), &licences.log);
    let certified = exchange.certified_id().filter(|_| is_certified);
    let end = exchange.require_open(&mut log.db.read().await?).await?;
    let mut jwk = exchange.key()?.did().key().to_jwk();
    if let Some(members) = jwk.as_object_mut() {
        members.extend(
            [("kid", exchange.id), ("use", "enc"), ("alg", "ECDH-ES")]
                .map(|(name, value)| (name.to_owned(), value.into())),
        );
    }
    let claims = json!({
        "client_id": certified.clone().unwrap_or(exchange.client_id()),
        "aud": "https://self-issued.me/v2",
        "iat": log.now().unix(),
        "exp": end,
        "response_type": "vp_token",
        "response_mode": "direct_post.jwt",
        "response_uri": exchange.url(),
        "nonce": exchange.nonce(),
        "state": exchange.id,
        "dcql_query": {
            "credentials": [
                {"id": QUERY, "format": FORMAT, "meta": {"type_values": [[TYPE]]}},
                {"id": SD_JWT_QUERY, "format": sd_jwt::FORMAT, "meta": {"vct_values": [log.url(TYPE_PATH)]}, "claims": [{"path": ["legalName"]}]},
            ],
            "credential_sets": [{"options": [[QUERY], [SD_JWT_QUERY]]}],
        },
        "client_metadata": {
            "jwks": {"keys": [jwk]},
            "encrypted_response_enc_values_supported": ["A128GCM", "A256GCM"],
            "vp_formats_supported": {
                FORMAT: {"alg_values": ALGORITHMS},
                sd_jwt::FORMAT: {"sd-jwt_alg_values": ["ES256"], "kb-jwt_alg_values": ALGORITHMS},
            },
        },
    });
    Ok(match certified {
        Some(_) => Jwt::sign_with(&log.keys.operator, licences.header(REQUEST_TYPE), &claims),
        None => Jwt::sign(&log.keys.operator, REQUEST_TYPE, &claims),
    })
}

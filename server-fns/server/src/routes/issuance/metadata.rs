//! What a wallet reads to find its way. One document with both sets of fields serves both dialects.

use std::sync::Arc;

use axum::extract::State;
use sealmark_client::licence::PRE_AUTHORISED_GRANT;
use sealmark_store::log::Log;
use sealmark_verifier::licence::{TYPE, TYPES};
use serde_json::{Value, json};

use super::{EBSI_FORMAT, FORMAT};
use crate::web::Json;

/// Describes the credential issuer.
#[utoipa::path(get, path = super::ISSUER_METADATA, responses((status = OK, body = Object)))]
pub(super) async fn issuer(State(log): State<Arc<Log>>) -> Json<Value> {
    let display = json!([{"name": "Licence to operate", "locale": "en"}]);
    let claims = [("legalName", "Business"), ("productName", "Product"), ("allowedEvent", "Step"), ("lastInChain", "Last in chain")]
        .map(|(claim, name)| json!({"path": ["credentialSubject", claim], "display": [{"name": name, "locale": "en"}]}));
    Json(json!({
        "credential_issuer": log.public_url,
        "credential_endpoint": log.url("/credential"),
        "display": [{"name": log.operator.name}],

        "nonce_endpoint": log.url("/nonce"),
        "credential_configurations_supported": {
            TYPE: {
                "format": FORMAT,
                "credential_definition": {"type": TYPES},
                "cryptographic_binding_methods_supported": ["did:key"],
                "credential_signing_alg_values_supported": ["ES256"],
                "proof_types_supported": {"jwt": {"proof_signing_alg_values_supported": ["EdDSA", "Ed25519", "ES256"]}},
                // Without this, clients take the document for draft 14.
                "credential_metadata": {"display": display, "claims": claims},
            },
        },

        "authorization_server": log.public_url,
        "credentials_supported": [
            {"id": TYPE, "format": FORMAT, "types": TYPES, "display": display},
            {"format": EBSI_FORMAT, "types": TYPES, "display": display},
        ],
    }))
}

/// Describes the authorisation server.
#[utoipa::path(get, path = super::AUTHORISATION_METADATA, responses((status = OK, body = Object)))]
pub(super) async fn authorisation_server(State(log): State<Arc<Log>>) -> Json<Value> {
    Json(json!({
        "issuer": log.public_url,
        "token_endpoint": log.url("/token"),
        "jwks_uri": log.url("/jwks"),
        "grant_types_supported": [PRE_AUTHORISED_GRANT],
        "pre-authorized_grant_anonymous_access_supported": true,
        "token_endpoint_auth_methods_supported": ["none"],
        "response_types_supported": [],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["ES256"],
    }))
}

/// Gives the operator's public key.
#[utoipa::path(get, path = "/jwks", responses((status = OK, body = Object)))]
pub(super) async fn keys(State(log): State<Arc<Log>>) -> Json<Value> {
    let did = &log.operator.did;
    let mut jwk = did.key().to_jwk();
    if let Some(members) = jwk.as_object_mut() {
        members.extend([("kid".to_owned(), did.key_id().into()), ("alg".to_owned(), "ES256".into())]);
    }
    Json(json!({"keys": [jwk]}))
}

//! What a wallet reads to find its way. One document with both sets of fields serves both dialects.

use std::sync::Arc;

use axum::extract::State;
use sealmark_client::licence::{PRE_AUTHORISED_GRANT, SD_JWT_CONFIGURATION};
use sealmark_service::{language, licence::selective::TYPE_PATH, time_zone::TimeZone};
use sealmark_store::log::Log;
use sealmark_verifier::{
    identity::Did,
    licence::{TYPE, TYPES},
    sd_jwt, text,
    text::{Language, Text},
};
use serde_json::{Value, json};

use super::{ALGORITHMS, EBSI_FORMAT, FORMAT};
use crate::web::Json;

/// Describes the credential issuer.
#[utoipa::path(get, path = super::ISSUER_METADATA, responses((status = OK, body = Object)))]
pub(super) async fn issuer(State(log): State<Arc<Log>>, State(zone): State<TimeZone>) -> Json<Value> {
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
                "proof_types_supported": {"jwt": {"proof_signing_alg_values_supported": ALGORITHMS}},
                // Without this, clients take the document for draft 14.
                "credential_metadata": {"display": display, "claims": claims},
            },
            SD_JWT_CONFIGURATION: {
                "format": sd_jwt::FORMAT,
                "vct": log.url(TYPE_PATH),
                "scope": SD_JWT_CONFIGURATION,
                "cryptographic_binding_methods_supported": ["jwk", "did:key"],
                "credential_signing_alg_values_supported": ["ES256"],
                "proof_types_supported": {"jwt": {"proof_signing_alg_values_supported": ALGORITHMS}},
                "credential_metadata": {"display": in_each_language(&zone, "name", &title()), "claims": selective_claims(&zone, "name")},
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
        "dpop_signing_alg_values_supported": ALGORITHMS,
        "response_types_supported": [],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["ES256"],
    }))
}

/// Gives the operator's public key.
#[utoipa::path(get, path = "/jwks", responses((status = OK, body = Object)))]
pub(super) async fn keys(State(log): State<Arc<Log>>) -> Json<Value> {
    Json(json!({"keys": [jwk(&log.operator.did)]}))
}

fn jwk(did: &Did) -> Value {
    let mut jwk = did.key().to_jwk();
    if let Some(members) = jwk.as_object_mut() {
        members.extend([("kid".to_owned(), did.key_id().into()), ("alg".to_owned(), "ES256".into())]);
    }
    jwk
}

/// Gives the keys that licences in the form `dc+sd-jwt` are signed with, newest first.
#[utoipa::path(get, path = super::KEY_METADATA, responses((status = OK, body = Object)))]
pub(super) async fn issuer_keys(State(log): State<Arc<Log>>) -> Json<Value> {
    Json(
        json!({"issuer": log.public_url, "jwks": {"keys": Value::from_iter(log.operator.dids().iter().rev().map(jwk))}}),
    )
}

/// Gives the type metadata of a licence in the form `dc+sd-jwt`.
#[utoipa::path(get, path = TYPE_PATH, responses((status = OK, body = Object)))]
pub(super) async fn licence_type(State(log): State<Arc<Log>>, State(zone): State<TimeZone>) -> Json<Value> {
    Json(json!({
        "vct": log.url(TYPE_PATH),
        "name": title().to_string(),
        "description": "Lets a business do one step in the making of a protected product.",
        "display": in_each_language(&zone, "name", &title()),
        "claims": selective_claims(&zone, "label"),
    }))
}

fn title() -> Text {
    text!("Licence to operate")
}

fn in_each_language(zone: &TimeZone, member: &str, text: &Text) -> Value {
    let tags = Language::ALL.into_iter().map(Language::tag);
    tags.map(|tag| json!({"locale": tag, member: language::locale(zone, tag).say(text)})).collect()
}

/// The two kinds of metadata differ only in the `member` that holds a claim's label.
fn selective_claims(zone: &TimeZone, member: &str) -> Value {
    let claims = [
        ("legalName", text!("Legal name"), "always"),
        ("businessId", text!("Business ID"), "always"),
        ("district", text!("District"), "always"),
        ("productName", text!("Product"), "never"),
        ("allowedEvent", text!("Step"), "never"),
        ("lastInChain", text!("Last in chain"), "never"),
        ("attests", text!("Attested by licence"), "never"),
    ];
    let claim = |(name, label, selective)| json!({"path": [name], "display": in_each_language(zone, member, &label), "sd": selective});
    claims.into_iter().map(claim).collect()
}

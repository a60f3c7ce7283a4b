//! `GET /get_license_vc`. Anyone may have an offer for any DID: it is worthless without the PIN
//! and the key, and says nothing about whether a licence is waiting.

use std::sync::Arc;

use axum::extract::State;
use sealmark_client::licence::PRE_AUTHORISED_GRANT;
use sealmark_service::{issuance::Format, register::offer_link, token::Token};
use sealmark_store::log::Log;
use sealmark_verifier::{identity::Did, licence::TYPES};
use serde_json::json;

use super::{EBSI_FORMAT, FORMAT};
use crate::web::{Params, Result};

/// Gives a credential offer: in draft 11, or with `dialect=1.0` in 1.0. With `format=dc+sd-jwt` it is for that form, in 1.0.
#[utoipa::path(get, path = "/get_license_vc", params(("walletDID" = String, Query), ("dialect" = Option<String>, Query), ("format" = Option<String>, Query)), responses((status = OK, body = String)))]
pub(super) async fn offer(State(log): State<Arc<Log>>, params: Params) -> Result<String> {
    let holder = params.required("walletDID", Did::parse)?;
    let final_version = params.optional("dialect", |dialect| match dialect {
        "1.0" => Ok(true),
        "11" | "draft11" | "draft-11" => Ok(false),
        _ => Err("It must be “1.0”, or absent for draft 11."),
    })?;
    // A query's "+" is a space, unless its sender took care.
    let format = params
        .optional("format", |format| match format {
            FORMAT => Ok(Format::Jwt),
            "dc+sd-jwt" | "dc sd-jwt" => Ok(Format::SdJwt),
            _ => Err("It must be “jwt_vc_json” or “dc+sd-jwt”."),
        })?
        .unwrap_or_default();
    let code = Token::OfferCode.issue(&log, &[("sub", holder.as_str())])?;
    let offer = if final_version == Some(true) || format == Format::SdJwt {
        let pin = json!({"input_mode": "numeric", "length": 6, "description": "The PIN that came with your licence"});
        json!({
            "credential_issuer": log.public_url,
            "credential_configuration_ids": [format.configuration()],
            "grants": {PRE_AUTHORISED_GRANT: {"pre-authorized_code": code, "tx_code": pin}},
        })
    } else {
        json!({
            "credential_issuer": log.public_url,
            "credentials": [{"format": if holder.is_ebsi_form() { EBSI_FORMAT } else { FORMAT }, "types": TYPES}],
            "grants": {PRE_AUTHORISED_GRANT: {"pre-authorized_code": code, "user_pin_required": true}},
        })
    };
    Ok(offer_link(&offer))
}

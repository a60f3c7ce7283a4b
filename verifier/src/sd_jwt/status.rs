//! The [Token Status List](https://datatracker.ietf.org/doc/draft-ietf-oauth-status-list/), in which an SD-JWT VC is revoked.

use miniz_oxide::{deflate::compress_to_vec_zlib, inflate::decompress_to_vec_zlib_with_limit};
use serde_json::{Value, json};

use crate::{
    digest::{base64url, from_base64url},
    identity::{Claims, Jwt, PublicKey},
    json,
    licence::{StatusList, StatusListError},
    time::{DAY, MINUTE, Timestamp},
};

/// The media type of a signed list.
pub const TYPE: &str = "statuslist+jwt";
const MOST_BYTES: usize = 2 * 1024 * 1024;

/// Where a credential's status is published.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    pub uri: String,
    pub index: u64,
}

/// What a list says of one credential.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenStatus {
    Valid,
    Revoked,
    Suspended,
    /// One whose meaning is the issuer's own.
    Other,
}

/// The claims of the list at `uri`, with the same revocations at the same indexes as `list`.
pub fn claims(list: &StatusList, uri: &str, now: Timestamp) -> Value {
    // There index 0 is a byte's highest bit, and here its lowest.
    let bits = Vec::from_iter(list.bits().iter().map(|byte| byte.reverse_bits()));
    let list = json!({"bits": 1, "lst": base64url(compress_to_vec_zlib(&bits, 6))});
    json!({"sub": uri, "iat": now.unix(), "exp": now.plus(DAY).unix(), "ttl": MINUTE, "status_list": list})
}

impl Reference {
    /// That of a credential which has these `claims`.
    pub fn of(claims: &Claims) -> Option<Self> {
        let uri = claims.text("status/status_list/uri").ok()?.to_owned();
        Some(Self { uri, index: json::read(claims.get("status/status_list/idx")?).ok()? })
    }

    /// As the claim `status`.
    pub fn to_json(&self) -> Value {
        json!({"status_list": {"idx": self.index, "uri": self.uri}})
    }

    /// The credential's status in `list`, if `issuer` signed that and it holds `now`.
    pub fn read(
        &self,
        list: &Jwt,
        issuer: &PublicKey,
        now: Timestamp,
    ) -> Result<TokenStatus, StatusListError> {
        let claims = list.claims_signed_by(issuer)?;
        if claims.optional_time("exp")?.is_some_and(|end| end <= now) {
            return Err(StatusListError::StaleStatusList);
        }
        let value = || {
            let is_its = list.header().text("typ") == Ok(TYPE) && claims.text("sub") == Ok(&self.uri);
            let width: u64 = json::read(claims.get("status_list/bits")?)
                .ok()
                .filter(|bits| is_its && [1, 2, 4, 8].contains(bits))?;
            let bytes = decompress_to_vec_zlib_with_limit(
                &from_base64url(claims.text("status_list/lst").ok()?)?,
                MOST_BYTES,
            )
            .ok()?;
            let start = self.index.checked_mul(width)?;
            Some(u64::from(*bytes.get(usize::try_from(start / 8).ok()?)?) >> (start % 8) & ((1 << width) - 1))
        };
        Ok(match value().ok_or(StatusListError::NotARevocationList)? {
            0 => TokenStatus::Valid,
            1 => TokenStatus::Revoked,
            2 => TokenStatus::Suspended,
            _ => TokenStatus::Other,
        })
    }
}

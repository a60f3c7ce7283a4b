//! The [Bitstring Status List](https://www.w3.org/TR/vc-bitstring-status-list/) of revoked licences.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};
use serde_json::json;

use crate::{
    credential::sign_credential,
    digest::{base64url, from_base64url},
    errors,
    identity::{Did, Jwt, JwtError, SigningKey},
    time::{DAY, Timestamp},
};

/// The standard's least size: 131,072 bits. A list grows in steps of this.
const BLOCK_BYTES: usize = 16 * 1024;
/// Room for 16 million licences. A list that inflates past it is refused.
const MAX_BYTES: usize = 128 * BLOCK_BYTES;
/// How long a signed list may be relied on.
const LIFETIME: i64 = DAY;

const TYPE: &str = "BitstringStatusListCredential";

errors! {
    /// Why a status list is not accepted.
    pub enum StatusListError {
        InvalidStatusList { cause: JwtError } => "The status list is invalid. {cause}",
        NotARevocationList => "The status list is not a readable list of revocations.",
        StaleStatusList => "The status list is out of date.",
        StatusListTooLarge => "The status list is larger than the limit of 2 MB.",
    }
}

impl From<JwtError> for StatusListError {
    fn from(cause: JwtError) -> Self {
        Self::InvalidStatusList { cause }
    }
}

/// One bit for each licence, set if it is revoked.
#[derive(Clone, Debug)]
pub struct StatusList {
    bits: Vec<u8>,
    encoded: String,
}

impl StatusList {
    /// A list with room for `licences`, in which the indexes in `revoked` are set.
    pub fn new(licences: u64, revoked: impl IntoIterator<Item = u64>) -> Result<Self, StatusListError> {
        let bytes = usize::try_from(licences.div_ceil(8)).ok().filter(|bytes| *bytes <= MAX_BYTES);
        let mut bits =
            vec![0; bytes.ok_or(StatusListError::StatusListTooLarge)?.max(1).next_multiple_of(BLOCK_BYTES)];
        for index in revoked {
            let (byte, mask) = position(index);
            *bits.get_mut(byte).ok_or(StatusListError::StatusListTooLarge)? |= mask;
        }
        let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
        let compressed = gzip.write_all(&bits).and_then(|()| gzip.finish());
        let encoded = format!("u{}", base64url(compressed.map_err(|_| StatusListError::StatusListTooLarge)?));
        Ok(Self { bits, encoded })
    }

    /// Signs the list, as published at `url`.
    pub fn sign(&self, issuer: &SigningKey, url: &str, now: Timestamp) -> String {
        let subject = format!("{url}#list");
        let credential = json!({
            "type": ["VerifiableCredential", TYPE],
            "credentialSubject": {
                "id": subject,
                "type": "BitstringStatusList",
                "statusPurpose": "revocation",
                "encodedList": self.encoded,
            },
        });
        sign_credential((issuer, None), url, &subject, now..now.plus(LIFETIME), credential)
    }

    /// Reads a list that `issuer` signed and that holds at `time`.
    pub fn verify(token: &str, issuer: &Did, time: Timestamp) -> Result<Self, StatusListError> {
        let jwt = Jwt::parse(token)?.verify(issuer)?;
        let claims = jwt.claims();
        if !claims.texts("vc/type").any(|name| name == TYPE)
            || claims.text("vc/credentialSubject/statusPurpose")? != "revocation"
        {
            return Err(StatusListError::NotARevocationList);
        }
        if claims.optional_time("exp")?.is_some_and(|end| end <= time) {
            return Err(StatusListError::StaleStatusList);
        }
        let encoded = claims.text("vc/credentialSubject/encodedList")?;
        Ok(Self { bits: inflate(encoded)?, encoded: encoded.to_owned() })
    }

    pub(crate) fn bits(&self) -> &[u8] {
        &self.bits
    }

    /// Whether the licence with this index is revoked, or `None` if the list does not reach it.
    pub fn is_revoked(&self, index: u64) -> Option<bool> {
        let (byte, mask) = position(index);
        self.bits.get(byte).map(|bits| bits & mask != 0)
    }
}

/// Index 0 is the leftmost bit of the first byte.
fn position(index: u64) -> (usize, u8) {
    (usize::try_from(index / 8).unwrap_or(usize::MAX), 0x80 >> (index % 8))
}

/// Takes gzip with no optional header fields, and skips its checksum: the list is signed, and the
/// checksum's tables would be a tenth of the consumer page's download.
fn inflate(encoded: &str) -> Result<Vec<u8>, StatusListError> {
    let gzip = encoded.strip_prefix('u').and_then(from_base64url);
    let Some([0x1f, 0x8b, 8, 0, _, _, _, _, _, _, deflated @ ..]) = gzip.as_deref() else {
        return Err(StatusListError::NotARevocationList);
    };
    decompress_to_vec_with_limit(deflated, MAX_BYTES).map_err(|error| match error.status {
        TINFLStatus::HasMoreOutput => StatusListError::StatusListTooLarge,
        _ => StatusListError::NotARevocationList,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::identity::Algorithm;

    #[test]
    fn a_signed_list_gives_back_its_bits_until_it_is_stale() {
        let key = SigningKey::new(Algorithm::ES256, &[1; 32]).unwrap();
        let now = Timestamp::from_unix(1_800_000_000);
        let token =
            StatusList::new(131_073, [0, 131_072]).unwrap().sign(&key, "https://a.example/status", now);
        let list = StatusList::verify(&token, key.did(), now).unwrap();
        let bits = [0, 1, 131_072, 262_144].map(|index| list.is_revoked(index));
        assert_eq!(bits, [Some(true), Some(false), Some(true), None]);
        let later = StatusList::verify(&token, key.did(), now.plus(LIFETIME));
        assert_eq!(later.unwrap_err(), StatusListError::StaleStatusList);
    }

    #[test]
    fn a_list_that_inflates_hugely_is_refused() {
        let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
        gzip.write_all(&vec![0; 4 * MAX_BYTES]).unwrap();
        let encoded = format!("u{}", base64url(gzip.finish().unwrap()));
        assert_eq!(inflate(&encoded), Err(StatusListError::StatusListTooLarge));
    }
}

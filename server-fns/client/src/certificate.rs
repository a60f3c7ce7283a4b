//! The key in a token's `x5c`. No chain is checked, so a certificate by itself shows nothing of who has that key.

use base64::{Engine, prelude::BASE64_STANDARD};
use der::{Decode, Reader, SliceReader, Tag, Tagged, asn1::AnyRef};
use sealmark_verifier::{
    digest::{Digest, base64url},
    identity::{Jwt, PublicKey},
};
use serde_json::json;

/// What comes before the key itself in the contents of a `SubjectPublicKeyInfo`: its algorithm, and the start of its bits.
const P256: &[u8] =
    b"\x30\x13\x06\x07\x2a\x86\x48\xce\x3d\x02\x01\x06\x08\x2a\x86\x48\xce\x3d\x03\x01\x07\x03\x42\x00\x04";
const ED25519: &[u8] = b"\x30\x05\x06\x03\x2b\x65\x70\x03\x21\x00";

/// An X.509 certificate, in DER.
pub struct Certificate(pub Vec<u8>);

impl Certificate {
    /// The first in the header of `token`, which is that of its signer.
    pub fn of(token: &Jwt) -> Option<Self> {
        BASE64_STANDARD.decode(token.header().texts("x5c").next()?).ok().map(Self)
    }

    /// What follows `x509_hash:` in its holder's client id.
    pub fn hash(&self) -> String {
        base64url(Digest::of(&self.0).as_bytes())
    }

    /// Its key, if that is an Ed25519 or a P-256 one.
    pub fn key(&self) -> Option<PublicKey> {
        let signed =
            SliceReader::new(AnyRef::from_der(&self.0).ok()?.value()).ok()?.decode::<AnyRef<'_>>().ok()?;
        let mut fields = SliceReader::new(signed.value()).ok()?;
        // The signature's algorithm, the issuer, the validity and the subject come first.
        let info = std::iter::from_fn(|| fields.decode::<AnyRef<'_>>().ok())
            .filter(|field| field.tag() == Tag::Sequence)
            .nth(4)?
            .value();
        let jwk = match info.strip_prefix(P256).and_then(|point| point.split_at_checked(32)) {
            Some((x, y)) => json!({"kty": "EC", "crv": "P-256", "x": base64url(x), "y": base64url(y)}),
            None => json!({"kty": "OKP", "crv": "Ed25519", "x": base64url(info.strip_prefix(ED25519)?)}),
        };
        PublicKey::from_jwk(&jwk).ok()
    }
}

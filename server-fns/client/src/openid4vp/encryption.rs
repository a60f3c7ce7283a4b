//! Encrypts an answer as a JWE: [ECDH-ES](https://www.rfc-editor.org/rfc/rfc7518#section-4.6) on P-256, with AES-GCM.
//!
//! `josekit` needs OpenSSL, which a browser lacks, so the primitives are put together here. The
//! tests have `josekit` decrypt the result.

use aes_gcm::{Aes128Gcm, Aes256Gcm, KeyInit, aead::AeadInPlace};
use sealmark_verifier::{
    digest::base64url,
    identity::{Algorithm, Claims, PublicKey, SigningKey},
    json,
};
use serde_json::{Value, json};
use zeroize::Zeroizing;

use super::RequestError;
use crate::random;

const UNSUPPORTED: RequestError = RequestError::UnsupportedRequest { parameter: "client_metadata" };
const AGREEMENT: &str = "ECDH-ES";
const AES_128: &str = "A128GCM";
const AES_256: &str = "A256GCM";

#[derive(Clone)]
pub(super) struct Recipient {
    key: PublicKey,
    key_id: Option<Value>,
    cipher: &'static str,
}

impl Recipient {
    /// The first of the verifier's keys that fits.
    pub fn among(request: &Claims) -> Result<Self, RequestError> {
        let usable = |jwk: &Value| {
            let is = |name: &str, wanted: &str| jwk.get(name).is_none_or(|given| given == wanted);
            let key = PublicKey::from_jwk(jwk).ok().filter(|key| key.algorithm() == Algorithm::ES256)?;
            (is("use", "enc") && is("alg", AGREEMENT)).then(|| (key, jwk.get("kid").cloned()))
        };
        let (key, key_id) =
            request.items("client_metadata/jwks/keys").iter().find_map(usable).ok_or(UNSUPPORTED)?;
        let offered = request.items("client_metadata/encrypted_response_enc_values_supported");
        let cipher = [AES_256, AES_128].into_iter().find(|cipher| offered.iter().any(|name| name == cipher));
        Ok(Self { key, key_id, cipher: cipher.or(offered.is_empty().then_some(AES_128)).ok_or(UNSUPPORTED)? })
    }

    /// The compact form. The request's `nonce` goes into the key derivation, as `apv`.
    pub fn encrypt(&self, payload: &Value, nonce: &str) -> Result<String, RequestError> {
        let (secret, iv) = (Zeroizing::new(random::bytes()?), random::bytes::<12>()?);
        let encrypt = || {
            let ephemeral = SigningKey::new(Algorithm::ES256, &secret).ok()?.did().key().to_jwk();
            let header = [
                ("alg", json!(AGREEMENT)),
                ("enc", json!(self.cipher)),
                ("epk", ephemeral),
                ("apv", json!(base64url(nonce))),
            ];
            let header = base64url(
                json::object(header.into_iter().chain(self.key_id.clone().map(|id| ("kid", id)))).to_string(),
            );
            let (key, mut content) = (self.agree(&secret, nonce)?, payload.to_string().into_bytes());
            let tag = if self.cipher == AES_128 {
                Aes128Gcm::new_from_slice(&key).ok()?.encrypt_in_place_detached(
                    &iv.into(),
                    header.as_bytes(),
                    &mut content,
                )
            } else {
                Aes256Gcm::new_from_slice(&key).ok()?.encrypt_in_place_detached(
                    &iv.into(),
                    header.as_bytes(),
                    &mut content,
                )
            };
            Some(format!("{header}..{}.{}.{}", base64url(iv), base64url(&content), base64url(tag.ok()?)))
        };
        encrypt().ok_or(UNSUPPORTED)
    }

    fn agree(&self, secret: &[u8; 32], apv: &str) -> Option<Zeroizing<Vec<u8>>> {
        let own = p256::SecretKey::from_bytes(secret.into()).ok()?;
        let theirs = p256::PublicKey::from_sec1_bytes(&self.key.compressed()).ok()?;
        let shared = p256::ecdh::diffie_hellman(own.to_nonzero_scalar(), theirs.as_affine());
        let mut key = Zeroizing::new(vec![0; if self.cipher == AES_128 { 16 } else { 32 }]);
        let length = |count: usize| (count as u32).to_be_bytes().to_vec();
        let counted = |text: &str| [length(text.len()), text.into()].concat();
        let context = [counted(self.cipher), counted(""), counted(apv), length(8 * key.len())].concat();
        concat_kdf::derive_key_into::<sha2::Sha256>(shared.raw_secret_bytes(), &context, &mut key).ok()?;
        Some(key)
    }
}

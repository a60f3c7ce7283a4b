//! Gives a file's key to a person, with [HPKE](https://www.rfc-editor.org/rfc/rfc9180).

use hpke::{
    Deserializable, Kem, OpModeR, OpModeS, Serializable, aead::AesGcm256, kdf::HkdfSha256,
    kem::X25519HkdfSha256 as X25519,
};
use sealmark_verifier::{
    bundle::Operator,
    digest::{base64url, from_base64url},
    identity::Jwt,
    person::{RoleCredential, Subject},
};
use serde::{Deserialize, Serialize};
use serde_json::json;
use zeroize::Zeroizing;

use super::{FileKey, SealError};
use crate::vault::{Contents, SecretKey};

const MEDIA_TYPE: &str = "sealmark-sealing-key+jwt";
const ENCAPSULATED_BYTES: usize = 32;

fn info(file: &str) -> Vec<u8> {
    format!("sealmark-file 1 key {file}").into_bytes()
}

fn wrap(to: &<X25519 as Kem>::PublicKey, key: &FileKey) -> Result<String, SealError> {
    let sealed = hpke::single_shot_seal::<AesGcm256, HkdfSha256, X25519, _>(
        &OpModeS::Base,
        to,
        &info(&key.id),
        key.key.as_bytes(),
        &[],
        &mut rand_core::OsRng,
    );
    let (encapsulated, ciphertext) = sealed.map_err(|_| SealError::UnsoundRecipient)?;
    Ok(base64url([encapsulated.to_bytes().to_vec(), ciphertext].concat()))
}

/// The public half of a sealing key, in base64url, with nothing to say whose it is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Addressee(String);

impl Addressee {
    fn of(key: &<X25519 as Kem>::PublicKey) -> Self {
        Self(base64url(key.to_bytes()))
    }

    /// One that nobody can tell from a real one.
    #[cfg(feature = "server")]
    #[doc(hidden)]
    pub fn decoy(seed: &[u8; 32]) -> Self {
        Self::of(&X25519::derive_keypair(seed).1)
    }

    pub(super) fn wrap(&self, key: &FileKey) -> Result<String, SealError> {
        let to =
            from_base64url(&self.0).and_then(|bytes| <X25519 as Kem>::PublicKey::from_bytes(&bytes).ok());
        wrap(&to.ok_or(SealError::UnsoundRecipient)?, key)
    }
}

/// A wallet's X25519 key. It is derived from the wallet's secret, so a second device has it too.
pub struct SealingKey(<X25519 as Kem>::PrivateKey, <X25519 as Kem>::PublicKey);

impl SealingKey {
    /// The sealing key of `wallet`.
    pub fn of(wallet: &Contents) -> Self {
        Self::from_seed(wallet.derived_key("sealmark-sealing 1 key").as_bytes())
    }

    /// The key that `seed` stands for.
    pub(crate) fn from_seed(seed: &[u8]) -> Self {
        let (private, public) = X25519::derive_keypair(seed);
        Self(private, public)
    }

    /// The wallet's signed word that this is its key.
    pub(crate) fn statement(wallet: &Contents) -> String {
        let key = json!({"kty": "OKP", "crv": "X25519", "x": base64url(Self::of(wallet).1.to_bytes())});
        Jwt::sign(wallet.key(), MEDIA_TYPE, &json!({"iss": wallet.key().did(), "jwk": key}))
    }

    /// `key`, for this wallet only.
    pub fn wrap(&self, key: &FileKey) -> Result<String, SealError> {
        wrap(&self.1, key)
    }

    /// The key of `file`, if `wrapped` is that and is for this wallet.
    pub fn unwrap(&self, file: &str, wrapped: &str) -> Option<FileKey> {
        let wrapped = from_base64url(wrapped)?;
        let (encapsulated, ciphertext) = wrapped.split_at_checked(ENCAPSULATED_BYTES)?;
        let encapsulated = <X25519 as Kem>::EncappedKey::from_bytes(encapsulated).ok()?;
        let key = hpke::single_shot_open::<AesGcm256, HkdfSha256, X25519>(
            &OpModeR::Base,
            &self.0,
            &encapsulated,
            &info(file),
            ciphertext,
            &[],
        );
        Some(FileKey { id: file.to_owned(), key: SecretKey::from_bytes(&Zeroizing::new(key.ok()?))? })
    }
}

/// A person's keys, as the server gives them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Recipient {
    #[doc(hidden)]
    pub credential: String,
    #[doc(hidden)]
    pub sealing_key: String,
    /// Whether they have had another DID. If so, even a first contact is to be confirmed.
    pub rekeyed: bool,
}

impl Recipient {
    /// Their key as it is stored. Checking it would take long enough to tell it from a decoy.
    #[cfg(feature = "server")]
    #[doc(hidden)]
    pub fn unverified_addressee(&self) -> Option<Addressee> {
        Some(Addressee(
            Jwt::parse(&self.sealing_key).ok()?.unverified_claims().text("jwk/x").ok()?.to_owned(),
        ))
    }

    /// Checks that `operator` vouches for their DID, and their DID for the sealing key.
    pub fn verify(&self, operator: &Operator) -> Result<VerifiedRecipient, SealError> {
        let verify = || {
            let credential = RoleCredential::verify(&self.credential)
                .ok()
                .filter(|held| operator.has_been(held.issuer()))?;
            let signed = Jwt::parse(&self.sealing_key)
                .ok()?
                .verify(&credential.subject().id)
                .ok()
                .filter(|jwt| jwt.has_type(MEDIA_TYPE))?;
            let key =
                <X25519 as Kem>::PublicKey::from_bytes(&from_base64url(signed.claims().text("jwk/x").ok()?)?)
                    .ok()?;
            // HPKE refuses a point of low order only when it is used.
            wrap(&key, &FileKey { id: String::new(), key: SecretKey::random().ok()? }).ok()?;
            Some(VerifiedRecipient { subject: credential.subject().clone(), key })
        };
        verify().ok_or(SealError::UnsoundRecipient)
    }
}

/// Somebody to share with. Whether their DID is the one that they had before is the caller's to check.
#[derive(Clone)]
pub struct VerifiedRecipient {
    subject: Subject,
    key: <X25519 as Kem>::PublicKey,
}

impl VerifiedRecipient {
    /// Who they are.
    pub fn subject(&self) -> &Subject {
        &self.subject
    }

    /// Their key, for notes.
    pub fn addressee(&self) -> Addressee {
        Addressee::of(&self.key)
    }

    /// `key`, for them only.
    pub fn wrap(&self, key: &FileKey) -> Result<String, SealError> {
        wrap(&self.key, key)
    }
}

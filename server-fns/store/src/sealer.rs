//! Signs bundles, which is done for every scan.
//!
//! `ring` signs with P-256 many times as fast as the verifier does. The verifier cannot use it, as it takes randomness.

use ring::{
    rand::SystemRandom,
    signature::{ECDSA_P256_SHA256_FIXED_SIGNING as ES256, EcdsaKeyPair},
};
use sealmark_verifier::{
    bundle::{
        Bundle,
        own::{self, WrittenEntry},
    },
    digest::from_base64url,
    identity::SigningKey,
};
use zeroize::Zeroizing;

use crate::Result;

pub(crate) struct Sealer {
    key: SigningKey,
    /// The same key, if it is a P-256 one.
    quick: Option<EcdsaKeyPair>,
}

impl Sealer {
    pub fn new(key: SigningKey) -> Self {
        let jwk = key.to_jwk();
        let member = |name: &str| from_base64url(jwk.get(name)?.as_str()?);
        let quick = || {
            let (secret, point) =
                (Zeroizing::new(member("d")?), [vec![4], member("x")?, member("y")?].concat());
            EcdsaKeyPair::from_private_key_and_public_key(&ES256, &secret, &point, &SystemRandom::new()).ok()
        };
        Self { quick: quick(), key }
    }

    /// The file of `frame` with `entries` and any `range_proof` in it.
    pub fn seal(
        &self,
        frame: &Bundle,
        entries: &[WrittenEntry<'_>],
        range_proof: Option<&str>,
    ) -> Result<String> {
        let quick = |message: &[u8]| {
            Some(self.quick.as_ref()?.sign(&SystemRandom::new(), message).ok()?.as_ref().to_vec())
        };
        Ok(own::seal(frame, entries, range_proof, &self.key, quick)?)
    }
}

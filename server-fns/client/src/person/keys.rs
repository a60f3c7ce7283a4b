//! What a person's device makes of their password and their recovery code. Neither leaves it.

use sealmark_verifier::{
    digest::{Digest, base64url},
    errors,
    identity::Jwt,
};
use serde::{Deserialize, Serialize};
use serde_json::json;
use zeroize::Zeroizing;

use super::Proof;
use crate::{
    random::{self, RandomError},
    sealed::SealingKey,
    vault::{Contents, Kdf, SecretKey, SideKey, Vault, VaultError},
};

/// [Crockford's](https://www.crockford.com/base32.html), which has no letters that look alike.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
/// 120 bits, so a slow hash would add nothing.
const CODE_CHARS: usize = 24;
/// What a code is sealed as, so that nothing else that the wallet has sealed passes for one.
const SEALED_AS: &str = "recovery code";

errors! {
    /// Why text is no recovery code.
    pub enum RecoveryCodeError {
        NotARecoveryCode => "A recovery code has 24 letters and digits, in groups of four.",
    }
}

/// What replaces a forgotten password.
pub struct RecoveryCode(Zeroizing<Vec<u8>>);

impl RecoveryCode {
    /// A new one.
    pub fn new() -> Result<Self, RandomError> {
        let bytes = Zeroizing::new(random::bytes::<CODE_CHARS>()?);
        let letters = bytes.iter().filter_map(|byte| ALPHABET.get(usize::from(*byte) % ALPHABET.len()));
        Ok(Self(Zeroizing::new(letters.copied().collect())))
    }

    /// Reads one, however it was copied down.
    pub fn parse(typed: &str) -> Result<Self, RecoveryCodeError> {
        let letters = typed.to_uppercase().replace(|c: char| !c.is_alphanumeric(), "");
        let letters = Zeroizing::new(letters.replace('O', "0").replace(['I', 'İ', 'L'], "1").into_bytes());
        let holds = letters.len() == CODE_CHARS && letters.iter().all(|letter| ALPHABET.contains(letter));
        if holds { Ok(Self(letters)) } else { Err(RecoveryCodeError::NotARecoveryCode) }
    }

    /// The code that [`Keys::with_reminder`] sealed for the wallet `contents`.
    pub fn from_reminder(contents: &Contents, reminder: &str) -> Option<Self> {
        Self::parse(SideKey::of(contents).open(SEALED_AS, reminder)?.as_str()?).ok()
    }

    /// In groups of four.
    pub fn written(&self) -> String {
        self.0.chunks(4).map(String::from_utf8_lossy).collect::<Vec<_>>().join("-")
    }
}

/// One secret to sign in with and another that opens the vault. Neither tells anything of the other.
#[derive(Clone)]
pub struct Unlocker {
    proof: Proof,
    key: SecretKey,
}

impl Unlocker {
    /// From what a [`Kdf`] derived from the password.
    pub fn of_password(derived: &SecretKey) -> Self {
        Self::of(derived.as_bytes(), Proof::Password)
    }

    /// From the recovery code.
    pub fn of_recovery_code(code: &RecoveryCode) -> Self {
        Self::of(&code.0, Proof::Recovery)
    }

    fn of(secret: &[u8], proof: fn(String) -> Proof) -> Self {
        Self {
            proof: proof(base64url(SecretKey::derived(secret, "sealmark-person 1 sign in").as_bytes())),
            key: SecretKey::derived(secret, "sealmark-person 1 vault"),
        }
    }

    /// What the server is sent.
    pub fn proof(&self) -> Proof {
        self.proof.clone()
    }

    /// What is in `vault`.
    pub fn open(&self, vault: &str) -> Result<Contents, VaultError> {
        let vault = Vault::parse(vault.as_bytes())?;
        vault.open(&match self.proof {
            Proof::Password(_) => vault.unlock(&self.key)?,
            Proof::Recovery(_) => vault.unlock_with_recovery(&self.key)?,
        })
    }
}

/// What the server keeps for a person.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Keys {
    #[doc(hidden)]
    pub vault: String,
    #[doc(hidden)]
    pub password: Digest,
    #[doc(hidden)]
    pub recovery: Digest,
    #[doc(hidden)]
    pub sealing_key: String,
    /// The recovery code, which only the vault's own key opens.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub reminder: Option<String>,
    /// The vault's own key signs all but the reminder, so that nobody can claim another's DID.
    signature: String,
}

impl Keys {
    const MEDIA_TYPE: &str = "sealmark-keys+jwt";

    /// Locks `contents` under a password and under a new recovery code, for the person with this `email`.
    /// `derived` is what `kdf` made of the password.
    pub fn new(
        contents: &Contents,
        email: &str,
        kdf: Kdf,
        derived: &SecretKey,
    ) -> Result<(Self, RecoveryCode), VaultError> {
        let code = RecoveryCode::new()?;
        let (password, recovery) = (Unlocker::of_password(derived), Unlocker::of_recovery_code(&code));
        let (mut vault, key) = Vault::create(contents, kdf, &password.key)?;
        vault.add_recovery(&key, &recovery.key)?;
        let mut keys = Self {
            vault: vault.to_json(),
            password: password.proof.digest(),
            recovery: recovery.proof.digest(),
            sealing_key: SealingKey::statement(contents),
            reminder: None,
            signature: String::new(),
        };
        keys.signature = Jwt::sign(contents.key(), Self::MEDIA_TYPE, &json!({"digest": keys.digest(email)}));
        Ok((keys, code))
    }

    /// Has the server hold `code`, sealed for the wallet `contents`, until the person says that they have kept it.
    /// So a lost answer or a closed tab cannot leave them with a code that they never saw.
    pub fn with_reminder(self, contents: &Contents, code: &RecoveryCode) -> Result<Self, VaultError> {
        Ok(Self { reminder: Some(SideKey::of(contents).seal(SEALED_AS, &code.written().into())?), ..self })
    }

    /// What [`Self::with_reminder`] sealed.
    pub fn reminder(&self) -> Option<&str> {
        self.reminder.as_deref()
    }

    fn digest(&self, email: &str) -> Digest {
        Digest::of(format!("{email} {} {} {} {}", self.password, self.recovery, self.sealing_key, self.vault))
    }

    /// The vault, if its key signed these for `email`.
    #[cfg(feature = "server")]
    #[doc(hidden)]
    pub fn verified_vault(&self, email: &str) -> Option<Vault> {
        let vault = Vault::parse(self.vault.as_bytes()).ok().filter(|vault| vault.kdf().is_strong())?;
        let jwt = Jwt::parse(&self.signature).ok()?.verify(vault.did()).ok()?;
        let signed = jwt.has_type(Self::MEDIA_TYPE)
            && jwt.claims().text("digest").ok()? == self.digest(email).to_string();
        signed.then_some(vault)
    }
}

impl Proof {
    /// What the server keeps of it. It has 256 bits, and guessing its password already costs Argon2id.
    #[doc(hidden)]
    pub fn digest(&self) -> Digest {
        let (Self::Password(secret) | Self::Recovery(secret)) = self;
        Digest::of(secret)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_recovery_code_opens_the_vault_however_it_was_copied_down() {
        let (contents, derived) = (Contents::new().unwrap(), SecretKey::from_bytes(&[7; 32]).unwrap());
        let (keys, code) = Keys::new(&contents, "a@example.org", Kdf::new().unwrap(), &derived).unwrap();
        let copied = code.written().to_lowercase().replace('-', " ").replace('0', "o").replace('1', "l");
        let recovery = Unlocker::of_recovery_code(&RecoveryCode::parse(&copied).unwrap());
        for unlocker in [recovery, Unlocker::of_password(&derived)] {
            assert_eq!(unlocker.open(&keys.vault).unwrap().key().did(), contents.key().did());
        }
        assert!(Unlocker::of_recovery_code(&RecoveryCode::new().unwrap()).open(&keys.vault).is_err());
    }

    #[test]
    fn what_the_server_is_sent_does_not_open_the_vault() {
        let derived = SecretKey::from_bytes(&[7; 32]).unwrap();
        let (keys, _) =
            Keys::new(&Contents::new().unwrap(), "a@example.org", Kdf::new().unwrap(), &derived).unwrap();
        let Proof::Password(sent) = Unlocker::of_password(&derived).proof() else { panic!() };
        let sent = SecretKey::from_bytes(&sealmark_verifier::digest::from_base64url(&sent).unwrap()).unwrap();
        assert!(Vault::parse(keys.vault.as_bytes()).unwrap().unlock(&sent).is_err());
        assert!(Unlocker::of_password(&sent).open(&keys.vault).is_err());
    }
}

//! A wallet at rest, in local storage or in a backup file. `docs/formats.md` describes it.
//!
//! A random key encrypts the contents with AES-256-GCM, and a key that Argon2id derives from the
//! password encrypts that key. Deriving is left to the caller, because it takes half a second and
//! a browser must do it in a worker.

mod cipher;
mod contents;
mod side;
#[cfg(test)]
mod tests;

pub use cipher::{Kdf, SecretKey};
pub use contents::Contents;
use sealmark_verifier::{
    digest::Digest,
    errors,
    identity::Did,
    json::{self, Limits},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub use side::SideKey;

use crate::random::RandomError;

const FORMAT: &str = "sealmark-vault";
const VERSION: u32 = 1;
/// That of a vault with other issuers' credentials. An older app would drop those when it next saved, so it must not open one.
const WITH_CREDENTIALS: u32 = 2;

errors! {
    /// Why a vault does not open.
    pub enum VaultError {
        NotAVault => "This is not a Sealmark wallet.",
        NewerVault => "This wallet was saved by a newer Sealmark. Reload the page to update.",
        DamagedVault => "This wallet's saved data is damaged.",
        WrongPassword => "That password is not right. Try again.",
        WrongPasskey => "That passkey does not open this wallet. Use your password.",
        Random { cause: RandomError } => "{cause}",
    }
}

impl From<RandomError> for VaultError {
    fn from(cause: RandomError) -> Self {
        Self::Random { cause }
    }
}

/// A locked wallet. Beside the DID it holds only ciphertext and how to derive a key.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Vault {
    format: String,
    version: u32,
    did: Did,
    kdf: Kdf,
    wrapped_key: String,
    ciphertext: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    passkey: Option<Passkey>,
    /// The vault's key again, under a person's recovery code.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    recovery: Option<String>,
}

/// A second way to the vault's key, through the PRF extension of a WebAuthn credential.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Passkey {
    /// The credential's id, in base64url.
    pub id: String,
    /// The PRF's input.
    pub salt: String,
    wrapped_key: String,
}

impl Vault {
    /// Locks `contents` under a new key, which it also returns. `password_key` is what `kdf` derived.
    pub fn create(
        contents: &Contents,
        kdf: Kdf,
        password_key: &SecretKey,
    ) -> Result<(Self, SecretKey), VaultError> {
        let key = SecretKey::random()?;
        let did = contents.key().did().clone();
        let wrapped_key = password_key.encrypt(key.as_bytes(), &purpose("key", &did))?;
        let mut vault = Self {
            format: FORMAT.to_owned(),
            version: VERSION,
            did,
            kdf,
            wrapped_key,
            ciphertext: String::new(),
            passkey: None,
            recovery: None,
        };
        vault.store(&key, contents)?;
        Ok((vault, key))
    }

    /// Reads a stored vault or a backup file.
    pub fn parse(file: &[u8]) -> Result<Self, VaultError> {
        let text = bare_json(file);
        let mut value = json::parse(text.as_bytes(), Limits::FILE).map_err(|_| {
            if text.contains(FORMAT) { VaultError::DamagedVault } else { VaultError::NotAVault }
        })?;
        if value.get("format").and_then(Value::as_str) != Some(FORMAT) {
            return Err(VaultError::NotAVault);
        }
        if value
            .get("version")
            .and_then(json::double)
            .is_some_and(|version| version > WITH_CREDENTIALS.into())
        {
            return Err(VaultError::NewerVault);
        }
        let stored = value.as_object_mut().and_then(|members| members.remove("checksum"));
        if stored != Some(checksum(&value)) {
            return Err(VaultError::DamagedVault);
        }
        json::read(&value).ok().filter(|vault: &Self| vault.kdf.is_sane()).ok_or(VaultError::DamagedVault)
    }

    /// The text to store, or to save as a backup.
    pub fn to_json(&self) -> String {
        let mut value = json::write(self);
        let checksum = checksum(&value);
        value.as_object_mut().map(|members| members.insert("checksum".to_owned(), checksum));
        value.to_string()
    }

    /// Whose wallet it is.
    pub fn did(&self) -> &Did {
        &self.did
    }

    /// How to derive the key for [`Self::unlock`] from the password.
    pub fn kdf(&self) -> &Kdf {
        &self.kdf
    }

    /// The key to the contents.
    pub fn unlock(&self, password_key: &SecretKey) -> Result<SecretKey, VaultError> {
        let key = password_key.decrypt(&self.wrapped_key, &purpose("key", &self.did));
        SecretKey::from_bytes(&key.ok_or(VaultError::WrongPassword)?).ok_or(VaultError::DamagedVault)
    }

    /// Its passkey, if it has one.
    pub fn passkey(&self) -> Option<&Passkey> {
        self.passkey.as_ref()
    }

    /// Lets `output`, which the credential `id` gives for `salt`, unlock what `key` opens.
    pub fn add_passkey(
        &mut self,
        key: &SecretKey,
        id: String,
        salt: String,
        output: &SecretKey,
    ) -> Result<(), VaultError> {
        let wrapped_key = output.encrypt(key.as_bytes(), &purpose("passkey", &self.did))?;
        self.passkey = Some(Passkey { id, salt, wrapped_key });
        Ok(())
    }

    /// Leaves only the password.
    pub fn remove_passkey(&mut self) {
        self.passkey = None;
    }

    /// The key to the contents, from the passkey's PRF output.
    pub fn unlock_with_passkey(&self, output: &SecretKey) -> Result<SecretKey, VaultError> {
        let key = self
            .passkey()
            .and_then(|passkey| output.decrypt(&passkey.wrapped_key, &purpose("passkey", &self.did)));
        key.and_then(|key| SecretKey::from_bytes(&key)).ok_or(VaultError::WrongPasskey)
    }

    pub(crate) fn add_recovery(&mut self, key: &SecretKey, recovery: &SecretKey) -> Result<(), VaultError> {
        self.recovery = Some(recovery.encrypt(key.as_bytes(), &purpose("recovery", &self.did))?);
        Ok(())
    }

    pub(crate) fn unlock_with_recovery(&self, recovery: &SecretKey) -> Result<SecretKey, VaultError> {
        let key =
            self.recovery.as_ref().and_then(|key| recovery.decrypt(key, &purpose("recovery", &self.did)));
        key.and_then(|key| SecretKey::from_bytes(&key)).ok_or(VaultError::DamagedVault)
    }

    /// The contents.
    pub fn open(&self, key: &SecretKey) -> Result<Contents, VaultError> {
        let plain = key.decrypt(&self.ciphertext, &purpose("contents", &self.did));
        let contents = plain.and_then(|plain| Contents::from_bytes(&plain));
        contents.filter(|contents| *contents.key().did() == self.did).ok_or(VaultError::DamagedVault)
    }

    /// Replaces the contents.
    pub fn store(&mut self, key: &SecretKey, contents: &Contents) -> Result<(), VaultError> {
        self.ciphertext = key.encrypt(&contents.to_bytes(), &purpose("contents", &self.did))?;
        self.version = if contents.credentials.is_empty() { VERSION } else { WITH_CREDENTIALS };
        Ok(())
    }
}

/// The JSON in `file`, without what editors and mail add: another encoding, curly quotes, line breaks, and words around it.
///
/// A vault is all printable ASCII with no spaces, and its checksum catches whatever this gets wrong.
fn bare_json(file: &[u8]) -> String {
    let mut text =
        String::from_utf8_lossy(&json::as_utf8(file).unwrap_or(file.into())).replace(['“', '”'], "\"");
    text.retain(|c| c.is_ascii_graphic());
    let object = text.find("{\"").zip(text.rfind('}')).and_then(|(start, end)| text.get(start..=end));
    // What is cut short is left whole, so that it is still known for a vault.
    object.filter(|object| object.contains(FORMAT)).unwrap_or(&text).replace(",}", "}")
}

/// Ties a ciphertext to its place in one wallet.
fn purpose(part: &str, did: &Did) -> String {
    format!("{FORMAT} {VERSION} {part} {did}")
}

/// Decryption fails alike for damage and for a wrong password. This tells them apart.
fn checksum(vault: &Value) -> Value {
    json::digest(vault).as_ref().map(Digest::to_string).unwrap_or_default().into()
}

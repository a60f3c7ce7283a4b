//! An identity of a membership service provider (MSP): an X.509 certificate, and its P-256 key.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use openssl::{
    asn1::Asn1Time,
    pkey::{PKey, Private},
    x509::X509,
};
use p256::{
    ecdsa::{Signature, SigningKey, signature::Signer},
    pkcs8::DecodePrivateKey,
};
use prost::Message;
use sealmark_verifier::json;
use zeroize::Zeroizing;

use crate::proto::gateway::{SerializedIdentity, Signed};

/// A PEM file, whichever editor has saved it.
fn read(path: &Path) -> anyhow::Result<Zeroizing<Vec<u8>>> {
    let bytes = Zeroizing::new(fs::read(path).with_context(|| format!("cannot read {}", path.display()))?);
    Ok(Zeroizing::new(json::as_utf8(&bytes).map_or_else(|_| bytes.to_vec(), |text| text.into_owned())))
}

/// Those in a PEM file, which are at least one.
pub fn certificates(path: &Path) -> anyhow::Result<Vec<X509>> {
    let found = X509::stack_from_pem(&read(path)?).ok().filter(|found| !found.is_empty());
    found.with_context(|| format!("{} has no certificate in PEM form", path.display()))
}

/// The one in a PEM file.
pub fn private_key(path: &Path) -> anyhow::Result<PKey<Private>> {
    // Given no passphrase, OpenSSL would ask for one at the terminal.
    let key = PKey::private_key_from_pem_passphrase(&read(path)?, b"").ok();
    key.with_context(|| format!("{} has no unencrypted private key in PEM form", path.display()))
}

fn files(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    let listed = fs::read_dir(folder).and_then(|files| files.map(|file| Ok(file?.path())).collect());
    let mut files: Vec<PathBuf> = listed.with_context(|| format!("cannot read {}", folder.display()))?;
    files.sort();
    Ok(files)
}

/// What `read` makes of those of a folder's files that it can read. If it can read none, the first error.
fn all_in<T>(folder: &Path, read: fn(&Path) -> anyhow::Result<T>) -> anyhow::Result<Vec<T>> {
    let (good, bad): (Vec<_>, Vec<_>) = files(folder)?.iter().map(|file| read(file)).partition(Result::is_ok);
    ensure!(good.len() + bad.len() > 0, "{} is empty", folder.display());
    if good.is_empty() { bad } else { good }.into_iter().collect()
}

pub struct Identity {
    /// How a transaction names it.
    pub creator: Vec<u8>,
    certificate: X509,
    key: SigningKey,
}

impl Identity {
    /// Reads an MSP folder. Enrolling again leaves the old keys there, so this looks for the certificate's own.
    pub fn read(msp_id: &str, folder: &Path) -> anyhow::Result<Self> {
        let certificate = all_in(&folder.join("signcerts"), certificates)?.into_iter().flatten().next();
        let certificate = certificate.context("it has no certificate")?;
        let (public, mut keys) =
            (certificate.public_key()?, all_in(&folder.join("keystore"), private_key)?.into_iter());
        let key = keys
            .find(|key| public.public_eq(key))
            .context("no key in its keystore is that of its certificate")?;
        let key = SigningKey::from_pkcs8_der(&Zeroizing::new(key.private_key_to_pkcs8()?));
        let creator =
            SerializedIdentity { mspid: msp_id.to_owned(), id_bytes: certificate.to_pem()? }.encode_to_vec();
        Ok(Self { creator, certificate, key: key.ok().context("its key is not an ECDSA key on P-256")? })
    }

    /// A peer would say only that access is denied.
    pub fn require_unexpired(&self) -> anyhow::Result<()> {
        let end = self.certificate.not_after();
        ensure!(*end > *Asn1Time::days_from_now(0)?, "the certificate in --fabric-msp expired on {end}");
        Ok(())
    }

    /// `payload`, with its signature.
    pub fn sign(&self, payload: Vec<u8>) -> Signed {
        let signature: Signature = self.key.sign(&payload);
        // Of a signature's two forms, Fabric takes only that with the low `s`.
        Signed {
            signature: signature.normalize_s().unwrap_or(signature).to_der().as_bytes().to_vec(),
            payload,
        }
    }
}

//! Authenticator apps: [TOTP](https://www.rfc-editor.org/rfc/rfc6238), with seeds encrypted under the operator's secret.

use sealmark_client::{account::Enrolment, random};
use sealmark_store::{Error, Result, log::Log};
use totp_rs::{Builder, Secret, Totp};
use zeroize::Zeroizing;

const SEEDS: &str = "authenticator seeds";

fn totp(log: &Log, name: &str, seed: &[u8]) -> Result<Totp> {
    // In an otpauth link a colon parts the issuer from the account.
    let [issuer, name] = [log.operator.name.as_str(), name].map(|part| part.replace(':', " "));
    let totp = Builder::new()
        .with_secret(seed.to_vec())
        .with_skew(1)
        .with_issuer(Some(issuer))
        .with_account_name(name);
    totp.build().map_err(Error::fault)
}

/// A new seed that only `owner` can use. Their app lists it under `name`.
pub fn offer(log: &Log, owner: &str, name: &str) -> Result<Enrolment> {
    let seed = Zeroizing::new(random::bytes::<20>()?);
    Ok(Enrolment {
        link: totp(log, name, seed.as_slice())?.to_url().map_err(Error::fault)?,
        seed: Secret::from(seed.to_vec()).to_base32(),
        ticket: log.keys.secret.key(SEEDS).encrypt(seed.as_slice(), owner)?,
    })
}

/// The time step of `code`, if an app with the encrypted `seed` shows it now. Accept each step only once.
pub(crate) fn step(log: &Log, owner: &str, seed: &str, code: &str) -> Option<u64> {
    let seed = log.keys.secret.key(SEEDS).decrypt(seed, owner)?;
    totp(log, owner, &seed).ok()?.check(code, log.now().unix().cast_unsigned())
}

//! Authenticator apps: [TOTP](https://www.rfc-editor.org/rfc/rfc6238), with seeds encrypted under the operator's secret.

use sealmark_client::{account::Enrolment, random};
use sealmark_store::{
    Error, Result,
    log::{Log, rekey::Rekeying},
};
use totp_rs::{Builder, Secret, Totp};
use zeroize::Zeroizing;

const SEEDS: &str = "authenticator seeds";
/// A last step that is more than an hour ahead is from a wrong clock, and must not lock the owner out until then.
const MISDATED: u64 = 120;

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

/// The time step of `code`, if an app with the encrypted `seed` shows it now, and it comes after the step `last`, which
/// was accepted before. The caller stores the step.
pub(crate) fn accept(log: &Log, owner: &str, seed: &str, last: u64, code: &str) -> Option<u64> {
    let seed = log.keys.secret.key(SEEDS).decrypt(seed, owner)?;
    let step = totp(log, owner, &seed).ok()?.check(code, log.now().unix().cast_unsigned())?;
    (step > last || last > step + MISDATED).then_some(step)
}

/// The encrypted `seed` under the new secret. One that was altered stays as it is.
pub(crate) fn rekeyed(owner: &str, seed: &str, Rekeying { old, new, .. }: &Rekeying<'_>) -> Result<String> {
    Ok(old.encrypt_anew(new, SEEDS, owner, seed)?.unwrap_or_else(|| seed.to_owned()))
}

//! Authenticator apps: [TOTP](https://www.rfc-editor.org/rfc/rfc6238), with seeds encrypted under the operator's secret.

use totp_rs::{Builder, Secret, Totp};
use zeroize::Zeroizing;

use super::{Server, http::Result};
use crate::{account::Enrolment, random};

const SEEDS: &str = "authenticator seeds";

fn totp(server: &Server, name: &str, seed: &[u8]) -> Result<Totp> {
    // In an otpauth link a colon parts the issuer from the account.
    let [issuer, name] = [server.site.operator.name.as_str(), name].map(|part| part.replace(':', " "));
    let totp = Builder::new()
        .with_secret(seed.to_vec())
        .with_skew(1)
        .with_issuer(Some(issuer))
        .with_account_name(name);
    Ok(totp.build()?)
}

/// A new seed that only `owner` can use. Their app lists it under `name`.
pub(crate) fn offer(server: &Server, owner: &str, name: &str) -> Result<Enrolment> {
    let seed = Zeroizing::new(random::bytes::<20>()?);
    Ok(Enrolment {
        link: totp(server, name, seed.as_slice())?.to_url()?,
        seed: Secret::from(seed.to_vec()).to_base32(),
        ticket: server.keys.secret.key(SEEDS).encrypt(seed.as_slice(), owner)?,
    })
}

/// The time step of `code`, if an app with the encrypted `seed` shows it now. Accept each step only once.
pub(crate) fn step(server: &Server, owner: &str, seed: &str, code: &str) -> Option<u64> {
    let seed = server.keys.secret.key(SEEDS).decrypt(seed, owner)?;
    totp(server, owner, &seed).ok()?.check(code, server.now().unix().cast_unsigned())
}

//! Randomness from the operating system or the browser.

use sealmark_verifier::{digest::base64url, errors};

errors! {
    /// Why there is no randomness.
    pub enum RandomError {
        NoRandomness => "This device gave no secure random numbers.",
    }
}

/// `N` random bytes.
pub fn bytes<const N: usize>() -> Result<[u8; N], RandomError> {
    let mut bytes = [0; N];
    getrandom::getrandom(&mut bytes).map_err(|_| RandomError::NoRandomness)?;
    Ok(bytes)
}

/// 128 random bits, as text that is safe in a URL.
pub fn token() -> Result<String, RandomError> {
    bytes::<16>().map(base64url)
}

/// A random UUID, as a URN.
pub fn urn() -> Result<String, RandomError> {
    Ok(uuid::Builder::from_random_bytes(bytes()?).into_uuid().urn().to_string())
}

//! A backup file from anyone, and one whose checksum has been made to fit.

#![no_main]

use std::sync::LazyLock;

use sealmark_client::vault::{SecretKey, Vault};
use sealmark_fuzz::edited;
use sealmark_verifier::json;
use serde_json::Value;

static SAMPLE: LazyLock<(Value, SecretKey)> = LazyLock::new(|| {
    let mut vault = Vault::parse(include_bytes!("../../server-fns/fixtures/v1/vault.json")).unwrap();
    let password_key = vault.kdf().derive(sealmark_client::demo::PASSWORD).unwrap();
    vault
        .add_passkey(&vault.unlock(&password_key).unwrap(), "id".into(), "salt".into(), &password_key)
        .unwrap();
    (json::write(&vault), password_key)
});

fn open(file: &[u8], key: &SecretKey) {
    let Ok(vault) = Vault::parse(file) else { return };
    assert_eq!(Vault::parse(vault.to_json().as_bytes()).as_ref(), Ok(&vault));
    // Only cheap settings, or the time would go to Argon2id.
    if json::write(vault.kdf())["memoryKiB"].as_u64() < Some(64) {
        drop(vault.kdf().derive("a guess"));
    }
    if let Ok(contents) =
        vault.unlock_with_passkey(key).or(vault.unlock(key)).and_then(|key| vault.open(&key))
    {
        assert_eq!(contents.key().did(), vault.did());
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (sample, key) = &*SAMPLE;
    open(input, key);
    let mut vault = edited(sample, input);
    if let Ok(checksum) = json::digest(&vault) {
        vault["checksum"] = checksum.to_string().into();
        open(vault.to_string().as_bytes(), key);
    }
});

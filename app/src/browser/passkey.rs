//! Keys from a passkey.

use js_sys::{Array, Uint8Array};
use sealmark_client::vault::{Passkey, SecretKey};
use sealmark_verifier::{digest::from_base64url, errors};
use wasm_bindgen::prelude::*;

use crate::failure::{Result, failures};

errors! {
    enum PasskeyError {
        PasskeyNotGiven => "The passkey was cancelled or is not available here. Your password still works.",
        PasskeyWithoutKey => "This device's passkeys cannot lock a wallet. Keep using your password.",
    }
}
failures!(PasskeyError);

#[wasm_bindgen(raw_module = "./passkey.js")]
extern "C" {
    #[wasm_bindgen(js_name = hasPasskeys)]
    pub fn is_supported() -> bool;
    #[wasm_bindgen(js_name = createPasskey, catch)]
    async fn create_passkey(name: &str, salt: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = usePasskey, catch)]
    async fn use_passkey(id: Uint8Array, salt: &str) -> Result<JsValue, JsValue>;
}

fn key(output: JsValue) -> Result<SecretKey> {
    Ok(super::secret_key(output).ok_or(PasskeyError::PasskeyWithoutKey)?)
}

/// A new credential's id, and its output for `salt`.
pub async fn create(name: &str, salt: &str) -> Result<(String, SecretKey)> {
    let created: Array =
        create_passkey(name, salt).await.map_err(|_| PasskeyError::PasskeyNotGiven)?.unchecked_into();
    Ok((created.get(0).as_string().unwrap_or_default(), key(created.get(1))?))
}

pub async fn output(passkey: &Passkey) -> Result<SecretKey> {
    let id = from_base64url(&passkey.id).unwrap_or_default();
    key(use_passkey(id.as_slice().into(), &passkey.salt).await.map_err(|_| PasskeyError::PasskeyNotGiven)?)
}

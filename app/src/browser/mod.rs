//! The browser's own features.

pub mod blob;
pub mod clock;
pub mod http;
pub mod offline;
pub mod passkey;
pub mod storage;
pub mod tabs;
pub mod zone;

pub use clock::{day_of, end_of, now, today};
use sealmark_client::vault::{Kdf, SecretKey};
use sealmark_verifier::{errors, json};
use wasm_bindgen::prelude::*;

use crate::failure::{Result, failures};

errors! {
    enum BrowserError {
        NoKeyDerived => "This browser could not work out the wallet's key. Close other tabs, reload the page and try again.",
        UnreadableFile => "That file could not be read.",
        FileTooLarge { megabytes: usize } => "That file is larger than the limit of {megabytes} MB.",
    }
}
failures!(BrowserError);

#[wasm_bindgen(raw_module = "./browser.js")]
extern "C" {
    #[wasm_bindgen(js_name = deriveInWorker, catch)]
    async fn derive_in_worker(kdf: &str, password: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = copyText, catch)]
    pub async fn copy_text(text: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(js_name = saveFile)]
    pub fn save_file(name: &str, media_type: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = focusSoon)]
    pub fn focus_soon(selector: &str);
    /// The same number for as long as the person only repeats their last press, or 0 outside an event.
    pub fn gesture() -> u32;
}

pub async fn derive_key(kdf: &Kdf, password: &str) -> Result<SecretKey> {
    let bytes = derive_in_worker(&json::write(kdf).to_string(), password).await.ok();
    Ok(bytes.and_then(secret_key).ok_or(BrowserError::NoKeyDerived)?)
}

fn secret_key(bytes: JsValue) -> Option<SecretKey> {
    SecretKey::from_bytes(&zeroize::Zeroizing::new(bytes.dyn_into::<js_sys::Uint8Array>().ok()?.to_vec()))
}

pub async fn read_file(file: &web_sys::File) -> Result<Vec<u8>> {
    read_file_up_to(json::Limits::FILE.bytes, file).await
}

/// `limit` is a whole number of megabytes, in bytes.
pub async fn read_file_up_to(limit: usize, file: &web_sys::File) -> Result<Vec<u8>> {
    if file.size() > limit as f64 {
        return Err(BrowserError::FileTooLarge { megabytes: limit >> 20 }.into());
    }
    blob::read(file, 0..file.size() as u64).await
}

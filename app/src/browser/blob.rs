//! Files that are too large to hold in the app's own memory.

use std::ops::Range;

use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, Url};

use super::BrowserError;
use crate::failure::Result;

#[wasm_bindgen(raw_module = "./browser.js")]
extern "C" {
    #[wasm_bindgen(js_name = blobOf)]
    pub fn blob_of(bytes: &[u8]) -> Blob;
    #[wasm_bindgen(js_name = addressOf)]
    fn address_of(parts: Vec<Blob>, media_type: &str) -> String;
    #[wasm_bindgen(js_name = saveAddress)]
    fn save_address(name: &str, address: &str);
    #[wasm_bindgen(js_name = postOnLeaving)]
    fn post_on_leaving(url: &str, token: &str, body: &str) -> js_sys::Function;
}

pub async fn read(file: &Blob, range: Range<u64>) -> Result<Vec<u8>> {
    let part = file
        .slice_with_f64_and_f64(range.start as f64, range.end as f64)
        .map_err(|_| BrowserError::UnreadableFile)?;
    let buffer = JsFuture::from(part.array_buffer()).await.map_err(|_| BrowserError::UnreadableFile)?;
    Ok(js_sys::Uint8Array::new(&buffer).to_vec())
}

/// A file that the browser holds until this is dropped.
pub struct Held(String);

impl Held {
    pub fn new(parts: Vec<Blob>, media_type: &str) -> Self {
        Self(address_of(parts, media_type))
    }

    pub fn address(&self) -> &str {
        &self.0
    }

    pub fn save(&self, name: &str) {
        save_address(name, &self.0);
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        drop(Url::revoke_object_url(&self.0));
    }
}

/// A request that is sent if the page is closed while this lives.
pub struct LastWord(js_sys::Function);

impl LastWord {
    pub fn new(url: &str, token: &str, body: &str) -> Self {
        Self(post_on_leaving(url, token, body))
    }
}

impl Drop for LastWord {
    fn drop(&mut self) {
        drop(self.0.call0(&JsValue::NULL));
    }
}

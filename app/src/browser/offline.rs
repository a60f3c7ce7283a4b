//! Keeping the app, and its data, on the device.

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(raw_module = "./offline.js")]
extern "C" {
    #[wasm_bindgen(js_name = keepForOffline)]
    pub fn keep_for_offline();
    #[wasm_bindgen(js_name = askToPersist)]
    pub fn ask_to_persist();
}

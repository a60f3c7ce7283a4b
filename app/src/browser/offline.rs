//! Keeping the app, and its data, on the device.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./offline.js")]
extern "C" {
    #[wasm_bindgen(js_name = keepForOffline)]
    pub fn keep_for_offline();
    #[wasm_bindgen(js_name = keepScreens)]
    pub fn keep_screens(name: &str);

    /// Gives whether the browser will keep this site's storage.
    #[wasm_bindgen(js_name = askToPersist)]
    pub async fn ask_to_persist() -> JsValue;
    #[wasm_bindgen(js_name = isInstalled)]
    pub fn is_installed() -> bool;
    /// Ends once [`install`] can be called, which in many browsers is never.
    #[wasm_bindgen(js_name = untilInstallable)]
    pub async fn until_installable();
    pub async fn install();
}

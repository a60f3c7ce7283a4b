//! Several tabs on one wallet.

use js_sys::Function;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./tabs.js")]
extern "C" {
    #[wasm_bindgen(js_name = takeTurn)]
    async fn take_turn(key: &str) -> JsValue;
    #[wasm_bindgen(js_name = lockWhenLeft)]
    pub fn lock_when_left(idle_milliseconds: u32, lock: JsValue);
    #[wasm_bindgen(js_name = lockOtherTabs)]
    pub fn lock_other_tabs();
}

/// While this lives, no other tab has a turn at the same thing.
pub struct Turn(Function);

impl Turn {
    pub async fn at(key: &str) -> Self {
        Self(take_turn(key).await.unchecked_into())
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        drop(self.0.call0(&JsValue::NULL));
    }
}

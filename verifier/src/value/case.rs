//! Upper case, by Unicode's full mapping.
//!
//! With the feature `browser` JavaScript maps what is not ASCII, since the tables would be 5 KB of the consumer page.

pub(crate) fn upper(text: &str) -> String {
    text.chars().flat_map(capital).collect()
}

#[cfg(not(all(target_arch = "wasm32", feature = "browser")))]
pub(super) fn capital(letter: char) -> impl Iterator<Item = char> {
    letter.to_uppercase()
}

#[cfg(all(target_arch = "wasm32", feature = "browser"))]
pub(super) fn capital(letter: char) -> impl Iterator<Item = char> {
    #[wasm_bindgen::prelude::wasm_bindgen]
    extern "C" {
        #[wasm_bindgen(js_namespace = ["String", "prototype", "toUpperCase"])]
        fn call(text: &str) -> String;
    }
    let others =
        if letter.is_ascii() { Vec::new() } else { call(letter.encode_utf8(&mut [0; 4])).chars().collect() };
    letter.is_ascii().then(|| letter.to_ascii_uppercase()).into_iter().chain(others)
}

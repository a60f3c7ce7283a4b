//! Numbers that are not small and whole.
//!
//! RFC 8785 writes a number as JavaScript does. With the feature `browser` that is left to JavaScript itself, since the
//! tables for reading and writing one would be a tenth of the consumer page.

pub(crate) use with::{canonical, visit};

/// The nearest double to `value`, if it is a number and there is one.
pub fn double(value: &serde_json::Value) -> Option<f64> {
    with::double(value.as_number()?)
}

#[cfg(not(all(target_arch = "wasm32", feature = "browser")))]
mod with {
    use serde::de::{Deserializer, Error, Visitor};
    use serde_json::Number;

    pub fn double(number: &Number) -> Option<f64> {
        number.as_f64()
    }

    pub fn canonical(number: &Number) -> Option<String> {
        serde_json_canonicalizer::to_string(number).ok()
    }

    pub fn visit<'de, V: Visitor<'de>, E: Error>(number: &'de Number, visitor: V) -> Result<V::Value, E> {
        number.deserialize_any(visitor).map_err(E::custom)
    }
}

#[cfg(all(target_arch = "wasm32", feature = "browser"))]
mod with {
    use serde::de::{Error, Visitor, value::MapDeserializer};
    use serde_json::Number;
    use wasm_bindgen::prelude::wasm_bindgen;

    /// `serde_json` takes a map with this one key for a number's exact digits.
    const DIGITS: &str = "$serde_json::private::Number";

    #[wasm_bindgen]
    extern "C" {
        #[wasm_bindgen(js_name = Number)]
        fn read(digits: &str) -> f64;
        #[wasm_bindgen(js_name = String)]
        fn write(number: f64) -> String;
    }

    pub fn double(number: &Number) -> Option<f64> {
        Some(read(number.as_str())).filter(|double| double.is_finite())
    }

    pub fn canonical(number: &Number) -> Option<String> {
        double(number).map(write)
    }

    pub fn visit<'de, V: Visitor<'de>, E: Error>(number: &'de Number, visitor: V) -> Result<V::Value, E> {
        match (number.as_u64(), number.as_i64()) {
            (Some(whole), _) => visitor.visit_u64(whole),
            (_, Some(whole)) => visitor.visit_i64(whole),
            _ => visitor.visit_map(MapDeserializer::new([(DIGITS, number.as_str())].into_iter())),
        }
    }
}

//! The RFC 8785 form.
//!
//! The library buffers every member of every object, and a server writes dozens for each scan. This sorts and joins them in
//! place, and leaves to others whatever takes thought: escapes, and any number but a small whole one.

use serde_json::{Map, Value};

use super::JsonError;
use crate::value::number;

/// A double holds every whole number below this exactly.
const EXACT: u64 = 1 << 53;

pub(super) fn of(value: &Value) -> Result<String, JsonError> {
    let mut out = String::with_capacity(256);
    write(value, &mut out)?;
    Ok(out)
}

fn write(value: &Value, out: &mut String) -> Result<(), JsonError> {
    match value {
        Value::String(text) => write_text(text, out),
        Value::Array(items) => {
            out.push('[');
            for (place, item) in items.iter().enumerate() {
                out.push_str(if place == 0 { "" } else { "," });
                write(item, out)?;
            }
            out.push(']');
        }
        Value::Object(members) => {
            out.push('{');
            for (place, (name, member)) in in_order(members).into_iter().enumerate() {
                out.push_str(if place == 0 { "" } else { "," });
                write_text(name, out);
                out.push(':');
                write(member, out)?;
            }
            out.push('}');
        }
        Value::Number(given) => match given.as_u64().filter(|whole| *whole < EXACT) {
            Some(whole) => out.push_str(&whole.to_string()),
            None => out.push_str(&number::canonical(given).ok_or(JsonError::NumberOutOfRange)?),
        },
        Value::Bool(flag) => out.push_str(if *flag { "true" } else { "false" }),
        Value::Null => out.push_str("null"),
    }
    Ok(())
}

#[cfg(not(target_arch = "wasm32"))]
fn in_order(members: &Map<String, Value>) -> Vec<(&String, &Value)> {
    let mut members = Vec::from_iter(members);
    members.sort_unstable_by(|(one, _), (other, _)| one.encode_utf16().cmp(other.encode_utf16()));
    members
}

/// The standard library's sort would be 4 KB more to download.
#[cfg(target_arch = "wasm32")]
fn in_order(members: &Map<String, Value>) -> Vec<(&String, &Value)> {
    crate::order::sorted_by_key(members, |(name, _)| Vec::from_iter(name.encode_utf16()))
}

fn write_text(text: &str, out: &mut String) {
    // With no early exit, the compiler looks at many bytes at once.
    if text.bytes().fold(false, |found, byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\')) {
        // `serde_json` escapes just what RFC 8785 does, and in the same way.
        out.push_str(&Value::from(text).to_string());
    } else {
        out.extend(["\"", text, "\""]);
    }
}

#[cfg(not(target_arch = "wasm32"))]
#[cfg(test)]
mod tests {
    use proptest::{
        prelude::*,
        test_runner::{Config, RngSeed},
    };

    use super::*;
    use crate::json::object;

    fn values() -> impl Strategy<Value = Value> {
        let text = || "[a-b\"\\\\/\\x00-\\x1f\\x7f\u{e000}\u{fb33}\u{1f600}€]{0,3}";
        let written = "-?(0|[1-9][0-9]{0,21}|900719925474099[0-4])(\\.[0-9]{1,3})?([eE]-?[0-9]{1,3})?";
        let leaf = prop_oneof![
            Just(Value::Null),
            any::<bool>().prop_map(Value::from),
            text().prop_map(Value::from),
            written.prop_map(|number| serde_json::from_str(&number).unwrap()),
        ];
        leaf.prop_recursive(3, 24, 6, move |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..6).prop_map(Value::from),
                prop::collection::vec((text(), inner), 0..6).prop_map(object),
            ]
        })
    }

    proptest! {
        #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(8785), failure_persistence: None, ..Config::default() })]

        #[test]
        fn it_is_what_the_library_writes(value in values()) {
            prop_assert_eq!(of(&value).ok(), serde_json_canonicalizer::to_string(&value).ok());
        }
    }
}

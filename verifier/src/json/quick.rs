//! The RFC 8785 form, for a server, which writes dozens for each scan.
//!
//! The library buffers every member of every object. This sorts and joins them in place, and leaves it whatever takes
//! thought: escapes, and any number but a small whole one.

use serde_json::Value;

use super::{JsonError, by_library};

/// A double holds every whole number below this exactly.
const EXACT: u64 = 1 << 53;

pub(super) fn canonical(value: &Value) -> Result<String, JsonError> {
    let mut out = String::with_capacity(256);
    write(value, &mut out)?;
    Ok(out)
}

fn write(value: &Value, out: &mut String) -> Result<(), JsonError> {
    match value {
        Value::String(text) => write_text(text, out)?,
        Value::Array(items) => {
            out.push('[');
            for (place, item) in items.iter().enumerate() {
                out.push_str(if place == 0 { "" } else { "," });
                write(item, out)?;
            }
            out.push(']');
        }
        Value::Object(members) => {
            let mut members = Vec::from_iter(members);
            members.sort_unstable_by(|(one, _), (other, _)| one.encode_utf16().cmp(other.encode_utf16()));
            out.push('{');
            for (place, (name, member)) in members.into_iter().enumerate() {
                out.push_str(if place == 0 { "" } else { "," });
                write_text(name, out)?;
                out.push(':');
                write(member, out)?;
            }
            out.push('}');
        }
        _ => match value.as_u64().filter(|whole| *whole < EXACT) {
            Some(whole) => out.push_str(&whole.to_string()),
            None => out.push_str(&by_library(value)?),
        },
    }
    Ok(())
}

fn write_text(text: &str, out: &mut String) -> Result<(), JsonError> {
    // With no early exit, the compiler looks at many bytes at once.
    if text.bytes().fold(false, |found, byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\')) {
        out.push_str(&by_library(&text.into())?);
    } else {
        out.extend(["\"", text, "\""]);
    }
    Ok(())
}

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
        fn server_and_browser_write_the_same(value in values()) {
            prop_assert_eq!(canonical(&value), by_library(&value));
        }
    }
}

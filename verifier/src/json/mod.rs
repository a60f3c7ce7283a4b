//! JSON that every reader understands alike: I-JSON ([RFC 7493]) in, canonical form ([RFC 8785]) out.
//!
//! [RFC 7493]: https://www.rfc-editor.org/rfc/rfc7493
//! [RFC 8785]: https://www.rfc-editor.org/rfc/rfc8785

mod canonical;
mod typed;

use std::{borrow::Cow, collections::BTreeSet};

use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

#[doc(hidden)]
pub use crate::value::number::double;
use crate::{digest::Digest, errors};

/// The most characters in one text value of a statement.
pub const MAX_TEXT_CHARS: usize = 2_000;

/// `serde_json` reads an object with such a key as something other than an object.
const RESERVED_KEY_PREFIX: &str = "$serde_json::private";

/// How much JSON a reader accepts.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most bytes.
    pub bytes: usize,
    /// The most levels of arrays and objects.
    pub depth: usize,
    /// The most values and keys. Each takes far more memory than the two bytes that can write it.
    pub values: usize,
}

impl Limits {
    /// A request body, or a part of a token.
    pub const BODY: Self = Self { bytes: 256 * 1024, depth: 32, values: 10_000 };
    /// A file, which may wrap many request bodies.
    pub const FILE: Self = Self { bytes: 32 * 1024 * 1024, depth: 64, values: 500_000 };
}

errors! {
    /// Why JSON was not read.
    pub enum JsonError {
        TooLarge { kilobytes: usize } => "The JSON is larger than the limit of {kilobytes} KB.",
        TooDeep { levels: usize } => "The JSON is nested deeper than the limit of {levels} levels.",
        TooManyValues { limit: usize } => "The JSON has more values than the limit of {limit}.",
        DuplicateKey { key: String } => "The JSON has the duplicate key “{key}”. Give each key once.",
        ReservedKey { key: String } => "The JSON key “{key}” is reserved.",
        TextTooLong { field: String, limit: usize } => "The text in “{field}” is longer than the limit of {limit} characters.",
        NumberOutOfRange => "The JSON has a number too large to be signed.",
        NotJson { cause: String } => "This is not valid JSON: {cause}.",
        WrongShape { cause: String } => "The JSON does not have the expected form: {cause}.",
    }
}

/// Reads JSON within `limits`, refusing duplicate keys, on which parsers disagree.
///
/// A byte-order mark is honoured, since Windows tools add one when they save a file.
pub fn parse(bytes: &[u8], limits: Limits) -> Result<Value, JsonError> {
    if bytes.len() > limits.bytes {
        return Err(JsonError::TooLarge { kilobytes: limits.bytes / 1024 });
    }
    let bytes = as_utf8(bytes)?;
    check_structure(&bytes, limits)?;
    serde_json::from_slice(&bytes).map_err(not_json)
}

/// A text file, without its byte-order mark and no longer in UTF-16.
pub fn as_utf8(bytes: &[u8]) -> Result<Cow<'_, [u8]>, JsonError> {
    Ok(match bytes {
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes)?.into_bytes().into(),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes)?.into_bytes().into(),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => rest.into(),
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, JsonError> {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16(&units).map_err(not_json)
}

fn not_json(cause: impl ToString) -> JsonError {
    JsonError::NotJson { cause: cause.to_string() }
}

/// Checks depth, count and keys before any tree is built. Syntax is left to the parser.
fn check_structure(bytes: &[u8], limits: Limits) -> Result<(), JsonError> {
    let mut open: Vec<BTreeSet<Cow<'_, str>>> = Vec::new();
    let (mut rest, mut last_string, mut values) = (bytes, None, 0);
    while let [byte, after @ ..] = rest {
        let mut skipped = 0;
        values += usize::from(matches!(byte, b'{' | b'[' | b',' | b':'));
        match byte {
            _ if values > limits.values => return Err(JsonError::TooManyValues { limit: limits.values }),
            b'{' | b'[' if open.len() == limits.depth => {
                return Err(JsonError::TooDeep { levels: limits.depth });
            }
            b'{' | b'[' => open.push(BTreeSet::new()),
            b'}' | b']' => drop(open.pop()),
            b'"' => {
                let Some(length) = string_length(after) else { return Ok(()) };
                (last_string, skipped) = (rest.get(..length + 2), length + 1);
            }
            b':' => {
                let (Some(key), Some(keys)) = (last_string.take().and_then(unquoted), open.last_mut()) else {
                    return Ok(());
                };
                if key.starts_with(RESERVED_KEY_PREFIX) {
                    return Err(JsonError::ReservedKey { key: excerpt(&key) });
                }
                if let Some(key) = keys.replace(key) {
                    return Err(JsonError::DuplicateKey { key: excerpt(&key) });
                }
            }
            _ => {}
        }
        rest = after.get(skipped..).unwrap_or_default();
    }
    Ok(())
}

/// How many bytes come before the quotation mark that ends a string.
fn string_length(inside: &[u8]) -> Option<usize> {
    let mut length = 0;
    loop {
        length += memchr::memchr2(b'"', b'\\', inside.get(length..)?)?;
        if inside.get(length) == Some(&b'"') {
            return Some(length);
        }
        length += 2;
    }
}

fn unquoted(string: &[u8]) -> Option<Cow<'_, str>> {
    match string {
        [_, plain @ .., _] if !plain.contains(&b'\\') => str::from_utf8(plain).ok().map(Cow::from),
        _ => serde_json::from_slice::<String>(string).ok().map(Cow::from),
    }
}

/// Refuses any key or text in `value` past [`MAX_TEXT_CHARS`]. `field` names `value` in the error.
pub fn check_text_lengths(field: &str, value: &Value) -> Result<(), JsonError> {
    let check = |text: &str| match text.chars().nth(MAX_TEXT_CHARS) {
        Some(_) => Err(JsonError::TextTooLong { field: excerpt(field), limit: MAX_TEXT_CHARS }),
        None => Ok(()),
    };
    match value {
        Value::String(text) => check(text),
        Value::Array(items) => items.iter().try_for_each(|item| check_text_lengths(field, item)),
        Value::Object(members) => members
            .iter()
            .try_for_each(|(key, value)| check(key).and_then(|()| check_text_lengths(key, value))),
        _ => Ok(()),
    }
}

/// The start of `text`, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    const CHARS: usize = 80;
    text.chars().take(CHARS).chain(text.chars().nth(CHARS).map(|_| '…')).collect()
}

/// The RFC 8785 form.
pub fn canonical(value: &Value) -> Result<String, JsonError> {
    canonical::of(value)
}

/// The SHA-256 of the RFC 8785 form.
pub fn digest(value: &Value) -> Result<Digest, JsonError> {
    canonical(value).map(Digest::of)
}

/// Reads `value` as a `T`. An error names the field at fault.
pub fn read<T: DeserializeOwned>(value: &Value) -> Result<T, JsonError> {
    T::deserialize(typed::ValueDeserializer(value)).map_err(|error| {
        let cause: String = error.to_string().chars().take(300).collect();
        JsonError::WrongShape { cause: cause.trim_end_matches('.').to_owned() }
    })
}

/// Writes one of this project's own types, all of which have a JSON form.
pub fn write(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or_default()
}

/// An object of `members`. Collecting one instead compiles a sort for each type of iterator.
pub fn object<K: Into<String>, V: Into<Value>>(members: impl IntoIterator<Item = (K, V)>) -> Value {
    let mut object = serde_json::Map::new();
    for (name, value) in members {
        object.insert(name.into(), value.into());
    }
    object.into()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn body(text: &str) -> Result<Value, JsonError> {
        parse(text.as_bytes(), Limits::BODY)
    }

    #[test]
    fn a_duplicate_key_is_found_however_it_is_spelled() {
        assert_eq!(body(r#"{"x":{"a":1,"\u0061":2}}"#), Err(JsonError::DuplicateKey { key: "a".into() }));
        assert!(body(r#"{"a":{"a":1},"b":[{"a":1},{"a":"\\\":\"a\":"}]}"#).is_ok());
    }

    #[test]
    fn depth_is_limited_but_brackets_in_text_are_not_depth() {
        let nested = |levels| format!("{}{}", "[".repeat(levels), "]".repeat(levels));
        assert!(body(&nested(32)).is_ok());
        assert_eq!(body(&nested(33)), Err(JsonError::TooDeep { levels: 32 }));
        assert!(body(&format!("\"{}\"", nested(40))).is_ok());
    }

    #[test]
    fn an_object_cannot_pass_for_a_number() {
        let disguised = body(r#"{"$serde_json::private::Number":"5"}"#);
        assert!(matches!(disguised, Err(JsonError::ReservedKey { .. })));
    }

    #[test]
    fn files_saved_on_windows_are_read() {
        let utf16: Vec<u8> = "\u{feff}[\"Χ\"]".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(parse(&utf16, Limits::FILE), Ok(json!(["Χ"])));
        assert_eq!(body("\u{feff}[\"Χ\"]\r\n"), Ok(json!(["Χ"])));
    }

    #[test]
    fn a_number_past_a_double_has_no_canonical_form() {
        assert_eq!(canonical(&body("[1e999]").unwrap()), Err(JsonError::NumberOutOfRange));
    }

    #[test]
    fn text_is_counted_in_characters() {
        assert_eq!(check_text_lengths("body", &json!({"a": ["χ".repeat(2000)]})), Ok(()));
        assert_eq!(
            check_text_lengths("body", &json!({"a": ["χ".repeat(2001)]})),
            Err(JsonError::TextTooLong { field: "a".into(), limit: 2000 })
        );
    }
}

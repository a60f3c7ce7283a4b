//! What the fuzz targets share.

use sealmark_verifier::json::{self, Limits};
use serde_json::Value;

/// Gives a copy of `sample` that `input` has edited, so that short inputs reach deep into a large file.
///
/// Each line of the input is two bytes that pick a value, and then what takes its place: JSON, or else
/// text, or with nothing after them no value at all.
pub fn edited(sample: &Value, input: &[u8]) -> Value {
    let mut sample = sample.clone();
    for line in input.split(|byte| *byte == b'\n').take(8) {
        let Some((pick, new)) = line.split_first_chunk() else { continue };
        let pointers = pointers(&sample, "");
        let Some(pointer) = pointers.get(usize::from(u16::from_le_bytes(*pick)) % pointers.len().max(1))
        else {
            break;
        };
        let (parent, name) = pointer.rsplit_once('/').unwrap_or_default();
        match (new, sample.pointer_mut(if new.is_empty() { parent } else { pointer })) {
            ([], Some(Value::Array(items))) => drop(items.remove(name.parse().unwrap())),
            ([], Some(Value::Object(members))) => drop(members.remove(name)),
            (_, Some(old)) => *old = json_or_text(new),
            (_, None) => {}
        }
    }
    sample
}

pub fn json_or_text(bytes: &[u8]) -> Value {
    json::parse(bytes, Limits::BODY).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into())
}

fn pointers(value: &Value, at: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(members) => {
            members.iter().map(|(key, value)| (key.replace('~', "~0").replace('/', "~1"), value)).collect()
        }
        Value::Array(items) => {
            items.iter().enumerate().map(|(index, value)| (index.to_string(), value)).collect()
        }
        _ => Vec::new(),
    };
    let below = |(name, child)| {
        let pointer = format!("{at}/{name}");
        [pointers(child, &pointer), vec![pointer]].concat()
    };
    children.into_iter().flat_map(below).collect()
}

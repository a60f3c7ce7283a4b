//! From a file's bytes to JSON, or to advice that names what the file is instead.

use std::borrow::Cow;

use sealmark_verifier::{
    json::{self, JsonError},
    text,
    text::{Text, ToText},
};
use serde::de::IgnoredAny;
use serde_json::Value;

use crate::fhir::LIMITS;

/// A format shows within this many bytes of its start.
const HEAD_BYTES: usize = 4_096;
/// The most lines of NDJSON. Each is parsed alone, so the limit on values does not hold them all.
const MAX_LINES: usize = 200_000;
/// What tools put between JSON values and after the last: marks of joined files, RFC 7464's separator, and padding.
const FILLERS: [char; 5] = ['\u{feff}', '\u{1e}', '\u{1a}', '\0', ','];

/// Every JSON value in `bytes`, one after the other.
pub(super) fn json_values(bytes: &[u8]) -> Result<Vec<Value>, Text> {
    if let Some(advice) = binary_format(bytes) {
        return Err(advice);
    }
    if bytes.len() > LIMITS.bytes {
        return Err(JsonError::TooLarge { kilobytes: LIMITS.bytes / 1024 }.to_text());
    }
    let marked = with_byte_order_mark(bytes);
    let utf8 = json::as_utf8(&marked).map_err(|_| cut_short())?;
    let head = String::from_utf8_lossy(utf8.get(..HEAD_BYTES).unwrap_or(&utf8));
    if !skip_fillers(&head).starts_with(['{', '[']) {
        return Err(text_format(skip_fillers(&head)));
    }
    let whole = str::from_utf8(&utf8).map_err(|cause| match cause.error_len() {
        None => cut_short(),
        Some(_) => text!("This file is not saved as UTF-8, so its letters would have to be guessed. Download it again, and import it without opening it in another program."),
    })?;
    split(whole)
}

fn skip_fillers(text: &str) -> &str {
    text.trim_start_matches(|letter: char| letter.is_whitespace() || FILLERS.contains(&letter))
}

/// JSON starts with ASCII, so UTF-16 shows by its zero bytes even without a mark.
fn with_byte_order_mark(bytes: &[u8]) -> Cow<'_, [u8]> {
    match bytes {
        [1..=127, 0, ..] => [&[0xFF, 0xFE], bytes].concat().into(),
        [0, 1..=127, ..] => [&[0xFE, 0xFF], bytes].concat().into(),
        _ => bytes.into(),
    }
}

fn cut_short() -> Text {
    text!("This file is cut short. Download it again.")
}

fn split(whole: &str) -> Result<Vec<Value>, Text> {
    let (mut values, mut rest) = (Vec::new(), skip_fillers(whole));
    while !rest.is_empty() {
        let mut stream = serde_json::Deserializer::from_str(rest).into_iter::<IgnoredAny>();
        match stream.next() {
            Some(Err(cause)) if cause.is_eof() => return Err(cut_short()),
            Some(Err(cause)) => {
                let before = whole.get(..whole.len() - rest.len()).unwrap_or_default().matches('\n').count();
                return Err(text!(
                    "This file is damaged at line {line}. Download it again, or ask the clinic for a new one.",
                    line = before + cause.line()
                ));
            }
            _ if values.len() == MAX_LINES => {
                return Err(JsonError::TooManyValues { limit: MAX_LINES }.to_text());
            }
            _ => {}
        }
        let (value, after) = rest.split_at_checked(stream.byte_offset()).ok_or_else(cut_short)?;
        values.push(json::parse(value.as_bytes(), LIMITS).map_err(|cause| cause.to_text())?);
        rest = skip_fillers(after);
    }
    match values.first().and_then(|first| first.get("verifiableCredential")) {
        Some(_) => Err(not_fhir(text!("a SMART Health Card"))),
        None => Ok(values),
    }
}

fn not_fhir(format: Text) -> Text {
    text!(
        "This is {format}. Ask the clinic for your record as FHIR R4 in JSON, or keep this file with “Attach a file”.",
        format = format
    )
}

fn binary_format(bytes: &[u8]) -> Option<Text> {
    let head = bytes.get(..HEAD_BYTES).unwrap_or(bytes);
    let has = |mark: &[u8]| head.windows(mark.len()).any(|window| window == mark);
    let format = match bytes {
        [b'P', b'K', 3 | 5, ..] if has(b"[Content_Types].xml") || has(b"opendocument") => {
            text!("an office document")
        }
        [b'P', b'K', 3 | 5, ..]
        | [0x1F, 0x8B, ..]
        | [b'7', b'z', 0xBC, ..]
        | [b'R', b'a', b'r', b'!', ..] => {
            return Some(text!(
                "This is a zip or other compressed archive. Unpack it, and import the .json or .ndjson files that are in it."
            ));
        }
        [0xD0, 0xCF, 0x11, 0xE0, ..] | [b'{', b'\\', b'r', b't', b'f', ..] => text!("an office document"),
        [b'%', b'P', b'D', b'F', ..] => text!("a PDF document"),
        [0xFF, 0xD8, 0xFF, ..] | [0x89, b'P', b'N', b'G', ..] | [_, _, _, _, b'f', b't', b'y', b'p', ..] => {
            text!("a picture")
        }
        _ if bytes.get(128..132) == Some(b"DICM") => text!("a DICOM image"),
        _ => return None,
    };
    Some(not_fhir(format))
}

fn text_format(head: &str) -> Text {
    let is_markup = head.starts_with('<');
    not_fhir(match () {
        () if head.is_empty() => return text!("This file is empty. Download it again."),
        () if is_markup && head.contains("ClinicalDocument") => text!("a CDA document, in XML"),
        () if is_markup && head.contains("HealthData") => text!("an export of Apple Health, in XML"),
        () if is_markup && head.contains("hl7.org/fhir") => text!("FHIR in XML"),
        () if is_markup && head.to_ascii_lowercase().contains("<html") => text!("a web page"),
        () if is_markup => text!("an XML file"),
        () if head.starts_with("MSH|") || head.starts_with("FHS|") => text!("an HL7 version 2 message"),
        () if head.starts_with("shc:/") => text!("a SMART Health Card"),
        () if head.contains('\0') => text!("a file of an unknown kind"),
        () => text!("plain text or a table"),
    })
}

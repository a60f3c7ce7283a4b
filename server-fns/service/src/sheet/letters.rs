//! Text that is not what it looks like, by [UTS #39](https://www.unicode.org/reports/tr39/).

use encoding_rs::{WINDOWS_1252, WINDOWS_1253, WINDOWS_1254};
use sealmark_verifier::{json::excerpt, text, text::Text};
use unicode_security::{MixedScript, skeleton};

/// Whether `c` takes no room: a control, a direction mark, a soft hyphen or the like.
fn is_invisible(c: char) -> bool {
    // A skeleton drops what Unicode calls default ignorable.
    !c.is_whitespace()
        && (c.is_control() || !c.is_ascii() && skeleton(c.encode_utf8(&mut [0; 4])).next().is_none())
}

/// `text` as it is seen: without invisible characters, and with only the usual space and line break.
pub(crate) fn as_seen(text: &str) -> String {
    let mut seen = String::new();
    for c in text.replace("\r\n", "\n").chars() {
        // Persian, Indic scripts and emoji are spelt with joiners and selectors.
        let is_spelling = matches!(c, '\u{200c}' | '\u{200d}' | '\u{fe0f}')
            && seen.chars().next_back().is_some_and(|before| before >= '\u{600}');
        match c {
            '\n' | '\r' => seen.push('\n'),
            _ if c.is_whitespace() => seen.push(' '),
            _ if is_invisible(c) && !is_spelling => {}
            _ => seen.push(c),
        }
    }
    seen
}

/// The first letter of `word` that passes for a Latin one, if the word as a whole does.
pub(crate) fn false_latin(word: &str) -> Option<char> {
    let looks_latin = |c: &char| skeleton(c.encode_utf8(&mut [0; 4])).all(|part| part.is_ascii());
    let others: Vec<char> = word.chars().filter(|c| !c.is_ascii()).collect();
    let passes = !word.is_single_script() || others.iter().all(looks_latin);
    others.into_iter().find(looks_latin).filter(|_| passes)
}

/// What is suspect about `text`, though it may be meant.
pub(crate) fn doubt(text: &str) -> Option<Text> {
    if text.is_ascii() {
        return None;
    }
    let is_misread = [WINDOWS_1252, WINDOWS_1253, WINDOWS_1254].into_iter().any(|encoding| {
        let (bytes, _, lossy) = encoding.encode(text);
        !lossy && str::from_utf8(&bytes).is_ok()
    });
    if is_misread {
        return Some(text!("“{value}” looks garbled by a wrong encoding. Check it.", value = excerpt(text)));
    }
    let mixed = text.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_single_script())?;
    Some(text!("“{value}” mixes letters of two alphabets, so a search may miss it.", value = excerpt(mixed)))
}

/// What a spreadsheet put in a cell in place of what was meant. Only where `may_ask` can a question mark be meant.
pub(crate) fn damage(cell: &str, may_ask: bool) -> Option<Text> {
    // In English, Greek and Turkish, since CSV has them as they were shown.
    const ERRORS: &str = "#N/A #REF! #NAME? #VALUE! #DIV/0! #NUM! #NULL! #ERROR! #SPILL! #CALC! \
        #Δ/Υ #ΑΝΑΦ! #ΟΝΟΜΑ? #ΤΙΜΗ! #ΔΙΑΙΡ./0! #YOK #BAŞV! #AD? #DEĞER! #SAYI/0!";
    let is_error = cell.starts_with('#') && ERRORS.split(' ').any(|error| error == cell)
        || cell.strip_prefix("Err:").is_some_and(|number| number.parse::<u16>().is_ok());
    if is_error {
        Some(text!("A formula gave {error} here.", error = cell))
    } else if cell.contains(if may_ask { "???" } else { "?" }) || cell.contains('\u{fffd}') {
        // What an encoding cannot hold is saved as question marks.
        Some(text!("Letters were lost when the file was saved. Save it as .xlsx or “CSV UTF-8”."))
    } else {
        None
    }
}

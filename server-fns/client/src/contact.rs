//! Email addresses and phone numbers, each in its one spelling.

use std::ops::RangeInclusive;

use sealmark_verifier::errors;

/// The limits of [E.164](https://www.itu.int/rec/T-REC-E.164), with the country code.
const PHONE_DIGITS: RangeInclusive<usize> = 7..=15;
const MAX_EMAIL_BYTES: usize = 254;

errors! {
    /// Why text is no address or no number.
    pub enum ContactError {
        NotAnEmail => "Write one email address, such as name@example.org.",
        NotAPhone => "Write one phone number, of 7 to 15 digits.",
        NoCountryCode => "Begin with + and the country code, as in +357 99 123456.",
    }
}

/// Address books and chat apps put these around what is copied from them: direction marks and spaces of no width.
fn is_mark(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// In lower case, since that is how people sign in.
pub fn email(typed: &str) -> Result<String, ContactError> {
    // ASCII only, or a Turkish keyboard's İ would become two characters.
    let address = typed.replace(is_mark, "").trim().to_ascii_lowercase();
    let address = address.strip_prefix("mailto:").unwrap_or(&address);
    let (local, domain) = address.split_once('@').ok_or(ContactError::NotAnEmail)?;
    let dotted = |text: &str, also: &str| {
        text.split('.')
            .all(|part| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || also.contains(c)))
    };
    let holds = address.len() <= MAX_EMAIL_BYTES
        && dotted(local, "!#$%&'*+-/=?^_`{|}~")
        && dotted(domain, "-")
        && domain.contains('.');
    if holds { Ok(address.to_owned()) } else { Err(ContactError::NotAnEmail) }
}

/// `+` and digits.
pub fn phone(typed: &str) -> Result<String, ContactError> {
    let is_dash = |c| matches!(c, '\u{2010}'..='\u{2015}' | '\u{2212}');
    let is_layout = |c: char| c.is_whitespace() || "-.()/".contains(c) || is_dash(c) || is_mark(c);
    let bare = typed.replace("(0)", "").replace(is_layout, "");
    let bare = bare.strip_prefix("tel:").unwrap_or(&bare);
    let international = bare.strip_prefix('+').or_else(|| bare.strip_prefix("00"));
    let digits = international.unwrap_or(bare);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) || !PHONE_DIGITS.contains(&digits.len()) {
        Err(ContactError::NotAPhone)
    } else if international.is_none() || digits.starts_with('0') {
        Err(ContactError::NoCountryCode)
    } else {
        Ok(format!("+{digits}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phone_number_has_one_spelling() {
        for typed in [
            "+357 99 123456",
            "00357-99-123456",
            "(+357) 99.12.34.56",
            "\u{2066}tel:+357\u{2010}99\u{2212}123456\u{2069}",
            "\u{202a}+357 (0)99\u{a0}123456\u{202c}",
        ] {
            assert_eq!(phone(typed).as_deref(), Ok("+35799123456"));
        }
        assert_eq!(phone("99123456"), Err(ContactError::NoCountryCode));
        for typed in ["+357", "+357 99 123456 ext. 2", "+35799123456 / 22123456"] {
            assert_eq!(phone(typed), Err(ContactError::NotAPhone));
        }
    }

    #[test]
    fn an_address_cannot_carry_a_header_or_a_second_address() {
        assert_eq!(email(" mailto:O'Neil+1@Example.ORG ").as_deref(), Ok("o'neil+1@example.org"));
        for typed in
            ["a@b.org\r\nBcc: c@d.org", "a@b.org, c@d.org", "A <a@b.org>", "a@b", "a..b@c.org", "@b.org"]
        {
            assert_eq!(email(typed), Err(ContactError::NotAnEmail));
        }
    }
}

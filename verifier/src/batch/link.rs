//! What a pack's QR code holds: a [GS1 Digital Link](https://ref.gs1.org/standards/digital-link/uri-syntax/),
//! a short link, or the long link with the whole document id.

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Batch, DocumentId};
use crate::{
    bundle::{self, Checked, Failure},
    errors,
    identity::Did,
    json::serde_as_string,
    text,
    text::Text,
};

/// All but the characters that GS1's grammar leaves as they are.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

errors! {
    /// Why text is not a GTIN.
    pub enum GtinError {
        NotAGtin => "A GTIN has 8, 12, 13 or 14 digits: those under the product's barcode.",
        WrongCheckDigit => "This GTIN's last digit does not fit the others. Check it for a typing slip.",
    }
}

/// A Global Trade Item Number, kept as fourteen digits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gtin(String);

impl Gtin {
    /// Reads any of its lengths, with the spaces or hyphens that it is printed with.
    pub fn parse(text: &str) -> Result<Self, GtinError> {
        let digits: String = text.chars().filter(|c| !c.is_whitespace() && *c != '-').collect();
        if ![8, 12, 13, 14].contains(&digits.len()) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(GtinError::NotAGtin);
        }
        let sum: u32 = digits
            .bytes()
            .rev()
            .zip([1, 3].iter().cycle())
            .map(|(digit, weight)| u32::from(digit - b'0') * weight)
            .sum();
        if sum.is_multiple_of(10) {
            Ok(Self("0".repeat(14 - digits.len()) + &digits))
        } else {
            Err(GtinError::WrongCheckDigit)
        }
    }
}

impl fmt::Display for Gtin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

serde_as_string!(Gtin);

/// Whether `text` can be GS1's application identifier 10: up to 20 characters of its set of 82.
pub(super) fn is_lot(text: &str) -> bool {
    text.len() <= 20
        && text
            .bytes()
            .all(|byte| matches!(byte, b'!' | b'"' | b'%'..=b'?' | b'A'..=b'Z' | b'_' | b'a'..=b'z'))
}

/// How a link names its batch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Link {
    /// `/document?id=…`
    Long(DocumentId),
    /// `/b/…`, with [`DocumentId::short`].
    Short(String),
    /// `/01/…/10/…?17=…`
    Gs1 {
        /// The trade item.
        gtin: Gtin,
        /// The batch's number.
        lot: String,
        /// As `YYMMDD`.
        expiry: Option<String>,
    },
}

impl Link {
    /// Reads a URL, or only its path and query.
    pub fn parse(url: &str) -> Option<Self> {
        let url = url.trim().split('#').next()?;
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let parameter = |names: &[&str]| {
            let mut parameters = query.split('&').filter_map(|parameter| parameter.split_once('='));
            parameters
                .find(|(given, _)| names.iter().any(|name| given.eq_ignore_ascii_case(name)))
                .map(|(_, value)| value)
        };
        // A proxy may have decoded a slash in the lot, so the lot is all that follows.
        let gs1 = path.match_indices("/01/").find_map(|(at, _)| {
            let (gtin, lot) = path.get(at + 4..)?.split_once("/10/")?;
            let lot = percent_decode_str(lot).decode_utf8().ok().filter(|lot| is_lot(lot))?.into_owned();
            Some(Self::Gs1 {
                gtin: Gtin::parse(gtin).ok()?,
                lot,
                expiry: parameter(&["17"]).map(str::to_owned),
            })
        });
        let is_short = |code: &&str| code.len() == 20 && code.bytes().all(|byte| byte.is_ascii_hexdigit());
        let short = path
            .rsplit_once("/b/")
            .map(|(_, code)| code)
            .filter(is_short)
            .map(|code| Self::Short(code.to_ascii_lowercase()));
        gs1.or(short).or_else(|| DocumentId::parse(parameter(&["id", "documentId"])?).ok().map(Self::Long))
    }

    /// The one to print for `batch`.
    pub fn of(batch: &Batch) -> Self {
        let expiry = batch
            .expiry()
            .map(|date| date.to_string().chars().skip(2).filter(char::is_ascii_digit).collect());
        match &batch.gtin {
            Some(gtin) => Self::Gs1 { gtin: gtin.clone(), lot: batch.batch_id.to_string(), expiry },
            None => Self::Short(batch.document_id.short().to_owned()),
        }
    }

    /// Whether it is a link to `batch`.
    fn names(&self, batch: &Batch) -> bool {
        match self {
            Self::Long(id) => *id == batch.document_id,
            Self::Short(code) => code == batch.document_id.short(),
            Self::Gs1 { gtin, lot, .. } => {
                batch.gtin.as_ref() == Some(gtin) && lot == batch.batch_id.as_str()
            }
        }
    }

    /// A warning, if it gives another expiry than the producer signed.
    fn caution(&self, batch: &Batch) -> Option<Text> {
        let (Self::Gs1 { expiry: Some(printed), .. }, Self::Gs1 { expiry: Some(signed), .. }) =
            (self, &Self::of(batch))
        else {
            return None;
        };
        (printed != signed)
            .then(|| text!("The expiry date in this code is not the one that the producer signed."))
    }

    /// Its address on the server at `public_url`.
    pub fn url(&self, public_url: &str) -> String {
        match self {
            Self::Long(id) => format!("{public_url}/document?id={id}&fromCustomer=true"),
            Self::Short(code) => format!("{public_url}/b/{code}"),
            Self::Gs1 { gtin, lot, expiry } => {
                let query = expiry.as_ref().map(|date| format!("?17={date}")).unwrap_or_default();
                format!("{public_url}/01/{gtin}/10/{}{query}", utf8_percent_encode(lot, ESCAPED))
            }
        }
    }

    /// Checks `file` as the bundle of the batch that this links to.
    pub fn check(&self, file: &[u8], trusted: &Did) -> Result<Checked<Batch>, Failure> {
        let mut checked = bundle::check::<Batch>(file, trusted, None)?;
        checked.cautions.extend(self.caution(&checked.record));
        if self.names(&checked.record) { Ok(checked) } else { Err(Failure::OtherRecord) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gtin_of_any_length_is_fourteen_digits_and_one_wrong_digit_is_noticed() {
        assert_eq!(Gtin::parse("9 521234 567899").unwrap().to_string(), "09521234567899");
        assert_eq!(Gtin::parse("96385074").unwrap().to_string(), "00000096385074");
        assert_eq!(Gtin::parse("9521234567890"), Err(GtinError::WrongCheckDigit));
        assert_eq!(Gtin::parse("529000012345X"), Err(GtinError::NotAGtin));
    }

    #[test]
    fn the_lot_takes_exactly_gs1s_82_characters_and_each_survives_a_link() {
        let set: Vec<char> = (0..=255).map(char::from).filter(|c| is_lot(&c.to_string())).collect();
        assert_eq!(set.len(), 82);
        assert!(!is_lot(&"A".repeat(21)));
        for lot in set.chunks(20).map(String::from_iter).chain(["/01/x/10/%41/b/".to_owned()]) {
            let link =
                Link::Gs1 { gtin: Gtin::parse("96385074").unwrap(), lot, expiry: Some("270301".into()) };
            assert_eq!(Link::parse(&link.url("https://pdo.example/01/b")), Some(link));
        }
    }
}

//! What a pack's QR code holds: a [GS1 Digital Link](https://ref.gs1.org/standards/digital-link/uri-syntax/),
//! a short link, or the long link with the whole document id.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Batch, DocumentId, Gtin, pack_gtins};
use crate::{
    bundle::{self, Checked, Failure},
    identity::Did,
    text,
    text::Text,
    time::{Date, MONTHS},
};

/// All but the characters that GS1's grammar leaves as they are.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

/// Each may cost a query or a check, and no printed link has more.
const MAX_READINGS: usize = 4;

/// Whether `text` can be GS1's application identifier 10: up to 20 characters of its set of 82.
pub fn is_lot(text: &str) -> bool {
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
        /// As `YYMMDD`. A day of `00` is the last of its month.
        expiry: Option<String>,
    },
}

impl Link {
    /// Reads a URL, or only its path and query.
    pub fn parse(url: &str) -> Option<Self> {
        Self::readings(url).into_iter().next()
    }

    /// Each link that `url` could be, the likeliest first. A proxy may have decoded a slash in a lot, and
    /// then what looks like a serial number or a final slash can be part of that lot.
    pub fn readings(url: &str) -> Vec<Self> {
        let url = url.trim().split('#').next().unwrap_or_default();
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let (segments, mut links) = (Vec::from_iter(path.split('/')), Vec::new());
        let mut rest = segments.as_slice();
        while let [name, after @ ..] = rest {
            match (*name, after) {
                ("01" | "gtin", [gtin, qualifiers @ ..]) => read_gs1(gtin, qualifiers, query, &mut links),
                ("b" | "B", [code] | [code, ""]) => links.extend(read_short(code)),
                _ => {}
            }
            rest = after;
        }
        let id = parameter(query, &["id", "documentId"]).and_then(|id| DocumentId::parse(id).ok());
        links.extend(id.map(Self::Long));
        links.truncate(MAX_READINGS);
        links
    }

    /// The serial number in `url`, if that has one after this link's lot.
    #[doc(hidden)]
    pub fn serial_in(&self, url: &str) -> Option<String> {
        let Self::Gs1 { lot, .. } = self else { return None };
        let (path, query) = url.split('#').next().map(|url| url.split_once('?').unwrap_or((url, "")))?;
        let (_, after) = path.split_once("/10/").or_else(|| path.split_once("/lot/")).unwrap_or_default();
        let segments = Vec::from_iter(after.split('/'));
        // A lot's own slashes may have been decoded on the way.
        let end = (1..segments.len())
            .find(|end| segments.get(..*end).is_some_and(|some| decoded(&some.join("/")) == *lot));
        let rest = match end {
            Some(end) => segments.get(end..)?.to_vec(),
            None if after.is_empty() => path.split('/').collect(),
            None => Vec::new(),
        };
        let in_path = rest
            .windows(2)
            .find_map(|pair| if let ["21" | "ser", serial] = pair { Some(*serial) } else { None });
        in_path.filter(|serial| !serial.is_empty()).or_else(|| parameter(query, &["21", "ser"])).map(decoded)
    }

    /// The address of one numbered pack.
    #[doc(hidden)]
    pub fn url_with_serial(&self, public_url: &str, serial: &str) -> String {
        let url = self.url(public_url);
        let (path, query) = url.split_at(url.find('?').unwrap_or(url.len()));
        format!("{path}/21/{}{query}", utf8_percent_encode(serial, ESCAPED))
    }

    /// The one to print for a size of pack.
    #[doc(hidden)]
    pub fn of_size(batch: &Batch, gtin: Gtin, expiry: Option<Date>) -> Self {
        Self::Gs1 { gtin, lot: batch.batch_id.to_string(), expiry: expiry.map(yymmdd) }
    }

    /// The one to print for `batch`.
    pub fn of(batch: &Batch) -> Self {
        let expiry = batch.expiry().map(yymmdd);
        match &batch.gtin {
            Some(gtin) => Self::Gs1 { gtin: gtin.clone(), lot: batch.batch_id.to_string(), expiry },
            None => Self::Short(batch.document_id.short().to_owned()),
        }
    }

    /// Whether it is a link to the batch, or to any size of its packs.
    fn names(&self, Checked { record: batch, annexes, .. }: &Checked<Batch>) -> bool {
        match self {
            Self::Long(id) => *id == batch.document_id,
            Self::Short(code) => code == batch.document_id.short(),
            Self::Gs1 { gtin, lot, .. } => {
                let opening = annexes.iter().find(|annex| annex.at.index == batch.opened.index);
                let is_size = opening
                    .is_some_and(|opening| pack_gtins(&opening.body).is_ok_and(|all| all.contains(gtin)));
                (is_size || batch.gtin.as_ref() == Some(gtin)) && lot == batch.batch_id.as_str()
            }
        }
    }

    /// A warning, if it gives another expiry than the producer signed.
    fn caution(&self, batch: &Batch) -> Option<Text> {
        let (Self::Gs1 { expiry: Some(printed), .. }, Some(signed)) = (self, batch.expiry()) else {
            return None;
        };
        (!means(printed, signed))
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
    ///
    /// ```
    /// use sealmark_verifier::{batch::Link, bundle::Verdict, identity::Did};
    ///
    /// let ministry = Did::parse("did:key:zDnaesnm9NHqMovwRSjd3nJMEpnPaiQPUNvCrTc3f9JzTBwCx")?;
    /// let file = std::fs::read("../server-fns/fixtures/v1/bundle.json")?;
    ///
    /// let scanned = Link::parse("https://pdo.example/b/d339671417ea4f35228c").ok_or("not a pack's link")?;
    /// assert_eq!(scanned.check(&file, &ministry)?.verdict(), Verdict::Verified);
    ///
    /// // A genuine bundle proves nothing about another pack.
    /// let other = Link::parse("https://pdo.example/b/00000000000000000000").ok_or("not a pack's link")?;
    /// assert!(other.check(&file, &ministry).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check(&self, file: &[u8], trusted: &Did) -> Result<Checked<Batch>, Failure> {
        self.apply_to(bundle::check(file, trusted, None)?)
    }

    /// Holds a batch that has been checked to this link, and adds what the link itself gives cause to say.
    #[doc(hidden)]
    pub fn apply_to(&self, mut checked: Checked<Batch>) -> Result<Checked<Batch>, Failure> {
        checked.cautions.extend(self.caution(&checked.record));
        if self.names(&checked) { Ok(checked) } else { Err(Failure::OtherRecord) }
    }
}

/// GS1's grammar parts parameters with `&` or `;`.
fn parameter<'a>(query: &'a str, names: &[&str]) -> Option<&'a str> {
    let mut parameters = query.split(['&', ';']).filter_map(|parameter| parameter.split_once('='));
    parameters
        .find(|(given, value)| !value.is_empty() && names.iter().any(|name| given.eq_ignore_ascii_case(name)))
        .map(|(_, value)| value)
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).map(char::from).collect()
}

/// Reads what follows a GTIN: a variant (22), the lot (10) and a serial number (21), of which only the lot
/// matters here. The names in letters are from the standard's first versions.
fn read_gs1(gtin: &str, qualifiers: &[&str], query: &str, links: &mut Vec<Link>) {
    let Ok(gtin) = Gtin::parse(gtin) else { return };
    let expiry = parameter(query, &["17", "exp"])
        .or_else(|| parameter(query, &["7003", "expdt"]).map(|time| time.get(..6).unwrap_or(time)));
    let mut add = |lot: &str, expiry: Option<&str>| {
        let lot = decoded(lot);
        if !lot.is_empty() && is_lot(&lot) {
            links.push(Link::Gs1 { gtin: gtin.clone(), lot, expiry: expiry.map(str::to_owned) });
        }
    };
    let (["22" | "cpv", _, "10" | "lot", whole @ ..] | ["10" | "lot", whole @ ..]) = qualifiers else {
        return add(parameter(query, &["10", "lot"]).unwrap_or_default(), expiry);
    };
    let (mut lot, mut expiry_in_path) = (whole, None);
    loop {
        lot = match lot {
            [before @ .., ""] | [before @ .., "21" | "ser", _] if !before.is_empty() => before,
            // The grammar has the date in the query, but some label printers put it here.
            [before @ .., "17", date] if !before.is_empty() => {
                expiry_in_path = Some(*date);
                before
            }
            _ => break,
        };
    }
    add(&lot.join("/"), expiry.or(expiry_in_path));
    if lot.len() < whole.len() {
        add(&whole.join("/"), expiry);
    }
}

/// Takes a short code as people retype it: in capitals, in groups, with a full stop, or with O for 0 and l for 1.
fn read_short(typed: &str) -> Option<Link> {
    let digit = |c: char| match c.to_ascii_lowercase() {
        'o' => '0',
        'i' | 'l' => '1',
        other => other,
    };
    let code: String = decoded(typed).chars().filter(char::is_ascii_alphanumeric).map(digit).collect();
    (code.len() == 20 && code.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(Link::Short(code))
}

fn yymmdd(date: Date) -> String {
    date.to_string().chars().skip(2).filter(char::is_ascii_digit).collect()
}

/// Whether GS1's `printed` date is `date`. Its General Specifications read a day of `00` as the month's last.
fn means(printed: &str, date: Date) -> bool {
    let digits = yymmdd(date);
    match printed.strip_suffix("00") {
        Some(month) => digits.get(..4) == Some(month) && is_last_of_month(date),
        None => printed == digits,
    }
}

fn is_last_of_month(date: Date) -> bool {
    let month = (1..).zip(MONTHS).find(|(_, name)| *name == date.month_name()).map_or(0, |(month, _)| month);
    Date::new(date.year().unsigned_abs(), month, date.day() + 1).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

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

    #[test]
    fn day_00_is_the_last_of_its_month() {
        let is = |printed, date| means(printed, Date::parse(date).unwrap());
        assert!(is("280200", "2028-02-29") && is("270200", "2027-02-28") && is("271200", "2027-12-31"));
        assert!(!is("280200", "2028-02-28") && !is("270300", "2027-03-01") && !is("2700", "2027-03-31"));
    }
}

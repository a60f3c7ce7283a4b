//! The checks of an email address and a phone number that only the server makes, since their tables would not fit a download.

use sealmark_verifier::{
    errors,
    json::excerpt,
    text,
    text::{Text, ToText},
};
use unicode_normalization::UnicodeNormalization;

use crate::sheet::{
    letters,
    numbering::{Number, Plausibility},
};

errors! {
    enum ContactError {
        OnlyLooksLatin { letter: String, value: String } => "The “{letter}” in {value} only looks like a Latin letter. Type the address again.",
        NotAGln { value: String } => "“{value}” is no GLN. One has 13 digits, and its last must fit the others.",
        ImpossibleNumber { value: String } => "{value} cannot be a phone number: its country code or its length is wrong.",
    }
}

/// Puts plain letters in place of wide ones, and of the İ and ı that Turkish makes of i and I on changing case. Says why
/// if `email` is not what it looks like.
pub(crate) fn review_email(email: &mut String, mut note: impl FnMut(Text)) -> Option<Text> {
    let plain = email.nfkc().collect::<String>().replace("i\u{307}", "i").replace(['İ', 'ı'], "i");
    if plain != *email {
        let (typed, value) = (excerpt(email), excerpt(&plain.to_ascii_lowercase()));
        note(text!("“{typed}” is read as {value}.", typed = typed, value = value));
    }
    *email = plain;
    let false_letter = email.split(['@', '.']).find_map(letters::false_latin)?;
    Some(ContactError::OnlyLooksLatin { letter: false_letter.into(), value: excerpt(email) }.to_text())
}

/// What is doubtful about an `email` that is well formed.
pub(crate) fn doubt_email(email: &str) -> Option<Text> {
    (!email.is_ascii())
        .then(|| text!("{value} has letters that most mail servers refuse. Check it.", value = email))
}

/// Corrects `phone`, which is in E.164 form, and says why if it is impossible.
pub(crate) fn review_phone(phone: &mut String, mut note: impl FnMut(Text)) -> Option<Text> {
    let typed = phone.clone();
    let number = Number::international(typed.trim_start_matches('+')).map(Number::without_trunk_prefix);
    if let Some(shorter) = number.map(|number| number.to_string()).filter(|number| *number != typed) {
        note(text!(
            "{typed} is read as {value}, without the digit that is dialled only within the country.",
            typed = typed,
            value = shorter
        ));
        *phone = shorter;
    }
    match number.map_or(Plausibility::Impossible, Number::plausibility) {
        Plausibility::Impossible => return Some(ContactError::ImpossibleNumber { value: typed }.to_text()),
        Plausibility::Unallocated => {
            note(text!("No number like {value} is known to be in use. Check it.", value = *phone))
        }
        Plausibility::InUse => {}
    }
    None
}

/// An address as it is sent to, or why `typed` is none.
pub(crate) fn email(typed: &str) -> Result<String, Text> {
    let mut email = sealmark_client::contact::email(typed).map_err(|cause| cause.to_text())?;
    review_email(&mut email, drop).map_or(Ok(email), Err)
}

/// A number as it is sent to, or why `typed` is none.
pub(crate) fn phone(typed: &str) -> Result<String, Text> {
    let mut phone = sealmark_client::contact::phone(typed).map_err(|cause| cause.to_text())?;
    review_phone(&mut phone, drop).map_or(Ok(phone), Err)
}

/// The digits of a Global Location Number. Its check digit is reckoned as a GTIN's is.
pub(crate) fn gln(typed: &str) -> Result<String, Text> {
    let digits = typed.replace(|c: char| c.is_whitespace() || c == '-', "");
    let is_gln = digits.len() == 13 && sealmark_verifier::batch::Gtin::parse(&digits).is_ok();
    if is_gln { Ok(digits) } else { Err(ContactError::NotAGln { value: excerpt(typed) }.to_text()) }
}

/// What else people and address books head a column of email addresses, best first.
#[rustfmt::skip]
pub(crate) const EMAILS: &[&str] = &[
    "Primary email", "Email 1", "E-mail 1 - Value", "Work email", "Business email", "Mail",
    "Ηλεκτρονικό ταχυδρομείο", "Διεύθυνση ηλεκτρονικού ταχυδρομείου", "Ηλ. ταχυδρομείο", "Ηλεκτρονική διεύθυνση",
    "Διεύθυνση email", "E-posta adresi", "Elektronik posta", "Mail adresi", "E-mail adresi",
    "Home email", "Personal email", "Secondary email", "Email 2", "E-mail 2 Address", "E-mail 2 - Value",
    "E-mail 3 Address", "E-mail 3 - Value",
];

/// Mobiles come first, since the number is for text messages.
#[rustfmt::skip]
pub(crate) const PHONES: &[&str] = &[
    "Mobile", "Mobile phone", "Mobile number", "Mobile phone number", "Mobile no", "Mob", "Cell", "Cell phone", "GSM",
    "Κινητό", "Κινητό τηλέφωνο", "Αριθμός κινητού", "Τηλ. κινητό", "Κιν.",
    "Cep", "Cep telefonu", "Cep tel", "Cep no", "Cep numarası", "Mobil", "Mobil telefon",
    "Primary phone", "Phone 1", "Phone 1 - Value", "Phone no", "Telephone number", "Tel", "Tel no", "Contact number",
    "Τηλ.", "Αριθμός τηλεφώνου", "Τηλέφωνο επικοινωνίας", "Telefon numarası", "Telefon no", "Telefonu",
    "Business phone", "Work phone", "Office phone", "Τηλέφωνο εργασίας", "İş telefonu",
    "Home phone", "Τηλέφωνο οικίας", "Σταθερό", "Ev telefonu",
    "Phone 2", "Phone 2 - Value", "Phone 3 - Value", "Other phone",
];

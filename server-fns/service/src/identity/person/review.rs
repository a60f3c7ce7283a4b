//! The checks of a person's details that only the server makes, since their tables would not fit a download.

use sealmark_client::person::{Column, Details, Typed};
use sealmark_store::Result;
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
    enum ReviewError {
        OnlyLooksLatin { letter: String, value: String } => "The “{letter}” in {value} only looks like a Latin letter. Type the address again.",
        ImpossibleNumber { value: String } => "{value} cannot be a phone number: its country code or its length is wrong.",
    }
}

/// Details that can be stored.
pub(super) struct Reviewed {
    pub details: Details,
    /// What was corrected, and what is doubtful.
    pub notes: Vec<(Column, Text)>,
    /// What is wrong with a phone number that no message can reach.
    pub impossible_phone: Option<Text>,
}

pub(super) fn review(typed: Typed) -> Result<Reviewed, Vec<(Column, Text)>> {
    // In one Unicode form, so that a name from a Mac is the same as that name from anywhere else.
    let mut typed: Typed = typed.map(|text| letters::as_seen(&text).nfc().collect());
    let mut notes = Vec::new();
    let [_, _, email, phone, ..] = &mut typed;
    let plain = plain_email(email);
    if plain != *email {
        let (typed, value) = (excerpt(email), excerpt(&plain.to_ascii_lowercase()));
        notes.push((Column::Email, text!("“{typed}” is read as {value}.", typed = typed, value = value)));
    }
    let false_letter = plain.split(['@', '.']).find_map(letters::false_latin).map(|letter| {
        (
            Column::Email,
            ReviewError::OnlyLooksLatin { letter: letter.into(), value: excerpt(&plain) }.to_text(),
        )
    });
    (*email, *phone) = (plain, phone.nfkc().collect());
    let mut details = Details::parse(&typed)?;
    if let Some(fault) = false_letter {
        return Err(vec![fault]);
    }
    if !details.email.is_ascii() {
        let note =
            text!("{value} has letters that most mail servers refuse. Check it.", value = details.email);
        notes.push((Column::Email, note));
    }
    let [first_name, last_name, _, _, company, ..] = &typed;
    for (column, text) in
        [(Column::FirstName, first_name), (Column::LastName, last_name), (Column::Company, company)]
    {
        notes.extend(letters::doubt(text).map(|doubt| (column, doubt)));
    }
    let impossible_phone = review_phone(&mut details.phone, &mut notes);
    Ok(Reviewed { details, notes, impossible_phone })
}

/// With plain letters in place of wide ones, and of the İ and ı that Turkish makes of i and I on changing case.
fn plain_email(typed: &str) -> String {
    typed.nfkc().collect::<String>().replace("i\u{307}", "i").replace(['İ', 'ı'], "i")
}

/// Corrects `phone`, which is in E.164 form, and says why if it is impossible.
fn review_phone(phone: &mut String, notes: &mut Vec<(Column, Text)>) -> Option<Text> {
    let typed = phone.clone();
    let number = Number::international(typed.trim_start_matches('+')).map(Number::without_trunk_prefix);
    if let Some(shorter) = number.map(|number| number.to_string()).filter(|number| *number != typed) {
        let note = text!(
            "{typed} is read as {value}, without the digit that is dialled only within the country.",
            typed = typed,
            value = shorter
        );
        notes.push((Column::Phone, note));
        *phone = shorter;
    }
    match number.map_or(Plausibility::Impossible, Number::plausibility) {
        Plausibility::Impossible => return Some(ReviewError::ImpossibleNumber { value: typed }.to_text()),
        Plausibility::Unallocated => {
            notes.push((
                Column::Phone,
                text!("No number like {value} is known to be in use. Check it.", value = *phone),
            ));
        }
        Plausibility::InUse => {}
    }
    None
}

//! The checks of a person's details that only the server makes, since their tables would not fit a download.

use sealmark_client::person::{Column, Details, Typed};
use sealmark_store::Result;
use sealmark_verifier::text::Text;
use unicode_normalization::UnicodeNormalization;

use crate::{contact, sheet::letters};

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
    let false_letter = contact::review_email(email, |note| notes.push((Column::Email, note)));
    *phone = phone.nfkc().collect();
    let mut details = Details::parse(&typed)?;
    if let Some(fault) = false_letter {
        return Err(vec![(Column::Email, fault)]);
    }
    notes.extend(contact::doubt_email(&details.email).map(|note| (Column::Email, note)));
    let [first_name, last_name, _, _, company, ..] = &typed;
    for (column, text) in
        [(Column::FirstName, first_name), (Column::LastName, last_name), (Column::Company, company)]
    {
        notes.extend(letters::doubt(text).map(|doubt| (column, doubt)));
    }
    let impossible_phone =
        contact::review_phone(&mut details.phone, |note| notes.push((Column::Phone, note)));
    Ok(Reviewed { details, notes, impossible_phone })
}

//! What one row says of a business, checked the same way whether a program or a sheet gives it.

use sealmark_client::{
    contact as form,
    register::{BusinessStatus, Scope},
};
use sealmark_store::db::searchable;
use sealmark_verifier::{
    errors,
    json::excerpt,
    name::{Key, Label},
    text::{Language, Text, ToText},
};
use unicode_normalization::UnicodeNormalization;

use super::Deadline;
use crate::{
    business::{Field, Holdings},
    contact,
    sheet::letters,
};

const MOST_KINDS: usize = 50;
const MOST_PREFIXES: usize = 50;
const PREFIX_DIGITS: std::ops::RangeInclusive<usize> = 4..=12;

errors! {
    pub(super) enum RowError {
        Missing => "Fill this in.",
        UnknownLanguage { value: String } => "“{value}” is not English, Greek or Turkish. Write en, el or tr.",
        NotAPrefix { value: String } => "“{value}” is no GS1 company prefix. One has 4 to 12 digits.",
        TooMany { most: usize } => "A business can have at most {most} of these.",
        UnknownStatus { value: String } => "“{value}” is not active, suspended or closed.",
    }
}

/// Whatever is `None` or left out is kept as it is.
#[derive(Clone, Default)]
pub(super) struct Patch {
    /// Its number, as its sender counts.
    pub row: usize,
    pub id: String,
    pub name: Option<Label>,
    /// An empty text takes that detail away.
    pub details: Vec<(Field, String)>,
    pub gs1_prefixes: Option<Vec<String>>,
    /// Zero takes that kind away.
    pub holdings: Holdings,
    /// Whether it keeps no kind but those.
    pub has_all_holdings: bool,
    /// One with no end keeps the end that it has, or else lasts a year.
    pub licences: Vec<(Scope, Option<Deadline>)>,
    /// Whether it has no licence but those.
    pub has_all_licences: bool,
    pub status: Option<BusinessStatus>,
}

/// `text` on one line and in one Unicode form, so that a name from a Mac is the same as that name from anywhere else.
pub(super) fn tidy(text: &str) -> String {
    letters::as_seen(text).nfc().collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Whether `typed` is one of `names`, whatever its case and accents.
pub(super) fn is_among(typed: &str, names: &[&str]) -> bool {
    names.iter().any(|name| searchable(name) == searchable(typed))
}

/// A kind of holding, in its one spelling.
pub(super) fn kind(typed: &str) -> Result<String, Text> {
    Key::parse(&tidy(typed).to_lowercase()).map(|kind| kind.to_string()).map_err(|cause| cause.to_text())
}

fn language(typed: &str) -> Result<String, RowError> {
    let names = |language: &Language| match language {
        Language::English => ["en", "eng", "English", "Αγγλικά", "İngilizce"],
        Language::Greek => ["el", "gr", "Greek", "Ελληνικά", "Yunanca"],
        Language::Turkish => ["tr", "tur", "Turkish", "Τουρκικά", "Türkçe"],
    };
    let first = typed.split(['-', '_']).next().unwrap_or_default();
    let found = Language::ALL.into_iter().find(|language| is_among(first, &names(language)));
    found
        .map(|language| language.tag().to_owned())
        .ok_or_else(|| RowError::UnknownLanguage { value: excerpt(typed) })
}

/// The digits of `typed`, if it has nothing else but the spaces and hyphens that it is printed with.
fn digits(typed: &str) -> Option<String> {
    Some(typed.replace([' ', '-'], "")).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

impl Patch {
    /// Takes in the plain text of `field`, and tells `note` of anything that is corrected or doubtful.
    pub fn set(&mut self, field: Field, typed: &str, mut note: impl FnMut(Text)) -> Result<(), Text> {
        let mut value = match field {
            Field::Address => {
                tidy(&typed.lines().filter(|line| !line.trim().is_empty()).collect::<Vec<_>>().join(", "))
            }
            // Spaces within a number count.
            Field::BusinessId => letters::as_seen(typed).trim().nfc().collect(),
            _ => tidy(typed),
        };
        let label = |value: &str| Label::parse(value).map_err(|cause| cause.to_text());
        match field {
            Field::BusinessId | Field::LegalName if value.is_empty() => {
                return Err(RowError::Missing.to_text());
            }
            Field::BusinessId => self.id = Key::parse(&value).map_err(|cause| cause.to_text())?.to_string(),
            Field::LegalName => self.name = Some(label(&value)?),
            Field::Status => self.status = Some(status(&value).map_err(|cause| cause.to_text())?),
            _ if value.is_empty() => {}
            Field::Email => {
                let fault = contact::review_email(&mut value, &mut note);
                value = form::email(&value).map_err(|cause| cause.to_text())?;
                fault.map_or(Ok(()), Err)?;
                contact::doubt_email(&value).into_iter().for_each(&mut note);
            }
            Field::Phone => {
                value = form::phone(&value.nfkc().collect::<String>()).map_err(|cause| cause.to_text())?;
                // An impossible number keeps nobody out: a letter can reach them.
                contact::review_phone(&mut value, &mut note).into_iter().for_each(&mut note);
            }
            Field::Language => value = language(&value).map_err(|cause| cause.to_text())?,
            Field::Gln => value = contact::gln(&value)?,
            _ => drop(label(&value)?),
        }
        if matches!(field, Field::BusinessId | Field::LegalName | Field::District) {
            letters::doubt(&value).into_iter().for_each(note);
        }
        self.details.extend(Field::DETAILS.contains(&field).then_some((field, value)));
        Ok(())
    }

    pub fn set_prefixes<'a>(&mut self, typed: impl Iterator<Item = &'a str>) -> Result<(), Text> {
        let read = |typed: &str| {
            let prefix = digits(typed.trim()).filter(|digits| PREFIX_DIGITS.contains(&digits.len()));
            prefix.ok_or_else(|| RowError::NotAPrefix { value: excerpt(typed.trim()) }.to_text())
        };
        let mut prefixes: Vec<String> = typed.map(read).collect::<Result<_, _>>()?;
        prefixes.sort();
        prefixes.dedup();
        if prefixes.len() > MOST_PREFIXES {
            return Err(RowError::TooMany { most: MOST_PREFIXES }.to_text());
        }
        self.gs1_prefixes = Some(prefixes);
        Ok(())
    }

    pub fn check_kinds(&self) -> Result<(), Text> {
        if self.holdings.len() > MOST_KINDS {
            Err(RowError::TooMany { most: MOST_KINDS }.to_text())
        } else {
            Ok(())
        }
    }
}

fn status(typed: &str) -> Result<BusinessStatus, RowError> {
    let names: [(_, &[&str]); 3] = [
        (BusinessStatus::Active, &["active", "ενεργή", "ενεργός", "ενεργό", "aktif", "etkin"]),
        (BusinessStatus::Suspended, &["suspended", "σε αναστολή", "αναστολή", "askıda"]),
        (BusinessStatus::Closed, &["closed", "κλειστή", "κλειστό", "kapalı"]),
    ];
    let found = names.into_iter().find(|(_, names)| is_among(typed, names));
    found.map(|(status, _)| status).ok_or_else(|| RowError::UnknownStatus { value: excerpt(typed) })
}

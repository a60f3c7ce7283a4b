//! What ministries head the columns of their registers, in English, Greek and Turkish.

use sealmark_client::register::Matching;
use sealmark_verifier::text::Text;

use crate::{
    business::{Field, KINDS, kind_name},
    contact::{EMAILS, PHONES},
    register::patch,
    sheet::Heading,
};

/// Heads the column of a kind that has no usual name, as in "Holding: olive trees".
pub(in crate::register) const HOLDING: &str = "Holding:";
const HOLDINGS: &str = "holdings.";

/// What a column is read as.
#[derive(Clone, PartialEq)]
pub(in crate::register) enum Column {
    Field(Field),
    Holding(String),
}

impl Column {
    /// Those that every export has, with a column for each of `kinds`.
    pub fn all<'a>(kinds: impl Iterator<Item = &'a str>) -> Vec<Self> {
        let first = [Field::BusinessId, Field::LegalName]
            .into_iter()
            .chain(Field::DETAILS)
            .chain([Field::Gs1Prefixes]);
        let mut all: Vec<Self> = first.map(Self::Field).collect();
        for column in KINDS.into_iter().chain(kinds).map(|kind| Self::Holding(kind.to_owned())) {
            all.extend((!all.contains(&column)).then_some(column));
        }
        all.extend([Field::Licences, Field::Status].map(Self::Field));
        all
    }

    /// Its name in a [`Matching`].
    pub fn key(&self) -> String {
        match self {
            Self::Field(field) => field.key(),
            Self::Holding(kind) => format!("{HOLDINGS}{kind}"),
        }
    }

    pub fn title(&self) -> Text {
        match self {
            Self::Field(field) => field.heading(),
            Self::Holding(kind) => kind_name(kind),
        }
    }

    /// What an export heads it.
    pub fn name(&self) -> String {
        match (self.names().0.first(), self) {
            (Some(name), _) => (*name).to_owned(),
            (None, Self::Holding(kind)) => format!("{HOLDING} {kind}"),
            (None, Self::Field(field)) => field.key(),
        }
    }

    /// Its usual names, and what else will do, best first.
    #[rustfmt::skip]
    fn names(&self) -> (&'static [&'static str], &'static [&'static str]) {
        match self {
            Self::Field(Field::BusinessId) => (
                &["Business ID", "Business number", "Business no", "Κωδικός επιχείρησης", "Αριθμός επιχείρησης", "İşletme no", "İşletme numarası", "İşletme kodu", "İşletme kimliği"],
                &["Registration number", "Registration no", "Reg no", "Holding number", "Holding ID", "Farm ID", "Farm number", "Farm code",
                  "Αριθμός μητρώου", "Αρ. μητρώου", "Κωδικός εκμετάλλευσης", "Κωδικός μονάδας", "Κωδικός", "Α.Μ.", "Kayıt no", "Kayıt numarası", "Sicil no", "Kod", "ID", "Code"],
            ),
            Self::Field(Field::LegalName) => (
                &["Legal name", "Business name", "Επωνυμία", "Όνομα επιχείρησης", "İşletme adı", "Unvan", "Ticari unvan"],
                &["Name", "Farm name", "Company name", "Company", "Business", "Farm", "Όνομα", "Ονομασία", "Επιχείρηση", "Ονοματεπώνυμο",
                  "Ad", "Adı", "İsim", "İşletme", "Firma adı", "Adı soyadı", "Ad soyad", "Owner"],
            ),
            Self::Field(Field::District) => (&["District", "Επαρχία", "İlçe"], &["Region", "Province", "Περιοχή", "Περιφέρεια", "Νομός", "Kaza", "Bölge"]),
            Self::Field(Field::Address) => (&["Postal address", "Ταχυδρομική διεύθυνση", "Posta adresi"], &["Address", "Διεύθυνση", "Adres", "Adresi"]),
            Self::Field(Field::Email) => (&["Email", "Email address", "E-posta"], EMAILS),
            Self::Field(Field::Phone) => (&["Phone", "Phone number", "Telephone", "Τηλέφωνο", "Telefon"], PHONES),
            Self::Field(Field::Language) => (&["Language", "Γλώσσα", "Dil"], &["Preferred language"]),
            Self::Field(Field::Gln) => (&["GLN", "Global Location Number"], &[]),
            Self::Field(Field::Gs1Prefixes) => (&["GS1 prefixes", "GS1 prefix", "Προθέματα GS1", "Πρόθεμα GS1", "GS1 önekleri", "GS1 öneki"], &["GS1 company prefix", "Company prefix", "GS1"]),
            Self::Field(Field::Licences) => (&["Licences", "Licenses", "Άδειες", "Lisanslar", "Ruhsatlar"], &[]),
            Self::Field(Field::Status) => (&["Status", "Κατάσταση", "Durum"], &[]),
            Self::Holding(kind) if kind == "sheep" => (&["Sheep", "Πρόβατα", "Koyun"], &["Head of sheep", "Number of sheep", "No. of sheep", "Ewes", "Αριθμός προβάτων", "Προβατίνες", "Πρόβατο", "Koyun sayısı", "Koyunlar"]),
            Self::Holding(kind) if kind == "goat" => (&["Goat", "Goats", "Αίγες", "Keçi"], &["Head of goats", "Number of goats", "No. of goats", "Αριθμός αιγών", "Κατσίκες", "Κατσίκια", "Αίγα", "Keçi sayısı", "Keçiler"]),
            Self::Holding(kind) if kind == "cow" => (&["Cow", "Cows", "Αγελάδες", "İnek"], &["Head of cows", "Number of cows", "No. of cows", "Dairy cows", "Αριθμός αγελάδων", "Αγελάδα", "İnek sayısı", "İnekler", "Cattle", "Βοοειδή", "Sığır"]),
            Self::Field(Field::Holdings) | Self::Holding(_) => (&[], &[]),
        }
    }

    /// With any columns that the officer has `matched` to it. Those then take the place of its usual names.
    pub fn heading(&self, matched: &[Matching]) -> Heading {
        let (key, (mut names, mut alternatives)) = (self.key(), self.names());
        let mut matched: Vec<String> =
            matched.iter().filter(|one| one.field == key).map(|one| one.column.clone()).collect();
        match self {
            _ if !matched.is_empty() => (names, alternatives) = (&[], &[]),
            Self::Holding(kind) if names.is_empty() => matched = vec![self.name(), kind.clone()],
            _ => {}
        }
        Heading {
            title: self.title(),
            is_required: matches!(self, Self::Field(Field::BusinessId | Field::LegalName)),
            names,
            alternatives,
            falls_back: matches!(self, Self::Field(Field::Email | Field::Phone)),
            matched,
        }
    }
}

/// The kind that a column is for, if its `name` says so.
pub(super) fn kind_in_heading(name: &str) -> Option<String> {
    let (start, kind) = name.split_at_checked(HOLDING.len())?;
    start.eq_ignore_ascii_case(HOLDING).then(|| patch::kind(kind).ok())?
}

/// The kind that the officer has matched a column to, if any.
pub(super) fn kind_in_matching(matching: &mut Matching) -> Option<String> {
    let kind = patch::kind(matching.field.strip_prefix(HOLDINGS)?).ok()?;
    matching.field = Column::Holding(kind.clone()).key();
    Some(kind)
}

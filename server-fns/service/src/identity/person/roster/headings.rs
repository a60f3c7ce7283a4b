//! What people, and the address books of Google, Microsoft and Thunderbird, call a person's details.

use sealmark_client::person::Column;

use crate::{
    contact::{EMAILS, PHONES},
    sheet::Heading,
};

pub(super) fn of(column: Column) -> Heading {
    let (names, alternatives): (&[&str], &[&str]) = match column {
        Column::FirstName => (
            &["First name", "Given name", "Forename", "Όνομα", "Ad"],
            &["First names", "Given names", "Forenames", "First", "Μικρό όνομα", "Adı", "İsim", "Name"],
        ),
        Column::LastName => (
            &["Last name", "Surname", "Family name", "Επώνυμο", "Επίθετο", "Soyad", "Soyadı"],
            &["Last", "Soyisim"],
        ),
        Column::Email => (&["Email", "Email address", "E-posta"], EMAILS),
        Column::Phone => (&["Phone", "Phone number", "Telephone", "Τηλέφωνο", "Telefon"], PHONES),
        Column::Company => (&["Company", "Εταιρεία", "Şirket"], COMPANIES),
        Column::Description => (&["Description", "Περιγραφή", "Açıklama"], &[]),
        Column::Roles => (&["Roles", "Role", "Ρόλοι", "Roller"], &["Ρόλος", "Rol"]),
    };
    let falls_back = matches!(column, Column::Email | Column::Phone);
    let is_required = falls_back || matches!(column, Column::FirstName | Column::LastName);
    Heading { title: column.heading(), is_required, names, alternatives, falls_back, matched: Vec::new() }
}

#[rustfmt::skip]
const COMPANIES: &[&str] = &[
    "Company name", "Organization", "Organisation", "Organization name", "Organisation name", "Organization 1 - Name",
    "Εταιρία", "Επιχείρηση", "Οργανισμός", "Şirket adı", "Firma", "Firma adı", "Kurum", "Kuruluş",
];

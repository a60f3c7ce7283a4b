//! What people, and the address books of Google, Microsoft and Thunderbird, call a person's details.

use sealmark_client::person::Column;

use crate::sheet::Heading;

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
    Heading { title: column.heading(), is_required, names, alternatives, falls_back }
}

#[rustfmt::skip]
const EMAILS: &[&str] = &[
    "Primary email", "Email 1", "E-mail 1 - Value", "Work email", "Business email", "Mail",
    "Ηλεκτρονικό ταχυδρομείο", "Διεύθυνση ηλεκτρονικού ταχυδρομείου", "Ηλ. ταχυδρομείο", "Ηλεκτρονική διεύθυνση",
    "Διεύθυνση email", "E-posta adresi", "Elektronik posta", "Mail adresi", "E-mail adresi",
    "Home email", "Personal email", "Secondary email", "Email 2", "E-mail 2 Address", "E-mail 2 - Value",
    "E-mail 3 Address", "E-mail 3 - Value",
];

/// Mobiles come first, since the number is for text messages.
#[rustfmt::skip]
const PHONES: &[&str] = &[
    "Mobile", "Mobile phone", "Mobile number", "Mobile phone number", "Mobile no", "Mob", "Cell", "Cell phone", "GSM",
    "Κινητό", "Κινητό τηλέφωνο", "Αριθμός κινητού", "Τηλ. κινητό", "Κιν.",
    "Cep", "Cep telefonu", "Cep tel", "Cep no", "Cep numarası", "Mobil", "Mobil telefon",
    "Primary phone", "Phone 1", "Phone 1 - Value", "Phone no", "Telephone number", "Tel", "Tel no", "Contact number",
    "Τηλ.", "Αριθμός τηλεφώνου", "Τηλέφωνο επικοινωνίας", "Telefon numarası", "Telefon no", "Telefonu",
    "Business phone", "Work phone", "Office phone", "Τηλέφωνο εργασίας", "İş telefonu",
    "Home phone", "Τηλέφωνο οικίας", "Σταθερό", "Ev telefonu",
    "Phone 2", "Phone 2 - Value", "Phone 3 - Value", "Other phone",
];

#[rustfmt::skip]
const COMPANIES: &[&str] = &[
    "Company name", "Organization", "Organisation", "Organization name", "Organisation name", "Organization 1 - Name",
    "Εταιρία", "Επιχείρηση", "Οργανισμός", "Şirket adı", "Firma", "Firma adı", "Kurum", "Kuruluş",
];

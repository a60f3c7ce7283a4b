//! What a column can be, and what people call it. A column is known by its key, which a matching also names.

use sealmark_client::register::Matching;
use sealmark_verifier::{
    product::Product,
    supply::{Material, Recipe},
    text,
    text::{Language, Text},
};

use super::Signer;
use crate::{language::locale, sheet::Heading, time_zone::TimeZone};

pub(super) const RECORD: &str = "record";
pub(super) const DATE: &str = "date";
pub(super) const MATERIAL: &str = "material";
pub(super) const ROUND: &str = "round";
pub(super) const TO: &str = "to";
pub(super) const SUPPLIER: &str = "supplier";
pub(super) const KIND: &str = "kind";
pub(super) const QUANTITY: &str = "quantity";
pub(super) const TIME: &str = "time";
pub(super) const TEMPERATURE: &str = "temperature";
pub(super) const SAMPLE: &str = "sample";
pub(super) const STORE: &str = "store";
pub(super) const TO_STORE: &str = "toStore";
pub(super) const BATCH: &str = "batch";
pub(super) const PRODUCT: &str = "product";
pub(super) const GTIN: &str = "gtin";
pub(super) const GRAMS: &str = "grams";
pub(super) const COUNT: &str = "count";
pub(super) const CUSTOMER: &str = "customer";
pub(super) const EMAIL: &str = "email";
pub(super) const PHONE: &str = "phone";
pub(super) const GLN: &str = "gln";
pub(super) const REFERENCE: &str = "reference";
pub(super) const LEFT_BEFORE: &str = "leftBefore";
/// Begin the keys of the columns for one kind's quantity, and for one detail of a batch.
pub(super) const OF_KIND: &str = "kinds.";
pub(super) const DETAIL: &str = "details.";

type Names = &'static [&'static str];

#[rustfmt::skip]
fn fixed() -> [(&'static str, Text, Names); 24] {
    [
        (RECORD, text!("Record"), &["Record type", "Action", "Act", "Event", "Κίνηση", "İşlem"]),
        (DATE, text!("Date"), &["Day", "Collection date", "Pickup date", "Ημ/νία", "Ημερομηνία παραλαβής", "Gün"]),
        (MATERIAL, text!("Material"), &["Raw material", "Goods"]),
        (ROUND, text!("Round"), &["Round ID", "Round no", "Route", "Trip", "Tanker", "Διαδρομή", "Rota", "Güzergah"]),
        (TO, text!("To"), &["Dairy", "Dairy ID", "Destination", "Buyer", "Receiver", "Τυροκομείο", "Παραλήπτης", "Mandıra", "Alıcı"]),
        (SUPPLIER, text!("Supplier"), &["Business ID", "Supplier ID", "Supplier no", "Farm", "Farm ID", "Farm no", "Holding no", "Κωδικός παραγωγού", "Κτηνοτρόφος", "Üretici no", "Çiftlik"]),
        (KIND, text!("Kind"), &["Kinds", "Species", "Milk type", "Variety", "Είδος γάλακτος", "Süt türü"]),
        (QUANTITY, text!("Quantity"), &["Quantity (L)", "Quantity (kg)", "Qty", "Litres", "Liters", "Volume", "Volume (L)", "Amount", "Λίτρα", "Litre"]),
        (TIME, text!("Time"), &["Pickup time", "Ώρα", "Saat"]),
        (TEMPERATURE, text!("Temperature"), &["Temp", "Temperature (°C)"]),
        (SAMPLE, text!("Sample"), &["Sample ID", "Sample no"]),
        (STORE, text!("Store"), &["Silo", "Tank", "Σιλό", "Δεξαμενή"]),
        (TO_STORE, text!("To store"), &["To silo", "To tank"]),
        (BATCH, text!("Batch"), &["Batch ID", "Batch number", "Batch no", "Lot", "Lot number", "Lot no", "Vat", "Αριθμός παρτίδας", "Parti no"]),
        (PRODUCT, text!("Product"), &["Product name"]),
        (GTIN, Text::Verbatim("GTIN".to_owned()), &["EAN", "Barcode", "Barkod"]),
        (GRAMS, text!("Grams"), &["Pack size", "Pack size (g)", "Net weight (g)", "Gram"]),
        (COUNT, text!("Packs"), &["Count", "Pack count", "Units", "Τεμάχια", "Adet"]),
        (CUSTOMER, text!("Customer"), &["Customer name", "Client", "Ship to", "Consignee", "Επωνυμία πελάτη", "Müşteri adı"]),
        (EMAIL, text!("Email"), crate::contact::EMAILS),
        (PHONE, text!("Phone"), crate::contact::PHONES),
        (GLN, Text::Verbatim("GLN".to_owned()), &["Customer GLN", "Ship to GLN"]),
        (REFERENCE, text!("Delivery note"), &["Delivery note no", "Invoice", "Invoice no", "Τιμολόγιο", "İrsaliye no", "Fatura no"]),
        (LEFT_BEFORE, text!("Left before"), &[]),
    ]
}

/// `text` in each language.
pub(super) fn spellings(text: &Text) -> impl Iterator<Item = String> {
    Language::ALL.into_iter().map(|language| locale(&TimeZone::utc(), language.tag()).say(text))
}

/// Each column's key and heading.
pub(super) fn all(catalogue: &[Product], signer: &Signer, matched: &[Matching]) -> Vec<(String, Heading)> {
    let mut all =
        Vec::from_iter(fixed().map(|(key, title, names)| (key.to_owned(), title, names, Vec::new())));
    let mut add =
        |key: String, title: Text, names: Vec<String>| match all.iter_mut().find(|(known, ..)| *known == key)
        {
            Some((.., known)) => known.extend(names),
            None => all.push((key, title, &[], names)),
        };
    for product in catalogue
        .iter()
        .filter(|product| signer.licences.iter().any(|scope| scope.product_name == *product.name()))
    {
        for kind in Material::of(product).into_iter().flat_map(|material| material.kinds) {
            add(format!("{OF_KIND}{}", kind.kind.key()), kind.label.text(), vec![kind.kind.key()]);
        }
        for detail in
            product.events().iter().flat_map(|event| &event.details).filter(|_| Recipe::of(product).is_some())
        {
            let short = detail.key.key().strip_suffix("_date").map(str::to_owned);
            add(
                format!("{DETAIL}{}", detail.key.key()),
                detail.label.text(),
                [detail.key.key()].into_iter().chain(short).collect(),
            );
        }
    }
    let heading = |(key, title, names, mut own): (String, Text, Names, Vec<String>)| {
        own.extend(spellings(&title).chain([key.clone()]));
        // What the person has matched overrules what a column is called.
        own.retain(|name| matched.iter().all(|one| !one.column.eq_ignore_ascii_case(name)));
        own.extend(matched.iter().filter(|one| one.field == key).map(|one| one.column.clone()));
        let is_required = key == DATE;
        (
            key,
            Heading { title, is_required, names: &[], alternatives: names, falls_back: false, matched: own },
        )
    };
    all.into_iter().map(heading).collect()
}

//! A sheet of labels to print: A4, three by seven, each 63.5 by 38.1 mm.

use maud::{Markup, html};
use sealmark_verifier::{batch::Batch, text, text::Locale};

use crate::{Site, document::document};

const PER_SHEET: usize = 21;
/// The most characters of a product's name that fit on two lines in large type.
const SHORT_NAME: usize = 22;

/// The page for a batch.
pub fn labels(site: &Site<'_>, batch: &Batch, locale: &Locale) -> String {
    labels_of(site, batch, (None, batch.expiry()), locale)
}

/// A size of pack, and the expiry date to print.
type Size<'a> = (Option<&'a sealmark_verifier::batch::Gtin>, Option<sealmark_verifier::time::Date>);

/// The page for one size of a batch's packs.
#[doc(hidden)]
pub fn labels_of(site: &Site<'_>, batch: &Batch, size: Size<'_>, locale: &Locale) -> String {
    let title = locale.say(&text!("Labels for batch {id}", id = batch.batch_id));
    let head = html! {
        link rel="stylesheet" href={ (site.assets) "/labels.css" };
        script type="module" src={ (site.assets) "/labels.js" } {}
    };
    let label = label(site, batch, size, locale);
    let body = html! {
        main {
            header.sheet {
                h1 { (title) }
                p { (locale.say(&text!("For A4 sheets of 21 labels, each 63.5 × 38.1 mm. Print at 100%, and scan one before you use them."))) }
                button.button { (locale.say(&text!("Print"))) }
            }
            div.labels { @for _ in 0..PER_SHEET { (label) } }
        }
    };
    document(site, locale.language(), &title, &head, &body)
}

fn label(site: &Site<'_>, batch: &Batch, (gtin, expiry): Size<'_>, locale: &Locale) -> Markup {
    let name = locale.say(&batch.product.label().text());
    html! {
        div.label {
            img src={ (site.base) "/code.svg?id=" (batch.document_id) @if let Some(gtin) = gtin { "&gtin=" (gtin) } @if let Some(date) = expiry { "&expiry=" (date) } } alt=(locale.say(&text!("QR code of this batch")));
            div {
                strong.long[name.chars().count() > SHORT_NAME] { (name) }
                p.maker { (batch.opened.actor.name) }
                p { (locale.say(&text!("Batch {id}", id = batch.batch_id))) }
                @if let Some(date) = expiry { p { (locale.say(&text!("Expires {date}", date = date))) } }
            }
            p.hint { (locale.say(&if site.demo { text!("Demo: everything here is made up.") } else { text!("Scan to see where it came from") })) }
        }
    }
}

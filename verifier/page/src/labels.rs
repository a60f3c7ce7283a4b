//! A sheet of labels to print: A4, three by seven, each 63.5 by 38.1 mm.

use maud::{Markup, html};
use sealmark_verifier::{batch::Batch, text, text::Locale};

use crate::{Site, document::document};

const PER_SHEET: usize = 21;

/// The page for a finished batch.
pub fn labels(site: &Site<'_>, batch: &Batch, locale: &Locale) -> String {
    let title = locale.say(&text!("Labels for batch {id}", id = batch.batch_id));
    let head = html! {
        link rel="stylesheet" href={ (site.assets) "/labels.css" };
        script type="module" src={ (site.assets) "/labels.js" } {}
    };
    let label = label(site, batch, locale);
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

fn label(site: &Site<'_>, batch: &Batch, locale: &Locale) -> Markup {
    html! {
        div.label {
            img src={ (site.base) "/code.svg?id=" (batch.document_id) } alt=(locale.say(&text!("QR code of this batch")));
            div {
                strong { (locale.label(batch.product.label().as_str())) }
                p.maker { (batch.opened.actor.name) }
                p { (locale.say(&text!("Batch {id}", id = batch.batch_id))) }
                @if let Some(date) = batch.expiry() { p { (locale.say(&text!("Expires {date}", date = date))) } }
            }
            p.hint { (locale.say(&if site.demo { text!("Demo: everything here is made up.") } else { text!("Scan to see where it came from") })) }
        }
    }
}

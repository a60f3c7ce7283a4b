//! What a customer's link shows: the batches of one delivery, with its own quantities and nobody else's.

use maud::{Markup, html};
use sealmark_client::Site;
use sealmark_store::Result;
use sealmark_verifier::{
    batch::{Batch, Link},
    bundle::Checked,
    supply::Dispatch,
    text,
    text::{Locale, Text},
};

use super::{
    Control,
    dispatch::{Delivery, delivery_page},
    unknown_link,
};
use crate::{
    batch::{code, epcis, state::Row, stops::Stop},
    books::{self, fault},
    plain_page::{self, fact},
};

/// The delivery at the link `key`, and each of its batches with the dispatches that are part of it.
pub(super) async fn read(
    control: &Control,
    key: &str,
) -> Result<(Delivery, Vec<(Checked<Batch>, Vec<Dispatch>)>)> {
    let (log, mut lots) = (&control.log, Vec::new());
    let delivery: Option<Delivery> =
        books::page(&mut books::open(log, &mut log.db.read().await?), &delivery_page(key)).await?;
    let delivery = delivery.ok_or_else(unknown_link)?;
    for id in &delivery.batches {
        let mut own = books::open(log, &mut log.db.read().await?).dispatches(id).await.map_err(fault)?;
        own.retain(|Dispatch { part, .. }| {
            part.date == delivery.date
                && part.customer.key() == delivery.customer.key()
                && !part.packs.is_empty()
        });
        if !own.is_empty() {
            lots.push((epcis::checked(control, id).await?, own));
        }
    }
    Ok((delivery, lots))
}

fn lot(
    site: &Site,
    Checked { record: batch, cautions, .. }: &Checked<Batch>,
    own: &[Dispatch],
    locale: &Locale,
) -> Result<Markup> {
    let url = Link::Short(batch.document_id.short().to_owned()).url(&site.public_url);
    let code = code::code(&url)?;
    Ok(html! {
        section.card.lot {
            h2 { (locale.say(&text!("{product}, batch {id}", product = batch.product.label().text(), id = batch.batch_id))) }
            @for caution in cautions { div.notice.bad { p { (locale.say(caution)) } } }
            dl.facts {
                (fact(&text!("Producer"), batch.opened.actor.name.as_str(), locale))
                @if let Some(date) = batch.expiry() { (fact(&text!("Expiry date"), &locale.date(date), locale)) }
                @for line in Dispatch::totals(own) { (fact(&Text::Verbatim(format!("GTIN {}", line.gtin)), &locale.say(&text!("Packs sent to you: {count}", count = line.count)), locale)) }
            }
            a.check href=(url) {
                svg.qr viewBox={ "0 0 " (code.side()) " " (code.side()) } aria-hidden="true" { path d=(code.path()) {} }
                (locale.say(&text!("Check the batch")))
            }
        }
    })
}

/// The page at the link `key`.
pub async fn page(control: &Control, site: &Site, key: &str, locale: &Locale) -> Result<String> {
    let (Delivery { customer, date, batches }, lots) = read(control, key).await?;
    // Whoever was once sent a batch may hold it, whatever the record says now.
    let mut warnings = Vec::new();
    for id in batches {
        if lots.iter().all(|(checked, _)| checked.record.document_id != id) {
            let mut db = control.log.db.read().await?;
            let batch = Row::require(&mut db, id.as_str()).await?.batch;
            warnings.extend(Stop::of(&mut db, &batch).await?.map(|stop| stop.sentence(&batch)));
        }
    }
    let cards =
        lots.iter().map(|(checked, own)| lot(site, checked, own, locale)).collect::<Result<Vec<_>>>()?;
    let source = text!(
        "From the records of {operator}, as of {time}. Scan a batch's code to check it on your own device, and to see any later recall.",
        operator = site.operator.name,
        time = control.log.now()
    );
    let body = html! {
        @for warning in &warnings { div.notice.bad { p { (locale.say(warning)) } } }
        @for card in &cards { (card) }
        @if cards.is_empty() { div.notice.warn { p { (locale.say(&text!("The producer has corrected this delivery, or taken it back. Ask it for the new certificate."))) } } }
        p.muted { (locale.say(&source)) }
        a.button.secondary.unprinted download href={ (site.base) "/d/" (key) "/epcis" } { (locale.say(&text!("Export as EPCIS"))) }
    };
    let lead = text!("For {name}, dispatched on {date}", name = customer.name, date = date);
    Ok(plain_page::write(site, (&text!("Certificate of delivery"), &lead), "", &body, locale))
}

//! A producer records whom it has supplied. The verifier's books hold that to what was packed.

use sealmark_client::control::Dispatched;
use sealmark_store::{
    Error, ErrorKind, Result,
    db::Connection,
    log::{Log, Writer},
    record::Submission,
};
use sealmark_verifier::{
    batch::{Batch, DocumentId},
    errors, json,
    supply::{
        Act, Deed, SupplyRefusal,
        statement::{Customer, DispatchPart, DispatchStatement},
    },
    text,
    text::Text,
    time::{DAY, Date},
};
use serde::{Deserialize, Serialize};

use super::{Control, link_key, notices};
use crate::{
    batch::{
        state::Row,
        stops::{self, Stop},
    },
    books::{self, Books, fault},
    business::{Business, Field},
    contact,
    language::locale,
    outbox,
    supply::{entry::Entry, read::Reader},
};

/// How many of its latest customers a producer's form offers.
const RECENT_CUSTOMERS: usize = 200;

errors! {
    enum DispatchError {
        BatchStopped => "The batch is recalled or on hold, so no more of it may leave. If these packs left before that, tick the box that says so. In a file, write yes under “Left before”.",
        BadContact { cause: Text } => "{cause}",
    }
}

/// All that one producer sent to one customer on one day. A customer's link leads to this.
#[derive(Serialize, Deserialize)]
pub(super) struct Delivery {
    pub customer: Customer,
    pub date: Date,
    pub batches: Vec<DocumentId>,
}

pub(super) fn delivery_page(key: &str) -> String {
    format!("Delivery {key}")
}

fn delivery_key(log: &Log, batch: &Batch, part: &DispatchPart) -> String {
    link_key(log, &["delivery", batch.producer().as_str(), &part.customer.key(), &part.date.to_string()])
}

pub(super) fn link(log: &Log, batch: &Batch, part: &DispatchPart) -> String {
    log.url(&format!("/d/{}", delivery_key(log, batch, part)))
}

fn customers_page(producer: u64) -> String {
    format!("Customers {producer}")
}

/// A slip in an address would be found only on the day of a recall.
fn check_contacts(Customer { email, phone, gln, .. }: &Customer) -> Result<()> {
    let checks: [(_, _, fn(&str) -> _); 3] =
        [("email", email, contact::email), ("phone", phone, contact::phone), ("gln", gln, contact::gln)];
    for (field, typed, check) in checks {
        if let Some(Err(cause)) = typed.as_deref().filter(|typed| !typed.trim().is_empty()).map(check) {
            return Err(Error::bad_field(
                &format!("confidential.customer.{field}"),
                &DispatchError::BadContact { cause },
            ));
        }
    }
    Ok(())
}

/// Whoever has packs must be on record even if the paperwork is late, so what left before the batch was stopped is taken.
async fn check_stop(
    control: &Control,
    db: &mut Connection,
    batch: &Batch,
    part: &DispatchPart,
) -> Result<()> {
    let Some(stop) = Stop::of(db, batch).await? else { return Ok(()) };
    let day = control.time_zone.day(stop.time);
    if part.date > day || part.date == day && !part.left_before && part.replaces.is_none() {
        return Err(Error::new(ErrorKind::Conflict, &DispatchError::BatchStopped));
    }
    stops::set(db, batch.opened.index, stops::DUE);
    Ok(())
}

/// Records `submission`, and sends its customer a link.
pub async fn record(control: &Control, submission: Submission) -> Result<Dispatched> {
    let (log, DispatchStatement { document_id }) = (&control.log, submission.read()?);
    let id = Deed::id_in(&submission.statement, &submission.presentation.unverified_business());
    let dispatch_id = id.map_err(|refusal| books::refuse(&refusal))?;
    let part: DispatchPart = json::read(submission.confidential.as_ref().unwrap_or(&serde_json::Value::Null))
        .map_err(Error::bad_json)?;
    check_contacts(&part.customer)?;
    let mut write = Writer::begin(log).await?;
    let (_, logged, entry) = Entry::sign(
        control,
        (&control.sequencer, &mut write),
        (&dispatch_id, Act::Dispatch.name()),
        submission,
    )
    .await?;
    let Row { batch, .. } = Row::require(write.db(), document_id.as_str()).await?;
    if let Some(entry) = entry {
        let producer = entry.scheme.business(entry.register.signer)?;
        if !producer.addresses.contains(batch.producer()) {
            return Err(books::refuse(&SupplyRefusal::NotYourBatch));
        }
        let mut books = books::open(log, write.db());
        if let Err(cause) = books.enter_dispatch(&dispatch_id, &batch, &entry.entered()).await {
            return Err(entry.explain(&mut books, fault(cause)).await);
        }
        check_stop(control, books.shelf().db, &batch, &part).await?;
        let is_new = note_delivery(&mut books, producer, &batch, &part).await?;
        entry.close(books, None).await?.log(&mut write).await?;
        if is_new {
            post_link(control, &mut write, producer, &batch, &part)?;
        }
        write.commit().await?;
        notices::send_soon(control).await;
    } else {
        drop(write);
    }
    Ok(Dispatched { dispatch_id, link: link(log, &batch, &part), receipt: logged.into_receipt(log).await? })
}

/// Says whether it is the first of its delivery.
async fn note_delivery(
    books: &mut Books<'_>,
    producer: &Business,
    batch: &Batch,
    part: &DispatchPart,
) -> Result<bool> {
    let mut recent: Vec<Customer> = books::page(books, &customers_page(producer.number)).await?;
    recent.retain(|customer| customer.key() != part.customer.key());
    recent.insert(0, part.customer.clone());
    recent.truncate(RECENT_CUSTOMERS);
    books::put(books, customers_page(producer.number), &recent)?;
    let page = delivery_page(&delivery_key(books.shelf().log, batch, part));
    let before: Option<Delivery> = books::page(books, &page).await?;
    let (is_new, mut batches) =
        (before.is_none(), before.map(|delivery| delivery.batches).unwrap_or_default());
    batches.extend((!batches.contains(&batch.document_id)).then(|| batch.document_id.clone()));
    books::put(books, page, &Delivery { customer: part.customer.clone(), date: part.date, batches })
        .map(|()| is_new)
}

fn post_link(
    control: &Control,
    write: &mut Writer<'_>,
    producer: &Business,
    batch: &Batch,
    part: &DispatchPart,
) -> Result<()> {
    let (log, locale) = (&control.log, locale(&control.time_zone, producer.detail(Field::Language)));
    let subject =
        text!("Certificate for your delivery from {name} on {date}", name = producer.name, date = part.date);
    let advice = text!("It lists each batch, and shows whether any has been recalled. You can print it:");
    let messages = notices::messages(
        control,
        &part.customer,
        [&subject, &advice].map(|text| locale.say(text)),
        &link(log, batch, part),
    );
    let (topic, now) =
        (format!("delivery {}", link_key(log, &["topic", &delivery_key(log, batch, part)])), log.now());
    messages
        .first()
        .map_or(Ok(()), |message| outbox::post(log, write, &topic, message, now..now.plus(7 * DAY)))
}

/// Those whom a producer has lately supplied, latest first.
pub async fn customers(control: &Control, reader: &Reader) -> Result<Vec<Customer>> {
    books::page(
        &mut books::open(&control.log, &mut control.log.db.read().await?),
        &customers_page(reader.business()?.number),
    )
    .await
}

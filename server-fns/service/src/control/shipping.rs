//! What a batch's producer and the ministry read of where it has gone.

use sealmark_client::control::{DispatchView, NoticeStatus, Shipping, Size, Stopped};
use sealmark_store::{Result, db::sql};
use sealmark_verifier::{
    batch::{Batch, DocumentId, marks::Marks},
    supply::{Dispatch, Vat, statement::PackCount},
    text,
    text::{Locale, Text},
};

use super::{
    Control, dispatch, holds,
    notices::{self, Notices},
    require_concerned,
};
use crate::{
    batch::{state::Row, stops, trace},
    books::{self, fault},
    identity::Staff,
    paging::{Page, Paging},
    sheet::{self, Format},
    supply::read::Reader,
};

fn sizes(batch: &Batch, vat: Option<&Vat>, dispatches: &[Dispatch]) -> Vec<Size> {
    let (packed, sent, mut sizes) =
        (vat.map(Vat::packed).unwrap_or_default(), Dispatch::totals(dispatches), Vec::<Size>::new());
    let (finish, named) = (
        vat.and_then(|vat| vat.finish.as_ref()),
        batch.gtin.iter().chain(vat.iter().flat_map(|vat| &vat.gtins)),
    );
    for gtin in named.chain(packed.iter().chain(&sent).map(|line| &line.gtin)) {
        sizes.extend(sizes.iter().all(|size| size.gtin != *gtin).then(|| Size {
            gtin: gtin.clone(),
            grams:
                finish.and_then(|finish| Some(finish.packs.iter().find(|packs| packs.gtin == *gtin)?.grams)),
            packed: finish.map(|_| PackCount::count_of(&packed, gtin)),
            dispatched: PackCount::count_of(&sent, gtin),
        }));
    }
    sizes
}

/// The batch `id`, for its producer or for staff.
pub async fn of(control: &Control, reader: &Reader, id: &DocumentId) -> Result<Shipping> {
    let log = &control.log;
    let Row { batch, withdrawn } = Row::require(&mut log.db.read().await?, id.as_str()).await?;
    require_concerned(reader, &batch)?;
    notices::catch_up_with(control, &batch).await?;
    let mut db = log.db.read().await?;
    let (Marks { hold, is_numbered, .. }, notices) =
        (stops::marks(&mut db, id).await?, Notices::read(log, &mut db, batch).await?);
    let (mut statuses, batch) =
        (notices.statuses(log, &mut db, reader.is_officer).await?.into_iter(), &notices.batch);
    let mut books = books::open(log, &mut db);
    let (vat, dispatches) = (books.vat(id).await.map_err(fault)?, books.dispatches(id).await.map_err(fault)?);
    let linked =
        |one: &Dispatch| DispatchView { dispatch: one.clone(), link: dispatch::link(log, batch, &one.part) };
    Ok(Shipping {
        document_id: id.clone(),
        batch_id: batch.batch_id.clone(),
        is_finished: batch.is_complete(),
        is_closed: batch.closed.is_some(),
        is_stopped: withdrawn || notices.stop().is_some(),
        expiry: batch.expiry(),
        hold: hold.filter(|_| batch.closed.is_none()),
        can_be_numbered: holds::can_be_numbered(batch),
        is_numbered,
        sizes: sizes(batch, vat.as_ref(), &dispatches),
        dispatches: dispatches.iter().filter(|one| !one.part.packs.is_empty()).map(linked).collect(),
        producer: statuses.next(),
        notices: statuses.collect(),
    })
}

/// Who has been told of the recall or the hold of the batch `id`, as a workbook.
pub async fn export(control: &Control, reader: &Reader, id: &DocumentId, locale: &Locale) -> Result<Vec<u8>> {
    let Shipping { batch_id, notices, .. } = of(control, reader, id).await?;
    let flag = |is_so| locale.say(&if is_so { text!("Yes") } else { text!("No") });
    let row = |NoticeStatus { customer, packs, notified, acknowledged_at, left, .. }| {
        let contacts = [customer.email, customer.phone, customer.gln].map(Option::unwrap_or_default);
        let sizes =
            Vec::from_iter(packs.iter().map(|line| format!("{} × {}", line.count, line.gtin))).join(", ");
        let (sent, left) = (PackCount::sum(&packs), left.iter().map(u32::to_string).collect());
        let answered = acknowledged_at.map_or(flag(false), |time| locale.time(time));
        [batch_id.to_string(), customer.name.to_string()]
            .into_iter()
            .chain(contacts)
            .chain([sizes, sent.to_string(), left, flag(notified), answered])
            .collect()
    };
    let [gln, gtin] = ["GLN", "GTIN"].map(|name| Text::Verbatim(name.to_owned()));
    let headings = [
        text!("Batch"),
        text!("Customer"),
        text!("Email"),
        text!("Phone"),
        gln,
        gtin,
        text!("Packs"),
        text!("Packs left"),
        text!("Told"),
        text!("Answered"),
    ];
    sheet::write(
        "Recall",
        headings.iter().map(|heading| locale.say(heading)).collect(),
        notices.into_iter().map(row),
        6..8,
        Format::Xlsx,
    )
}

/// The batches that are recalled or on hold, newest batch first.
pub async fn stopped(control: &Control, _: &Staff, paging: Paging) -> Result<Page<Stopped>> {
    notices::send_soon(control).await;
    let (mut db, mut found) = (control.log.db.read().await?, Vec::new());
    let query = "SELECT batch_index FROM stops WHERE state = $1 AND batch_index < $2 ORDER BY batch_index DESC LIMIT $3";
    for index in sql!(query, stops::STANDING, paging.before, paging.rows_to_fetch()).indexes(&mut db).await? {
        for Row { batch, .. } in trace::load(&mut db, &[index]).await? {
            let notices = Notices::read(&control.log, &mut db, batch).await?;
            let (Some(stop), (customers, answered), batch) =
                (notices.stop(), notices.tally(), &notices.batch)
            else {
                continue;
            };
            let (document_id, batch_id, producer) =
                (batch.document_id.clone(), batch.batch_id.clone(), batch.opened.actor.name.clone());
            found.push((
                index.cast_signed(),
                Stopped {
                    document_id,
                    batch_id,
                    producer,
                    is_recalled: stop.is_recall,
                    time: stop.time,
                    customers,
                    answered,
                },
            ));
        }
    }
    Ok(paging.page(found))
}

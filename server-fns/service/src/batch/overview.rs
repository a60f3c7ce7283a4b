//! The portal's table of batches, and what is done to several of them at once.

use sealmark_client::register::{BatchRow, Query, Table};
use sealmark_store::{
    Error, Result, compute,
    db::{Connection, Sql, containing, sql},
    log::{Log, Writer},
};
use sealmark_verifier::{
    batch::Link,
    name::ProductName,
    text,
    text::{Locale, Text, ToText},
};

use super::{Batches, state::Row, trace::load, write::log_recall};
use crate::{
    identity::Staff,
    paging::{self, Order},
    sheet::{self, Format},
};

/// A table takes in no more than the newest this many, so that it opens as quickly in the tenth year as in the first.
const MOST: usize = 5_000;
const AT_ONCE: usize = 128;

/// A batch's position, its id, when it last changed, and its number followed by its actors' names.
type Found = (i64, String, i64, String);

macro_rules! stage {
    ($condition:literal) => {
        [
            concat!("SELECT log_index, document_id, updated_at, search FROM batches WHERE ", $condition,
                " AND log_index > 0 AND search LIKE $2 ESCAPE '!' ORDER BY log_index DESC LIMIT $1"),
            concat!("SELECT log_index, document_id, updated_at, search FROM batches WHERE ", $condition,
                " AND log_index > 0 AND search LIKE $2 ESCAPE '!' AND product = $3 ORDER BY log_index DESC LIMIT $1"),
        ]
    };
}

/// What `query` finds, in its order, and whether there are older ones too.
async fn find(db: &mut Connection, query: &Query) -> Result<(Vec<Found>, bool)> {
    let [of_all, of_product] = match query.filter("stage") {
        Some("completed") => stage!("completed = 1"),
        Some("withdrawn") => stage!("withdrawn = 1"),
        _ => stage!("completed = 0"),
    };
    let (limit, search) = (MOST as u64 + 1, containing(Some(&query.q)));
    let select = match query.filter("product").map(ProductName::parse) {
        Some(product) => {
            sql!(of_product, limit, search, product.map_err(|cause| Error::bad_field("product", &cause))?)
        }
        None => sql!(of_all, limit, search),
    };
    let mut found: Vec<Found> = select.all(db).await?;
    let (is_cut, order) = (found.len() > MOST, Order::of(query));
    found.truncate(MOST);
    match order.column {
        "number" => found.sort_by(|(.., one), (.., other)| order.apply(one.cmp(other))),
        "updated" => found.sort_by(|(_, _, one, _), (_, _, other, _)| order.apply(one.cmp(other))),
        _ => {}
    }
    Ok((found, is_cut))
}

/// The batches at `indexes`, in that order.
async fn in_order(db: &mut Connection, indexes: &[u64]) -> Result<Vec<Row>> {
    let mut rows = load(db, indexes).await?;
    rows.sort_by_cached_key(|row| indexes.iter().position(|index| *index == row.batch.opened.index));
    Ok(rows)
}

fn row(Row { batch, withdrawn }: &Row) -> BatchRow {
    let progress = match &batch.closed {
        Some(closure) if closure.recalled => text!("Recalled"),
        Some(_) => text!("Cancelled"),
        None if *withdrawn => text!("Made from a recalled batch"),
        None if batch.is_complete() => text!("Complete"),
        None => {
            text!("{done} of {total} steps signed", done = batch.events().len(), total = batch.tasks.len())
        }
    };
    let mut awaited: Vec<_> =
        batch.awaited().filter(|_| batch.closed.is_none()).map(|task| task.actor.name.clone()).collect();
    awaited.dedup();
    BatchRow {
        id: batch.document_id.to_string(),
        number: batch.batch_id.to_string(),
        product: batch.product.label().text(),
        producer: batch.opened.actor.name.clone(),
        updated: batch.updated_at,
        progress,
        awaited,
    }
}

/// A page of the batches.
pub async fn table(log: &Log, _: &Staff, query: &Query) -> Result<Table<BatchRow>> {
    let mut db = log.db.read().await?;
    let (found, is_cut) = find(&mut db, query).await?;
    let Table { total, page, rows: indexes, .. } =
        paging::table(&found, query, |(index, ..)| index.cast_unsigned());
    Ok(Table { total, is_cut, page, rows: in_order(&mut db, &indexes).await?.iter().map(row).collect() })
}

/// The ids of all that the table has.
pub async fn ids(log: &Log, _: &Staff, query: &Query) -> Result<Vec<String>> {
    Ok(find(&mut log.db.read().await?, query).await?.0.into_iter().map(|(_, id, ..)| id).collect())
}

/// The table as a workbook: all of it, or only the batches `chosen`.
pub async fn export(
    batches: &Batches,
    _: &Staff,
    query: &Query,
    chosen: Option<&[String]>,
    locale: Locale,
) -> Result<Vec<u8>> {
    let (log, mut rows) = (&batches.log, Vec::new());
    let indexes: Vec<u64> = match chosen {
        Some(ids) => {
            let query = "SELECT log_index FROM batches WHERE document_id IN (…)";
            let found: Vec<(i64,)> = Sql::for_each_of(query, ids, &mut log.db.read().await?).await?;
            found.iter().map(|(index,)| index.cast_unsigned()).collect()
        }
        None => find(&mut log.db.read().await?, query)
            .await?
            .0
            .iter()
            .map(|(index, ..)| index.cast_unsigned())
            .collect(),
    };
    for some in indexes.chunks(AT_ONCE) {
        for found in in_order(&mut log.db.read().await?, some).await? {
            let (BatchRow { number, product, producer, updated, progress, awaited, .. }, batch) =
                (row(&found), found.batch);
            let [opened, updated] =
                [batch.opened.time, updated].map(|time| batches.time_zone.day(time).to_string());
            let [product, progress, awaited] =
                [product, progress, awaited.to_text()].map(|text| locale.say(&text));
            let (gtin, link) =
                (batch.gtin.iter().map(ToString::to_string).collect(), Link::of(&batch).url(&log.public_url));
            rows.push(vec![
                number,
                product,
                producer.to_string(),
                opened,
                updated,
                progress,
                awaited,
                gtin,
                link,
            ]);
        }
    }
    let headings = [
        text!("Batch"),
        text!("Product"),
        text!("Producer"),
        text!("Opened"),
        text!("Last change"),
        text!("Progress"),
        text!("Waiting for"),
        Text::Verbatim("GTIN".to_owned()),
        text!("Link"),
    ];
    let headings = headings.iter().map(|heading| locale.say(heading)).collect();
    compute(move || sheet::write("Batches", headings, rows, 0..0, Format::Xlsx)).await
}

/// Recalls those of the batches `ids` that are neither recalled nor cancelled, and gives how many.
pub async fn recall(log: &Log, _: &Staff, ids: &[String], reason: &str) -> Result<usize> {
    let (mut write, mut count) = (Writer::begin(log).await?, 0);
    for id in paging::few(ids)? {
        let Row { batch, .. } = Row::require(write.db(), id).await?;
        if batch.closed.is_none() {
            log_recall(log, &mut write, batch, reason).await?;
            count += 1;
        }
    }
    write.commit().await.map(|()| count)
}

//! What a business has to hear of without looking: a licence revoked, a batch withdrawn or held, a task taken away.

use sealmark_client::{batch::News, register::BusinessStatus};
use sealmark_store::{
    Error, Result,
    db::{Connection, Param, sql},
    log::{self, Log},
};
use sealmark_verifier::{
    batch::{Batch, Closure},
    digest::Digest,
    identity::Did,
    json,
    licence::VerifiedLicence,
    log::{Content, Entry},
    name::Label,
    text,
    text::Text,
};

use super::{state::Row, stops::Stop, tasks::actor_key};
use crate::{
    business::{Standing, addresses_in},
    product,
};

/// The most batches that are named. The wallet's list of withdrawn batches has them all.
const NAMED: usize = 20;
/// No wallet holds more licences than this.
const LICENCES: usize = 256;

/// Notes who must hear of the entry at `index`, which closed `batch` or reassigned one of its tasks.
/// It comes before `tasks` is brought up to date, since that still names whoever lost a task.
pub(super) async fn note(db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
    let before = sql!("SELECT actor, batch_index FROM tasks WHERE batch_index = $1", batch.opened.index);
    let mut concerned: Vec<(String, i64)> = before.all(db).await?;
    match &batch.closed {
        None => {
            concerned.retain(|(actor, _)| batch.tasks.iter().all(|task| actor_key(&task.actor.did) != actor))
        }
        Some(closure) if closure.recalled => {
            concerned.extend(downstream(db, batch).await?);
        }
        Some(_) => {}
    }
    keep(db, concerned, index);
    Ok(())
}

/// Notes who must hear of the hold at `index`.
pub(super) async fn note_hold(db: &mut Connection, batch: &Batch, index: u64) -> Result<()> {
    let mut concerned = downstream(db, batch).await?;
    concerned.push((actor_key(batch.producer()).to_owned(), batch.opened.index.cast_signed()));
    keep(db, concerned, index);
    Ok(())
}

async fn downstream(db: &mut Connection, batch: &Batch) -> Result<Vec<(String, i64)>> {
    let query = "SELECT t.actor, t.batch_index FROM sources s JOIN tasks t ON t.batch_index = s.batch_index WHERE s.source = $1";
    sql!(query, batch.document_id).all(db).await
}

fn keep(db: &mut Connection, concerned: Vec<(String, i64)>, index: u64) {
    for (actor, batch_index) in concerned {
        db.insert(sql!(
            "INSERT INTO batch_news (actor, log_index, batch_index) VALUES … ON CONFLICT (actor, log_index, batch_index) DO NOTHING",
            actor,
            index,
            batch_index
        ));
    }
}

/// What has befallen `actor`'s batches after the log position `after`, and the licences with these digests.
pub async fn of(log: &Log, actor: &Did, licences: &[Digest], after: u64) -> Result<News> {
    let mut db = log.db.read().await?;
    let standing = Standing::of(&mut db, actor).await?;
    let (addresses, mut noted) = (addresses_in(standing.as_ref(), actor)?, Vec::<(i64, i64)>::new());
    for address in &addresses {
        let query = sql!(
            "SELECT log_index, batch_index FROM batch_news WHERE actor = $1 AND log_index > $2
             ORDER BY log_index DESC, batch_index DESC LIMIT $3",
            actor_key(address),
            after,
            NAMED as u64 + 1
        );
        noted.extend(query.all::<(i64, i64)>(&mut db).await?);
    }
    noted.sort_unstable_by(|one, other| other.cmp(one));
    let mut batches = Vec::new();
    for (_, index) in noted.iter().take(NAMED) {
        let rows =
            Row::all(&mut db, sql!("SELECT state, withdrawn FROM batches WHERE log_index = $1", index))
                .await?;
        for row in rows {
            let text = match sentence(&row, &addresses) {
                None => Stop::of(&mut db, &row.batch).await?.map(|hold| hold.sentence(&row.batch)),
                text => text,
            };
            let item = text.map(|text| (row.batch.document_id, text));
            batches.extend(item.filter(|item| !batches.contains(item)));
        }
    }
    let is_removed = standing.is_some_and(|wallet| wallet.is_removed);
    let (stopped, licences) = match is_removed {
        true => (
            Some(text!(
                "This wallet has been removed from its business. To sign again, ask for a new invitation."
            )),
            Vec::new(),
        ),
        false => (suspension(&mut db, licences).await?, revocations(&mut db, licences).await?),
    };
    Ok(News {
        stopped,
        licences,
        batches,
        more: noted.len() > NAMED,
        latest: noted.first().map_or(after, |(index, _)| index.cast_unsigned()),
    })
}

/// How the batch stands now for the business at `addresses`. A task that has since come back is no news.
fn sentence(Row { batch, withdrawn }: &Row, addresses: &[Did]) -> Option<Text> {
    let (id, name) = (&batch.batch_id, &batch.opened.actor.name);
    match &batch.closed {
        _ if batch.tasks.iter().all(|task| !addresses.contains(&task.actor.did)) => {
            Some(text!("{name} no longer asks you to sign for batch {id}.", name = name, id = id))
        }
        Some(Closure { recalled: true, reason, .. }) => {
            Some(text!("Batch {id} of {name} was recalled: {reason}", id = id, name = name, reason = reason))
        }
        Some(Closure { reason, .. }) => {
            Some(text!("Batch {id} of {name} was cancelled: {reason}", id = id, name = name, reason = reason))
        }
        None => withdrawn
            .then(|| text!("Batch {id} of {name} is made from one that was recalled.", id = id, name = name)),
    }
}

/// Whoever has one of a business's licences could learn as much from `/verifyvc`.
async fn suspension(db: &mut Connection, licences: &[Digest]) -> Result<Option<Text>> {
    let query = sql!(
        "SELECT l.log_index FROM licences l JOIN businesses b ON b.number = l.business WHERE b.status = $1 AND l.token_digest IN (…)",
        BusinessStatus::Suspended as i64
    );
    let found = query.among(licences.iter().take(LICENCES).map(Param::from)).indexes(db).await?;
    Ok(found
        .first()
        .map(|_| text!("Your business is suspended, so you cannot sign for now. Contact the ministry.")))
}

async fn revocations(db: &mut Connection, licences: &[Digest]) -> Result<Vec<Text>> {
    let query = sql!("SELECT token, revocation_index FROM licences WHERE token_digest IN (…)");
    let rows: Vec<(String, Option<i64>)> =
        query.among(licences.iter().take(LICENCES).map(Param::from)).all(db).await?;
    let mut sentences = Vec::new();
    for (token, index) in rows {
        let Some(index) = index else { continue };
        let entry =
            log::entries(db, &[index.cast_unsigned()]).await?.pop().map(|(_, entry)| json::read(&entry));
        let Some(Entry { time, content: Content::Revocation(revocation), .. }) = entry.transpose()? else {
            return Err(Error::damaged("a licence's revocation is not in the log"));
        };
        let licence = VerifiedLicence::verify(&token)?;
        let (name, event) = (&licence.subject().product_name, &licence.subject().allowed_event);
        let label =
            product::find(db, name).await?.and_then(|(_, product)| Some(product.event(event)?.label.clone()));
        let step = label.unwrap_or_else(|| Label::from_name(event.as_str())).text();
        sentences.push(match revocation.reason.as_str() {
            "" => text!("Your licence for “{step}” was revoked on {date}.", step = step, date = time),
            reason => text!(
                "Your licence for “{step}” was revoked on {date}: {reason}",
                step = step,
                date = time,
                reason = reason
            ),
        });
    }
    Ok(sentences)
}

//! Rounds, receptions, stores' events and suppliers' answers.

use sealmark_client::supply::{Recorded, StoreEventView};
use sealmark_store::{Error, Result, log::Writer, record::Submission};
use sealmark_verifier::{
    batch::DocumentId,
    json,
    licence::VerifiedLicence,
    supply::{
        Act, Deed, Round,
        statement::{ReceiveStatement, RoundStatement, StoreStatement},
    },
};

use super::{Supply, entry::Entry, receipt};
use crate::books::{self, Books, fault};

/// How many of its latest store events a producer is offered to correct.
const RECENT_EVENTS: usize = 30;

pub(super) fn events_key(owner: u64) -> String {
    format!("Events {owner}")
}

/// Records `submission`, which makes or corrects an `act`.
pub async fn record(supply: &Supply, act: Act, submission: Submission) -> Result<Recorded> {
    let member = match act {
        Act::Round => submission.read::<RoundStatement>().map(drop),
        Act::Receive => submission.read::<ReceiveStatement>().map(drop),
        Act::Store => submission.read::<StoreStatement>().map(drop),
        Act::Answer | Act::Dispatch => Ok(()),
    };
    let id = Deed::id_in(&submission.statement, &submission.presentation.unverified_business());
    let document_id = member.and(id.map_err(|refusal| books::refuse(&refusal)))?;
    // The rules say what is wrong with a licence that does not hold.
    let licence = VerifiedLicence::verify(submission.presentation.unverified_licence());

    let mut write = Writer::begin(&supply.log).await?;
    let (deed, logged, entry) =
        Entry::sign(supply, (&supply.sequencer, &mut write), (&document_id, act.name()), submission).await?;
    let mut books = books::open(&supply.log, write.db());
    let Some(entry) = entry else {
        let sale = books.sale_in(&document_id).await.map_err(fault)?;
        drop(write);
        return Ok(Recorded { document_id, sale, receipt: logged.into_receipt(&supply.log).await? });
    };
    let before = round_in(&mut books, &deed, &entry).await?;
    if let Err(cause) = books.enter_deed(&deed, &licence?.subject().product_name, &entry.entered()).await {
        return Err(entry.explain(&mut books, fault(cause)).await);
    }
    let round = round_in(&mut books, &deed, &entry).await?;
    if let Some(round) = &round {
        books::index_round(books.shelf(), before.as_ref(), round).await?;
    }
    if act == Act::Store {
        note_event(&mut books, &document_id, &entry).await?;
    }
    entry.close(books, None).await?.log(&mut write).await?;
    if let Some(round) = round.as_ref().filter(|_| act == Act::Round) {
        receipt::post(supply, &mut write, &entry.scheme, before.as_ref(), round)?;
    }
    write.commit().await?;
    supply.outbox.wake();
    let sale = round.filter(|_| act == Act::Store).map(|sale| sale.id);
    Ok(Recorded { document_id, sale, receipt: logged.into_receipt(&supply.log).await? })
}

/// The round or the sale that `deed` makes or receives.
async fn round_in(books: &mut Books<'_>, deed: &Deed, entry: &Entry) -> Result<Option<Round>> {
    let id = match deed.act {
        Act::Round => Some(deed.id.clone()),
        Act::Receive => Some(json::read::<ReceiveStatement>(&entry.statement)?.round),
        Act::Store => books.sale_in(&deed.id).await.map_err(fault)?,
        Act::Answer | Act::Dispatch => None,
    };
    Ok(books.rounds(id.as_slice()).await.map_err(fault)?.pop())
}

async fn note_event(books: &mut Books<'_>, id: &DocumentId, entry: &Entry) -> Result<()> {
    let (key, StoreStatement { material, act }) =
        (events_key(entry.register.signer), json::read(&entry.statement)?);
    let (mut events, part): (Vec<StoreEventView>, _) =
        (books::page(books, &key).await?, json::read(&entry.part).map_err(Error::bad_json)?);
    events.retain(|event| event.document_id != *id);
    events.insert(
        0,
        StoreEventView {
            document_id: id.clone(),
            index: entry.at.index,
            time: entry.at.time,
            material,
            act,
            part,
        },
    );
    events.truncate(RECENT_EVENTS);
    books::put(books, key, &events)
}

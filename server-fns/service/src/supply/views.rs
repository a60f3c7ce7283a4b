//! The books, in the shapes that clients read.

use sealmark_client::supply::{Doubt, EventSecrets, PickupView, ReceptionView, RoundView, VatView};
use sealmark_store::Result;
use sealmark_verifier::{
    batch::{Batch, Event},
    product::Amount,
    supply::{Cause, Findings, Pickup, Reply, Round},
    text::ToText,
};

use super::register::Scheme;
use crate::books::{Books, fault};

/// How much of a round somebody may see.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sight<'a> {
    /// Staff, and the producer that it is for.
    All,
    /// Its carrier: all but the stores that it went into.
    Pickups,
    /// A supplier, which has these numbers.
    Own(&'a [u64]),
}

fn doubt((quantity, cause): (Amount, Cause)) -> Doubt {
    Doubt { quantity, cause: cause.to_text() }
}

pub(super) fn round(scheme: &Scheme, mut round: Round, sight: Sight<'_>) -> Result<RoundView> {
    if let Sight::Own(numbers) = sight {
        round.pickups.retain(|pickup| numbers.contains(&pickup.supplier));
    }
    let pickup = |pickup: &Pickup| {
        Ok(PickupView {
            line: pickup.line.clone(),
            name: scheme.business(pickup.supplier)?.name.clone(),
            ceiling: pickup.ceiling(),
            doubt: pickup.doubt().map(doubt),
            confirmed: pickup.reply == Some(Reply::Confirmed),
            disputed: matches!(pickup.reply, Some(Reply::Disputed(_))),
            cleared: pickup.cleared.clone(),
        })
    };
    Ok(RoundView {
        pickups: round.pickups.iter().map(pickup).collect::<Result<_>>()?,
        mix: round.goods(|_| true).mix,
        from: scheme.named(round.from)?,
        to: scheme.named(round.to)?,
        received: round.reception.is_some(),
        reception: round.reception.filter(|_| sight == Sight::All).map(|reception| ReceptionView {
            into: reception.into,
            index: reception.latest,
            doubt: reception.doubt.map(doubt),
        }),
        document_id: round.id,
        material: round.material,
        round_id: round.round_id,
        date: round.date,
        index: round.latest,
    })
}

pub(super) fn event(event: &Event) -> EventSecrets {
    EventSecrets { index: event.signing.index, readings: event.readings.clone() }
}

/// `None` for a batch that draws nothing.
pub(super) async fn vat(books: &mut Books<'_>, scheme: &Scheme, batch: &Batch) -> Result<Option<VatView>> {
    let Some(Findings { vat, goods, breaches }) =
        books.findings(&batch.document_id, &scheme.products.0).await.map_err(fault)?
    else {
        return Ok(None);
    };
    let whole = books.unveiled(batch).await.map_err(fault)?;
    Ok(Some(VatView {
        document_id: batch.document_id.clone(),
        batch_id: batch.batch_id.clone(),
        product_name: batch.product.name().clone(),
        index: batch.opened.index,
        drawn_on: vat.drawn_on,
        gtins: vat.gtins,
        draws: vat.draws,
        goods: goods.into_iter().map(|(material, goods)| (material, goods.mix)).collect(),
        finish: whole.last_task().and_then(|task| task.event.as_ref()).map(event),
        packs: vat.finish.map(|finish| finish.packs).unwrap_or_default(),
        breaches: breaches.iter().map(|(_, breach)| breach.to_text()).collect(),
    }))
}

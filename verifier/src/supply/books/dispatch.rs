//! Whom a batch's packs went to. No more leave than were packed.

use serde::{Deserialize, Serialize};

use super::{Books, Entered, Result, Shelf, key, require_count, require_reason};
use crate::{
    batch::{Batch, DocumentId},
    json,
    supply::{
        SupplyRefusal,
        statement::{DispatchPart, MAX_LINES, PackCount},
    },
};

const MAX_DISPATCHES: usize = 1000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Dispatch {
    /// That of its latest statement, which a correction names.
    pub id: DocumentId,
    /// The log position of that statement.
    pub index: u64,
    pub time: crate::time::Timestamp,
    /// One that was taken back has no packs.
    pub part: DispatchPart,
}

impl Dispatch {
    /// What all of `dispatches` come to.
    pub fn totals(dispatches: &[Self]) -> Vec<PackCount> {
        PackCount::totals(dispatches.iter().flat_map(|dispatch| &dispatch.part.packs))
    }
}

/// Refuses `part` if `earlier` has it already.
fn require_new(part: &DispatchPart, earlier: &[Dispatch]) -> std::result::Result<(), SupplyRefusal> {
    let is_like = |other: &&DispatchPart| {
        (other.date, &other.reference) == (part.date, &part.reference)
            && other.customer.key() == part.customer.key()
    };
    for other in earlier.iter().map(|dispatch| &dispatch.part).filter(is_like) {
        if other.packs == part.packs && !part.packs.is_empty() {
            return Err(SupplyRefusal::DispatchedAlready);
        } else if part.reference.is_some() {
            return Err(SupplyRefusal::RecordedOtherwise);
        }
    }
    Ok(())
}

impl<S: Shelf> Books<S> {
    /// Those of the batch `id`, oldest first.
    pub async fn dispatches(&mut self, id: &DocumentId) -> Result<Vec<Dispatch>, S> {
        Ok(self.get(&key("dispatches", id)).await?.unwrap_or_default())
    }

    /// Takes in the dispatch `id` of `batch`, which is the signer's own.
    pub async fn enter_dispatch(
        &mut self,
        id: &DocumentId,
        batch: &Batch,
        entered: &Entered<'_>,
    ) -> Result<(), S> {
        let (part, today) = (json::read::<DispatchPart>(entered.part)?, entered.register.today);
        let mut all = self.dispatches(&batch.document_id).await?;
        let before = Dispatch::totals(&all);
        if !batch.is_complete() {
            return Err(SupplyRefusal::NotPackedYet.into());
        } else if part.date > today {
            return Err(SupplyRefusal::FutureDispatch { date: part.date, today }.into());
        }
        if let Some(replaced) = &part.replaces {
            require_reason(&part.reason)?;
            all.remove(
                all.iter().position(|old| old.id == *replaced).ok_or(SupplyRefusal::NothingToCorrect)?,
            );
            self.touched.batches.insert(batch.document_id.to_string());
        }
        if part.replaces.is_none() || !part.packs.is_empty() {
            require_count("packs", &part.packs, MAX_LINES)?;
        }
        if let Some(line) = part.packs.iter().position(|line| line.count == 0) {
            return Err(SupplyRefusal::NoQuantity.on_line("packs", line).into());
        }
        require_new(&part, &all)?;
        if all.len() == MAX_DISPATCHES {
            return Err(SupplyRefusal::TooManyDispatches { limit: MAX_DISPATCHES }.into());
        }
        let date = part.date;
        all.push(Dispatch { id: id.clone(), index: entered.at.index, time: entered.at.time, part });
        if batch.product.has_recipe() {
            let vat = self.vat(&batch.document_id).await?.ok_or(SupplyRefusal::DrawsLost)?;
            if let Some(made) = vat.finish.as_ref().map(|finish| finish.made_on).filter(|made| date < *made) {
                return Err(SupplyRefusal::EarlyDispatch { date, made }.into());
            }
            // A correction that takes nothing more must go through, even if the packs were corrected downwards.
            let mut raised = Dispatch::totals(&all);
            raised.retain(|total| total.count > PackCount::count_of(&before, &total.gtin));
            vat.over_dispatched(&raised).map_or(Ok(()), Err)?;
        }
        self.put(key("dispatches", &batch.document_id), &all)
    }
}

//! Confidential details, which any product can have. Its rules hold for them as for the public ones.

use serde_json::{Map, Value};

use super::{Books, Entered, Fault, Result, Shelf, key};
use crate::{
    batch::{Batch, DocumentId},
    json,
    name::Key,
    product::Reading,
    supply::{SupplyRefusal, statement::EventPart},
};

/// The confidential details of each statement, by its log position.
type Stated = Vec<(u64, Map<String, Value>)>;

fn unveil(batch: &Batch, stated: &Stated) -> std::result::Result<Batch, SupplyRefusal> {
    let mut whole = batch.clone();
    for task in &mut whole.tasks {
        let Some(event) = &mut task.event else { continue };
        let Some((_, hidden)) = stated.iter().find(|(index, _)| *index == event.signing.index) else {
            continue;
        };
        let is_hidden = |name: &String| {
            Key::parse(name).ok().filter(|key| batch.product.is_confidential(&task.definition.name, key))
        };
        if let Some(key) = event.sent.keys().find_map(is_hidden) {
            return Err(SupplyRefusal::NotPublic { key });
        }
        event.sent.extend(hidden.clone().into_iter().filter(|(name, _)| is_hidden(name).is_some()));
        event.readings = task
            .definition
            .read(&event.sent)
            .map_err(|cause| SupplyRefusal::BadDetail { cause: cause.into() })?;
    }
    Ok(whole)
}

impl<S: Shelf> Books<S> {
    async fn stated(&mut self, id: &DocumentId) -> Result<Stated, S> {
        Ok(self.get(&key("details", id)).await?.unwrap_or_default())
    }

    /// `batch`, with its confidential details among each event's readings.
    pub async fn unveiled(&mut self, batch: &Batch) -> Result<Batch, S> {
        Ok(unveil(batch, &self.stated(&batch.document_id).await?)?)
    }

    /// Checks `batch` by its product's rules, with all of its details.
    pub async fn judge_details(&mut self, batch: &Batch) -> Result<Batch, S> {
        let (whole, rules) = (self.unveiled(batch).await?, batch.product.rules_in_force());
        let facts = whole.facts();
        facts
            .judge(&rules)
            .and(facts.judge_loads(&rules))
            .map_err(|cause| SupplyRefusal::BrokenRule { cause })?;
        Ok(whole)
    }

    /// Gives all the readings of the event that was `entered`.
    pub(super) async fn enter_details(
        &mut self,
        batch: &Batch,
        entered: &Entered<'_>,
    ) -> Result<Vec<Reading>, S> {
        let (EventPart { event_details, .. }, index) = (json::read(entered.part)?, entered.at.index);
        let mut stated = self.stated(&batch.document_id).await?;
        stated.push((index, event_details));
        self.put(key("details", &batch.document_id), &stated)?;
        let last = batch.last_task().and_then(|task| task.event.as_ref());
        let whole = match self.judge_details(batch).await {
            // The rule's own words would give one business another's figures.
            Err(Fault::Refused(SupplyRefusal::BrokenRule { .. }))
                if last.is_none_or(|event| event.signing.index != index) =>
            {
                return Err(SupplyRefusal::BrokenConfidentialRule.into());
            }
            whole => whole?,
        };
        let events = whole.tasks.into_iter().filter_map(|task| task.event);
        Ok(events.filter(|event| event.signing.index == index).flat_map(|event| event.readings).collect())
    }
}

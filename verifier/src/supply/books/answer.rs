//! What suppliers say of their pickups, what staff decide about them, and where they have gone.

use std::collections::BTreeSet;

use super::{Books, Entered, Pickup, Reply, Result, Round, Shelf, require_count, require_reason};
use crate::{
    batch::DocumentId,
    json,
    product::Amount,
    supply::{
        SupplyRefusal,
        deed::MAX_CORRECTIONS,
        statement::{ANSWERED, AnswerPart, CLEARED, MAX_PICKUPS, Ruling},
    },
};

/// Whose choice about naming farms it is. A dairy with a flock of its own has both.
#[derive(Clone, Copy)]
pub enum Chooser {
    Farm,
    Producer,
}

fn consent_key(chooser: Chooser, business: u64) -> String {
    format!("named {} {business}", chooser as u8)
}

impl<S: Shelf> Books<S> {
    /// Those of `businesses` that have chosen that farms be named.
    pub async fn consenting(&mut self, chooser: Chooser, businesses: &BTreeSet<u64>) -> Result<Vec<u64>, S> {
        self.fetch(businesses.iter().map(|business| consent_key(chooser, *business)).collect()).await?;
        let mut found = Vec::new();
        for business in businesses {
            found.extend(
                (self.get(&consent_key(chooser, *business)).await? == Some(true)).then_some(*business),
            );
        }
        Ok(found)
    }

    /// Takes in an order of the operator's: a supplier's answer through its receipt's link, or a decision of staff.
    pub async fn enter_order(&mut self, action: &str, entered: &Entered<'_>) -> Result<(), S> {
        match action {
            ANSWERED => self.enter_answer(Chooser::Farm, entered).await?,
            crate::supply::statement::INSPECTION => {}
            _ => self.enter_ruling(action == CLEARED, entered).await?,
        }
        self.settle().await
    }

    pub(super) async fn enter_answer(&mut self, chooser: Chooser, entered: &Entered<'_>) -> Result<(), S> {
        let (AnswerPart { confirm, dispute, reason, named }, signer) =
            (json::read(entered.part)?, entered.register.signer);
        if let Some(named) = named {
            self.put(consent_key(chooser, signer), &named)?;
        } else if dispute.is_none() || !confirm.is_empty() {
            require_count("confirm", &confirm, MAX_PICKUPS)?;
        }
        let supplier = &entered.register.numbers(signer);
        for seen in confirm {
            let mut before = self.supplied(&seen.round, supplier).await?;
            if own(&mut before, supplier).map(|pickup| pickup.line.quantity).sum::<Amount>() != seen.quantity
            {
                return Err(SupplyRefusal::UnknownPickup.into());
            }
            self.change(before, supplier, |pickup| pickup.reply = Some(Reply::Confirmed)).await?;
        }
        if let Some(id) = dispute {
            let (mut before, reason) = (self.supplied(&id, supplier).await?, require_reason(&reason)?);
            // Each turn lengthens the bundle of every batch that holds it.
            if own(&mut before, supplier).any(|pickup| pickup.disputes == MAX_CORRECTIONS) {
                return Err(SupplyRefusal::TooManyCorrections { limit: MAX_CORRECTIONS }.into());
            }
            let dispute = |pickup: &mut Pickup| {
                // Saying so again does not undo what an inspector has decided about it.
                pickup.is_overruled &= matches!(pickup.reply, Some(Reply::Disputed(_)));
                (pickup.reply, pickup.disputes) =
                    (Some(Reply::Disputed(reason.clone())), pickup.disputes + 1);
            };
            self.change(before, supplier, dispute).await?;
        }
        Ok(())
    }

    async fn enter_ruling(&mut self, clears: bool, entered: &Entered<'_>) -> Result<(), S> {
        let Ruling { document_id, business_id, reason } = json::read(entered.part)?;
        let party = business_id.map(|id| entered.party(&id)).transpose()?;
        let (reason, round) = (require_reason(&reason)?, self.round(&document_id).await?);
        let mut round =
            round.filter(|round| clears || round.sold.is_none()).ok_or(SupplyRefusal::UnknownRound)?;
        let suppliers = &party.map_or(round.named.clone(), |party| entered.register.numbers(party.number));
        if party.is_none() {
            round.withdrawn = (!clears).then(|| reason.clone());
        }
        if !clears {
            own(&mut round, suppliers).next().ok_or(SupplyRefusal::UnknownPickup)?;
            return self
                .change(round, suppliers, |pickup| {
                    (pickup.withdrawn, pickup.cleared) = (Some(reason.clone()), None)
                })
                .await;
        }
        let mut is_doubted = own(&mut round, suppliers).any(|pickup| pickup.doubt().is_some());
        if let Some(reception) = round.reception.as_mut().filter(|_| party.is_none()) {
            is_doubted |= reception.doubt.is_some();
            reception.cleared.extend(reception.doubt.take().map(|(_, cause)| cause));
        }
        if !is_doubted {
            return Err(SupplyRefusal::NothingInDoubt.into());
        }
        self.change(round, suppliers, |pickup| pickup.clear(&reason)).await
    }

    async fn supplied(&mut self, id: &DocumentId, supplier: &[u64]) -> Result<Round, S> {
        let has_own = |round: &Round| round.pickups.iter().any(|pickup| supplier.contains(&pickup.supplier));
        Ok(self.round(id).await?.filter(has_own).ok_or(SupplyRefusal::UnknownPickup)?)
    }

    async fn change(
        &mut self,
        before: Round,
        suppliers: &[u64],
        change: impl Fn(&mut Pickup),
    ) -> Result<(), S> {
        let mut round = before.clone();
        own(&mut round, suppliers).for_each(change);
        let doubts = |round: &Round| Vec::from_iter(round.pickups.iter().map(Pickup::doubt));
        // Most answers are confirmations, which change no balance.
        if doubts(&before) == doubts(&round) {
            self.deliver(round).await
        } else {
            self.revise(Some(&before), round).await
        }
    }

    /// The ids of the batches that hold what `businesses` supplied or carried in the rounds `ids`.
    pub async fn reach(&mut self, ids: &[DocumentId], businesses: &[u64]) -> Result<BTreeSet<String>, S> {
        let mut places = Vec::new();
        for round in self.rounds(ids).await? {
            let Some(reception) = &round.reception else { continue };
            let theirs = round.pickups.iter().filter(|pickup| businesses.contains(&pickup.supplier));
            let kinds: Vec<&String> = theirs.map(|pickup| &pickup.line.kind).collect();
            let is_apart = |kind: &&String| reception.into.iter().any(|line| line.kinds.contains(kind));
            for (line, place) in reception.into.iter().zip(&reception.places) {
                let holds =
                    |kind: &&String| line.kinds.contains(kind) || line.kinds.is_empty() && !is_apart(kind);
                // One that was corrected out of the round may have been in any compartment.
                if kinds.is_empty() || businesses.contains(&round.from) || kinds.iter().any(holds) {
                    places.push(place.clone());
                }
            }
        }
        self.follow(places).await
    }
}

fn own<'a>(round: &'a mut Round, suppliers: &'a [u64]) -> impl Iterator<Item = &'a mut Pickup> {
    round.pickups.iter_mut().filter(|pickup| suppliers.contains(&pickup.supplier))
}

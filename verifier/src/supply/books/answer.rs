//! What suppliers say of their pickups, what staff decide about them, and where they have gone.

use std::collections::BTreeSet;

use super::{Books, Entered, Pickup, Reply, Result, Round, Shelf, require_count, require_reason};
use crate::{
    batch::DocumentId,
    json,
    product::Amount,
    supply::{
        SupplyRefusal,
        statement::{ANSWERED, AnswerPart, CLEARED, MAX_PICKUPS, Ruling},
    },
};

fn consent_key(business: u64) -> String {
    format!("named {business}")
}

impl<S: Shelf> Books<S> {
    /// Those of `businesses` that have chosen that farms be named.
    pub async fn consenting(&mut self, businesses: &BTreeSet<u64>) -> Result<Vec<u64>, S> {
        self.fetch(businesses.iter().copied().map(consent_key).collect()).await?;
        let mut found = Vec::new();
        for business in businesses {
            found.extend((self.get(&consent_key(*business)).await? == Some(true)).then_some(*business));
        }
        Ok(found)
    }

    /// Takes in an order of the operator's: a supplier's answer through its receipt's link, or a decision of staff.
    pub async fn enter_order(&mut self, action: &str, entered: &Entered<'_>) -> Result<(), S> {
        match action {
            ANSWERED => self.enter_answer(entered).await?,
            _ => self.enter_ruling(action == CLEARED, entered).await?,
        }
        self.settle().await
    }

    pub(super) async fn enter_answer(&mut self, entered: &Entered<'_>) -> Result<(), S> {
        let (AnswerPart { confirm, dispute, reason, named }, signer) =
            (json::read(entered.part)?, entered.register.signer);
        if let Some(named) = named {
            self.put(consent_key(signer), &named)?;
        } else if dispute.is_none() || !confirm.is_empty() {
            require_count("confirm", &confirm, MAX_PICKUPS)?;
        }
        for seen in confirm {
            let before = self.supplied(&seen.round, signer).await?;
            if own(&mut before.clone(), Some(signer)).map(|pickup| pickup.line.quantity).sum::<Amount>()
                != seen.quantity
            {
                return Err(SupplyRefusal::UnknownPickup.into());
            }
            self.change(before, Some(signer), |pickup| pickup.reply = Some(Reply::Confirmed)).await?;
        }
        if let Some(id) = dispute {
            let (before, reply) =
                (self.supplied(&id, signer).await?, Some(Reply::Disputed(require_reason(&reason)?)));
            // Saying so again does not undo what an inspector has decided about it.
            let dispute = |pickup: &mut Pickup| {
                pickup.cleared.take_if(|_| !matches!(pickup.reply, Some(Reply::Disputed(_))));
                pickup.reply.clone_from(&reply);
            };
            self.change(before, Some(signer), dispute).await?;
        }
        Ok(())
    }

    async fn enter_ruling(&mut self, clears: bool, entered: &Entered<'_>) -> Result<(), S> {
        let Ruling { document_id, business_id, reason } = json::read(entered.part)?;
        let supplier = business_id.map(|id| entered.party(&id).map(|party| party.number)).transpose()?;
        let (reason, round) = (Some(require_reason(&reason)?), self.round(&document_id).await?);
        let mut round =
            round.filter(|round| clears || round.sold.is_none()).ok_or(SupplyRefusal::UnknownRound)?;
        if !clears {
            own(&mut round, supplier).next().ok_or(SupplyRefusal::UnknownPickup)?;
            return self
                .change(round, supplier, |pickup| (pickup.withdrawn, pickup.cleared) = (reason.clone(), None))
                .await;
        }
        let mut is_doubted = own(&mut round, supplier).any(|pickup| pickup.doubt().is_some());
        if let Some(reception) =
            round.reception.as_mut().filter(|reception| supplier.is_none() && reception.doubt.is_some())
        {
            (reception.cleared, is_doubted) = (reason.clone(), true);
        }
        if !is_doubted {
            return Err(SupplyRefusal::NothingInDoubt.into());
        }
        let clear = |pickup: &mut Pickup| {
            if pickup.doubt().is_some() {
                pickup.cleared.clone_from(&reason);
            }
        };
        self.change(round, supplier, clear).await
    }

    async fn supplied(&mut self, id: &DocumentId, supplier: u64) -> Result<Round, S> {
        let has_own = |round: &Round| round.pickups.iter().any(|pickup| pickup.supplier == supplier);
        Ok(self.round(id).await?.filter(has_own).ok_or(SupplyRefusal::UnknownPickup)?)
    }

    async fn change(
        &mut self,
        before: Round,
        supplier: Option<u64>,
        change: impl Fn(&mut Pickup),
    ) -> Result<(), S> {
        let mut round = before.clone();
        own(&mut round, supplier).for_each(change);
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

/// The pickups of `supplier`, or all.
fn own(round: &mut Round, supplier: Option<u64>) -> impl Iterator<Item = &mut Pickup> {
    round.pickups.iter_mut().filter(move |pickup| supplier.is_none_or(|supplier| pickup.supplier == supplier))
}

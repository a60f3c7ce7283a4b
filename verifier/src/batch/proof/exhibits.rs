//! Holds the operator's account of a batch's stores to the statements that it cites.

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{
    batch::{
        Batch, DocumentId,
        assessment::{Account, Inflow},
    },
    json,
    licence::Subject,
    materials::COLLECT,
    name::{Key, Label, ProductName},
    product::Product,
    record::Exhibit,
};

/// Other records' statements, whose signatures and licences have held.
#[derive(Clone, Copy)]
pub(super) struct Exhibits<'a>(pub &'a [Exhibit<Subject>]);

impl Exhibit<Subject> {
    fn member<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        member(&self.body, name)
    }
}

fn member<T: DeserializeOwned>(object: &Value, name: &str) -> Option<T> {
    json::read(object.get(name)?).ok()
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

impl<'a> Exhibits<'a> {
    fn at(self, index: u64) -> Option<&'a Exhibit<Subject>> {
        self.0.iter().find(|exhibit| exhibit.index == index)
    }

    /// Checks that each round of `account` is counted once, and that all else in it is the producer's own word.
    pub fn bear_out(self, account: &Account, batch: &Batch) -> Option<()> {
        let mut counted = Vec::new();
        for inflow in &account.inflows {
            let round = self.round(inflow, &account.material).filter(|round| !counted.contains(round))?;
            let received: DocumentId = self.producers(inflow.reception, batch)?.member("round")?;
            require(received == round && inflow.reception < batch.opened.index)?;
            counted.push(round);
        }
        let is_known = |kind: &String| self.label(account, kind).is_some();
        require(
            !counted.is_empty()
                && account.outflows.iter().all(|outflow| self.producers(outflow.statement, batch).is_some())
                && account.shares.iter().filter_map(|(kind, _)| kind.as_ref()).all(is_known),
        )
    }

    /// The id of the round, if a licensed carrier signed it and any correction.
    fn round(self, inflow: &Inflow, material: &ProductName) -> Option<DocumentId> {
        let ((first, _), (latest, _)) =
            (self.carriers(inflow.round, material)?, self.carriers(inflow.latest, material)?);
        let carrier = first.licence.licence.business();
        let id = DocumentId::of_round(material, carrier, first.member("date")?, &first.member("roundId")?);
        let corrects =
            || latest.licence.licence.acts_for(carrier) && latest.member("documentId").as_ref() == Some(&id);
        require(first.body.get("corrects").is_none() && (first.index == latest.index || corrects()))?;
        Some(id)
    }

    /// A round's statement under a licence to collect `material`, and the definition that it was judged by.
    fn carriers(self, index: u64, material: &ProductName) -> Option<(&'a Exhibit<Subject>, &'a Product)> {
        let round = self.at(index)?;
        let (licence, (_, definition)) = (round.licence.subject(), round.basis.product(material)?);
        let is_licensed = licence.product_name == *material
            && licence.allowed_event.as_str() == COLLECT
            && round.licence.index >= definition.licences_from();
        require(is_licensed && round.member("material").as_ref() == Some(material))?;
        Some((round, definition))
    }

    /// A statement by the business that made `batch`.
    fn producers(self, index: u64, batch: &Batch) -> Option<&'a Exhibit<Subject>> {
        self.at(index).filter(|exhibit| exhibit.licence.licence.acts_for(batch.producer()))
    }

    /// The material's definitions that the rounds of `account` were judged by, newest first.
    pub fn definitions(self, account: &Account) -> impl Iterator<Item = &'a Product> {
        account
            .inflows
            .iter()
            .rev()
            .filter_map(move |inflow| Some(self.carriers(inflow.latest, &account.material)?.1))
    }

    /// The label of the kind that is spelt just so. Another spelling would escape the limit.
    pub fn label(self, account: &Account, kind: &str) -> Option<Label> {
        // Reading the whole material would make every shopper's download a kilobyte larger.
        let kinds = self
            .definitions(account)
            .filter_map(|material| material.sourcing().material.as_ref()?.get("kinds")?.as_array());
        let is_it = |known: &&Value| member::<Key>(known, "kind").is_some_and(|name| name.key() == kind);
        member(kinds.flatten().find(is_it)?, "label")
    }
}

//! What every entry with a confidential part goes through.

use sealmark_store::{
    Error, Result,
    log::Writer,
    record::{Logged, Sequencer, Submission, Table},
};
use sealmark_verifier::{
    batch::{DocumentId, proof::commitments},
    confidential, json,
    record::Position,
    supply::{Entered, RegisterFacts, SupplyRefusal, amounts::OPENINGS},
};
use serde_json::Value;

use super::{Supply, alerts, assess, counting, register::Scheme};
use crate::{
    books::{self, Books, fault, figures},
    business::Standing,
};

/// The codes of the refusals that a statement gets if it has been made before.
const REPEATS: [&str; 6] = [
    "RecordedOtherwise",
    "ReceivedAlready",
    "NothingToCorrect",
    "BatchIdInUse",
    "AlreadyDone",
    "DispatchedAlready",
];

/// An entry that has just been logged, in a transaction that is still open.
pub(crate) struct Entry {
    pub at: Position,
    pub statement: Value,
    pub part: Value,
    pub register: RegisterFacts,
    pub scheme: Scheme,
}

impl Entry {
    /// For the entry that `write` logs next, by the business with the number `signer`.
    pub async fn new(
        supply: &Supply,
        write: &mut Writer<'_>,
        signer: u64,
        statement: Value,
        part: Value,
    ) -> Result<Self> {
        let at = write.next();
        let scheme = Scheme::read(supply, write.db(), at.time).await?;
        Ok(Self { at, register: scheme.facts(signer, &statement, &part), statement, part, scheme })
    }

    /// Logs `submission` for the record `id`. If it has been sent before, there is no entry to take in.
    pub async fn sign<T: Table>(
        supply: &Supply,
        (sequencer, write): (&Sequencer<T>, &mut Writer<'_>),
        (id, action): (&DocumentId, &'static str),
        submission: Submission,
    ) -> Result<(T::Record, Logged, Option<Self>)> {
        let signer = Standing::of(write.db(), submission.presentation.holder())
            .await?
            .map_or(0, |standing| standing.business);
        let (statement, part) =
            (submission.statement.clone(), submission.confidential.clone().unwrap_or_default());
        let entry = Self::new(supply, write, signer, statement, part).await?;
        match sequencer.append_in(write, id.as_str(), action, submission).await {
            Ok((record, logged @ Logged::Before(_))) => Ok((record, logged, None)),
            Ok((record, logged)) => Ok((record, logged, Some(entry))),
            Err(refusal) => Err(entry.explain(&mut books::open(write.log(), write.db()), refusal).await),
        }
    }

    pub fn entered(&self) -> Entered<'_> {
        let Self { at, statement, part, register, scheme } = self;
        Entered { at: *at, statement, part, register, catalogue: &scheme.products.0 }
    }

    /// Names the page which notes that its business has said just this, under whatever salt and blindings.
    fn said(&self) -> Result<String> {
        let without = |value: &Value, random: [&str; 2]| {
            let mut value = value.clone();
            value
                .as_object_mut()
                .into_iter()
                .for_each(|members| members.retain(|name, _| !random.contains(&name.as_str())));
            value
        };
        let all = [
            without(&self.statement, [confidential::MEMBER, commitments::MEMBER]),
            without(&self.part, [confidential::SALT, OPENINGS]),
        ];
        Ok(format!("Said {} {}", self.register.signer, json::digest(&all.into())?))
    }

    /// Tells a repeat, which a client can take for done, from a conflict.
    pub async fn explain(&self, books: &mut Books<'_>, refusal: Error) -> Error {
        let is_repeat = async {
            Ok(REPEATS.contains(&refusal.code()) && books::page::<bool>(books, &self.said()?).await?)
        };
        match is_repeat.await {
            Ok(true) => books::refuse(&SupplyRefusal::RecordedAlready),
            Ok(false) => refusal,
            Err(fault) => fault,
        }
    }

    /// Keeps it, with all that it has changed in `books`. Gives the assessments to log. `batch` is the one that it is of.
    pub async fn close(&self, mut books: Books<'_>, batch: Option<&DocumentId>) -> Result<assess::Due> {
        if !self.part.is_null() {
            books::keep_part(books.shelf(), self.at.index, &self.part, &self.register)?;
            books::put(&mut books, self.said()?, &true)?;
        }
        let touched = std::mem::take(&mut books.touched);
        let ids = |ids: std::collections::BTreeSet<String>| {
            Vec::from_iter(ids.iter().filter_map(|id| DocumentId::parse(id).ok()))
        };
        let mut changes = figures::Rows::new();
        for round in books.rounds(&ids(touched.rounds)).await.map_err(fault)? {
            alerts::follow_round(&mut books, &self.scheme, &round, round.latest == self.at.index).await?;
            counting::round(&mut books, &self.scheme, &mut changes, &round).await?;
        }
        if books.is_short() {
            alerts::raise_shortfall(&mut books, &self.scheme, self.at.index, self.register.signer).await?;
        }
        let due = assess::due(&mut books, &self.scheme, &mut changes, &ids(touched.batches), batch).await?;
        figures::add(books.shelf(), self.at.index, changes).await?;
        books::save(books).map(|()| due)
    }
}

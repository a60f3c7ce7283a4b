//! What opens each statement's commitments, and so what a prover knows.

use sealmark_range::Blinding;
use serde::{Deserialize, Serialize};

use super::{Books, Entered, Fault, Result, Shelf, key};
use crate::{
    batch::{
        DocumentId,
        proof::{
            Unknown,
            commitments::{self, Commitments},
        },
    },
    name::ProductName,
    product::{Amount, Product},
    supply::{
        Mix,
        amounts::{Opening, Subject},
    },
};

/// One statement's.
#[derive(Serialize, Deserialize)]
struct Openings {
    /// An object with only the statement's member of that name.
    commitments: serde_json::Value,
    openings: Vec<(String, Opening)>,
}

/// What a batch drew of each material, in the units of a proof's parts.
pub(super) type Witness = Vec<(ProductName, Mix)>;

fn openings_key(statement: u64) -> String {
    format!("openings {statement}")
}

impl<S: Shelf> Books<S> {
    /// Checks any commitments of the statement that was `entered`, and keeps what opens them.
    pub(super) fn keep_openings(
        &mut self,
        subject: Subject,
        licensed: &Product,
        entered: &Entered<'_>,
    ) -> Result<(), S> {
        let Some(openings) = subject.opened(entered.statement, entered.part, licensed)? else {
            return Ok(());
        };
        let signed = entered.statement.get(commitments::MEMBER).cloned().unwrap_or_default();
        self.put(
            openings_key(entered.at.index),
            &Openings { commitments: crate::json::object([(commitments::MEMBER, signed)]), openings },
        )
    }

    /// The commitments of each of `statements`, unless one has none.
    pub(super) async fn commitments(
        &mut self,
        statements: &[u64],
    ) -> Result<Option<Vec<(u64, Commitments)>>, S> {
        self.fetch(statements.iter().copied().map(openings_key).collect()).await?;
        let mut all = Vec::new();
        for statement in statements {
            let Some(page) = self.get::<Openings>(&openings_key(*statement)).await? else { return Ok(None) };
            all.push((*statement, commitments::read(&page.commitments).ok_or(Fault::Damaged)?));
        }
        Ok(Some(all))
    }

    pub(super) async fn opening(&mut self, statement: u64, name: &str) -> Result<Option<Opening>, S> {
        let page = self.get::<Openings>(&openings_key(statement)).await?;
        Ok(page
            .and_then(|page| page.openings.into_iter().find(|(known, _)| known == name))
            .map(|(_, opening)| opening))
    }

    pub(super) fn put_witness(&mut self, id: &DocumentId, witness: &Witness) -> Result<(), S> {
        self.put(key("witness", id), witness)
    }

    /// The amount behind each of `unknowns` in the batch `id`, with its blinding if it was signed. `None` if any is lost.
    pub async fn secrets(
        &mut self,
        id: &DocumentId,
        unknowns: &[Unknown],
    ) -> Result<Option<Vec<(i128, Option<Blinding>)>>, S> {
        let (witness, mut secrets) =
            (self.get::<Witness>(&key("witness", id)).await?.unwrap_or_default(), Vec::new());
        for unknown in unknowns {
            secrets.push(match unknown {
                Unknown::Signed(statement, name) => self
                    .opening(*statement, name)
                    .await?
                    .map(|opening| (opening.amount.into(), opening.blinding())),
                Unknown::Part(material, kind) => {
                    witness.iter().find(|(drawn, _)| drawn == material).map(|(_, mix)| {
                        let part: Amount = kind.as_ref().map_or(mix.doubtful, |kind| mix.of(kind));
                        (part.millionths().into(), None)
                    })
                }
            });
        }
        Ok(secrets.into_iter().collect())
    }
}

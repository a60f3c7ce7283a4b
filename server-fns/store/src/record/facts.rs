//! The operator's logged facts that statements are judged by. They come from the log's entries, just as
//! a reader will have them.

use std::{collections::HashMap, sync::Arc};

use sealmark_verifier::record::Basis;

use super::{Indexed, Signer, Table};
use crate::{
    Result,
    db::{Connection, Sql},
    log::{self, LoadedEntry, Writer, distinct},
};

/// What one transaction has read. No statement changes any of it.
#[derive(Default)]
pub(super) struct LoggedFacts {
    pub public_url: Option<u64>,
    /// The positions of the signers' licences, by their digests.
    pub signers: HashMap<String, u64>,
    entries: HashMap<u64, Arc<LoadedEntry>>,
    /// The position of each revocation, by that of its licence.
    revocations: HashMap<u64, u64>,
}

impl LoggedFacts {
    /// Finds what every statement rests on: the server's URL, and the signer's licence.
    pub async fn of_signers<T: Table>(
        db: &mut Connection,
        url: &str,
        licence_digests: &[&str],
    ) -> Result<Self> {
        let signers: Vec<(String, i64)> = Sql::for_each_of(Signer::<T>::SIGNERS, licence_digests, db).await?;
        Ok(Self {
            public_url: log::public_url_index(db, url).await?,
            signers: signers.into_iter().map(|(digest, index)| (digest, index.cast_unsigned())).collect(),
            ..Self::default()
        })
    }

    /// The facts at `cited`, with the revocations of any licences among them.
    pub async fn basis<T: Table>(
        &mut self,
        write: &mut Writer<'_>,
        cited: &[u64],
    ) -> Result<Basis<Signer<T>>> {
        self.fetch::<T>(write, cited).await?;
        let revocations = cited.iter().filter_map(|index| self.revocations.get(index));
        let indexes = distinct(cited.iter().chain(revocations).copied().collect());
        let mut basis = Basis::new(write.log().operator.dids());
        for fact in indexes.iter().filter_map(|index| self.entries.get(index)) {
            match fact.credential()? {
                Some(licence) => basis.learn_licence(fact.at, licence)?,
                None => basis.learn(fact.at, &fact.content)?,
            }
        }
        Ok(basis)
    }

    /// Reads those of the facts at `indexes` that it lacks.
    pub async fn fetch<T: Table>(&mut self, write: &mut Writer<'_>, indexes: &[u64]) -> Result<()> {
        let mut missing =
            distinct(indexes.iter().copied().filter(|index| !self.entries.contains_key(index)).collect());
        if missing.is_empty() {
            return Ok(());
        }
        let (reader, db) = write.reader();
        let revoked: Vec<(i64, i64)> = Sql::for_each_of(Signer::<T>::REVOCATIONS, &missing, db).await?;
        for (licence, revocation) in revoked {
            self.revocations.insert(licence.cast_unsigned(), revocation.cast_unsigned());
            missing.push(revocation.cast_unsigned());
        }
        let facts = reader.facts(db, &distinct(missing)).await?;
        self.entries.extend(facts.into_iter().map(|fact| (fact.at.index, fact)));
        Ok(())
    }
}

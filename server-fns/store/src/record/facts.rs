//! The operator's logged facts that statements are judged by. They come from the log's entries, just as
//! a reader will have them.

use std::collections::{BTreeMap, HashMap};

use quick_cache::sync::Cache;
use sealmark_verifier::{
    credential::{Credential, CredentialSubject},
    digest::Digest,
    json,
    log::{Content, Entry},
    record::{Basis, Position},
};

use super::{Indexed, Sequencer, Signer, Table, distinct, with_revocations};
use crate::{
    Result,
    db::{Connection, Param, sql},
    log::{self, Log},
};

/// Each takes about 3 KB.
const REMEMBERED_LICENCES: usize = 4096;

/// Licences whose signature has held. That never changes, unlike their status, which is not here.
pub(super) struct CheckedLicences<S>(Cache<Digest, Credential<S>>);

impl<S: CredentialSubject> Default for CheckedLicences<S> {
    fn default() -> Self {
        Self(Cache::new(REMEMBERED_LICENCES))
    }
}

impl<S: CredentialSubject> CheckedLicences<S> {
    fn verify(&self, token: &str) -> Result<Credential<S>> {
        Ok(self.0.get_or_insert_with(&Digest::of(token), || Credential::verify(token))?)
    }
}

/// What one transaction has read. No statement changes any of it.
pub(super) struct LoggedFacts {
    log_size: u64,
    public_url: Option<u64>,
    /// The positions of the signers' licences, by their digests.
    signers: HashMap<String, u64>,
    entries: BTreeMap<u64, Entry>,
    /// The position of each revocation, by that of its licence.
    revocations: HashMap<u64, u64>,
}

impl LoggedFacts {
    /// Fetches what every statement rests on: the server's URL, and the signer's licence.
    pub async fn of_signers<T: Table>(
        log: &Log,
        db: &mut Connection,
        licence_digests: impl Iterator<Item = &String>,
        log_size: u64,
    ) -> Result<Self> {
        let signers = sql!(<Signer<T> as Indexed>::SIGNERS);
        let signers = signers.among(licence_digests.map(Param::from)).all::<(String, i64)>(db).await?;
        let mut facts = Self {
            log_size,
            public_url: log::public_url_index(db, &log.public_url).await?,
            signers: signers.into_iter().map(|(digest, index)| (digest, index.cast_unsigned())).collect(),
            entries: BTreeMap::new(),
            revocations: HashMap::new(),
        };
        let wanted: Vec<u64> = facts.signers.values().copied().chain(facts.public_url).collect();
        facts.fetch::<T>(db, &wanted).await?;
        Ok(facts)
    }

    /// The positions of the URL, and of the licence with this digest if it is logged.
    pub fn of_signer(&self, licence_digest: &str) -> impl Iterator<Item = u64> {
        self.signers.get(licence_digest).copied().into_iter().chain(self.public_url)
    }

    /// The facts at `cited`, with the revocations of any licences among them.
    pub async fn basis<T: Table>(
        &mut self,
        sequencer: &Sequencer<T>,
        db: &mut Connection,
        cited: &[u64],
    ) -> Result<Basis<Signer<T>>> {
        self.fetch::<T>(db, cited).await?;
        let revocations = cited.iter().filter_map(|index| self.revocations.get(index));
        let indexes = distinct(cited.iter().chain(revocations).copied().collect());
        let mut basis = Basis::new(sequencer.log.operator.dids());
        for (&index, entry) in indexes.iter().filter_map(|index| self.entries.get_key_value(index)) {
            let at = Position { index, time: entry.time };
            match &entry.content {
                Content::Licence(token) | Content::Roles(token) => {
                    basis.learn_licence(at, sequencer.checked.verify(token)?)?
                }
                content => basis.learn(at, content)?,
            }
        }
        Ok(basis)
    }

    async fn fetch<T: Table>(&mut self, db: &mut Connection, indexes: &[u64]) -> Result<()> {
        let missing: Vec<u64> =
            indexes.iter().copied().filter(|index| !self.entries.contains_key(index)).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let missing = with_revocations::<T>(db, &missing, self.log_size).await?;
        for (index, entry) in log::entries(db, &missing).await? {
            let entry: Entry = json::read(&entry)?;
            if let Content::Revocation(revocation) = &entry.content {
                self.revocations.insert(revocation.licence, index);
            }
            self.entries.insert(index, entry);
        }
        Ok(())
    }
}

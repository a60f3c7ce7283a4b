//! What the operator has logged of itself: keys, URLs, products, licences and revocations.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, bail, ensure};
use sealmark_system::{clock::Clock, log_copy::Line};
use sealmark_verifier::{
    digest::Digest,
    identity::Did,
    json,
    licence::{StatusList, Subject, VerifiedLicence},
    log::{Content, Entry, Handover},
    name::ProductName,
    product::Product,
    record::{Basis, Position},
};

use super::{
    source::{Identity, Served, Source},
    state::State,
};

// Shelves of the state.
const FACTS: &str = "facts";
const HIDDEN: &str = "hidden";

/// They are few enough to be held in memory.
pub(super) struct PublicFacts {
    issuers: Vec<Did>,
    /// URLs and products.
    facts: BTreeMap<u64, (Position, Content)>,
    licences: BTreeMap<u64, (Position, VerifiedLicence)>,
    /// By the position of their licence.
    revocations: BTreeMap<u64, (Position, Content)>,
    /// The position of each product's definition that is in force.
    products: BTreeMap<String, u64>,
    /// Licences that had been passed as digests, until the copy has them.
    pub revealed: Vec<Line>,
}

pub(super) fn read(index: u64, entry: &serde_json::Value) -> anyhow::Result<(Position, Content)> {
    let entry: Entry = json::read(entry)?;
    ensure!(entry.version == Entry::VERSION, "it is in a format that needs a newer Sealmark");
    Ok((Position { index, time: entry.time }, entry.content))
}

impl PublicFacts {
    pub async fn resume(state: &mut State, identity: &Identity) -> anyhow::Result<Self> {
        let mut all = Self {
            issuers: identity.dids.iter().take(1).cloned().collect(),
            facts: BTreeMap::new(),
            licences: BTreeMap::new(),
            revocations: BTreeMap::new(),
            products: BTreeMap::new(),
            revealed: Vec::new(),
        };
        for (index, entry) in state.all(FACTS).await? {
            let (at, content) = read(index, &entry)?;
            all.learn(at, content).with_context(|| format!("FAILED at entry {index}"))?;
        }
        Ok(all)
    }

    /// Notes an entry that is only a digest, since it may yet turn out to be a licence.
    pub async fn pass(state: &mut State, served: &Served) -> anyhow::Result<()> {
        state.progress.counts.hidden += 1;
        state.put(HIDDEN, &served.index.to_string(), &served.digest).await
    }

    /// The definition that was logged at `index`.
    pub fn product(&self, index: u64) -> Option<&Product> {
        match self.facts.get(&index)? {
            (_, Content::Product(product)) => Some(product),
            _ => None,
        }
    }

    /// The definition in force of the product called `name`, and its position.
    pub fn in_force(&self, name: &ProductName) -> Option<(u64, &Product)> {
        let index = *self.products.get(&name.key())?;
        Some((index, self.product(index)?))
    }

    /// The products and materials in force.
    pub fn catalogue(&self) -> Vec<Product> {
        self.products.values().filter_map(|index| self.product(*index)).cloned().collect()
    }

    /// Whether that definition has been neither replaced nor deleted.
    pub fn is_in_force(&self, index: u64) -> bool {
        self.product(index).is_some_and(|product| self.products.get(&product.name().key()) == Some(&index))
    }

    pub async fn keep(
        &mut self,
        state: &mut State,
        at: Position,
        fact: Content,
        entry: &serde_json::Value,
    ) -> anyhow::Result<()> {
        state.progress.counts.licences += u64::from(matches!(fact, Content::Licence(_)));
        self.learn(at, fact)?;
        state.put(FACTS, &at.index.to_string(), &(at.index, entry)).await
    }

    fn learn(&mut self, at: Position, fact: Content) -> anyhow::Result<()> {
        match &fact {
            Content::Handover(token) => {
                let handover = Handover::verify(token)?;
                ensure!(
                    self.issuers.last() == Some(&handover.from),
                    "the new key is not signed by the key before it"
                );
                self.issuers.push(handover.to);
            }
            Content::Licence(token) => {
                let licence = VerifiedLicence::verify(token)?;
                ensure!(self.issuers.contains(licence.issuer()), "the licence is not this operator's");
                self.licences.insert(at.index, (at, licence));
            }
            Content::Revocation(revocation) => {
                self.revocations.entry(revocation.licence).or_insert((at, fact));
            }
            Content::ProductDeleted(name) => drop(self.products.remove(&name.key())),
            Content::Product(product) => {
                self.products.insert(product.name().key(), at.index);
                self.facts.insert(at.index, (at, fact));
            }
            Content::PublicUrl(_) => drop(self.facts.insert(at.index, (at, fact))),
            Content::Roles(_) | Content::Statement(_) | Content::Order(_) => bail!("it is no public fact"),
        }
        Ok(())
    }

    /// A licence is only a digest until it is collected, which may have been after it was passed here.
    async fn reveal(&mut self, state: &mut State, source: &Source, index: u64) -> anyhow::Result<()> {
        let missing = || format!("it rests on entry {index}, which is not a public fact before it");
        let digest: Digest = state.get(HIDDEN, &index.to_string()).await?.with_context(missing)?;
        let served = source.entries(index, 1).await?.pop().filter(|served| served.digest == digest);
        let entry = served.and_then(|served| served.entry).with_context(missing)?;
        let (at, licence @ Content::Licence(_)) = read(index, &entry)? else { bail!(missing()) };
        state.progress.counts.hidden = state.progress.counts.hidden.saturating_sub(1);
        self.keep(state, at, licence, &entry).await?;
        self.revealed.push(Line::Entry { index, entry });
        Ok(())
    }

    pub async fn basis(
        &mut self,
        state: &mut State,
        source: &Source,
        cited: &[u64],
    ) -> anyhow::Result<Basis<Subject>> {
        let mut basis = Basis::new(self.issuers.clone());
        for index in BTreeSet::from_iter(cited) {
            if !self.facts.contains_key(index) && !self.licences.contains_key(index) {
                self.reveal(state, source, *index).await?;
            }
            if let Some((at, licence)) = self.licences.get(index) {
                basis.learn_licence(*at, licence.clone())?;
            }
            for (at, fact) in self.facts.get(index).into_iter().chain(self.revocations.get(index)) {
                basis.learn(*at, fact)?;
            }
        }
        Ok(basis)
    }

    /// Holds what the operator says of itself, and its status list, against the log.
    pub async fn finish(&self, source: &Source, identity: &Identity) -> anyhow::Result<()> {
        ensure!(
            self.issuers == identity.dids,
            "the operator's keys are not those that its log hands over to"
        );
        let operator = self.issuers.last().context("an operator has a key")?;
        // A cache on the way may hold a list from before the last revocation, but not under this address.
        let now = Clock::default().now();
        let list = source.text(&format!("/status/1?at={}", now.unix())).await?;
        let list = StatusList::verify(&list, operator, now)?;
        for index in self.revocations.keys() {
            let status = self.licences.get(index).and_then(|(_, licence)| licence.terms().status.as_ref());
            let is_listed = status.is_none_or(|status| list.is_revoked(status.index) == Some(true));
            ensure!(
                is_listed,
                "the licence in entry {index} is revoked in the log, but not in the status list"
            );
        }
        Ok(())
    }
}

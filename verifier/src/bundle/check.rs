//! Checks a bundle: its seal, its proofs, and then its entries in order.

use sealmark_range::Relation;

use super::{Additions, Bundle, Failure, Operator, Verdict, replay::Replay};
use crate::{
    identity::Did,
    json,
    licence::StatusList,
    log::{Checkpoint, Content, Entry, Tree, WitnessKey, leaf_hash},
    record::{Annex, Exhibit, LoggedLicence, Position, Presentation, Record, exhibited},
    text,
    text::Text,
    time::Timestamp,
};

/// A record in which everything holds. A reader gets one only from [`check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked<R: Record> {
    /// Its state.
    pub record: R,
    /// The records that it rests on.
    pub sources: Vec<R>,
    /// Who vouches that it is whole.
    pub operator: Operator,
    /// The time that this holds for.
    pub as_of: Timestamp,
    /// What a reader should know all the same.
    pub cautions: Vec<Text>,
    /// The licences that it rests on.
    pub licences: Vec<LoggedLicence<R::Signer>>,
    /// How many statements it has.
    pub statements: usize,
    /// How many entries were proved to be in the log.
    pub entries: usize,
    /// Who has cosigned the log with all of those in it. Whether to trust them is the caller's choice.
    pub witnesses: Vec<WitnessKey>,
    /// Whether the operator says that what other people did may be left out.
    pub is_excerpt: bool,
    /// In log order.
    #[doc(hidden)]
    pub annexes: Vec<Annex>,
    /// What its range proof rests on, in log order.
    #[doc(hidden)]
    pub exhibits: Vec<Exhibit<R::Signer>>,
    pub(super) range_proof: Option<Vec<u8>>,
    pub(super) is_proved: bool,
}

impl<R: Record> Checked<R> {
    /// `Verified`, or `Caution` if there is any.
    pub fn verdict(&self) -> Verdict {
        if self.cautions.is_empty() { Verdict::Verified } else { Verdict::Caution }
    }

    /// The licence at a log position.
    pub fn licence(&self, index: u64) -> Option<&LoggedLicence<R::Signer>> {
        self.licences.iter().find(|licence| licence.index == index)
    }

    /// Whether a proof over hidden amounts has been checked, and has held.
    #[doc(hidden)]
    pub fn is_proved(&self) -> bool {
        self.is_proved
    }

    /// Checks the range proof, if the record needs one, with what says whether a proof shows a relation.
    #[doc(hidden)]
    pub fn check_proof(self, verify: &dyn Fn(&Relation, &[u8]) -> bool) -> Result<Self, Failure> {
        let refused =
            |cause| Failure::Refused { index: self.annexes.last().map_or(0, |annex| annex.at.index), cause };
        match (self.record.relation(&self.annexes, &self.exhibits).map_err(refused)?, &self.range_proof) {
            (None, None) => Ok(self),
            (Some(relation), Some(proof)) if verify(&relation, proof) => Ok(Self { is_proved: true, ..self }),
            (Some(_), None) => Err(refused(text!("The proof that its amounts add up is missing."))),
            (_, Some(_)) => Err(refused(text!("The proof that its amounts add up is not valid."))),
        }
    }
}

/// Checks every signature, licence, rule and proof in `file`, trusting only the key of `trusted` and
/// those that it has handed over to.
///
/// `wanted` is the id of the record that was asked for, if one was. In WebAssembly a range proof is left unchecked, and
/// what it would show stays the operator's word.
pub fn check<R: Record>(file: &[u8], trusted: &Did, wanted: Option<&str>) -> Result<Checked<R>, Failure> {
    let (bundle, Additions { is_excerpt, range_proof }) = Bundle::unseal(file)?;
    // So far this is the bundle's own word. The replay must bear it out.
    if !bundle.operator.has_been(trusted) {
        return Err(Failure::OtherOperator { operator: bundle.operator.did });
    }
    if bundle.record.kind != R::KIND || wanted.is_some_and(|id| id != bundle.record.id) {
        return Err(Failure::OtherRecord);
    }
    let checkpoint = Checkpoint::verify(&bundle.checkpoint, &bundle.operator.log_key)?;
    let entries = proven_entries(&bundle, checkpoint.tree())?;
    let witnesses = witnesses(&bundle, checkpoint.tree())?;

    let exhibited = exhibited::<R>(&bundle.record, entries.iter().map(|(at, content)| (*at, content)));
    let mut replay = Replay::<R>::new(bundle.operator.clone(), is_excerpt, exhibited, Presentation::verify);
    for (at, content) in &entries {
        replay.take_in(*at, content)?;
    }
    replay.check_issuers()?;
    replay.check_status_list(&StatusList::verify(
        &bundle.status_list,
        &bundle.operator.did,
        bundle.issued_at,
    )?)?;
    let checked = Checked { witnesses, range_proof, ..replay.finish(&bundle.record, bundle.issued_at)? };
    #[cfg(not(target_arch = "wasm32"))]
    let checked = checked.check_proof(&|relation, proof| {
        sealmark_range::Generators::new(relation.ranges()).verify(relation, proof)
    })?;
    Ok(checked)
}

/// The entries, each shown to be in `tree` and to come after the one before.
fn proven_entries(bundle: &Bundle, tree: &Tree) -> Result<Vec<(Position, Content)>, Failure> {
    let (mut entries, mut too_late) = (Vec::<(Position, Content)>::new(), None);
    for proven in &bundle.entries {
        let malformed = |cause| Failure::Malformed { cause };
        tree.check_inclusion(proven.index, leaf_hash(&proven.entry).map_err(malformed)?, &proven.proof)?;
        let entry: Entry = json::read(&proven.entry).map_err(malformed)?;
        if entry.version != Entry::VERSION {
            return Err(Failure::UnknownVersion);
        }
        let at = Position { index: proven.index, time: entry.time };
        let goes_back = matches!(&entry.content, Content::Order(order) if order.is_clock_correction());
        if entries.last().is_some_and(|(last, _)| last.index >= at.index || last.time > at.time && !goes_back)
        {
            return Err(Failure::OutOfOrder { index: at.index });
        }
        // Only a correction of the clock excuses what is dated after the bundle itself.
        too_late = too_late.filter(|_| !goes_back).or((at.time > bundle.issued_at).then_some(at.index));
        entries.push((at, entry.content));
    }
    too_late.map_or(Ok(entries), |index| Err(Failure::OutOfOrder { index }))
}

/// A witness's tree is the start of `tree`. So it has each entry of the bundle that it is long enough for.
fn witnesses(bundle: &Bundle, tree: &Tree) -> Result<Vec<WitnessKey>, Failure> {
    let mut witnesses = Vec::new();
    for cosigned in &bundle.cosignatures {
        let (seen, _) = cosigned.witness.verify(&cosigned.checkpoint, bundle.operator.log_key.origin())?;
        tree.check_extends(&seen, &cosigned.proof)?;
        if bundle.entries.iter().all(|proven| proven.index < seen.size) {
            witnesses.push(cosigned.witness.clone());
        }
    }
    Ok(witnesses)
}

//! Replays a bundle by the rules that admitted each of its statements.

use super::{Bundle, Failure, Operator, Verdict};
use crate::{
    credential::CredentialSubject,
    digest::Digest,
    identity::Did,
    json,
    licence::StatusList,
    log::{Checkpoint, Content, Entry, Order, RecordRef, StatementEntry, Tree, WitnessKey, leaf_hash},
    record::{Basis, LoggedLicence, Position, Presentation, Record, SignatureRefusal, admit},
    text,
    text::{Text, ToText},
    time::Timestamp,
};

/// A record in which everything holds. Only [`check`] makes one.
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
}

/// Checks every signature, licence, rule and proof in `file`, trusting only the key of `trusted` and
/// those that it has handed over to.
///
/// `wanted` is the id of the record that was asked for, if one was.
pub fn check<R: Record>(file: &[u8], trusted: &Did, wanted: Option<&str>) -> Result<Checked<R>, Failure> {
    let (bundle, is_excerpt) = Bundle::unseal(file)?;
    let stranger = || Failure::OtherOperator { operator: bundle.operator.did.clone() };
    // So far this is the bundle's own word. The replay must bear it out.
    if !bundle.operator.has_been(trusted) {
        return Err(stranger());
    }
    if bundle.record.kind != R::KIND || wanted.is_some_and(|id| id != bundle.record.id) {
        return Err(Failure::OtherRecord);
    }
    let checkpoint = Checkpoint::verify(&bundle.checkpoint, &bundle.operator.log_key)?;
    let entries = proven_entries(&bundle, checkpoint.tree())?;
    let witnesses = witnesses(&bundle, checkpoint.tree())?;

    let first = bundle.operator.former_dids.first().unwrap_or(&bundle.operator.did);
    let mut replay = Replay::<R> {
        basis: Basis::new(vec![first.clone()]),
        records: Vec::new(),
        signings: Vec::new(),
        is_excerpt,
        last_deed: None,
        is_misdated: false,
    };
    for (at, content) in &entries {
        match content {
            Content::Statement(entry) => replay.admit(*at, entry)?,
            Content::Order(order) if order.is_clock_correction() => {
                replay.is_misdated |= replay.last_deed > Some(at.time);
            }
            Content::Order(order) => replay.obey(*at, order)?,
            fact => replay.basis.learn(*at, fact).map_err(|cause| refused(*at, &cause))?,
        }
    }
    if replay.basis.issuers() != bundle.operator.dids() {
        return Err(stranger());
    }
    check_status_list(&bundle, replay.basis.licences())?;

    let record = replay.take(&bundle.record).ok_or(Failure::NoStatements)?;
    let sources = record.sources();
    if replay.records.iter().any(|other| !sources.contains(&other.id())) {
        return Err(Failure::OtherRecord);
    }
    Ok(Checked {
        cautions: [record.cautions(&replay.records), replay.cautions()].concat(),
        record,
        sources: replay.records,
        operator: bundle.operator,
        as_of: bundle.issued_at,
        licences: replay.basis.licences().to_vec(),
        statements: replay.signings.len(),
        entries: entries.len(),
        witnesses,
        is_excerpt,
    })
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

/// The list says that a licence is revoked, and the log says when. Each must bear the other out.
fn check_status_list<S: CredentialSubject>(
    bundle: &Bundle,
    licences: &[LoggedLicence<S>],
) -> Result<(), Failure> {
    let list = StatusList::verify(&bundle.status_list, &bundle.operator.did, bundle.issued_at)?;
    let listed = |logged: &LoggedLicence<S>| list.is_revoked(logged.licence.terms().status.as_ref()?.index);
    match licences.iter().find(|logged| listed(logged) != Some(logged.revoked.is_some())) {
        Some(logged) => Err(Failure::StatusMismatch { index: logged.index }),
        None => Ok(()),
    }
}

fn refused(at: Position, cause: &dyn ToText) -> Failure {
    Failure::Refused { index: at.index, cause: cause.to_text() }
}

struct Replay<R: Record> {
    basis: Basis<R::Signer>,
    records: Vec<R>,
    signings: Vec<Signing>,
    is_excerpt: bool,
    /// The time of the last statement or order.
    last_deed: Option<Timestamp>,
    /// Whether any of those was dated by a clock that has been corrected since.
    is_misdated: bool,
}

struct Signing {
    presentation: Digest,
    licence: u64,
    signed: bool,
}

impl<R: Record> Replay<R> {
    fn take(&mut self, named: &RecordRef) -> Option<R> {
        let at = self.records.iter().position(|record| named.kind == R::KIND && record.id() == named.id)?;
        Some(self.records.remove(at))
    }

    fn obey(&mut self, at: Position, order: &Order) -> Result<(), Failure> {
        self.last_deed = Some(at.time);
        let record = R::obey(self.take(&order.record), order, at).map_err(|cause| refused(at, &cause))?;
        if order.record.kind != R::KIND || order.record.id != record.id() {
            return Err(Failure::OtherRecord);
        }
        self.records.push(record);
        Ok(())
    }

    fn admit(&mut self, at: Position, entry: &StatementEntry) -> Result<(), Failure> {
        self.last_deed = Some(at.time);
        let refuse = |cause: SignatureRefusal| refused(at, &cause);
        let basis = self.basis.cited(&entry.basis).ok_or(Failure::MissingBasis { index: at.index })?;
        let presentation = Presentation::verify(&entry.presentation).map_err(refuse)?;
        let fingerprint = presentation.fingerprint();
        if self.signings.iter().any(|earlier| earlier.presentation == fingerprint) {
            return Err(refuse(SignatureRefusal::PresentationReused));
        }
        let mut state = self.take(&entry.record);
        if self.is_excerpt {
            state = state.map(|record| record.after_gap(&entry.statement));
        }
        let next = admit(state, entry, &presentation, at, &basis, &self.records);
        self.records.push(next.map_err(|cause| refused(at, &cause))?);
        self.signings.push(Signing {
            presentation: fingerprint,
            licence: basis.licence_in(&presentation).map_err(refuse)?.index,
            signed: presentation.signs(&entry.statement).map_err(refuse)?,
        });
        Ok(())
    }

    /// When `licence` was revoked, unless that only made way for a newer one or has been undone since.
    fn revocation_in_force(&self, licence: &LoggedLicence<R::Signer>) -> Option<Position> {
        let revoked = licence.revoked.filter(|_| !licence.superseded)?;
        let undoes = |later: &LoggedLicence<R::Signer>| {
            later.index > revoked.index
                && later.revoked.is_none()
                && licence.subject().is_restored_by(later.subject())
        };
        (!self.basis.licences().iter().any(undoes)).then_some(revoked)
    }

    /// A licence that has merely expired since it was used is no caution.
    fn cautions(&self) -> Vec<Text> {
        let mut cautions = Vec::new();
        for licence in self.basis.licences() {
            let mut uses = self.signings.iter().filter(|signing| signing.licence == licence.index).peekable();
            let name = licence.subject().name();
            if let (Some(_), Some(revoked)) = (uses.peek(), self.revocation_in_force(licence)) {
                let reason = self.basis.revocation_reason(licence.index);
                cautions.push(licence.subject().revoked_at(revoked.time, reason));
            }
            if uses.any(|signing| !signing.signed) {
                cautions
                    .push(text!("{name}: licence presented; details recorded by the operator.", name = name));
            }
        }
        // A business with two licences need not be named twice.
        cautions.dedup();
        if self.is_misdated {
            cautions.push(text!("Some of this was recorded while the operator's clock was wrong, so those times are wrong too."));
        }
        cautions
    }
}

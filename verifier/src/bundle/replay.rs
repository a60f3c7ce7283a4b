//! Replays entries by the rules that admitted each of their statements.

use serde_json::Value;

use super::{Checked, Failure, Operator};
use crate::{
    credential::{Credential, CredentialSubject},
    digest::Digest,
    licence::StatusList,
    log::{Content, Doubt, Order, RecordRef, StatementEntry},
    record::{
        Annex, Basis, Exhibit, LoggedLicence, Position, Presentation, Record, SignatureRefusal, admit,
        authenticate,
    },
    text,
    text::{Text, ToText},
    time::Timestamp,
};

type ReadPresentation = fn(&str) -> Result<Presentation, SignatureRefusal>;

fn refused(at: Position, cause: &dyn ToText) -> Failure {
    Failure::Refused { index: at.index, cause: cause.to_text() }
}

pub(super) struct Replay<R: Record> {
    operator: Operator,
    read_presentation: ReadPresentation,
    basis: Basis<R::Signer>,
    records: Vec<R>,
    signings: Vec<Signing>,
    annexes: Vec<Annex>,
    /// The positions of the statements that are only exhibits.
    exhibited: Vec<u64>,
    exhibits: Vec<Exhibit<R::Signer>>,
    /// Each with the time that it was logged.
    doubts: Vec<(Timestamp, Doubt)>,
    entries: usize,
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
    time: Timestamp,
}

impl<R: Record> Replay<R> {
    pub fn new(
        operator: Operator,
        is_excerpt: bool,
        exhibited: Option<(Position, Vec<u64>)>,
        read_presentation: ReadPresentation,
    ) -> Self {
        Self {
            basis: Basis::new(vec![operator.former_dids.first().unwrap_or(&operator.did).clone()]),
            operator,
            read_presentation,
            records: Vec::new(),
            signings: Vec::new(),
            annexes: Vec::new(),
            exhibited: exhibited.map_or(Vec::new(), |(_, indexes)| indexes),
            exhibits: Vec::new(),
            doubts: Vec::new(),
            entries: 0,
            is_excerpt,
            last_deed: None,
            is_misdated: false,
        }
    }

    /// Takes in the next entry.
    pub fn take_in(&mut self, at: Position, content: &Content) -> Result<(), Failure> {
        self.entries += 1;
        match content {
            Content::Statement(entry) => self.admit(at, entry),
            Content::Order(order) if order.is_clock_correction() => {
                self.is_misdated |= self.last_deed > Some(at.time);
                Ok(())
            }
            Content::Order(order) => match Doubt::in_order(order) {
                Some(doubt) => {
                    self.doubts.push((at.time, doubt));
                    Ok(())
                }
                None => self.obey(at, order),
            },
            fact => self.basis.learn(at, fact).map_err(|cause| refused(at, &cause)),
        }
    }

    /// Takes in the next entry, which is `licence`.
    pub fn take_in_licence(&mut self, at: Position, licence: Credential<R::Signer>) -> Result<(), Failure> {
        self.entries += 1;
        self.basis.learn_licence(at, licence).map_err(|cause| refused(at, &cause))
    }

    /// Checks that the handovers lead through all of the operator's keys.
    pub fn check_issuers(&self) -> Result<(), Failure> {
        match self.basis.issuers() == self.operator.dids() {
            true => Ok(()),
            false => Err(Failure::OtherOperator { operator: self.operator.did.clone() }),
        }
    }

    /// The list says that a licence is revoked, and the log says when. Each must bear the other out.
    pub fn check_status_list(&self, list: &StatusList) -> Result<(), Failure> {
        let listed = |logged: &LoggedLicence<R::Signer>| {
            list.is_revoked(logged.licence.terms().status.as_ref()?.index)
        };
        match self.basis.licences().iter().find(|logged| listed(logged) != Some(logged.revoked.is_some())) {
            Some(logged) => Err(Failure::StatusMismatch { index: logged.index }),
            None => Ok(()),
        }
    }

    /// The record `named`, which must rest on all the others. It has no witnesses yet.
    pub fn finish(mut self, named: &RecordRef, as_of: Timestamp) -> Result<Checked<R>, Failure> {
        let record = self.take(named).ok_or(Failure::NoStatements)?;
        let sources = record.sources();
        if self.records.iter().any(|other| !sources.contains(&other.id())) {
            return Err(Failure::OtherRecord);
        }
        let mut licences = self.basis.licences().to_vec();
        for licence in &mut licences {
            licence.superseded &= self.doubt_on(licence.index).is_none();
        }
        let mut cautions = record.cautions(&self.records);
        for one in self.records.iter().chain([&record]) {
            let index = self.annexes.last().map_or(0, |annex| annex.at.index);
            cautions.extend(one.review(&self.annexes).map_err(|cause| Failure::Refused { index, cause })?);
        }
        cautions.extend(self.cautions());
        Ok(Checked {
            cautions,
            annexes: self.annexes,
            exhibits: self.exhibits,
            range_proof: None,
            is_proved: false,
            record,
            sources: self.records,
            operator: self.operator,
            as_of,
            licences,
            statements: self.signings.len(),
            entries: self.entries,
            witnesses: Vec::new(),
            is_excerpt: self.is_excerpt,
        })
    }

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
        self.keep(record, at, &order.action, &order.body);
        Ok(())
    }

    fn keep(&mut self, record: R, at: Position, action: &str, body: &Value) {
        if let Some(body) = record.annex(action, body).cloned() {
            self.annexes.push(Annex { record: record.id(), action: action.to_owned(), at, body });
        }
        self.records.push(record);
    }

    fn admit(&mut self, at: Position, entry: &StatementEntry) -> Result<(), Failure> {
        self.last_deed = Some(at.time);
        let refuse = |cause: SignatureRefusal| refused(at, &cause);
        let basis = self.basis.cited(&entry.basis).ok_or(Failure::MissingBasis { index: at.index })?;
        let presentation = (self.read_presentation)(&entry.presentation).map_err(refuse)?;
        let fingerprint = presentation.fingerprint();
        if self.signings.iter().any(|earlier| earlier.presentation == fingerprint) {
            return Err(refuse(SignatureRefusal::PresentationReused));
        }
        // Otherwise citing a correction would switch it off.
        let is_own =
            entry.record.kind == R::KIND && self.records.iter().any(|record| record.id() == entry.record.id);
        if self.exhibited.contains(&at.index) && !is_own {
            let licence =
                authenticate(entry, &presentation, at, &basis, false).map_err(refuse)?.licence.clone();
            self.exhibits.push(Exhibit {
                index: at.index,
                body: entry.statement.clone(),
                licence,
                basis: basis.clone(),
            });
        } else {
            let mut state = self.take(&entry.record);
            if self.is_excerpt {
                state = state.map(|record| record.after_gap(&entry.statement));
            }
            let next = admit(state, entry, &presentation, at, &basis, &self.records);
            self.keep(next.map_err(|cause| refused(at, &cause))?, at, &entry.action, &entry.statement);
        }
        self.signings.push(Signing {
            presentation: fingerprint,
            licence: basis.licence_in(&presentation).map_err(refuse)?.index,
            signed: presentation.signs(&entry.statement).map_err(refuse)?,
            time: at.time,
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

    /// The first doubt that reaches anything signed here under the licence at `index`.
    fn doubt_on(&self, index: u64) -> Option<&(Timestamp, Doubt)> {
        self.doubts.iter().find(|(_, doubt)| {
            let is_reached = |signing: &Signing| signing.licence == index && signing.time >= doubt.from;
            doubt.licence == index && self.signings.iter().any(is_reached)
        })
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
            } else if let Some((time, doubt)) = self.doubt_on(licence.index) {
                cautions.push(licence.subject().revoked_at(*time, &doubt.reason));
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

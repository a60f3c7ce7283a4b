//! A record is a list of signed statements. This is the one path by which any of them is judged:
//! by the server before it logs one, and by a reader who replays a bundle.
//!
//! A kind of record adds only its [`Record`] rules.

mod basis;
mod presentation;

pub use basis::{Basis, LoggedLicence};
pub use presentation::Presentation;
use sealmark_range::Relation;
use serde_json::Value;

use crate::{
    credential::CredentialSubject,
    errors,
    identity::JwtError,
    json::JsonError,
    licence::LicenceError,
    log::{Content, Order, RecordRef, StatementEntry},
    text::{Coded, Text, ToText},
    time::{Date, Timestamp},
};

/// The rules of one kind of record.
pub trait Record: Sized {
    /// Its name in the log and in bundles.
    const KIND: &'static str;
    /// What its signers' credentials say of them.
    type Signer: CredentialSubject;
    /// Why its rules refuse a statement.
    type Refusal: Coded;

    /// The state after `statement`, or why that may not come next. `state` is `None` for the first.
    /// `others` are the records that the statement bears on, as they stand.
    fn next(
        state: Option<Self>,
        statement: &Statement<'_, Self::Signer>,
        others: &[Self],
    ) -> Result<Self, Self::Refusal>;

    /// The state after an order of the operator's.
    fn obey(state: Option<Self>, order: &Order, at: Position) -> Result<Self, Self::Refusal>;

    /// The ids of all the records that this one rests on, which its bundle must include.
    fn sources(&self) -> Vec<String> {
        Vec::new()
    }

    /// Its identifier, which must follow from its first statement.
    fn id(&self) -> String;

    /// Whether a presentation that does not sign the statement can do for `action`.
    fn allows_unsigned(_action: &str) -> bool {
        false
    }

    /// The state from which `statement` is judged in an excerpt, where other people's statements
    /// just before it may have been left out. By default none may be.
    fn after_gap(self, _statement: &Value) -> Self {
        self
    }

    /// What a reader should know, although the record is authentic.
    fn cautions(&self, sources: &[Self]) -> Vec<Text>;

    /// What a reader must keep of a statement's or an order's `body`, since the state has no place for it.
    #[doc(hidden)]
    fn annex<'a>(&self, _action: &str, _body: &'a Value) -> Option<&'a Value> {
        None
    }

    /// The cautions that follow from `annexes`, or why they do not hold. Those of other records are among them.
    #[doc(hidden)]
    fn review(&self, _annexes: &[Annex]) -> Result<Vec<Text>, Text> {
        Ok(Vec::new())
    }

    /// The positions of the other records' statements that a proof of `order` rests on. Only the latest order that has an
    /// answer counts.
    #[doc(hidden)]
    fn exhibits(_order: &Order) -> Option<Vec<u64>> {
        None
    }

    /// What its bundle's range proof must show, if it needs one.
    #[doc(hidden)]
    fn relation(&self, _: &[Annex], _: &[Exhibit<Self::Signer>]) -> Result<Option<Relation>, Text> {
        Ok(None)
    }
}

/// The order among `entries` that `record` needs a range proof for, if it does, and what that [exhibits](Record::exhibits).
#[doc(hidden)]
pub fn exhibited<'a, R: Record>(
    record: &RecordRef,
    entries: impl IntoIterator<Item = (Position, &'a Content)>,
) -> Option<(Position, Vec<u64>)> {
    let cited = |(at, content): (Position, &Content)| match content {
        Content::Order(order) if order.record == *record => Some((at, R::exhibits(order)?)),
        _ => None,
    };
    entries.into_iter().filter_map(cited).last().filter(|(_, exhibits)| !exhibits.is_empty())
}

/// Another record's statement, whose signature and licence have held. That record's own rules are not replayed.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Exhibit<S> {
    pub index: u64,
    pub body: Value,
    pub licence: LoggedLicence<S>,
    pub basis: Basis<S>,
}

/// What [`Record::annex`] has kept of one entry.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Annex {
    pub record: String,
    pub action: String,
    pub at: Position,
    pub body: Value,
}

/// Where and when an entry is logged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// Its index in the log.
    pub index: u64,
    /// The operator's clock.
    pub time: Timestamp,
}

/// A statement whose signer held an active licence when it was logged. Only [`admit`] makes one.
#[derive(Debug)]
#[non_exhaustive]
pub struct Statement<'a, S> {
    /// What it does to the record.
    pub action: &'a str,
    /// What it says.
    pub body: &'a Value,
    /// False if the signer only presented a licence, and the body is the operator's word.
    pub signed: bool,
    /// The signer's licence.
    pub licence: &'a LoggedLicence<S>,
    /// Where it is logged.
    pub at: Position,
    /// The operator's facts that it relies on.
    pub basis: &'a Basis<S>,
}

errors! {
    /// Why a statement is refused whatever kind of record it is for.
    pub enum SignatureRefusal {
        InvalidPresentation { cause: JwtError } => "The presentation (vp_token) is invalid. {cause}",
        UnsignableStatement { cause: JsonError } => "The statement cannot be signed. {cause}",
        StatementChanged => "The statement is not the one that was signed: the presentation's nonce does not match it.",
        UnsignedDetails => "The presentation does not sign the details. Its nonce must be the statement's “sha256:” digest.",
        PresentationReused => "This presentation has already been used. Sign a new one.",
        WrongAudience => "The presentation's audience (aud) is not this server's public URL.",
        StalePresentation { time: Timestamp } => "The presentation has expired or is not fresh. Check the device's clock against {time}, and sign again.",
        InvalidLicence { cause: LicenceError } => "{cause}",
        ForeignLicence => "The licence is from another issuer, not from this operator.",
        UnknownLicence => "The licence is not in this operator's log.",
        BorrowedLicence => "The licence belongs to someone else: its subject is not the signer.",
        ExpiredLicence { date: Date } => "The licence expired on {date} (UTC). Ask the ministry to renew it.",
        EarlyLicence { date: Date } => "The licence is not valid until {date} (UTC).",
        RevokedLicence => "The licence has been revoked. Contact the ministry.",
        InvalidHandover => "The operator's new key is not signed by the key before it.",
        WrongRecord => "The statement belongs to another record.",
    }
}

/// Why a statement may not come next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal<Rule> {
    /// It is not properly signed under a licence.
    Signature(SignatureRefusal),
    /// The record's own rules forbid it.
    Rule(Rule),
}

impl<Rule> From<SignatureRefusal> for Refusal<Rule> {
    fn from(refusal: SignatureRefusal) -> Self {
        Self::Signature(refusal)
    }
}

impl<Rule: ToText> ToText for Refusal<Rule> {
    fn to_text(&self) -> Text {
        match self {
            Self::Signature(refusal) => refusal.to_text(),
            Self::Rule(refusal) => refusal.to_text(),
        }
    }
}

/// Judges `entry` as the next statement of a record, and gives the state that follows.
///
/// `presentation` is the entry's own, verified beforehand because that is the slow part and a
/// server holds a lock here.
pub fn admit<R: Record>(
    state: Option<R>,
    entry: &StatementEntry,
    presentation: &Presentation,
    at: Position,
    basis: &Basis<R::Signer>,
    others: &[R],
) -> Result<R, Refusal<R::Refusal>> {
    let statement = authenticate(entry, presentation, at, basis, R::allows_unsigned(&entry.action))?;
    let record = R::next(state, &statement, others).map_err(Refusal::Rule)?;
    if entry.record.kind != R::KIND || entry.record.id != record.id() {
        return Err(SignatureRefusal::WrongRecord.into());
    }
    Ok(record)
}

/// Checks that `entry` was signed under a licence that was active, whatever it says.
pub(crate) fn authenticate<'a, S: CredentialSubject>(
    entry: &'a StatementEntry,
    presentation: &Presentation,
    at: Position,
    basis: &'a Basis<S>,
    allows_unsigned: bool,
) -> Result<Statement<'a, S>, SignatureRefusal> {
    let signed = presentation.signs(&entry.statement)?;
    if !signed && !allows_unsigned {
        return Err(SignatureRefusal::UnsignedDetails);
    }
    presentation.check_audience(basis.public_urls())?;
    presentation.check_fresh(at.time)?;
    let licence = basis.licence_in(presentation)?;
    licence.check_active(at)?;
    Ok(Statement { action: &entry.action, body: &entry.statement, signed, licence, at, basis })
}

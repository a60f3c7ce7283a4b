//! How an operation fails. A refusal names its cause. A fault of the server's own says only that it happened, and keeps
//! its cause for the operator.

use std::{fmt, io};

use sealmark_client::{random::RandomError, sealed::SealError, vault::VaultError};
use sealmark_verifier::{
    errors,
    identity::DidError,
    json::JsonError,
    licence::{LicenceError, StatusListError},
    log::LogError,
    product::ValueError,
    record::SignatureRefusal,
    text::{Coded, Text},
};

/// What an operation gives.
pub type Result<T, E = Error> = std::result::Result<T, E>;

errors! {
    enum Cause {
        ServerFault => "The server could not do this. Try again in a moment.",
        DatabaseUnavailable => "The server's database does not answer. Try again in a moment.",
        FileStoreUnavailable => "The server's file store does not answer. Try again in a moment.",
        DiskFull => "The server's disk is full, so this was not saved. Try again later.",
        MissingParameter { name: &'static str } => "The parameter “{name}” is missing.",
    }
}

/// What a caller can do about an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// What was sent is wrong in itself.
    Invalid,
    /// They must sign in.
    Unauthenticated,
    /// They may not.
    Forbidden,
    /// There is no such thing, as far as they may know.
    NotFound,
    /// It does not fit how things stand now.
    Conflict,
    /// It has expired or been used.
    Gone,
    /// It is past a limit of size.
    TooLarge,
    /// It is a type of file that is not taken.
    Unsupported,
    /// They must wait.
    Throttled,
    /// The server is to blame.
    Fault,
    /// Something that the server needs is away.
    Unavailable,
    /// Nothing can be stored.
    DiskFull,
}

/// Why an operation did nothing.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    code: &'static str,
    message: Text,
    field: Option<String>,
    retry_after: Option<i64>,
    fault: Option<String>,
}

impl Error {
    /// A refusal because of `cause`.
    pub fn new(kind: ErrorKind, cause: &dyn Coded) -> Self {
        let (code, message) = (cause.code(), cause.to_text());
        Self(Box::new(Details { kind, code, message, field: None, retry_after: None, fault: None }))
    }

    /// What was sent as `field` is wrong.
    pub fn bad_field(field: &str, cause: &dyn Coded) -> Self {
        Self::new(ErrorKind::Invalid, cause).in_field(field.to_owned())
    }

    /// Nothing usable was sent as `name`.
    pub fn missing(name: &'static str) -> Self {
        Self::bad_field(name, &Cause::MissingParameter { name })
    }

    /// The caller's JSON is at fault. With `?`, a `JsonError` is the server's own.
    pub fn bad_json(cause: JsonError) -> Self {
        match &cause {
            JsonError::TooLarge { .. } => Self::new(ErrorKind::TooLarge, &cause),
            JsonError::TextTooLong { field, .. } => Self::bad_field(field, &cause),
            _ => Self::new(ErrorKind::Invalid, &cause),
        }
    }

    /// The server's own fault. Only the operator learns `cause`.
    pub fn fault(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Fault, &Cause::ServerFault).because(cause)
    }

    /// What is stored is not what the server stored.
    pub fn damaged(what: &str) -> Self {
        Self::fault(what)
    }

    pub(crate) fn of_file_store(cause: &anyhow::Error) -> Self {
        let is_full = |cause: &io::Error| {
            matches!(cause.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
        };
        match cause.downcast_ref().is_some_and(is_full) {
            true => Self::disk_full(),
            false => Self::new(ErrorKind::Unavailable, &Cause::FileStoreUnavailable).retry_after(5),
        }
        .because(format!("{cause:#}"))
    }

    pub(crate) fn disk_full() -> Self {
        Self::new(ErrorKind::DiskFull, &Cause::DiskFull).retry_after(60)
    }

    pub(crate) fn database_unavailable() -> Self {
        Self::new(ErrorKind::Unavailable, &Cause::DatabaseUnavailable).retry_after(5)
    }

    pub(crate) fn because(mut self, fault: impl fmt::Display) -> Self {
        self.0.fault = Some(fault.to_string());
        self
    }

    /// Blames `field`.
    #[must_use]
    pub fn in_field(mut self, field: impl Into<Option<String>>) -> Self {
        self.0.field = field.into();
        self
    }

    /// Says when it is worth trying again.
    #[must_use]
    pub fn retry_after(mut self, seconds: i64) -> Self {
        self.0.retry_after = Some(seconds);
        self
    }

    /// What the caller can do about it.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Whether the server is to blame, and not the request.
    pub fn is_fault(&self) -> bool {
        self.kind() == ErrorKind::Fault || self.is_outage()
    }

    /// Whether any other request would have failed as well.
    pub fn is_outage(&self) -> bool {
        matches!(self.kind(), ErrorKind::Unavailable | ErrorKind::DiskFull)
    }

    /// The field at fault.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// The seconds until it is worth trying again.
    pub fn wait(&self) -> Option<i64> {
        self.0.retry_after
    }

    /// What went wrong inside, for the operator's eyes only.
    pub fn private_cause(&self) -> Option<&str> {
        self.0.fault.as_deref()
    }

    /// A name for the cause, which stays the same when the wording changes.
    pub fn code(&self) -> &'static str {
        self.0.code
    }

    /// What the caller is told.
    pub fn message(&self) -> &Text {
        &self.0.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.private_cause() {
            Some(cause) => f.write_str(cause),
            None => self.message().fmt(f),
        }
    }
}

impl std::error::Error for Error {}

macro_rules! faults {
    ($($type:ty),* $(,)?) => {$(
        impl From<$type> for Error {
            fn from(cause: $type) -> Self {
                Self::fault(cause)
            }
        }
    )*};
}

faults!(
    io::Error,
    serde_json::Error,
    tlog_tiles::Error,
    tokio::sync::oneshot::error::RecvError,
    tokio::task::JoinError,
    DidError,
    JsonError,
    LicenceError,
    LogError,
    RandomError,
    SealError,
    SignatureRefusal,
    StatusListError,
    ValueError,
    VaultError,
);

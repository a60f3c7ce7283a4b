//! Why something that a person asked for did not happen.

use sealmark_client::{
    Problem, openid4vp::RequestError, random::RandomError, sealed::SealError, statement::SignError,
    vault::VaultError,
};
use sealmark_verifier::{
    bundle,
    json::JsonError,
    licence::LicenceError,
    text,
    text::{Coded, Text, ToText},
};

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq)]
pub struct Failure(Problem);

impl Failure {
    pub fn new(cause: &dyn Coded) -> Self {
        Self(Problem::local(cause))
    }

    /// Whether the server has not seen this presentation before, and finds it too old.
    pub fn is_stale(&self) -> bool {
        self.0.code == "StalePresentation"
    }

    /// Whether it is unknown if the server did what was asked: no answer came, or only a proxy's, or time ran out.
    pub fn is_unanswered(&self) -> bool {
        matches!(
            (self.0.status, self.0.code.as_str()),
            (0 | 408, _) | (500.., "UnexpectedAnswer" | "TimedOut" | "Overloaded" | "DatabaseUnavailable")
        )
    }

    pub fn problem(&self) -> &Problem {
        &self.0
    }
}

impl ToText for Failure {
    fn to_text(&self) -> Text {
        // The server's words for these are for programmers: they name events by their keys.
        match self.0.code.as_str() {
            "NotAssigned" => text!("This step is not yours to sign any more. Ask the producer."),
            "AlreadyDone" | "UnknownTask" => text!("This step has been signed or changed meanwhile."),
            "TooEarly" => text!("You sign last. The other steps have to be signed first."),
            "UnlicensedActor" => text!(
                "A business that you chose has just lost its licence. Open this screen again, and choose another."
            ),
            "StalePresentation" => {
                text!("This took too long to reach the server, so it was not recorded. Try again.")
            }
            // Its date is in UTC. The wallet's first screen has the reader's own.
            "ExpiredLicence" => text!("The licence has expired. Ask the ministry to renew it."),
            // It is read only after signing in again.
            "NotSignedIn" => text!("Your session had ended, so this was not done. Try again."),
            _ => self.0.to_text(),
        }
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self(problem)
    }
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

/// Lets `?` turn these errors into a [`Failure`].
macro_rules! failures {
    ($($type:ty),*) => {$(
        impl From<$type> for $crate::failure::Failure {
            fn from(cause: $type) -> Self {
                Self::new(&cause)
            }
        }
    )*};
}
pub(crate) use failures;

failures!(
    bundle::Failure,
    JsonError,
    LicenceError,
    RequestError,
    RandomError,
    SealError,
    SignError,
    VaultError
);

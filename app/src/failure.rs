//! Why something that a person asked for did not happen.

use sealmark::{
    Problem, openid4vp::RequestError, random::RandomError, statement::SignError, vault::VaultError,
};
use sealmark_verifier::{
    json::JsonError,
    licence::LicenceError,
    text::{Coded, Text, ToText},
};

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq)]
pub struct Failure(Problem);

/// The status of a failure that no server was involved in.
const LOCAL: u16 = 1;

impl Failure {
    pub fn new(cause: &dyn Coded) -> Self {
        Self(Problem::new(LOCAL, cause))
    }

    pub fn problem(&self) -> &Problem {
        &self.0
    }
}

impl ToText for Failure {
    fn to_text(&self) -> Text {
        self.0.to_text()
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self(problem)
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

failures!(JsonError, LicenceError, RequestError, RandomError, SignError, VaultError);

//! Refusals on the wire: [RFC 9457](https://www.rfc-editor.org/rfc/rfc9457) problems.

use std::fmt;

use sealmark_verifier::{
    errors,
    text::{Coded, Text, ToText},
};
use serde::{Deserialize, Serialize};
use server_fn::{
    codec::JsonEncoding,
    error::{FromServerFnError, ServerFnErrorErr},
};

errors! {
    /// Why a call got no answer from the server's own code.
    enum Transport {
        Unreachable => "The server cannot be reached. Check your connection and try again.",
        UnexpectedAnswer => "The server's answer was not understood. Reload the page and try again.",
    }
}

/// Why a request was refused.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct Problem {
    /// The HTTP status, or 0 if there was no answer.
    pub status: u16,
    /// The cause, in English.
    pub detail: String,
    /// The cause, for programs.
    pub code: String,
    /// The field at fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// Seconds until it is worth trying again, as in the `Retry-After` header.
    #[serde(default, rename = "retryAfter", skip_serializing_if = "Option::is_none")]
    pub retry_after: Option<i64>,
    /// The cause as a template, for the app to translate. Other programs should use `code`.
    #[cfg_attr(feature = "server", schema(value_type = Object))]
    pub message: Box<Text>,
}

impl Problem {
    /// A problem with `status` because of `cause`.
    pub fn new(status: u16, cause: &dyn Coded) -> Self {
        let message = cause.to_text();
        Self {
            status,
            detail: message.to_string(),
            code: cause.code().to_owned(),
            field: None,
            retry_after: None,
            message: message.into(),
        }
    }

    /// One that no server was involved in.
    pub fn local(cause: &dyn Coded) -> Self {
        Self::new(1, cause)
    }

    /// Blames `field`.
    #[must_use]
    pub fn in_field(self, field: impl Into<Option<String>>) -> Self {
        Self { field: field.into(), ..self }
    }

    /// No answer came.
    pub fn unreachable() -> Self {
        Self::new(0, &Transport::Unreachable)
    }

    /// Whether the same request may well succeed later. A captive portal answers, but not as Sealmark.
    pub fn is_transient(&self) -> bool {
        matches!(self.status, 0 | 408 | 429 | 500..) || self.code == Transport::UnexpectedAnswer.code()
    }

    /// Another name for [`Self::is_transient`].
    pub fn is_passing(&self) -> bool {
        self.is_transient()
    }

    /// An answer came, but not from Sealmark or not for this version of the app.
    pub fn unexpected(status: u16) -> Self {
        Self::new(status, &Transport::UnexpectedAnswer)
    }
}

/// Lets `?` turn these errors into a [`Problem::local`].
macro_rules! local {
    ($($type:ty),* $(,)?) => {$(
        impl From<$type> for $crate::Problem {
            fn from(cause: $type) -> Self {
                Self::local(&cause)
            }
        }
    )*};
}
pub(crate) use local;

impl ToText for Problem {
    fn to_text(&self) -> Text {
        (*self.message).clone()
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.detail)
    }
}

impl std::error::Error for Problem {}

impl FromServerFnError for Problem {
    type Encoder = JsonEncoding;

    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        match error {
            ServerFnErrorErr::Request(_) => Self::unreachable(),
            _ => Self::unexpected(400),
        }
    }
}

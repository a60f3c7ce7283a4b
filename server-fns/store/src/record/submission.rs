//! A statement, and the presentation that signs it.

use sealmark_client::statement::{DEFINITION, SUBMISSION, TOKEN};
use sealmark_verifier::{
    confidential, errors,
    identity::Did,
    json, licence,
    record::{Presentation, SignatureRefusal},
};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{Error, ErrorKind, Result};

errors! {
    enum SubmissionError {
        MissingPresentation => "The body must be a JSON object with a “vp_token”: the presentation that signs it.",
        WrongSubmission => "The “presentation_submission” must have the definition_id “pdopresentation” and one descriptor, “LicenseToOperate”.",
    }
}

/// A statement whose presentation is signed by its holder. Nothing else is known about it yet.
pub struct Submission {
    /// What is signed and logged.
    pub statement: Value,
    /// Its confidential part, for which the statement has only a digest.
    pub confidential: Option<Value>,
    pub(super) token: String,
    /// What signs it.
    pub presentation: Presentation,
}

impl Submission {
    /// Takes the presentation out of `body`, and checks its signature.
    pub fn parse(mut body: Value) -> Result<Self> {
        let mut take = |name: &str| body.as_object_mut().and_then(|members| members.remove(name));
        let (Some(Value::String(token)), submission) = (take(TOKEN), take(SUBMISSION)) else {
            return Err(Error::bad_field(TOKEN, &SubmissionError::MissingPresentation));
        };
        if submission.is_some_and(|submission| !answers_definition(&submission)) {
            return Err(Error::bad_field(SUBMISSION, &SubmissionError::WrongSubmission));
        }
        json::check_text_lengths("body", &body).map_err(Error::bad_json)?;
        let presentation = Presentation::verify(&token).map_err(|refusal| refuse(&refusal))?;
        let confidential =
            confidential::split(&mut body).map_err(|cause| Error::bad_field(confidential::MEMBER, &cause))?;
        Ok(Self { statement: body, confidential, token, presentation })
    }

    /// Refuses one that is sent in somebody else's session.
    pub fn require_signer(&self, did: &Did) -> Result<()> {
        if self.presentation.holder() == did {
            Ok(())
        } else {
            Err(refuse(&SignatureRefusal::BorrowedLicence))
        }
    }

    /// The statement, as a `T`.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T> {
        json::read(&self.statement).map_err(Error::bad_json)
    }
}

/// The licence is always read from one place, so the descriptor's paths are never followed.
fn answers_definition(submission: &Value) -> bool {
    let text = |pointer: &str| submission.pointer(pointer).and_then(Value::as_str);
    text("/definition_id") == Some(DEFINITION)
        && text("/descriptor_map/0/id") == Some(licence::TYPE)
        && submission.pointer("/descriptor_map/1").is_none()
}

/// How to tell a client that its presentation or its licence is refused.
pub fn refuse(refusal: &SignatureRefusal) -> Error {
    let status = match refusal {
        SignatureRefusal::InvalidPresentation { .. } | SignatureRefusal::UnsignableStatement { .. } => {
            ErrorKind::Invalid
        }
        SignatureRefusal::PresentationReused => ErrorKind::Conflict,
        _ => ErrorKind::Forbidden,
    };
    Error::new(status, refusal).in_field(TOKEN.to_owned())
}

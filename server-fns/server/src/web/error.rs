//! Turns a failure into an answer. This is the one place that gives an [`ErrorKind`] its status, and that logs a fault.

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use sealmark_client::Problem;
use sealmark_store::ErrorKind;
use sealmark_verifier::{
    errors,
    json::{self, JsonError},
    text::Coded,
};

pub type Result<T, E = Error> = std::result::Result<T, E>;

errors! {
    enum RouteError {
        UnknownRoute => "There is no such route. Check the address.",
        WrongMethod => "This route does not take that HTTP method.",
    }
}

/// A problem on its way to a client.
#[derive(Debug)]
pub struct Error(Box<Problem>);

fn status_of(kind: ErrorKind) -> StatusCode {
    match kind {
        ErrorKind::Invalid => StatusCode::BAD_REQUEST,
        ErrorKind::Unauthenticated => StatusCode::UNAUTHORIZED,
        ErrorKind::Forbidden => StatusCode::FORBIDDEN,
        ErrorKind::NotFound => StatusCode::NOT_FOUND,
        ErrorKind::Conflict => StatusCode::CONFLICT,
        ErrorKind::Gone => StatusCode::GONE,
        ErrorKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        ErrorKind::Unsupported => StatusCode::UNSUPPORTED_MEDIA_TYPE,
        ErrorKind::Throttled => StatusCode::TOO_MANY_REQUESTS,
        ErrorKind::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        ErrorKind::Fault => StatusCode::INTERNAL_SERVER_ERROR,
        ErrorKind::DiskFull => StatusCode::INSUFFICIENT_STORAGE,
    }
}

impl From<sealmark_store::Error> for Error {
    fn from(error: sealmark_store::Error) -> Self {
        if let Some(fault) = error.private_cause() {
            tracing::error!(fault, "a request failed");
        }
        Self::from(Problem {
            status: status_of(error.kind()).as_u16(),
            detail: error.message().to_string(),
            code: error.code().to_owned(),
            field: error.field().map(str::to_owned),
            retry_after: error.wait(),
            message: error.message().clone().into(),
        })
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self(problem.into())
    }
}

impl Error {
    pub fn new(status: StatusCode, cause: &dyn Coded) -> Self {
        Problem::new(status.as_u16(), cause).into()
    }

    pub fn bad_field(field: &str, cause: &dyn Coded) -> Self {
        sealmark_store::Error::bad_field(field, cause).into()
    }

    pub fn bad_json(cause: JsonError) -> Self {
        sealmark_store::Error::bad_json(cause).into()
    }

    pub fn missing(name: &'static str) -> Self {
        sealmark_store::Error::missing(name).into()
    }

    pub fn fault(cause: impl std::fmt::Display) -> Self {
        sealmark_store::Error::fault(cause).into()
    }

    pub fn unknown_route() -> Self {
        Self::new(StatusCode::NOT_FOUND, &RouteError::UnknownRoute)
    }

    pub fn wrong_method() -> Self {
        Self::new(StatusCode::METHOD_NOT_ALLOWED, &RouteError::WrongMethod)
    }

    pub fn retry_after(mut self, seconds: i64) -> Self {
        self.0.retry_after = Some(seconds);
        self
    }

    pub fn with_status(mut self, status: StatusCode) -> Self {
        self.0.status = status.as_u16();
        self
    }

    pub fn status(&self) -> StatusCode {
        StatusCode::from_u16(self.0.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    /// The response, with the body that `write` makes of the problem.
    pub fn respond(
        self,
        media_type: &'static str,
        write: impl FnOnce(&Problem) -> serde_json::Value,
    ) -> Response {
        let (status, problem) = (self.status(), *self.0);
        let mut response =
            (status, [(header::CONTENT_TYPE, media_type)], write(&problem).to_string()).into_response();
        response
            .headers_mut()
            .extend(problem.retry_after.map(|seconds| (header::RETRY_AFTER, HeaderValue::from(seconds))));
        response.extensions_mut().insert(problem);
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }

    /// The problem, with members of its own besides the usual ones.
    pub fn with_members<const N: usize>(self, own: [(&str, serde_json::Value); N]) -> Response {
        let title = self.status().canonical_reason();
        self.respond("application/problem+json", |problem| {
            let mut body = json::write(problem);
            let standard = [("type", "about:blank".into()), ("title", title.unwrap_or_default().into())];
            if let Some(members) = body.as_object_mut() {
                members.extend(standard.into_iter().chain(own).map(|(name, value)| (name.to_owned(), value)));
            }
            body
        })
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        self.with_members([])
    }
}

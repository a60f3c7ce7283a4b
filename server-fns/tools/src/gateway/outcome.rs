//! Answers in FHIR's JSON. Every refusal is an [`OperationOutcome`](https://hl7.org/fhir/R4/operationoutcome.html).

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use sealmark_client::{
    Problem,
    fhir::{self, FhirError},
};
use serde_json::{Value, json};

pub(super) type Result<T> = std::result::Result<T, Outcome>;

pub(super) fn answer(status: StatusCode, resource: &Value) -> Response {
    let headers = [
        (header::CONTENT_TYPE, "application/fhir+json; charset=utf-8"),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (status, headers, resource.to_string()).into_response()
}

pub(super) struct Outcome {
    status: StatusCode,
    /// One of FHIR's issue types.
    code: &'static str,
    cause: String,
    element: Option<String>,
}

impl Outcome {
    pub fn new(status: StatusCode, code: &'static str, cause: impl Into<String>) -> Self {
        Self { status, code, cause: cause.into(), element: None }
    }

    pub fn invalid(cause: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "invalid", cause)
    }

    pub fn not_found() -> Self {
        Self::new(
            StatusCode::NOT_FOUND,
            "not-found",
            "There is no such resource. Searching Patient lists the patients who have given access.",
        )
    }

    pub fn in_element(self, element: String) -> Self {
        Self { element: Some(element), ..self }
    }

    /// Whether the patient has not given access, or has taken it back.
    pub fn is_forbidden(&self) -> bool {
        self.status == StatusCode::FORBIDDEN
    }
}

impl From<FhirError> for Outcome {
    fn from(cause: FhirError) -> Self {
        let code = match cause {
            FhirError::Missing { .. } => "required",
            FhirError::UnknownCode { .. } => "code-invalid",
            FhirError::ResourceTooLarge { .. } => "too-long",
            _ => "structure",
        };
        Self {
            element: cause.element().map(str::to_owned),
            ..Self::new(StatusCode::BAD_REQUEST, code, cause.to_string())
        }
    }
}

impl From<Problem> for Outcome {
    fn from(problem: Problem) -> Self {
        let (status, code) = match (problem.code.as_str(), problem.status) {
            ("Outdated", _) => (StatusCode::PRECONDITION_FAILED, "conflict"),
            ("RecordMoved", _) => (StatusCode::CONFLICT, "conflict"),
            ("RecordFull" | "PatientRekeyed" | "PatientAbsent", _) => {
                (StatusCode::UNPROCESSABLE_ENTITY, "business-rule")
            }
            (_, 401 | 403) => (StatusCode::FORBIDDEN, "forbidden"),
            _ if problem.is_transient() => (StatusCode::SERVICE_UNAVAILABLE, "transient"),
            _ => (StatusCode::BAD_GATEWAY, "exception"),
        };
        Self::new(status, code, problem.detail)
    }
}

impl IntoResponse for Outcome {
    fn into_response(self) -> Response {
        let mut issue = json!({"severity": "error", "code": self.code, "diagnostics": self.cause});
        fhir::set(&mut issue, "expression", self.element.map(|element| json!([element])));
        let mut response =
            answer(self.status, &json!({"resourceType": "OperationOutcome", "issue": [issue]}));
        if self.status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

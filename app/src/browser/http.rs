//! HTTP, to this server or to another issuer.

use leptos::prelude::window;
use sealmark::Problem;
use serde_json::Value;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Headers, RequestInit, Response};

use crate::failure::{Failure, Result};

/// On a weak signal a request can hang for minutes, and a person cannot tell that from progress.
const TIMEOUT_MILLISECONDS: u32 = 20_000;
/// For when there is something saved to show instead.
const HASTY_MILLISECONDS: u32 = 7_000;

pub struct Request {
    method: &'static str,
    url: String,
    headers: Vec<(&'static str, String)>,
    body: Option<JsValue>,
    hasty: bool,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Answer {
    pub status: u16,
    pub body: String,
    pub link: Option<String>,
}

impl Answer {
    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }
}

impl Request {
    pub fn new(method: &'static str, url: &str) -> Self {
        Self { method, url: url.to_owned(), headers: Vec::new(), body: None, hasty: false }
    }

    pub fn json(self, body: &Value) -> Self {
        self.body("application/json", body.to_string().into())
    }

    pub fn form(self, encoded: String) -> Self {
        self.body("application/x-www-form-urlencoded", encoded.into())
    }

    pub fn file(self, bytes: &[u8]) -> Self {
        self.body("application/octet-stream", js_sys::Uint8Array::from(bytes).into())
    }

    fn body(mut self, media_type: &str, body: JsValue) -> Self {
        self.headers.push(("content-type", media_type.to_owned()));
        Self { body: Some(body), ..self }
    }

    pub fn bearer(mut self, token: Option<&str>) -> Self {
        self.headers.extend(token.map(|token| ("authorization", format!("Bearer {token}"))));
        self
    }

    pub fn hasty(self, hasty: bool) -> Self {
        Self { hasty, ..self }
    }

    /// Fails only if no answer came.
    pub async fn send(self) -> Result<Answer> {
        let read = async {
            let response = self.fetch().await?;
            let body = JsFuture::from(response.text()?).await?.as_string().unwrap_or_default();
            Ok(Answer { status: response.status(), body, link: response.headers().get("link")? })
        };
        read.await.map_err(unreachable)
    }

    /// The status and the body of an answer that need not be text.
    pub async fn bytes(self) -> Result<(u16, Vec<u8>)> {
        let read = async {
            let response = self.fetch().await?;
            Ok((
                response.status(),
                js_sys::Uint8Array::new(&JsFuture::from(response.array_buffer()?).await?).to_vec(),
            ))
        };
        read.await.map_err(unreachable)
    }

    async fn fetch(self) -> Result<Response, JsValue> {
        let (init, headers) = (RequestInit::new(), Headers::new()?);
        self.headers.iter().try_for_each(|(name, value)| headers.set(name, value))?;
        init.set_method(self.method);
        init.set_headers(&headers);
        init.set_signal(Some(&super::timeout_signal(if self.hasty {
            HASTY_MILLISECONDS
        } else {
            TIMEOUT_MILLISECONDS
        })));
        if let Some(body) = &self.body {
            init.set_body(body);
        }
        JsFuture::from(window().fetch_with_str_and_init(&self.url, &init)).await?.dyn_into()
    }
}

fn unreachable(_: JsValue) -> Failure {
    Problem::unreachable().into()
}

//! HTTP, to this server or to another issuer.

use std::rc::Rc;

use sealmark_client::Problem;
use serde_json::Value;
use wasm_bindgen::prelude::*;

use super::clock;
use crate::failure::Result;

/// On a weak signal a request can hang for minutes, and a person cannot tell that from progress.
const SILENCE_MILLISECONDS: u32 = 20_000;
/// For when there is something saved to show instead.
const SHORT_SILENCE_MILLISECONDS: u32 = 7_000;

#[wasm_bindgen(raw_module = "./browser.js")]
extern "C" {
    type Exchange;
    #[wasm_bindgen(catch)]
    async fn exchange(
        method: &str,
        url: &str,
        headers: &str,
        body: &JsValue,
        silence: u32,
        sent: &JsValue,
    ) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, getter)]
    fn status(this: &Exchange) -> u16;
    #[wasm_bindgen(method, getter)]
    fn bytes(this: &Exchange) -> Vec<u8>;
    #[wasm_bindgen(method, getter)]
    fn headers(this: &Exchange) -> String;
}

type Progress = Closure<dyn Fn(u32)>;

#[derive(Clone)]
pub struct Request {
    method: &'static str,
    url: String,
    /// A name and a value on each line.
    headers: String,
    body: JsValue,
    short_timeout: bool,
    sent: Option<Rc<Progress>>,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Answer {
    pub status: u16,
    pub body: String,
    pub link: Option<String>,
    /// What an issuer wants in the next DPoP proof.
    #[serde(skip)]
    pub dpop_nonce: Option<String>,
}

impl Answer {
    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }
}

impl Request {
    pub fn new(method: &'static str, url: &str) -> Self {
        Self {
            method,
            url: url.to_owned(),
            headers: String::new(),
            body: JsValue::UNDEFINED,
            short_timeout: false,
            sent: None,
        }
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.extend([name, " ", &value.replace(['\r', '\n'], " "), "\n"]);
        self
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

    fn body(self, media_type: &str, body: JsValue) -> Self {
        Self { body, ..self.header("content-type", media_type) }
    }

    pub fn bearer(self, token: Option<&str>) -> Self {
        match token {
            Some(token) => self.header("authorization", &format!("Bearer {token}")),
            None => self,
        }
    }

    pub fn short_timeout(self, short_timeout: bool) -> Self {
        Self { short_timeout, ..self }
    }

    /// `sent` is told what percentage of the body has left.
    pub fn progress(self, sent: impl Fn(u32) + 'static) -> Self {
        Self { sent: Some(Rc::new(Closure::new(sent))), ..self }
    }

    /// Fails only if no answer came.
    pub async fn send(self) -> Result<Answer> {
        let (answer, bytes) = self.bytes().await?;
        Ok(Answer { body: String::from_utf8_lossy(&bytes).into_owned(), ..answer })
    }

    /// The answer, with its body apart, since that need not be text.
    pub async fn bytes(&self) -> Result<(Answer, Vec<u8>)> {
        let silence = if self.short_timeout { SHORT_SILENCE_MILLISECONDS } else { SILENCE_MILLISECONDS };
        let sent = self.sent.as_deref().map_or(JsValue::UNDEFINED, |sent| sent.as_ref().clone());
        let done = exchange(self.method, &self.url, &self.headers, &self.body, silence, &sent).await;
        let done: Exchange = done.map_err(|_| Problem::unreachable())?.unchecked_into();
        let headers = done.headers();
        let header = |start: &str| headers.lines().find_map(|line| line.strip_prefix(start));
        // Only this server's clock counts, and only in an answer that no cache can have kept.
        if let Some(date) = header("date: ")
            && self.url.starts_with('/')
            && header("cache-control: ") == Some("no-store")
        {
            clock::follow_server(date);
        }
        let [link, dpop_nonce] = ["link: ", "dpop-nonce: "].map(|start| header(start).map(str::to_owned));
        Ok((Answer { status: done.status(), body: String::new(), link, dpop_nonce }, done.bytes()))
    }
}

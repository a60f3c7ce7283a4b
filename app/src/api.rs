//! Calls to this server's routes, with the types that it shares.

use std::sync::Arc;

use leptos::server_fn::ServerFn;
use sealmark_client::{Problem, random};
use sealmark_verifier::json;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

pub use crate::json::decode;
use crate::{
    browser::http::{Answer, Request},
    failure::Result,
    retry,
    site::href,
};

/// `path`, with `params` as its query.
pub fn route(path: &str, params: &[(&str, &str)]) -> String {
    format!("{path}?{}", encode(params))
}

pub fn encode(params: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(params).finish()
}

/// Where answers are kept for when there is no signal.
pub trait Memory: Send + Sync {
    fn recall(&self, route: &str) -> Option<Answer>;
    fn remember(&self, route: &str, answer: &Answer);
    /// What was recalled is about to be shown.
    fn fell_back(&self);
}

/// Makes calls, as anybody or under a portal session.
#[derive(Clone, Default)]
pub struct Client {
    pub token: Option<String>,
    pub memory: Option<Arc<dyn Memory>>,
    /// Gives up sooner, because the caller can do without the answer.
    pub short_timeout: bool,
    /// The caller keeps a request that got no answer, and sends it again by itself.
    pub queued: bool,
}

/// Part of a list, and the route to the next part.
#[derive(Clone)]
pub struct Page<T> {
    pub items: Vec<T>,
    pub next: Option<String>,
}

impl Client {
    pub async fn text(&self, route: &str) -> Result<String> {
        Ok(self.fetch("GET", route, None).await?.body)
    }

    pub async fn bytes(&self, route: &str) -> Result<Vec<u8>> {
        Ok(self.exchange(&self.request("GET", route)?, !self.short_timeout).await?.1)
    }

    /// The file that `route` makes of `body`. It changes nothing, and so has no key.
    pub async fn file_for(&self, route: &str, body: &Value) -> Result<Vec<u8>> {
        Ok(self
            .exchange(&Request::new("POST", &href(route)).bearer(self.token.as_deref()).json(body), true)
            .await?
            .1)
    }

    pub async fn get<T: DeserializeOwned>(&self, route: &str) -> Result<T> {
        read(&self.fetch("GET", route, None).await?)
    }

    pub async fn page<T: DeserializeOwned>(&self, route: &str) -> Result<Page<T>> {
        let answer = self.fetch("GET", route, None).await?;
        // The link has the public URL, which is not always the address that this page was opened at.
        let query = answer.link.as_deref().and_then(|link| link.split_once('>')?.0.split_once('?'));
        let next = query.zip(route.split('?').next()).map(|((_, query), path)| format!("{path}?{query}"));
        Ok(Page { items: read(&answer)?, next })
    }

    /// Every page of a list.
    pub async fn all<T: DeserializeOwned>(&self, route: &str) -> Result<Vec<T>> {
        let mut all = self.page(route).await?;
        while let Some(next) = all.next.take() {
            let page = self.page(&next).await?;
            all.items.extend(page.items);
            all.next = page.next;
        }
        Ok(all.items)
    }

    pub async fn send<T: DeserializeOwned>(
        &self,
        method: &'static str,
        route: &str,
        body: &impl Serialize,
    ) -> Result<T> {
        read(&self.fetch(method, route, Some(json::write(body))).await?)
    }

    pub async fn upload<T: DeserializeOwned>(&self, route: &str, file: &[u8]) -> Result<T> {
        self.upload_with_progress(route, file, |_| ()).await
    }

    /// `sent` is told what percentage of the file has left.
    pub async fn upload_with_progress<T: DeserializeOwned>(
        &self,
        route: &str,
        file: &[u8],
        sent: impl Fn(u32) + 'static,
    ) -> Result<T> {
        read(
            &self
                .text_exchange(&self.request("POST", route)?.file(file).progress(sent), !self.short_timeout)
                .await?,
        )
    }

    /// Calls a server function. Its generated client would bring a second HTTP stack and a second
    /// JSON reader, with no time-out.
    pub async fn call<F: ServerFn<Output: DeserializeOwned> + Serialize>(
        &self,
        arguments: F,
    ) -> Result<F::Output> {
        self.send("POST", F::PATH, &arguments).await
    }

    /// The last answer to `route`, without asking again.
    pub fn recall<T: DeserializeOwned>(&self, route: &str) -> Option<T> {
        read(&self.memory.as_ref()?.recall(route)?).ok()
    }

    async fn fetch(&self, method: &'static str, route: &str, body: Option<Value>) -> Result<Answer> {
        let saved = self.memory.as_ref().and_then(|memory| memory.recall(route));
        let short_timeout = self.short_timeout || saved.is_some();
        let request =
            body.iter().fold(self.request(method, route)?.short_timeout(short_timeout), Request::json);
        let answer = self.text_exchange(&request, !short_timeout).await;
        match (&self.memory, answer, saved) {
            // A captive portal's page is a success too, but it is no JSON.
            (Some(memory), Ok(answer), _) if read::<Value>(&answer).is_ok() => {
                memory.remember(route, &answer);
                Ok(answer)
            }
            (Some(memory), answer, Some(saved))
                if answer.as_ref().err().is_none_or(|failure| failure.problem().is_transient()) =>
            {
                memory.fell_back();
                Ok(saved)
            }
            (_, answer, _) => answer,
        }
    }

    /// One that may write has a key, by which the server knows it if it comes again.
    fn request(&self, method: &'static str, route: &str) -> Result<Request> {
        let request = Request::new(method, &href(route)).bearer(self.token.as_deref());
        Ok(if method == "GET" || self.queued {
            request
        } else {
            request.header("idempotency-key", &random::urn()?)
        })
    }

    async fn text_exchange(&self, request: &Request, may_wait: bool) -> Result<Answer> {
        let (answer, bytes) = self.exchange(request, may_wait).await?;
        Ok(Answer { body: String::from_utf8_lossy(&bytes).into_owned(), ..answer })
    }

    /// Gives a successful answer. If none comes and it `may_wait`, the person can have the very same request sent again.
    async fn exchange(&self, request: &Request, may_wait: bool) -> Result<(Answer, Vec<u8>)> {
        loop {
            let failure = match request.bytes().await {
                Ok((answer, bytes)) if answer.is_success() => return Ok((answer, bytes)),
                Ok((Answer { status, .. }, bytes)) => decode(&String::from_utf8_lossy(&bytes))
                    .unwrap_or_else(|_| Problem::unexpected(status))
                    .into(),
                Err(failure) => failure,
            };
            if self.queued || !may_wait || !failure.is_unanswered() || !retry::wait(&failure).await {
                return Err(failure);
            }
        }
    }
}

fn read<T: DeserializeOwned>(answer: &Answer) -> Result<T> {
    decode(&answer.body).map_err(|_| Problem::unexpected(answer.status).into())
}

/// The value of `name` in the query of a link.
pub fn param(link: &str, name: &str) -> Option<String> {
    let (_, query) = link.trim().split_once('?')?;
    form_urlencoded::parse(query.as_bytes())
        .find(|(given, _)| given == name)
        .map(|(_, value)| value.into_owned())
}

//! Finds a call by its path, reads its arguments, and checks its caller.

use std::collections::HashMap;

use axum::{
    extract::{FromRef, Request},
    http::header,
    response::{IntoResponse, Response},
};
use futures_util::future::BoxFuture;
use sealmark_client::{Problem, Space};
use sealmark_service::{
    identity::{Principal, Right},
    space,
};
use sealmark_store::db::to_json;
use sealmark_verifier::json::{self, Limits};
use serde::{Serialize, de::DeserializeOwned};
use server_fn::ServerFn;

use crate::{
    Server,
    web::{Error, Result, read_body, token},
};

type Answer = BoxFuture<'static, sealmark_store::Result<String>>;
/// Takes the arguments' JSON and the caller. `None` if it cannot read the arguments.
type Start = Box<dyn Fn(&Server, &str, Principal) -> Option<sealmark_store::Result<Answer>> + Send + Sync>;

struct Entry {
    space: Option<Space>,
    is_public: bool,
    start: Start,
}

#[derive(Default)]
pub(super) struct Calls {
    entries: HashMap<&'static str, Entry>,
    /// The space of the calls which are being added.
    space: Option<Space>,
}

/// The caller of a call that anybody may make.
pub(super) struct Anybody;

/// What a call asks of its caller.
pub(super) trait Caller: Sized {
    const IS_PUBLIC: bool = false;

    fn of(principal: Principal) -> sealmark_store::Result<Self>;
}

impl Caller for Anybody {
    const IS_PUBLIC: bool = true;

    fn of(_: Principal) -> sealmark_store::Result<Self> {
        Ok(Self)
    }
}

impl<R: Right> Caller for R {
    fn of(principal: Principal) -> sealmark_store::Result<Self> {
        Right::of(principal)
    }
}

impl Calls {
    /// The calls that `add` adds are refused while `space` is off.
    pub fn in_space(&mut self, space: Space, add: fn(&mut Self)) {
        self.space = Some(space);
        add(self);
        self.space = None;
    }

    /// Has `operation` answer the call `A`, given the state `S` and a caller who is a `C`.
    pub fn on<S, C, A, F>(&mut self, operation: impl Fn(S, C, A) -> F + Send + Sync + 'static)
    where
        S: FromRef<Server>,
        C: Caller,
        A: ServerFn<Output: Serialize> + DeserializeOwned,
        F: Future<Output = sealmark_store::Result<A::Output>> + Send + 'static,
    {
        let start = move |server: &Server, arguments: &str, principal| {
            let arguments = serde_json::from_str(arguments).ok()?;
            Some(C::of(principal).map(|caller| {
                let answer = operation(S::from_ref(server), caller, arguments);
                Box::pin(async { to_json(&answer.await?) }) as Answer
            }))
        };
        self.entries
            .insert(A::PATH, Entry { space: self.space, is_public: C::IS_PUBLIC, start: Box::new(start) });
    }

    pub async fn answer(&self, server: Server, request: Request) -> Result<Response> {
        let (parts, body) = request.into_parts();
        let entry = self.entries.get(parts.uri.path()).ok_or_else(Error::unknown_route)?;
        let arguments = json::parse(&read_body(body).await?, Limits::BODY).map_err(Error::bad_json)?;
        json::check_text_lengths("body", &arguments).map_err(Error::bad_json)?;
        entry.space.map(|wanted| space::require(&server.site.spaces, wanted)).transpose()?;
        // A public call does not look its caller up.
        let principal =
            Principal::of(&server.accounts, if entry.is_public { "" } else { token(&parts.headers) }).await?;
        let answer = (entry.start)(&server, &arguments.to_string(), principal);
        let answer = answer.ok_or_else(|| Problem::unexpected(400))??.await?;
        Ok(([(header::CONTENT_TYPE, "application/json")], answer).into_response())
    }
}

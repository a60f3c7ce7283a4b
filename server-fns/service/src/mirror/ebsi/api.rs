//! A client of Track and Trace v1 and of the Authorisation API v4. Its calls block.

use std::{
    collections::HashMap,
    thread::sleep,
    time::{Duration, Instant},
};

use anyhow::{Context, bail, ensure};
use sealmark_client::random;
use sealmark_system::{clock::Clock, outgoing};
use sealmark_verifier::{
    credential::CREDENTIALS_CONTEXT,
    identity::Jwt,
    json::{self, Limits},
    time::MINUTE,
};
use serde_json::{Value, json};

use super::{
    Ebsi,
    item::Item,
    transaction::{Call, hex, keccak},
};

const AUTHENTICATION: &str = "authentication";
const FIRST_LOOK: Duration = Duration::from_millis(25);
const SLOWEST_LOOK: Duration = Duration::from_secs(2);
const MAX_CAUSE_CHARS: usize = 200;

pub(super) struct Answer {
    status: u16,
    body: Value,
}

impl Answer {
    pub fn of(sent: Result<ureq::http::Response<ureq::Body>, ureq::Error>) -> anyhow::Result<Self> {
        let (status, text) = outgoing::text(sent, Limits::FILE.bytes as u64)?;
        Ok(Self { status, body: json::parse(text.as_bytes(), Limits::FILE).unwrap_or_default() })
    }

    pub fn success(self) -> anyhow::Result<Value> {
        if self.status == 200 && self.body.is_object() && self.body.get("error").is_none_or(Value::is_null) {
            return Ok(self.body);
        }
        let cause = ["/error/message", "/error_description", "/detail"]
            .iter()
            .find_map(|at| self.body.pointer(at)?.as_str());
        let cause =
            cause.map(|cause| format!(": {}", cause.chars().take(MAX_CAUSE_CHARS).collect::<String>()));
        bail!("HTTP {}{}", self.status, cause.unwrap_or_default())
    }
}

/// What became of an item.
pub(super) enum Outcome {
    Copied,
    /// Somebody else has made its document, so nothing can be written there.
    Taken,
}

pub(super) struct Api {
    ebsi: Ebsi,
    agent: ureq::Agent,
    /// How long a transaction is given to be mined.
    patience: Duration,
    /// By scope. One is used until it is refused.
    tokens: HashMap<&'static str, String>,
}

impl Api {
    pub fn new(ebsi: Ebsi, timeout: Duration) -> Self {
        Self { ebsi, agent: outgoing::agent(timeout, 0), patience: 2 * timeout, tokens: HashMap::new() }
    }

    /// Writes whatever of `item` is not there yet. So it may be tried again after any failure, and the contract
    /// reverts a write that crosses with an earlier one.
    pub fn copy(&mut self, Item { document, metadata, event }: &Item) -> anyhow::Result<Outcome> {
        let (did, path) = (self.ebsi.did.to_string(), format!("documents/{}", hex(document)));
        let found =
            self.ensure(&path, &Call::create_document(&self.ebsi.account, &did, document, metadata))?;
        if found.get("creator").and_then(Value::as_str).is_some_and(|creator| creator != did) {
            return Ok(Outcome::Taken);
        }
        if let Some(event) = event {
            let call = Call::write_event(
                &self.ebsi.account,
                &did,
                document,
                [&event.hash, &event.origin, &event.metadata],
            );
            self.ensure(&format!("{path}/events/{}", hex(keccak(&event.hash))), &call)?;
        }
        Ok(Outcome::Copied)
    }

    fn read(&self, path: &str) -> anyhow::Result<Option<Value>> {
        let answer =
            Answer::of(self.agent.get(format!("{}/track-and-trace/v1/{path}", self.ebsi.url)).call());
        answer
            .and_then(|answer| (answer.status != 404).then(|| answer.success()).transpose())
            .context("reading failed")
    }

    /// What is at `path`, after making `call` if nothing was. A sent transaction is not yet a mined one, and the next
    /// would get the same nonce, so this waits.
    fn ensure(&mut self, path: &str, call: &Call) -> anyhow::Result<Value> {
        if let Some(found) = self.read(path)? {
            return Ok(found);
        }
        let unsigned = self.rpc(call.scope, call.method, &call.params)?;
        let transaction =
            self.rpc(call.scope, "sendSignedTransaction", &self.ebsi.account.sign(call, unsigned)?)?;
        let (sent, mut pause) = (Instant::now(), FIRST_LOOK);
        while sent.elapsed() < self.patience {
            sleep(pause);
            if let Some(found) = self.read(path)? {
                return Ok(found);
            }
            pause = SLOWEST_LOOK.min(2 * pause);
        }
        let transaction: String = transaction.as_str().unwrap_or_default().chars().take(66).collect();
        bail!("{} was sent as {transaction}, but has not been mined or was reverted", call.method)
    }

    fn rpc(&mut self, scope: &'static str, method: &str, params: &Value) -> anyhow::Result<Value> {
        let body = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": [params]}).to_string();
        let post = |api: &Self, token: &str| {
            let request = api.agent.post(format!("{}/track-and-trace/v1/jsonrpc", api.ebsi.url));
            Answer::of(
                request
                    .header("authorization", format!("Bearer {token}"))
                    .content_type("application/json")
                    .send(&body),
            )
        };
        let answer = match self.tokens.get(scope).map(|token| post(self, token)) {
            None | Some(Ok(Answer { status: 401, .. })) => {
                let token = self.new_token(scope).with_context(|| format!("no token for {scope}"))?;
                let answer = post(self, &token);
                self.tokens.insert(scope, token);
                answer
            }
            Some(answer) => answer,
        };
        let answer = answer.and_then(Answer::success).with_context(|| format!("{method} failed"))?;
        answer.get("result").cloned().with_context(|| format!("{method} gave no result"))
    }

    fn new_token(&self, scope: &str) -> anyhow::Result<String> {
        let Ebsi { url, did, key, .. } = &self.ebsi;
        let key_id = did.name_of(did.resolve(url, AUTHENTICATION)?, key.did(), AUTHENTICATION)?;
        let (did, audience, id, now) = (
            did.to_string(),
            format!("{url}/authorisation/v4"),
            random::urn()?,
            Clock::default().now().unix(),
        );
        let claims = json!({
            "iss": did, "sub": did, "aud": audience, "jti": id, "nonce": random::token()?,
            "iat": now - MINUTE, "nbf": now - MINUTE, "exp": now + 4 * MINUTE,
            "vp": {"id": id, "@context": [CREDENTIALS_CONTEXT], "type": ["VerifiablePresentation"], "holder": did, "verifiableCredential": []},
        });
        let submission = json!({"id": id.trim_start_matches("urn:uuid:"), "definition_id": format!("{scope}_presentation"), "descriptor_map": []});
        let form = [
            ("grant_type", "vp_token".to_owned()),
            ("scope", format!("openid {scope}")),
            ("vp_token", Jwt::sign_with(key, json!({"kid": key_id, "typ": "JWT"}), &claims)),
            ("presentation_submission", submission.to_string()),
        ];
        let answer = Answer::of(self.agent.post(format!("{audience}/token")).send_form(form))?.success()?;
        let token = answer.get("access_token").and_then(Value::as_str).unwrap_or_default();
        ensure!(!token.is_empty(), "the answer has no access token");
        Ok(token.to_owned())
    }
}

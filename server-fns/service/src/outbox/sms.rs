//! Text messages, through [Twilio's API](https://www.twilio.com/docs/messaging/api/message-resource) or one like it.

use std::time::Duration;

use anyhow::{Context, ensure};
use base64::{Engine, prelude::BASE64_STANDARD};
use percent_encoding::percent_decode_str;
use sealmark_system::outgoing;
use serde_json::Value;
use url::Url;

use super::{Blame, Failure};

const TIMEOUT: Duration = Duration::from_secs(15);
const MAX_ANSWER_BYTES: u64 = 64 * 1024;
/// The longest `ValidityPeriod` that every version of the API takes, in seconds.
const LONGEST_VALIDITY: i64 = 14_400;
/// Twilio's errors about the number that is written to: invalid, unreachable, opted out or no mobile.
const NUMBER_ERRORS: [u64; 7] = [21211, 21214, 21217, 21265, 21610, 21612, 21614];

/// A Twilio-compatible gateway, and whom messages are from.
#[derive(Clone)]
pub struct SmsGateway {
    agent: ureq::Agent,
    endpoint: String,
    authorization: String,
    from: String,
}

impl SmsGateway {
    /// `account` is needed when the URL's user is an API key, and not the account itself.
    pub fn new(url: &str, account: Option<&str>, from: &str) -> anyhow::Result<Self> {
        const USAGE: &str = "write --sms as https://ACCOUNT:TOKEN@host";
        let url = Url::parse(url).context(USAGE)?;
        let (user, token) = (url.username(), url.password().context(USAGE)?);
        ensure!(!user.is_empty() && outgoing::is_private(&url), USAGE);
        ensure!(
            account.is_some() || !user.starts_with("SK"),
            "--sms has an API key, so name its account too: --sms-account AC…"
        );
        let account = account.unwrap_or(user);
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.%".contains(c);
        ensure!(
            !account.is_empty() && account.chars().all(is_plain),
            "write --sms-account as the account's SID: AC…"
        );
        let base = format!("{}{}", url.origin().ascii_serialization(), url.path().trim_end_matches('/'));
        let credentials: Vec<u8> = percent_decode_str(&format!("{user}:{token}")).collect();
        Ok(Self {
            agent: outgoing::agent(TIMEOUT, 0),
            endpoint: format!("{base}/2010-04-01/Accounts/{account}/Messages.json"),
            authorization: format!("Basic {}", BASE64_STANDARD.encode(credentials)),
            from: from.to_owned(),
        })
    }

    /// The gateway drops a message that is still in its queue after `seconds_left`.
    pub(super) fn send(&self, to: &str, body: &str, seconds_left: i64) -> Result<(), Failure> {
        let request = self.agent.post(&self.endpoint).header("authorization", &self.authorization);
        let validity = seconds_left.clamp(1, LONGEST_VALIDITY).to_string();
        let answer = request.send_form([
            ("To", to),
            ("From", &self.from),
            ("Body", body),
            ("ValidityPeriod", &validity),
        ]);
        let mut answer =
            answer.map_err(|cause| Failure { cause: cause.to_string(), blame: Blame::Channel })?;
        let status = answer.status();
        if status.is_success() {
            return Ok(());
        }
        let body = answer.body_mut().with_config().limit(MAX_ANSWER_BYTES).read_to_vec().unwrap_or_default();
        let error: Value = serde_json::from_slice(&body).unwrap_or_default();
        let code = error.get("code").and_then(Value::as_u64);
        let cause = match (error.get("message").and_then(Value::as_str), code) {
            (Some(message), Some(code)) => format!("{status}: {message} ({code})"),
            _ => status.to_string(),
        };
        // Any other refusal is of the account, its sender or its balance.
        let is_the_number = status.as_u16() == 400 && code.is_none_or(|code| NUMBER_ERRORS.contains(&code));
        Err(Failure { cause, blame: if is_the_number { Blame::Message } else { Blame::Channel } })
    }
}

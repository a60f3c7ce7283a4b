//! Email, over [SMTP](https://www.rfc-editor.org/rfc/rfc5321).

use std::{fmt::Display, time::Duration};

use anyhow::{Context, ensure};
use lettre::{
    Message, SmtpTransport, Transport,
    message::{Mailbox, header::ContentType},
    transport::smtp::{SmtpTransportBuilder, extension::ClientId},
};
use sealmark_client::random;
use sealmark_system::address::is_loopback;
use url::{Host, Url};

use super::{Blame, Failure};

const TIMEOUT: Duration = Duration::from_secs(20);

/// A mail server, and whom emails are from.
#[derive(Clone)]
pub struct Mailer {
    transport: SmtpTransportBuilder,
    /// Whether the URL has a path, which is then the name to greet with.
    has_own_name: bool,
    from: Mailbox,
}

impl Mailer {
    /// `url` and `from` are as the flags give them.
    pub fn new(url: &str, from: &str) -> anyhow::Result<Self> {
        const USAGE: &str =
            "write --smtp as smtps://user:password@host, or smtp://user:password@host?tls=required";
        let parts = Url::parse(url).context(USAGE)?;
        let transport = SmtpTransport::from_url(url).context(USAGE)?.timeout(Some(TIMEOUT));
        let is_encrypted = parts.scheme() == "smtps"
            || parts.query_pairs().any(|(name, value)| name == "tls" && value == "required");
        ensure!(
            is_encrypted || parts.password().is_none() || is_loopback(&parts),
            "the mail server's password would be sent unencrypted: {USAGE}"
        );
        Ok(Self {
            transport,
            has_own_name: parts.path().len() > 1,
            from: from.parse().context("write --mail-from as “Name <name@example.org>”")?,
        })
    }

    /// The name in `EHLO`. Receivers take a loopback address there for a sign of spam.
    fn greeting(&self, public_url: &str) -> ClientId {
        let public = Url::parse(public_url).ok().filter(|url| !is_loopback(url));
        match public.as_ref().and_then(Url::host) {
            Some(Host::Domain(name)) if name.contains('.') => ClientId::Domain(name.to_owned()),
            Some(Host::Ipv4(address)) => ClientId::Ipv4(address),
            Some(Host::Ipv6(address)) => ClientId::Ipv6(address),
            _ => ClientId::Domain(self.from.email.domain().to_owned()),
        }
    }

    pub(super) fn send(
        &self,
        public_url: &str,
        to: &str,
        subject: String,
        body: String,
    ) -> Result<(), Failure> {
        let failure = |cause: &dyn Display, blame| Failure { cause: cause.to_string(), blame };
        let id = random::token().map_err(|cause| failure(&cause, Blame::Channel))?;
        let message = Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, to.parse().map_err(|cause| failure(&cause, Blame::Message))?))
            .message_id(Some(format!("<{id}@{}>", self.from.email.domain())))
            .subject(subject)
            .header(ContentType::TEXT_PLAIN)
            .body(body)
            .map_err(|cause| failure(&cause, Blame::Message))?;
        let transport = match self.has_own_name {
            true => self.transport.clone(),
            false => self.transport.clone().hello_name(self.greeting(public_url)),
        };
        transport.build().send(&message).map(drop).map_err(|cause| {
            let reply = std::error::Error::source(&cause).map(ToString::to_string).unwrap_or_default();
            match cause.status() {
                Some(code) => {
                    let blame = blame(&code.to_string(), &reply.replace(to, ""));
                    failure(&format_args!("{code} {reply}"), blame)
                }
                None if reply.contains("SMTPUTF8") => failure(&cause, Blame::Message),
                None => failure(&cause, Blame::Channel),
            }
        })
    }
}

/// Judges a refusal by its [enhanced status](https://www.rfc-editor.org/rfc/rfc3463), or else by its code and words.
///
/// Servers also answer 5xx for a full quota, a wrong password or a sender that they will not relay for. So a message
/// is given up only when the refusal is clearly of its address.
fn blame(code: &str, reply: &str) -> Blame {
    let reply = reply.to_lowercase();
    let mentions = |words: &[&str]| words.iter().any(|word| reply.contains(word));
    let status = reply.split(' ').next().filter(|status| status.starts_with("5.") && code.starts_with('5'));
    match status {
        Some("5.1.1" | "5.1.2" | "5.1.3" | "5.1.4" | "5.1.6" | "5.1.10" | "5.2.1" | "5.4.4" | "5.6.7") => {
            Blame::Message
        }
        Some("5.4.5") => Blame::Quota,
        _ if mentions(&["mailbox full", "mailbox is full", "over quota"]) && code.starts_with('5') => {
            Blame::Message
        }
        _ if mentions(&["quota", "limit", "too many"]) => Blame::Quota,
        _ if mentions(&["sender", "relay", "auth", "helo", "ehlo", "spam", "block"]) => Blame::Channel,
        Some("5.1.0" | "5.4.1") if mentions(&["recipient"]) => Blame::Message,
        None | Some("5.0.0" | "5.5.0") if matches!(code, "550" | "551" | "553") => Blame::Message,
        _ => Blame::Channel,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_given_up_only_for_its_own_address() {
        for (reply, wanted) in [
            ("550 5.1.1 No such user", Blame::Message),
            ("550 Unknown user", Blame::Message),
            ("552 5.2.2 The mailbox is full", Blame::Message),
            ("550 5.4.5 Come back tomorrow", Blame::Quota),
            ("550 5.7.1 Daily relay limit exceeded", Blame::Quota),
            ("554 5.2.0 SubmissionQuotaExceededException", Blame::Quota),
            ("550 Too many messages this hour", Blame::Quota),
            ("535 5.7.8 Bad password", Blame::Channel),
            ("553 5.1.8 Domain not found", Blame::Channel),
            ("550 Relaying denied", Blame::Channel),
            ("554 No service here", Blame::Channel),
            ("450 4.2.0 Greylisted", Blame::Channel),
        ] {
            let (code, words) = reply.split_once(' ').unwrap();
            assert_eq!(blame(code, words), wanted, "{reply}");
        }
    }

    #[test]
    fn the_greeting_names_the_deployment_and_never_loopback() {
        let mailer = Mailer::new("smtp://127.0.0.1", "pdo@example.org").unwrap();
        for (url, name) in [
            ("https://pdo.example/v3", "pdo.example"),
            ("http://192.0.2.1:8080", "[192.0.2.1]"),
            ("http://127.0.0.1:8080", "example.org"),
        ] {
            assert_eq!(mailer.greeting(url).to_string(), name);
        }
    }
}

//! Email, over [SMTP](https://www.rfc-editor.org/rfc/rfc5321).

use std::{fmt::Display, time::Duration};

use anyhow::{Context, ensure};
use lettre::{
    Message, SmtpTransport, Transport,
    message::{Mailbox, header::ContentType},
};
use url::Url;

use super::Failure;
use crate::{random, server::config::is_loopback};

const TIMEOUT: Duration = Duration::from_secs(20);

#[derive(Clone)]
pub(crate) struct Mailer {
    transport: SmtpTransport,
    from: Mailbox,
}

impl Mailer {
    pub fn new(url: &str, from: &str) -> anyhow::Result<Self> {
        const USAGE: &str =
            "write --smtp as smtps://user:password@host, or smtp://user:password@host?tls=required";
        let parts = Url::parse(url).context(USAGE)?;
        let transport = SmtpTransport::from_url(url).context(USAGE)?.timeout(Some(TIMEOUT)).build();
        let is_encrypted = parts.scheme() == "smtps"
            || parts.query_pairs().any(|(name, value)| name == "tls" && value == "required");
        ensure!(
            is_encrypted || parts.password().is_none() || is_loopback(&parts),
            "the mail server's password would be sent unencrypted: {USAGE}"
        );
        Ok(Self {
            transport, from: from.parse().context("write --mail-from as “Name <name@example.org>”")?
        })
    }

    pub(super) fn send(&self, to: &str, subject: String, body: String) -> Result<(), Failure> {
        let failure = |cause: &dyn Display, is_final| Failure { cause: cause.to_string(), is_final };
        let id = random::token().map_err(|cause| failure(&cause, false))?;
        let message = Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, to.parse().map_err(|cause| failure(&cause, true))?))
            .message_id(Some(format!("<{id}@{}>", self.from.email.domain())))
            .subject(subject)
            .header(ContentType::TEXT_PLAIN)
            .body(body);
        self.transport.send(&message.map_err(|cause| failure(&cause, true))?).map(drop).map_err(|cause| {
            // 53x is about our own sign-in, which the operator can mend.
            let is_ours = cause.status().is_some_and(|code| code.to_string().starts_with("53"));
            failure(&cause, cause.is_permanent() && !is_ours)
        })
    }
}

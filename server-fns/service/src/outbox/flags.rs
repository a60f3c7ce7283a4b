//! The flags that set up email and text messages.

use super::{Mailer, SmsGateway};

/// They are part of those of `sealmark serve`.
#[derive(clap::Args)]
#[group(id = "messages")]
#[command(next_help_heading = "Email and text messages")]
pub struct Flags {
    /// The mail server, such as smtps://user:password@host, or smtp://user:password@host?tls=required for STARTTLS
    #[arg(long, env = "SEALMARK_SMTP", value_name = "URL", hide_env_values = true, requires = "mail_from")]
    smtp: Option<String>,
    /// Whom emails are from, such as "Ministry <pdo@example.org>"
    #[arg(long, env = "SEALMARK_MAIL_FROM", value_name = "ADDRESS", requires = "smtp")]
    mail_from: Option<String>,
    /// A Twilio-compatible gateway, as https://ACCOUNT:TOKEN@host
    #[arg(long, env = "SEALMARK_SMS", value_name = "URL", hide_env_values = true, requires = "sms_from")]
    sms: Option<String>,
    /// The account's SID, when --sms has an API key and its secret in place of ACCOUNT and TOKEN
    #[arg(long, env = "SEALMARK_SMS_ACCOUNT", value_name = "SID", requires = "sms")]
    sms_account: Option<String>,
    /// The number or name that text messages are from
    #[arg(long, env = "SEALMARK_SMS_FROM", value_name = "SENDER", requires = "sms")]
    sms_from: Option<String>,
}

// The URLs are parsed here and not by clap, whose errors would quote their passwords.
impl Flags {
    /// The mail server, if one is named.
    pub fn mailer(&self) -> anyhow::Result<Option<Mailer>> {
        self.smtp.as_ref().zip(self.mail_from.as_ref()).map(|(url, from)| Mailer::new(url, from)).transpose()
    }

    /// The gateway for text messages, if one is named.
    pub fn gateway(&self) -> anyhow::Result<Option<SmsGateway>> {
        self.sms
            .as_ref()
            .zip(self.sms_from.as_ref())
            .map(|(url, from)| SmsGateway::new(url, self.sms_account.as_deref(), from))
            .transpose()
    }
}

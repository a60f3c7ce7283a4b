//! `sealmark verify`: the check that does not depend on any code the server sent.

use std::{fs::File, io::Read, process::ExitCode, time::Duration};

use anyhow::{Context, ensure};
use clap::builder::BoolishValueParser;
use sealmark_verifier::{
    batch::{Batch, Link},
    bundle::{self, Checked, Verdict},
    identity::Did,
    json::Limits,
    text::{Locale, ToText},
};
use serde_json::{Value, json};
use url::Url;

use super::say;

const TIMEOUT: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
pub(super) struct Flags {
    /// A bundle file, the URL of one, or the link in a pack's QR code
    #[arg(value_name = "FILE|URL")]
    source: String,
    /// The operator's DID, from a source that you trust
    #[arg(long, env = "SEALMARK_TRUST", value_name = "DID", value_parser = Did::parse)]
    trust: Did,
    /// Print the result as JSON
    #[arg(long, env = "SEALMARK_JSON", value_parser = BoolishValueParser::new())]
    json: bool,
}

pub(super) fn verify(flags: &Flags) -> ExitCode {
    let failure = |verdict: &str, code: u8, cause: String| {
        (code, json!({"verdict": verdict, "reasons": [cause]}), vec![format!("{verdict}: {cause}")])
    };
    let checked = read(&flags.source).map(|(file, wanted)| match wanted {
        Some(link) => link.check(&file, &flags.trust),
        None => bundle::check::<Batch>(&file, &flags.trust, None),
    });
    let (code, json, lines) = match checked {
        Err(cause) => failure("unreadable", 2, format!("{cause:#}")),
        Ok(Err(cause)) if cause.is_unreadable() => failure("unreadable", 2, cause.to_string()),
        Ok(Err(cause)) => failure("failed", 1, cause.to_string()),
        Ok(Ok(checked)) => (
            if checked.verdict() == Verdict::Verified { 0 } else { 3 },
            as_json(&checked),
            as_lines(&checked),
        ),
    };
    if flags.json {
        say(format_args!("{json:#}"));
    } else {
        // Whatever somebody typed must not be able to drive the terminal, or to fake a line.
        lines.iter().for_each(|line| say(line.replace(char::is_control, " ")));
    }
    ExitCode::from(code)
}

/// The bundle, and the batch that a URL asks for.
fn read(source: &str) -> anyhow::Result<(Vec<u8>, Option<Link>)> {
    let Some(mut url) = Url::parse(source).ok().filter(|url| matches!(url.scheme(), "http" | "https")) else {
        let file = File::open(source).map_err(anyhow::Error::from).and_then(read_within_limit);
        return Ok((file.with_context(|| format!("cannot read {source}"))?, None));
    };
    let wanted = Link::parse(source);
    if let Some(Link::Short(_) | Link::Gs1 { .. }) = wanted {
        url.query_pairs_mut().append_pair("bundle", "true");
    } else if let Some(base) = url.path().strip_suffix("/document") {
        url.set_path(&format!("{base}/bundle"));
    }
    let fetch = || {
        let agent: ureq::Agent = ureq::Agent::config_builder()
            .timeout_global(Some(TIMEOUT))
            .http_status_as_error(false)
            .build()
            .into();
        let response = agent.get(url.as_str()).call()?;
        ensure!(response.status().is_success(), "the server answered {}", response.status());
        read_within_limit(response.into_body().into_reader())
    };
    Ok((fetch().with_context(|| format!("cannot fetch {url}"))?, wanted))
}

/// One byte past the limit is enough for the verifier to refuse it by name.
fn read_within_limit(source: impl Read) -> anyhow::Result<Vec<u8>> {
    // Growing as it fills would take up to twice as much.
    let mut bytes = Vec::with_capacity(Limits::FILE.bytes + 2);
    source.take(Limits::FILE.bytes as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn as_json(checked: &Checked<Batch>) -> Value {
    let batch = &checked.record;
    let events = batch.events().into_iter().map(|(task, event)| {
        json!({
            "type": task.definition.name,
            "from": event.signing.actor.did,
            "fromName": event.signing.actor.name,
            "createdAt": event.signing.time,
            "eventDetails": event.readings.iter().map(|reading| (reading.key.as_str(), reading.value.to_json())).collect::<Value>(),
        })
    });
    json!({
        "verdict": checked.verdict(),
        "reasons": checked.cautions.iter().map(ToString::to_string).collect::<Value>(),
        "asOf": checked.as_of,
        "documentId": batch.document_id,
        "productName": batch.product.name(),
        "batchId": batch.batch_id,
        "createdOnBehalfOf": batch.opened.actor.did,
        "createdOnBehalfOfName": batch.opened.actor.name,
        "recalled": checked.sources.iter().chain([batch]).any(|batch| batch.recall().is_some()),
        "inputs": batch.inputs,
        "events": events.collect::<Value>(),
    })
}

fn as_lines(checked: &Checked<Batch>) -> Vec<String> {
    let (batch, locale) = (&checked.record, Locale::default());
    let verdict = if checked.verdict() == Verdict::Verified { "verified" } else { "caution" };
    let mut lines = vec![format!("{verdict}, as of {}", locale.time(checked.as_of))];
    lines.extend(checked.cautions.iter().map(|caution| format!("! {caution}")));
    lines.push(format!(
        "{}, batch {}, made by {}",
        batch.product.label(),
        batch.batch_id,
        batch.opened.actor.name
    ));
    lines.extend(batch.inputs.iter().map(|input| {
        format!(
            "  Made from {} of {}, batch {}, by {}",
            input.amount(),
            input.product_label,
            input.batch_id,
            input.producer
        )
    }));
    for (task, event) in batch.events() {
        lines.push(format!(
            "  {}: {}, {}",
            task.definition.label,
            event.signing.actor.name,
            locale.time(event.signing.time)
        ));
        lines.extend(
            event
                .readings
                .iter()
                .map(|reading| format!("    {}: {}", reading.label, reading.value.to_text())),
        );
    }
    lines
}

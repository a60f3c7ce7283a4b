//! `sealmark verify`: the check that does not depend on any code the server sent.

mod batch;
mod channel;
mod private;
mod quorum;
mod thread;

use std::{fmt, fs::File, io::Read, path::PathBuf, process::ExitCode, time::Duration};

use anyhow::{Context, ensure};
use clap::builder::BoolishValueParser;
use sealmark_system::{channel::Connect, outgoing, terminal::say};
use sealmark_verifier::{
    approval::Thread,
    batch::{Batch, Link},
    bundle::{self, Checked, Failure},
    digest::Digest,
    health::Health,
    identity::Did,
    json::Limits,
    locker::Locker,
    log::WitnessKey,
    private::Export,
    record::Record,
    text::Locale,
    time::Timestamp,
};
use serde_json::{Value, json};
use sha2::{Digest as _, Sha256};
use url::Url;

const TIMEOUT: Duration = Duration::from_secs(30);
const REDIRECTS: u32 = 10;

/// The flags of `sealmark verify`.
#[derive(clap::Args)]
pub struct Flags {
    /// A bundle file, the URL of one, or the link in a pack's QR code
    #[arg(value_name = "FILE|URL")]
    source: String,
    /// The operator's DID, from a source that you trust
    #[arg(long, env = "SEALMARK_TRUST", value_name = "DID", value_parser = Did::parse)]
    trust: Did,
    /// Also say whether this is a file that was approved, or attached
    #[arg(long, env = "SEALMARK_FILE", value_name = "PATH")]
    file: Option<PathBuf>,
    #[command(flatten)]
    quorum: quorum::Quorum,
    /// Print the result as JSON
    #[arg(long, env = "SEALMARK_JSON", value_parser = BoolishValueParser::new())]
    json: bool,
    #[command(flatten)]
    fabric: sealmark_system::channel::Flags,
}

/// Why there is no good report.
enum Stop {
    Failed(String),
    Unreadable(String),
}

impl From<Failure> for Stop {
    fn from(cause: Failure) -> Self {
        if cause.is_unreadable() {
            Self::Unreadable(cause.to_string())
        } else {
            Self::Failed(cause.to_string())
        }
    }
}

impl From<anyhow::Error> for Stop {
    fn from(cause: anyhow::Error) -> Self {
        Self::Unreadable(format!("{cause:#}"))
    }
}

/// What holds of a record.
struct Report {
    as_of: Timestamp,
    cautions: Vec<String>,
    /// What is particular to the kind of record, in both forms.
    json: Value,
    lines: Vec<String>,
    /// Who has cosigned, whether trusted or not.
    witnesses: Vec<WitnessKey>,
    /// The id and the number of each batch in it.
    batches: Vec<(String, String)>,
}

impl Report {
    fn new<R: Record>(checked: &Checked<R>, json: Value, lines: Vec<String>) -> Self {
        Self {
            as_of: checked.as_of,
            cautions: checked.cautions.iter().map(ToString::to_string).collect(),
            json,
            lines,
            witnesses: checked.witnesses.clone(),
            batches: Vec::new(),
        }
    }

    fn set(&mut self, name: &str, value: Value) {
        self.json.as_object_mut().map(|members| members.insert(name.to_owned(), value));
    }

    fn add_file(&mut self, line: String, json: Value) {
        self.lines.push(line);
        self.set("file", json);
    }
}

/// What is printed, in both forms, and the exit code.
struct Output {
    code: u8,
    json: Value,
    lines: Vec<String>,
}

impl From<Report> for Output {
    fn from(mut report: Report) -> Self {
        let (code, verdict) = if report.cautions.is_empty() { (0, "verified") } else { (3, "caution") };
        report.set("verdict", verdict.into());
        report.set("reasons", json!(report.cautions));
        report.set("asOf", json!(report.as_of));
        let first = format!("{verdict}, as of {}", Locale::default().time(report.as_of));
        let cautions = report.cautions.iter().map(|caution| format!("! {caution}"));
        Self {
            code,
            json: report.json,
            lines: [first].into_iter().chain(cautions).chain(report.lines).collect(),
        }
    }
}

impl From<Stop> for Output {
    fn from(stop: Stop) -> Self {
        let (code, verdict, cause) = match stop {
            Stop::Failed(cause) => (1, "failed", cause),
            Stop::Unreadable(cause) => (2, "unreadable", cause),
        };
        Self {
            code,
            json: json!({"verdict": verdict, "reasons": [cause]}),
            lines: vec![format!("{verdict}: {cause}")],
        }
    }
}

/// The file that `--file` names.
struct Candidate(PathBuf);

impl Candidate {
    /// Reads it once, into all of `hashers`.
    fn hashes(&self, mut hashers: Vec<Sha256>) -> Result<Vec<Digest>, Stop> {
        let unreadable = |cause| Stop::Unreadable(format!("cannot read {self}: {cause}"));
        let (mut file, mut piece) = (File::open(&self.0).map_err(unreadable)?, Vec::new());
        while file.by_ref().take(1 << 20).read_to_end(&mut piece).map_err(unreadable)? > 0 {
            hashers.iter_mut().for_each(|hasher| hasher.update(&piece));
            piece.clear();
        }
        Ok(hashers.into_iter().map(Digest::finish).collect())
    }
}

impl fmt::Display for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(f)
    }
}

fn check(flags: &Flags, bytes: &[u8], wanted: Option<Link>, is_unknown_pack: bool) -> Result<Report, Stop> {
    let file = flags.file.clone().map(Candidate);
    if let Some(link) = wanted {
        let mut checked = link.check(bytes, &flags.trust)?;
        let unknown = "The server says that it did not issue this pack's serial number.";
        checked
            .cautions
            .extend(is_unknown_pack.then(|| sealmark_verifier::text::Text::Verbatim(unknown.to_owned())));
        return batch::report(&checked, file.as_ref());
    }
    if bytes.trim_ascii_start().starts_with(b"<") {
        return Err(Stop::Unreadable(format!(
            "{} is a web page. Give a bundle, or the link in a pack's QR code.",
            flags.source
        )));
    }
    let Export { bundle, salts, .. } = Export::parse(bytes)?;
    let (kind, file, trust) =
        (bundle.pointer("/record/kind").and_then(Value::as_str), file.as_ref(), &flags.trust);
    let inner = || bundle.to_string().into_bytes();
    match kind {
        Some(Thread::KIND) => thread::report(&bundle::check(&inner(), trust, None)?, &salts, file),
        Some(Locker::KIND) => private::locker(bundle::check(&inner(), trust, None)?, &salts, file),
        Some(Health::KIND) => private::health(&bundle::check(&inner(), trust, None)?, file),
        _ => {
            drop(bundle);
            batch::report(&bundle::check::<Batch>(bytes, trust, None)?, file)
        }
    }
}

fn judge(flags: &Flags, connect: Connect) -> Result<Report, Stop> {
    let (bytes, wanted, is_unknown_pack) = read(&flags.source)?;
    let mut report = flags.quorum.demand(check(flags, &bytes, wanted, is_unknown_pack)?)?;
    if let Some(channel) = flags.fabric.clone().open(connect, TIMEOUT)? {
        channel::demand(&channel, &bytes, &mut report)?;
    }
    Ok(report)
}

/// Checks a bundle, prints the verdict, and gives the exit code for that.
pub fn verify(flags: &Flags, connect: Connect) -> ExitCode {
    let Output { code, json, lines } = judge(flags, connect).map_or_else(Output::from, Output::from);
    if flags.json {
        say(format_args!("{json:#}"));
    } else {
        // Whatever somebody typed must not be able to drive the terminal, or to fake a line.
        lines.iter().for_each(|line| say(line.replace(char::is_control, " ")));
    }
    ExitCode::from(code)
}

/// The bundle, the batch that a URL asks for, and whether the server disowns the serial number in that.
fn read(source: &str) -> anyhow::Result<(Vec<u8>, Option<Link>, bool)> {
    let Some(mut url) = Url::parse(source).ok().filter(|url| matches!(url.scheme(), "http" | "https")) else {
        let file = File::open(source).map_err(anyhow::Error::from).and_then(read_within_limit);
        return Ok((file.with_context(|| format!("cannot read {source}"))?, None, false));
    };
    let wanted = Link::parse(source);
    if let Some(Link::Short(_) | Link::Gs1 { .. }) = wanted {
        url.query_pairs_mut().append_pair("bundle", "true");
    } else if let Some(base) = url.path().strip_suffix("/document") {
        url.set_path(&format!("{base}/bundle"));
    }
    let fetch = || {
        let response = outgoing::agent(TIMEOUT, REDIRECTS).get(url.as_str()).call()?;
        ensure!(response.status().is_success(), "the server answered {}", response.status());
        let is_unknown = response
            .headers()
            .get(sealmark_client::control::PACK_HEADER)
            .is_some_and(|note| note == "unknown");
        Ok((read_within_limit(response.into_body().into_reader())?, is_unknown))
    };
    let (bytes, is_unknown) = fetch().with_context(|| format!("cannot fetch {url}"))?;
    Ok((bytes, wanted, is_unknown))
}

/// One byte past the limit is enough for the verifier to refuse it by name.
fn read_within_limit(source: impl Read) -> anyhow::Result<Vec<u8>> {
    // Growing as it fills would take up to twice as much.
    let mut bytes = Vec::with_capacity(Limits::FILE.bytes + 2);
    source.take(Limits::FILE.bytes as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

//! What an audit fetches.

use std::{collections::BTreeMap, time::Duration};

use anyhow::{Context, ensure};
use sealmark_client::{
    ledger::Consistency,
    public_log::{KEY_TYPE, Listed, former_dids},
    supply::Disclosed,
};
use sealmark_system::{address::PublicUrl, log_copy::Line, outgoing, threads::on_own_thread};
use sealmark_verifier::{
    digest::Digest,
    identity::{Did, Jwt},
    json::{self, Limits},
    log::{LogKey, Tree},
};
use serde::de::DeserializeOwned;
use serde_json::Value;

const TIMEOUT: Duration = Duration::from_secs(60);
const REDIRECTS: u32 = 10;
const TRIES_WHEN_BUSY: u32 = 5;
/// Room for a page of the largest entries.
const ANSWER: Limits = Limits { bytes: 128 * 1024 * 1024, depth: 64, values: 4_000_000 };

/// Who the operator is, by its own signatures.
pub(super) struct Identity {
    /// Oldest first.
    pub dids: Vec<Did>,
    pub log_key: LogKey,
}

/// An entry that is not yet known to be in the log.
pub(super) struct Served {
    pub index: u64,
    pub digest: Digest,
    /// `None` for a private one.
    pub entry: Option<Value>,
}

impl Served {
    pub fn line(&self) -> Line {
        let Self { index, digest, .. } = *self;
        self.entry.clone().map_or(Line::Digest { index, digest }, |entry| Line::Entry { index, entry })
    }
}

pub(super) struct Source {
    url: PublicUrl,
    agent: ureq::Agent,
}

/// What a staff token gives besides.
pub(super) struct Disclosures {
    url: PublicUrl,
    token: String,
}

impl Disclosures {
    pub fn new(url: PublicUrl, token: String) -> Self {
        Self { url, token }
    }

    /// The confidential parts of `count` entries from `start` on, by their positions.
    pub async fn fetch(&self, start: u64, count: usize) -> anyhow::Result<BTreeMap<u64, Disclosed>> {
        // The token follows no redirect.
        let request = outgoing::agent(TIMEOUT, 0)
            .get(format!("{}/log/confidential?start={start}&limit={count}", self.url));
        let request = request.header("authorization", format!("Bearer {}", self.token));
        let (status, text) = on_own_thread(|| outgoing::text(request.call(), ANSWER.bytes as u64)).await??;
        ensure!(
            !matches!(status, 401 | 403),
            "the token in SEALMARK_TOKEN has ended, or is not that of staff: sign in again"
        );
        ensure!(status == 200, "cannot fetch the confidential parts: the answer was HTTP {status}");
        let parts: Vec<Disclosed> = json::read(&json::parse(text.as_bytes(), ANSWER)?)?;
        Ok(parts.into_iter().map(|part| (part.index, part)).collect())
    }
}

impl Source {
    pub fn new(url: PublicUrl) -> Self {
        Self { url, agent: outgoing::agent(TIMEOUT, REDIRECTS) }
    }

    pub async fn text(&self, route: &str) -> anyhow::Result<String> {
        let text = self.text_if_any(route).await?;
        text.with_context(|| format!("cannot fetch {}{route}: the answer was HTTP 404", self.url))
    }

    pub async fn text_if_any(&self, route: &str) -> anyhow::Result<Option<String>> {
        let (agent, url) = (self.agent.clone(), format!("{}{route}", self.url));
        let fetch = move || {
            let get = || {
                outgoing::text(agent.get(&url).call(), ANSWER.bytes as u64)
                    .with_context(|| format!("cannot fetch {url}"))
            };
            let (mut answer, mut waits) = (get()?, 0..TRIES_WHEN_BUSY);
            while let ((429 | 503, _), Some(wait)) = (&answer, waits.next()) {
                std::thread::sleep(Duration::from_secs(1 << wait));
                answer = get()?;
            }
            let (status, text) = answer;
            ensure!(matches!(status, 200 | 404), "cannot fetch {url}: the answer was HTTP {status}");
            Ok((status == 200).then_some(text))
        };
        on_own_thread(fetch).await?
    }

    async fn json<T: DeserializeOwned>(&self, route: &str) -> anyhow::Result<T> {
        let read =
            json::parse(self.text(route).await?.as_bytes(), ANSWER).and_then(|answer| json::read(&answer));
        read.with_context(|| format!("cannot read the answer to {route}"))
    }

    /// It must be `trust`, or lead from it or to it by signed handovers.
    pub async fn identity(&self, trust: &Did) -> anyhow::Result<Identity> {
        let signed = Jwt::parse(&self.text("/log/key").await?).and_then(Jwt::verify_issuer).ok();
        let signed = signed.filter(|jwt| jwt.has_type(KEY_TYPE)).context("this is not a Sealmark server")?;
        let handovers: Vec<String> = signed.claims().texts("handovers").map(str::to_owned).collect();
        let former = former_dids(&handovers, signed.signer())
            .context("the handovers do not lead to the present key")?;
        let dids = [former, vec![signed.signer().clone()]].concat();
        ensure!(
            dids.contains(trust),
            "FAILED: the log is kept by {}, which is not the trusted operator",
            signed.signer()
        );
        Ok(Identity { dids, log_key: LogKey::parse(signed.claims().text("logKey")?)? })
    }

    pub async fn consistency(&self, earlier: &[Tree]) -> anyhow::Result<Consistency> {
        self.json(&Consistency::route(earlier)).await
    }

    /// From `start` on: at least one, and at most `limit`.
    pub async fn entries(&self, start: u64, limit: u64) -> anyhow::Result<Vec<Served>> {
        let listed: Vec<Listed> = self.json(&format!("/log/entries?start={start}&limit={limit}")).await?;
        let withheld = |index| format!("FAILED: the server does not give entry {index}");
        ensure!(!listed.is_empty(), withheld(start));
        let served = |(index, Listed { entry, digest, .. }): (u64, Listed)| {
            let digest =
                entry.as_ref().map(json::digest).transpose()?.or(digest).with_context(|| withheld(index))?;
            Ok(Served { index, digest, entry })
        };
        (start..start + limit).zip(listed).map(served).collect()
    }
}

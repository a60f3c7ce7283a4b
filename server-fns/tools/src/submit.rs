//! Signs the statements that a business's file stands for, and sends them in order.

use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use sealmark_client::{
    Problem, calls, offer,
    register::{Scope, WalletAct},
    statement,
    supply::{Plan, Planned, RECORDED_ALREADY, RoundView},
    vault::Contents,
};
use sealmark_system::{address::PublicUrl, clock::Clock, outgoing, threads::on_own_thread};
use sealmark_verifier::{
    bundle::Operator, json, licence::VerifiedLicence, product::Product, time::Timestamp,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use server_fn::ServerFn;

use crate::answer::read;

const TIMEOUT: Duration = Duration::from_secs(60);
/// The waits before a request that got no answer is sent again, in seconds.
const WAITS: [u64; 3] = [1, 3, 10];

/// A business's wallet, at its server.
pub struct Sender {
    agent: ureq::Agent,
    url: String,
    wallet: Contents,
    /// The products and materials in force.
    pub catalogue: Vec<Product>,
}

fn now() -> Timestamp {
    Clock::default().now()
}

impl Sender {
    /// Fetches the definitions, and any licence that was renewed since `wallet` was saved.
    pub async fn connect(url: &PublicUrl, wallet: Contents) -> anyhow::Result<Self> {
        let mut sender =
            Self { agent: outgoing::agent(TIMEOUT, 0), url: url.to_string(), wallet, catalogue: Vec::new() };
        let operator: Operator = sender
            .get("/.well-known/sealmark", "")
            .await
            .with_context(|| format!("no Sealmark answers at {url}"))?;
        sender.catalogue = sender.post(calls::Catalogue::PATH, &json!({})).await?;
        let key = sender.wallet.key();
        let proof = json!({"walletDID": key.did(), "proof": {"proof_type": "jwt", "jwt": offer::proof(key, &sender.url, None, now())}});
        let held = sender.post::<Vec<String>>("/held_licences", &proof).await;
        let held = held.with_context(|| {
            format!("cannot fetch the wallet's licences: is {url} the server's public URL?")
        })?;
        ensure!(!held.is_empty(), "this wallet has no active licence at {url}");
        for token in held {
            sender.wallet.add_licence(VerifiedLicence::verify(&token)?, &operator);
        }
        Ok(sender)
    }

    /// The wallet's licences, newest last.
    pub fn licences(&self) -> &[VerifiedLicence] {
        self.wallet.licences()
    }

    /// Finds the rounds that other businesses have signed, and that `plan` receives.
    pub async fn find_rounds(&self, plan: &mut Plan) -> anyhow::Result<()> {
        if let Some((from, to)) = plan.wanted_days() {
            let request = WalletAct::Look.sign(self.wallet.key(), &self.url, now())?;
            plan.find_rounds(
                &self
                    .get::<Vec<RoundView>>(
                        &format!("/supply/rounds?from={from}&to={to}&limit=1000"),
                        &request,
                    )
                    .await?,
            );
        }
        Ok(())
    }

    /// Says whether `step` is new. One that was recorded before, with the same details, is not.
    pub async fn send(&self, step: &Planned) -> anyhow::Result<bool> {
        let is_for = |licence: &&VerifiedLicence| {
            let Scope { product_name, allowed_event } = &step.licence;
            (&licence.subject().product_name, &licence.subject().allowed_event)
                == (product_name, allowed_event)
        };
        let licence = self
            .licences()
            .iter()
            .filter(is_for)
            .max_by_key(|licence| licence.terms().valid_from)
            .context("the wallet has no licence for it")?;
        let mut request = step.request.clone();
        if let Some(licensed) =
            self.catalogue.iter().find(|product| *product.name() == step.licence.product_name)
        {
            statement::commit(&mut request, licensed)?;
        }
        let body = statement::sign(&request, self.wallet.key(), licence, &self.url, now())?;
        match self.post::<Value>(&step.route, &body).await {
            Ok(_) => Ok(true),
            Err(problem) if problem.code == RECORDED_ALREADY => Ok(false),
            Err(problem) => Err(anyhow!("{}", step.refused(&problem))),
        }
    }

    async fn get<T: DeserializeOwned>(&self, route: &str, token: &str) -> Result<T, Problem> {
        let request =
            self.agent.get(format!("{}{route}", self.url)).header("authorization", format!("Bearer {token}"));
        let answer = on_own_thread(|| read(request.call())).await.map_err(|_| Problem::unreachable())?;
        json::read(&answer?).map_err(|_| Problem::unexpected(200))
    }

    /// A statement that is sent again as it was gets its first receipt, so a lost answer does no harm.
    async fn post<T: DeserializeOwned>(&self, route: &str, body: &Value) -> Result<T, Problem> {
        let mut waits = WAITS.into_iter();
        loop {
            let (request, body) = (
                self.agent.post(format!("{}{route}", self.url)).content_type("application/json"),
                body.to_string(),
            );
            let answer =
                on_own_thread(|| read(request.send(body))).await.map_err(|_| Problem::unreachable())?;
            match (answer, waits.next()) {
                (Err(problem), Some(wait)) if problem.is_transient() => {
                    tokio::time::sleep(Duration::from_secs(wait)).await
                }
                (answer, _) => return json::read(&answer?).map_err(|_| Problem::unexpected(200)),
            }
        }
    }
}

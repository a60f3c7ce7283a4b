//! The gateway's session with the server, which it renews by itself.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use anyhow::{Context, ensure};
use sealmark_client::{
    Problem, calls,
    device::{Device, Wire},
    gateway::proof,
    vault::Contents,
};
use sealmark_system::{clock::Clock, outgoing, threads::on_own_thread};
use sealmark_verifier::{
    bundle::Operator,
    identity::{Did, SigningKey},
    json,
    person::RoleCredential,
    time::Timestamp,
};
use serde_json::Value;
use server_fn::ServerFn;

use crate::answer::read;

const TIMEOUT: Duration = Duration::from_secs(60);

/// A gateway's session with its server.
#[derive(Clone)]
pub struct Remote {
    agent: ureq::Agent,
    url: String,
    key: SigningKey,
    operator: Did,
    token: Arc<Mutex<String>>,
}

impl Remote {
    /// Signs in to the server at `url` with `wallet`. Without `trust`, it takes the server's word for who runs it.
    pub async fn connect(url: String, wallet: Contents, trust: Option<&Did>) -> anyhow::Result<Device<Self>> {
        let agent = outgoing::agent(TIMEOUT, 0);
        let request = agent.get(format!("{url}/.well-known/sealmark"));
        let operator = on_own_thread(|| read(request.call()))
            .await?
            .with_context(|| format!("no Sealmark answers at {url}"))?;
        let mut operator: Operator =
            json::read(&operator).with_context(|| format!("no Sealmark answers at {url}"))?;
        if let Some(trusted) = trust {
            ensure!(
                operator.has_been(trusted),
                "{url} is run by {}, which is not the trusted operator",
                operator.did
            );
        }
        let wire = Self {
            agent,
            url,
            key: wallet.key().clone(),
            operator: operator.did.clone(),
            token: Arc::default(),
        };
        if let Some(trusted) = trust.filter(|trusted| **trusted != operator.did) {
            // Every bundle must then bear out the handovers from that key.
            operator.former_dids.push(std::mem::replace(&mut operator.did, trusted.clone()));
        }
        let audience = wire.sign_in().await?;
        let credential: String =
            json::read(&wire.post(calls::MyCredential::PATH, json::write(&calls::MyCredential {})).await?)?;
        Ok(Device { wire, wallet, credential: RoleCredential::verify(&credential)?, operator, audience })
    }

    /// Gives the server's public URL.
    async fn sign_in(&self) -> Result<String, Problem> {
        let call = calls::StartGateway { proof: proof(&self.key, &self.operator, self.now()) };
        let (token, public_url) =
            json::read(&self.send(calls::StartGateway::PATH, json::write(&call).to_string()).await?)?;
        *self.token.lock().unwrap_or_else(PoisonError::into_inner) = token;
        Ok(public_url)
    }

    async fn send(&self, route: &str, body: String) -> Result<Value, Problem> {
        let token = self.token.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let request = self
            .agent
            .post(format!("{}{route}", self.url))
            .header("authorization", format!("Bearer {token}"));
        on_own_thread(|| read(request.content_type("application/json").send(body)))
            .await
            .map_err(|_| Problem::unreachable())?
    }
}

impl Wire for Remote {
    async fn post(&self, route: &str, body: Value) -> Result<Value, Problem> {
        match self.send(route, body.to_string()).await {
            Err(problem) if problem.status == 401 => self.sign_in().await?,
            outcome => return outcome,
        };
        self.send(route, body.to_string()).await
    }

    fn now(&self) -> Timestamp {
        Clock::default().now()
    }
}

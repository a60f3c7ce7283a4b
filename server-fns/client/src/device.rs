//! A person's keys at work against a server: in their browser, or in the FHIR gateway.

use sealmark_verifier::{
    bundle::{Failure, Operator},
    json::{self, JsonError},
    licence::LicenceError,
    person::{RoleCredential, Subject},
    time::Timestamp,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
use server_fn::ServerFn;

use crate::{
    Problem, problem,
    random::RandomError,
    sealed::{SealError, SealingKey},
    statement::{self, SignError},
    vault::{Contents, VaultError},
};

problem::local!(Failure, JsonError, LicenceError, RandomError, SealError, SignError, VaultError);

/// A session with a server.
pub trait Wire {
    /// Posts JSON to one of its routes.
    fn post(&self, route: &str, body: Value) -> impl Future<Output = Result<Value, Problem>>;

    /// The time here.
    fn now(&self) -> Timestamp;
}

/// Somebody who is signed in, with their vault open.
#[derive(Clone)]
pub struct Device<W> {
    /// Their session.
    pub wire: W,
    /// Their keys.
    pub wallet: Contents,
    /// What says whose those are.
    pub credential: RoleCredential,
    /// Whom they trust for that, and for the log.
    pub operator: Operator,
    /// The server's public URL.
    pub audience: String,
}

impl<W: Wire> Device<W> {
    /// Who they are.
    pub fn me(&self) -> &Subject {
        self.credential.subject()
    }

    /// The key that opens what is sealed for them.
    pub fn sealing_key(&self) -> SealingKey {
        SealingKey::of(&self.wallet)
    }

    /// `statement`, with the presentation that signs it.
    pub fn sign(&self, statement: &impl Serialize) -> Result<Value, Problem> {
        Ok(statement::sign(statement, self.wallet.key(), &self.credential, &self.audience, self.wire.now())?)
    }

    /// Posts `body`, and reads the answer.
    pub async fn send<T: DeserializeOwned>(&self, route: &str, body: Value) -> Result<T, Problem> {
        json::read(&self.wire.post(route, body).await?).map_err(|_| Problem::unexpected(200))
    }

    /// Calls a server function.
    pub async fn call<F: ServerFn<Output: DeserializeOwned> + Serialize>(
        &self,
        arguments: F,
    ) -> Result<F::Output, Problem> {
        self.send(F::PATH, json::write(&arguments)).await
    }
}

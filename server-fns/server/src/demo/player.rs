//! A person in the demo or in a test. They use the server's routes as their device would, without a network.

use std::ops::Deref;

use axum::{Router, body::Body, http::Request};
use sealmark_client::{
    Problem, calls,
    device::{Device, Wire},
    person::Profile,
    sealed::{self, FileKey, FileLabel, Sealer, Sharing, part_route},
    vault::Contents,
};
use sealmark_verifier::{
    json::{self, Limits},
    person::RoleCredential,
    private::SealedFile,
    time::Timestamp,
};
use serde_json::Value;
use server_fn::ServerFn;
use tower::ServiceExt;
use tracing::{instrument::WithSubscriber, subscriber::NoSubscriber};

use crate::{Server, router};

/// A session whose requests go straight to the router.
#[derive(Clone)]
pub struct Inside {
    server: Server,
    router: Router,
    token: String,
}

impl Inside {
    async fn send(&self, route: &str, body: Vec<u8>) -> Result<Value, Problem> {
        let request = Request::post(format!("{}{route}", self.server.site.base))
            .header("authorization", format!("Bearer {}", self.token));
        let request = request.body(Body::from(body)).map_err(|_| Problem::unreachable())?;
        // The story's requests would bury what the demo prints.
        let Ok(answer) = self.router.clone().oneshot(request).with_subscriber(NoSubscriber::new()).await;
        let is_success = answer.status().is_success();
        let body =
            axum::body::to_bytes(answer.into_body(), usize::MAX).await.map_err(|_| Problem::unreachable())?;
        let body = json::parse(&body, Limits::FILE)?;
        if is_success { Ok(body) } else { Err(json::read(&body)?) }
    }
}

impl Wire for Inside {
    async fn post(&self, route: &str, body: Value) -> Result<Value, Problem> {
        self.send(route, body.to_string().into_bytes()).await
    }

    fn now(&self) -> Timestamp {
        self.server.log.now()
    }
}

/// A made-up person's device.
pub struct Player(Device<Inside>);

impl Deref for Player {
    type Target = Device<Inside>;

    fn deref(&self) -> &Device<Inside> {
        &self.0
    }
}

impl Player {
    /// The device of the person whose session is `token`.
    pub async fn new(server: &Server, token: String, wallet: Contents) -> Result<Self, Problem> {
        let wire = Inside { server: server.clone(), router: router(server), token };
        let profile: Profile =
            json::read(&wire.post(calls::MyProfile::PATH, json::write(&calls::MyProfile {})).await?)?;
        let (operator, audience) = (server.site.operator.clone(), server.site.public_url.clone());
        Ok(Self(Device {
            wire,
            wallet,
            credential: RoleCredential::verify(&profile.credential)?,
            operator,
            audience,
        }))
    }

    /// Seals and sends a file for `record`, and signs nothing.
    pub async fn upload(
        &self,
        record: &str,
        name: &str,
        content: &[u8],
    ) -> Result<(SealedFile, FileKey, FileLabel), Problem> {
        let size = content.len() as u64;
        let id = self.call(calls::BeginUpload { record: record.to_owned(), size }).await?;
        let mut sealer = Sealer::new(&id, name, size)?;
        for (number, part) in sealed::parts(size).enumerate() {
            let plain = content.get(part.start as usize..part.end as usize).unwrap_or_default();
            self.wire.send(&part_route(&id, number), sealer.seal(plain)?).await?;
        }
        let (file, label, key) = sealer.finish()?;
        let opened = key.open_label(&file, &label)?;
        self.call(calls::FinishUpload { file: id, label, key: self.sealing_key().wrap(&key)? }).await?;
        Ok((file, key, opened))
    }

    /// Passes keys on to all who wait for them.
    pub async fn share(&self, record: &str, sharing: &Sharing) -> Result<(), Problem> {
        for (recipient, files) in &sharing.waiting {
            let (recipient, mut keys) = (recipient.verify(&self.operator)?, Vec::new());
            for id in files {
                let key =
                    sharing.files.get(id).and_then(|file| self.sealing_key().unwrap(id, file.key.as_ref()?));
                keys.extend(key.map(|key| recipient.wrap(&key)).transpose()?.map(|key| (id.clone(), key)));
            }
            let to = recipient.subject();
            self.call(calls::ShareKeys {
                record: record.to_owned(),
                person: to.person.clone(),
                did: to.id.clone(),
                keys,
            })
            .await?;
        }
        Ok(())
    }
}

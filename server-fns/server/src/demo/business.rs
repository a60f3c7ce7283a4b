//! A wallet inside the server's process. It signs as any wallet does, and is checked as any is.

use anyhow::{Context, bail};
use sealmark_client::{statement, vault::Contents};
use sealmark_service::licence::{self, Collection, Licences};
use sealmark_store::log::{Log, Writer};
use sealmark_verifier::{
    identity::Did,
    json,
    licence::VerifiedLicence,
    name::{Key, Label},
    product::Product,
};
use serde_json::{Value, json};

/// A made-up farm, haulier or dairy.
pub struct Business {
    /// What its licences call it.
    pub name: Label,
    /// Its key and its licences.
    pub wallet: Contents,
    /// Its number in the register, if it was there before its wallet.
    pub id: Option<String>,
}

impl Business {
    /// One with a new key and no licence.
    pub fn new(name: &str) -> anyhow::Result<Self> {
        Ok(Self { name: Label::parse(name)?, wallet: Contents::new()?, id: None })
    }

    /// Its wallet's address.
    pub fn did(&self) -> &Did {
        self.wallet.key().did()
    }

    /// Has a licence issued, and collects it with its PIN.
    pub async fn get_licence(
        &mut self,
        licences: &Licences,
        product: &str,
        event: &str,
    ) -> anyhow::Result<()> {
        let request = json!({"productName": product, "actorDID": self.did(), "legalName": self.name, "allowedEvent": event});
        let mut write = Writer::begin(&licences.log).await?;
        let issued = match &self.id {
            Some(id) => licence::issue_to(licences, &mut write, id, json::read(&request)?).await?,
            None => licence::issue(licences, &mut write, json::read(&request)?).await?,
        };
        write.commit().await?;
        self.collect(licences, &issued.pin).await
    }

    /// Collects the licence that `pin` leads to.
    pub async fn collect(&mut self, licences: &Licences, pin: &str) -> anyhow::Result<()> {
        let log = &licences.log;
        let Collection::Licence(index) = licence::find_by_pin(log, self.did(), pin).await? else {
            bail!("a new licence's PIN was refused");
        };
        let mut write = Writer::begin(log).await?;
        let token =
            licence::collect(licences, &mut write, index).await?.context("a new licence was revoked")?;
        write.commit().await?;
        self.wallet.add_licence(VerifiedLicence::verify(&token)?, &log.operator);
        Ok(())
    }

    /// Its licence for `event`.
    pub fn licence(&self, event: &str) -> anyhow::Result<&VerifiedLicence> {
        let event = Key::parse(event)?;
        self.wallet
            .licences()
            .iter()
            .find(|licence| licence.subject().allowed_event == event)
            .context("no such licence")
    }

    /// The body of a request that makes `statement` with commitments to its amounts, as a wallet would.
    pub fn sign_committed(
        &self,
        log: &Log,
        catalogue: &[Product],
        event: &str,
        statement: &Value,
    ) -> anyhow::Result<Value> {
        let (mut request, licensed) = (statement.clone(), &self.licence(event)?.subject().product_name);
        statement::commit(
            &mut request,
            catalogue.iter().find(|product| product.name() == licensed).context("no such product")?,
        )?;
        self.sign(log, event, &request)
    }

    /// The body of a request that makes `statement` under the licence for `event`.
    pub fn sign(&self, log: &Log, event: &str, statement: &Value) -> anyhow::Result<Value> {
        Ok(statement::sign(statement, self.wallet.key(), self.licence(event)?, &log.public_url, log.now())?)
    }
}

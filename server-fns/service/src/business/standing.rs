//! The little that signing and listing need to know of a wallet's business, without reading all of it.

use std::collections::HashMap;

use sealmark_client::register::BusinessStatus;
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Sql},
};
use sealmark_verifier::identity::Did;

use super::{Business, BusinessError};

#[derive(Clone)]
pub(crate) struct Standing {
    pub business: u64,
    pub is_active: bool,
    pub is_removed: bool,
    /// With spaces between them. Reading a DID is slow, and most businesses have one.
    addresses: String,
}

impl Standing {
    pub async fn of(db: &mut Connection, wallet: &Did) -> Result<Option<Self>> {
        Ok(Standings::default().of(db, wallet).await?.cloned())
    }

    /// Its business's addresses, but for `known`.
    pub fn addresses_besides(&self, known: &Did) -> Result<Vec<Did>> {
        let others =
            self.addresses.split(' ').filter(|address| !address.is_empty() && *address != known.as_str());
        others.map(|address| Did::parse(address).map_err(Error::fault)).collect()
    }
}

/// What one transaction has looked up, by wallet.
#[derive(Default)]
pub(crate) struct Standings(HashMap<String, Option<Standing>>);

impl Standings {
    pub async fn look_up(&mut self, db: &mut Connection, mut wallets: Vec<&Did>) -> Result<()> {
        wallets.retain(|did| {
            !self.0.contains_key(did.as_str()) && self.0.insert(did.to_string(), None).is_none()
        });
        let query = "SELECT w.did, w.business, w.removed, b.status, b.addresses
            FROM wallets w JOIN businesses b ON b.number = w.business WHERE w.did IN (…)";
        let rows: Vec<(String, i64, i64, i64, String)> = Sql::for_each_of(query, &wallets, db).await?;
        for (did, business, removed, status, addresses) in rows {
            let (is_active, is_removed) = (status == BusinessStatus::Active as i64, removed == 1);
            self.0.insert(
                did,
                Some(Standing { business: business.cast_unsigned(), is_active, is_removed, addresses }),
            );
        }
        Ok(())
    }

    pub async fn of(&mut self, db: &mut Connection, wallet: &Did) -> Result<Option<&Standing>> {
        self.look_up(db, vec![wallet]).await?;
        Ok(self.known(wallet))
    }

    /// That of a `wallet` which has been looked up.
    pub fn known(&self, wallet: &Did) -> Option<&Standing> {
        self.0.get(wallet.as_str())?.as_ref()
    }

    /// Refuses a wallet that is removed, or whose business is suspended or closed.
    pub async fn require_free_to_sign(&mut self, db: &mut Connection, wallet: &Did) -> Result<()> {
        match self.of(db, wallet).await? {
            Some(Standing { is_removed: true, .. }) => {
                Err(Error::new(ErrorKind::Forbidden, &BusinessError::WalletRemoved))
            }
            Some(Standing { is_active: false, business, .. }) => {
                Business::numbered(db, *business).await?.require_active()
            }
            _ => Ok(()),
        }
    }
}

/// Every DID by which batches may know `wallet`'s business, and `wallet` itself.
pub(crate) async fn addresses_of(db: &mut Connection, wallet: &Did) -> Result<Vec<Did>> {
    addresses_in(Standing::of(db, wallet).await?.as_ref(), wallet)
}

/// The same, from the `standing` that has been read for `wallet`.
pub(crate) fn addresses_in(standing: Option<&Standing>, wallet: &Did) -> Result<Vec<Did>> {
    let others = standing.map(|standing| standing.addresses_besides(wallet)).transpose()?;
    Ok([others.unwrap_or_default(), vec![wallet.clone()]].concat())
}

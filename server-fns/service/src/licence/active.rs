//! Which licence an actor would sign under.

use std::collections::HashMap;

use sealmark_store::{
    Result,
    db::{Connection, Sql},
};
use sealmark_verifier::{
    identity::Did,
    name::{Key, ProductName},
    time::Timestamp,
};

/// One that has been collected and not revoked.
struct Held {
    product: String,
    event: String,
    expires_at: i64,
    index: u64,
}

/// The licences of the holders that one transaction has looked up.
#[derive(Default)]
pub(crate) struct ActiveLicences(HashMap<String, Vec<Held>>);

impl ActiveLicences {
    pub async fn look_up(&mut self, db: &mut Connection, mut holders: Vec<&Did>) -> Result<()> {
        holders.retain(|holder| {
            !self.0.contains_key(holder.as_str()) && self.0.insert(holder.to_string(), Vec::new()).is_none()
        });
        let query = "SELECT holder, product, event, expires_at, log_index FROM licences
            WHERE holder IN (…) AND collected_at IS NOT NULL AND revocation_index IS NULL";
        let rows: Vec<(String, String, String, i64, i64)> = Sql::for_each_of(query, &holders, db).await?;
        for (holder, product, event, expires_at, index) in rows {
            self.0.entry(holder).or_default().push(Held {
                product,
                event,
                expires_at,
                index: index.cast_unsigned(),
            });
        }
        Ok(())
    }

    /// The log position of the newest licence that `holder` holds for `event` and that is active.
    pub async fn newest(
        &mut self,
        db: &mut Connection,
        holder: &Did,
        product: &ProductName,
        event: &Key,
        now: Timestamp,
    ) -> Result<Option<u64>> {
        self.look_up(db, vec![holder]).await?;
        let (product, event) = (product.key(), event.key());
        let fits =
            |held: &&Held| held.product == product && held.event == event && held.expires_at > now.unix();
        Ok(self.0.get(holder.as_str()).into_iter().flatten().filter(fits).map(|held| held.index).max())
    }
}

//! Which licence shows that a business can be asked for an event.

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

use crate::business::Standings;

/// One that has been collected and not revoked: its holder, its `onBehalfOf`, its product, its event and its position.
type Held = (String, String, String, String, i64);

/// The businesses that one transaction has looked up, and their licences.
#[derive(Default)]
pub(crate) struct ActiveLicences {
    pub standings: Standings,
    by_business: HashMap<u64, Vec<Held>>,
}

impl ActiveLicences {
    /// Each of `actors` is a wallet or an address.
    pub async fn look_up(&mut self, db: &mut Connection, actors: Vec<&Did>, now: Timestamp) -> Result<()> {
        self.standings.look_up(db, actors.clone()).await?;
        let mut numbers: Vec<u64> =
            actors.iter().filter_map(|did| Some(self.standings.known(did)?.business)).collect();
        numbers.retain(|number| {
            !self.by_business.contains_key(number) && self.by_business.insert(*number, Vec::new()).is_none()
        });
        let query = "SELECT business, holder, on_behalf_of, product, event, expires_at, log_index FROM licences
            WHERE business IN (…) AND collected_at IS NOT NULL AND revocation_index IS NULL AND replaced_at IS NULL";
        let rows: Vec<(i64, String, String, String, String, i64, i64)> =
            Sql::for_each_of(query, &numbers, db).await?;
        for (business, holder, on_behalf_of, product, event, until, index) in rows {
            let held = (until > now.unix()).then_some((holder, on_behalf_of, product, event, index));
            self.by_business.entry(business.cast_unsigned()).or_default().extend(held);
        }
        Ok(())
    }

    /// The log position of the newest active licence for `event` that acts for `actor`, unless its business is stopped.
    pub async fn newest(
        &mut self,
        db: &mut Connection,
        actor: &Did,
        product: &ProductName,
        event: &Key,
        now: Timestamp,
    ) -> Result<Option<u64>> {
        self.look_up(db, vec![actor], now).await?;
        let business = self
            .standings
            .known(actor)
            .filter(|standing| standing.is_active)
            .map(|standing| standing.business);
        let (actor, wanted) = (actor.as_str(), (product.key(), event.key()));
        let fits = |(holder, on_behalf_of, product, event, ..): &&Held| {
            (product, event) == (&wanted.0, &wanted.1)
                && (holder == actor || on_behalf_of.split(' ').any(|did| did == actor))
        };
        let held = business.and_then(|business| self.by_business.get(&business)).into_iter().flatten();
        Ok(held.filter(fits).map(|(.., index)| index.cast_unsigned()).max())
    }
}

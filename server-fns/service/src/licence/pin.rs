//! The PIN that picks one of a wallet's waiting licences, and handing that licence over.

use sealmark_client::{licence::Issued, random};
use sealmark_store::{
    Error, Result,
    db::{Connection, sql},
    keys::Secret,
    log::{
        Log, Writer,
        rekey::{ROWS_AT_ONCE, Rekeying, rewrite},
    },
};
use sealmark_verifier::{
    errors,
    identity::Did,
    name::{Key, ProductName},
    record::Position,
};

use super::{Licences, issued::IssuedLicence, settle};
use crate::{
    business::{Business, Products},
    throttle::Throttle,
};

const PINS: u64 = 1_000_000;

errors! {
    enum PinError {
        NoActiveLicence => "This licence is no longer active, so it cannot have a PIN. Issue a new one.",
    }
}

/// What a PIN leads to.
pub enum Collection {
    /// The licence logged at this position.
    Licence(u64),
    /// A licence waits, but under another PIN.
    WrongPin,
    /// No licence waits for this wallet.
    NothingWaiting,
}

fn throttle(log: &Log, holder: &Did) -> Throttle {
    Throttle::new(log, "pin", holder.as_str())
}

/// Six digits are few enough to try them all, so only a keyed hash is stored.
fn mac(log: &Log, holder: &Did, pin: &str) -> String {
    under_each(log.keys.secrets().skip(1), log.keys.first_secret().mac(&["pin", holder.as_str(), pin]))
}

/// A PIN is not known when the secret is replaced, so each later secret hashes the hash.
fn under_each<'a>(secrets: impl Iterator<Item = &'a Secret>, mac: String) -> String {
    secrets.fold(mac, |mac, secret| secret.mac(&["pin", &mac]))
}

/// Puts every PIN under the new secret.
pub(crate) async fn rekey(db: &mut Connection, change: &Rekeying<'_>) -> Result<()> {
    let after = |last: Option<&(i64, String)>| {
        let query = "SELECT log_index, pin_mac FROM licences WHERE log_index > $1 AND pin_mac IS NOT NULL ORDER BY log_index LIMIT $2";
        sql!(query, last.map_or(-1, |(index, _)| *index), ROWS_AT_ONCE)
    };
    let update = |(index, mac): &(i64, String)| {
        let mac = under_each(change.since.iter().copied(), mac.clone());
        Ok(Some(sql!("UPDATE licences SET pin_mac = $2 WHERE log_index = $1", index, mac)))
    };
    rewrite(db, after, update).await
}

async fn waiting(log: &Log, db: &mut Connection, holder: &Did) -> Result<Vec<(i64, String)>> {
    let query = sql!(
        "SELECT log_index, pin_mac FROM licences WHERE holder = $1 AND pin_mac IS NOT NULL AND expires_at > $2",
        holder,
        log.now()
    );
    query.all(db).await
}

pub(crate) fn new_pin() -> Result<String> {
    Ok(format!("{:06}", u64::from_le_bytes(random::bytes()?) % PINS))
}

/// Gives a licence a new PIN, unlike that of any other licence waiting for its holder.
pub(super) async fn set(log: &Log, write: &mut Writer<'_>, index: u64, holder: &Did) -> Result<String> {
    let taken = waiting(log, write.db(), holder).await?;
    let (pin, mac) = loop {
        let pin = new_pin()?;
        let mac = mac(log, holder, &pin);
        if taken.iter().all(|(_, other)| *other != mac) {
            break (pin, mac);
        }
    };
    sql!("UPDATE licences SET pin_mac = $1 WHERE log_index = $2", mac, index).run(write.db()).await?;
    throttle(log, holder).clear(write).await?;
    Ok(pin)
}

/// A new PIN for the newest active licence. One that has been collected can have it too, for another maker's wallet.
pub async fn fresh_pin(log: &Log, holder: &Did, product: &ProductName, event: &Key) -> Result<Issued> {
    let mut write = Writer::begin(log).await?;
    let newest = sql!(
        "SELECT log_index FROM licences WHERE holder = $1 AND product = $2 AND event = $3
           AND revocation_index IS NULL AND replaced_at IS NULL AND expires_at > $4
         ORDER BY log_index DESC LIMIT 1",
        holder,
        product,
        event,
        write.next().time
    );
    let index = newest.indexes(write.db()).await?.pop();
    let index = index.ok_or_else(|| Error::bad_field("holder", &PinError::NoActiveLicence))?;
    let pin = set(log, &mut write, index, holder).await?;
    write.commit().await?;
    Ok(Issued { pin })
}

/// Wrong PINs are counted for the holder, whichever offer they came with.
pub async fn find_by_pin(log: &Log, holder: &Did, pin: &str) -> Result<Collection> {
    let waiting = waiting(log, &mut log.db.read().await?, holder).await?;
    if waiting.is_empty() {
        return Ok(Collection::NothingWaiting);
    }
    let throttle = throttle(log, holder);
    throttle.spend_try(log).await?;
    let mac = mac(log, holder, pin.trim());
    let Some((index, _)) = waiting.iter().find(|(_, stored)| *stored == mac) else {
        return Ok(Collection::WrongPin);
    };
    let mut write = Writer::begin(log).await?;
    throttle.clear(&mut write).await?;
    write.commit().await?;
    Ok(Collection::Licence(index.cast_unsigned()))
}

/// Marks a licence as held, and gives its JWT. `None` if it has been revoked, or its wallet reported lost.
///
/// Its PIN goes on working, since the answer may never arrive and a PIN is no use without the holder's key. The PINs of
/// the licences that it follows end, so that none of those can take its place in the wallet.
pub async fn collect(licences: &Licences, write: &mut Writer<'_>, index: u64) -> Result<Option<String>> {
    let update = sql!(
        "UPDATE licences SET collected_at = COALESCE(collected_at, $2)
         WHERE log_index = $1 AND revocation_index IS NULL AND replaced_at IS NULL RETURNING token, holder, product, event, business",
        index,
        write.next().time
    );
    let row: Option<(String, String, String, String, i64)> = update.optional(write.db()).await?;
    let Some((token, holder, product, event, business)) = row else { return Ok(None) };
    sql!(
        "UPDATE licences SET pin_mac = NULL
         WHERE holder = $1 AND product = $2 AND event = $3 AND log_index < $4 AND collected_at IS NOT NULL",
        holder,
        product,
        event,
        index
    )
    .run(write.db())
    .await?;
    take_effect(licences, write, business.cast_unsigned(), index).await.map(|()| Some(token))
}

/// Marks as held what waits for `holder` under a PIN and is in the register, since it has joined by an invitation.
pub(crate) async fn collect_waiting(write: &mut Writer<'_>, business: &Business, holder: &Did) -> Result<()> {
    let now = write.next().time;
    for licence in IssuedLicence::of_business(write.db(), business.number).await? {
        let is_registered =
            business.entitlements.iter().any(|held| held.scope == licence.scope && held.is_live(now));
        if licence.holder == *holder
            && licence.collected.is_none()
            && licence.revoked.is_none()
            && is_registered
        {
            sql!("UPDATE licences SET collected_at = $2 WHERE log_index = $1", licence.index, now)
                .run(write.db())
                .await?;
        }
    }
    Ok(())
}

/// The PIN has shown that the licence at `index` was meant for its wallet, so the register now follows it.
async fn take_effect(licences: &Licences, write: &mut Writer<'_>, business: u64, index: u64) -> Result<()> {
    let all = IssuedLicence::of_business(write.db(), business).await?;
    let Some(licence) = all.iter().find(|licence| licence.index == index) else { return Ok(()) };
    let (mut business, at) = (Business::numbered(write.db(), business).await?, write.next());
    business.require_active()?;
    let products = Products::read(write.db()).await?;
    business.wallet_mut(&licence.holder).into_iter().for_each(|wallet| wallet.join(at));
    if business.is_provisional() && all.iter().all(|other| other.index <= index || other.collected.is_none())
    {
        business.name = licence.name.clone();
    }
    if business.entitlement_mut(&licence.scope).is_none_or(|held| held.since < index) {
        business.extend(&licence.scope, licence.until, &products, Position { index, ..at });
    }
    settle(licences, write, &products, &business).await
}

//! Whose a GTIN is. One under a business's GS1 prefix is that business's alone. Any other belongs to the business that
//! first uses it, until staff move it.

use std::collections::HashMap;

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Sql, sql},
    log::{Log, Writer},
};
use sealmark_verifier::{batch::Gtin, errors, name::Label};

use crate::{
    business::{self, Business, Change},
    identity::Admin,
    licence::Whose,
};

errors! {
    enum GtinError {
        UnderPrefix { gtin: String, name: Label } => "{gtin} is under a GS1 prefix of {name}. If that is wrong, change that business's prefixes.",
    }
}

/// What could be the company prefix of a GTIN of 14 digits. Its first digit tells only the packaging level, and its
/// last is the check digit. A GTIN-8 is allotted singly, and has none.
fn prefixes(gtin: &str) -> impl Iterator<Item = &str> {
    (5..14).filter_map(|end| gtin.get(1..end)).filter(|_| !gtin.starts_with("000000"))
}

async fn prefix_owners(db: &mut Connection, gtins: &[&String]) -> Result<HashMap<String, u64>> {
    let wanted: Vec<&str> = gtins.iter().flat_map(|gtin| prefixes(gtin)).collect();
    let rows = Sql::for_each_of("SELECT prefix, business FROM gs1_prefixes WHERE prefix IN (…)", &wanted, db)
        .await?;
    let by_prefix: HashMap<String, i64> = rows.into_iter().collect();
    let owner = |gtin: &&String| {
        Some(((*gtin).clone(), prefixes(gtin).find_map(|prefix| by_prefix.get(prefix))?.cast_unsigned()))
    };
    Ok(gtins.iter().filter_map(owner).collect())
}

/// The number of the business of each of `gtins` that has one.
pub(super) async fn owners(db: &mut Connection, gtins: &[&String]) -> Result<HashMap<String, u64>> {
    let used: Vec<(String, i64)> =
        Sql::for_each_of("SELECT gtin, business FROM gtins WHERE gtin IN (…)", gtins, db).await?;
    let used = used.into_iter().map(|(gtin, business)| (gtin, business.cast_unsigned()));
    Ok(used.chain(prefix_owners(db, gtins).await?).collect())
}

/// Notes that `gtin` is that of the business with the number `owner`, for the `product` with this key if that is known.
pub(super) fn note(db: &mut Connection, gtin: &str, owner: u64, product: &str) {
    let row = "INSERT INTO gtins (gtin, producer, business, product) VALUES … ON CONFLICT (gtin) DO UPDATE SET business = excluded.business, product = excluded.product";
    db.upsert(1, sql!(row, gtin, "", owner, product));
}

/// Settles whose a GTIN is. Codes that are already printed keep leading to their batches.
pub async fn assign(log: &Log, admin: &Admin, gtin: &Gtin, whose: Whose) -> Result<()> {
    let (mut write, gtin) = (Writer::begin(log).await?, gtin.to_string());
    let business = match whose {
        Whose::Business(id) => Business::require(write.db(), &id).await?,
        Whose::Wallet(did) => Business::require_wallet(write.db(), &did).await?,
    };
    let holder = prefix_owners(write.db(), &[&gtin]).await?.remove(&gtin);
    if let Some(number) = holder.filter(|number| *number != business.number) {
        let name = Business::numbered(write.db(), number).await?.name;
        return Err(Error::new(ErrorKind::Conflict, &GtinError::UnderPrefix { gtin, name })
            .in_field("gtin".to_owned()));
    }
    note(write.db(), &gtin, business.number, "");
    business::record(&mut write, &business, &admin.name(), vec![Change::Gtin(gtin)])?;
    write.commit().await
}

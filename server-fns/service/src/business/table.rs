//! Reading and writing businesses.

use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Sql, from_json, sql, to_json},
};
use sealmark_verifier::{identity::Did, json::excerpt, name::Label};
use unicode_normalization::UnicodeNormalization;

use super::{Business, BusinessError, PROVISIONAL};

const VERSION_1: &str = "1 ";

/// The one spelling of a business's number. Leading zeros count; letter case and outer spaces do not.
pub(crate) fn id_key(id: &str) -> String {
    id.trim().nfc().flat_map(char::to_uppercase).collect()
}

async fn highest(db: &mut Connection, query: &'static str) -> Result<u64> {
    Ok(sql!(query).indexes(db).await?.pop().unwrap_or_default())
}

/// No business has this number, or any higher.
pub(crate) async fn next_number(db: &mut Connection) -> Result<u64> {
    Ok(highest(db, "SELECT COALESCE(MAX(number), 0) FROM businesses").await? + 1)
}

impl Business {
    pub(super) fn parse(state: &str) -> Result<Self> {
        from_json(
            state
                .strip_prefix(VERSION_1)
                .ok_or_else(|| Error::damaged("a business is of an unknown version"))?,
        )
    }

    /// For a query of `state`.
    pub async fn select(db: &mut Connection, query: Sql) -> Result<Vec<Self>> {
        query.all::<(String,)>(db).await?.iter().map(|(state,)| Self::parse(state)).collect()
    }

    pub async fn numbered(db: &mut Connection, number: u64) -> Result<Self> {
        let found =
            Self::select(db, sql!("SELECT state FROM businesses WHERE number = $1", number)).await?.pop();
        found.ok_or_else(|| Error::damaged("a business is missing"))
    }

    /// Those of `ids` that there are, merged ones too.
    pub async fn with_ids(db: &mut Connection, ids: Vec<&str>) -> Result<Vec<Self>> {
        let keys: Vec<String> = ids.into_iter().map(id_key).collect();
        let rows = Sql::for_each_of::<(String,), _>(
            "SELECT state FROM businesses WHERE business_id IN (…)",
            &keys,
            db,
        );
        rows.await?.iter().map(|(state,)| Self::parse(state)).collect()
    }

    /// The business `id`, or the one that it has been merged into.
    pub async fn require(db: &mut Connection, id: &str) -> Result<Self> {
        let unknown = || Error::new(ErrorKind::NotFound, &BusinessError::UnknownBusiness { id: excerpt(id) });
        let found = Self::with_ids(db, vec![id]).await?.pop();
        let mut business = found.ok_or_else(|| unknown().in_field("businessId".to_owned()))?;
        while let Some(number) = business.merged_into {
            business = Self::numbered(db, number).await?;
        }
        Ok(business)
    }

    pub async fn of_wallet(db: &mut Connection, did: &Did) -> Result<Option<Self>> {
        let query = sql!(
            "SELECT b.state FROM wallets w JOIN businesses b ON b.number = w.business WHERE w.did = $1",
            did
        );
        Ok(Self::select(db, query).await?.pop())
    }

    pub async fn require_wallet(db: &mut Connection, did: &Did) -> Result<Self> {
        Self::of_wallet(db, did)
            .await?
            .ok_or_else(|| Error::new(ErrorKind::NotFound, &BusinessError::UnknownWallet))
    }

    /// A new one, not yet stored, for a wallet that is licensed without the ministry's number.
    pub async fn provisional(db: &mut Connection, name: Label) -> Result<Self> {
        let mut number = next_number(db).await?;
        loop {
            let id = format!("{PROVISIONAL}{number:05}");
            // Another register's export may have brought it in.
            if Self::with_ids(db, vec![&id]).await?.is_empty() {
                return Ok(Self::new(number, id, name));
            }
            number += 1;
        }
    }

    /// Stores it, with its wallets' licences in line with it.
    pub async fn save(&self, db: &mut Connection) -> Result<()> {
        Self::save_all(db, &[(self, false)]).await
    }

    /// Stores each, with whether its wallets' licences have yet to be brought in line with it.
    pub async fn save_all(db: &mut Connection, all: &[(&Self, bool)]) -> Result<()> {
        let revision = highest(db, "SELECT COALESCE(MAX(revision), 0) FROM businesses").await? + 1;
        let numbers: Vec<u64> = all.iter().map(|(business, _)| business.number).collect();
        sql!("DELETE FROM gs1_prefixes WHERE business IN (…)")
            .among(numbers.iter().map(Into::into))
            .run(db)
            .await?;
        for (business, is_unsettled) in all {
            let Self { number, id, addresses, wallets, gs1_prefixes, .. } = business;
            let row = sql!(
                "INSERT INTO businesses (number, business_id, status, addresses, revision, unsettled, state) VALUES …
                 ON CONFLICT (number) DO UPDATE SET status = excluded.status, addresses = excluded.addresses,
                   revision = excluded.revision, unsettled = businesses.unsettled | excluded.unsettled, state = excluded.state",
                *number,
                id_key(id),
                business.status() as i64,
                addresses.iter().map(Did::as_str).collect::<Vec<_>>().join(" "),
                revision,
                *is_unsettled,
                [VERSION_1, &to_json(business)?].concat()
            );
            db.upsert(1, row);
            for wallet in wallets {
                let row = sql!(
                    "INSERT INTO wallets (did, business, removed) VALUES …
                     ON CONFLICT (did) DO UPDATE SET business = excluded.business, removed = excluded.removed",
                    wallet.did,
                    *number,
                    wallet.removed.is_some()
                );
                db.upsert(1, row);
            }
            for prefix in gs1_prefixes {
                let row = sql!(
                    "INSERT INTO gs1_prefixes (prefix, business) VALUES … ON CONFLICT (prefix) DO UPDATE SET business = excluded.business",
                    prefix,
                    *number
                );
                db.upsert(1, row);
            }
        }
        Ok(())
    }
}

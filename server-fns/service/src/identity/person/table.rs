//! People in the database. Each is encrypted whole, so that nobody without the operator's secret can
//! read a vault or a seed, change a phone number, or add a role.

use sealmark_client::{notice::Settings, person::Details, random};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::{Connection, Sql, searchable, sql},
    log::{
        Log, Writer,
        rekey::{ROWS_AT_ONCE, Rekeying, rewrite},
    },
};
use sealmark_verifier::{errors, time::Timestamp};

use super::{Person, challenge::Factors};
use crate::identity::authenticator;

const KEY: &str = "people 1";
/// PostgreSQL indexes only short values.
const SORTED_CHARS: usize = 200;
/// Every value in an order's column starts with `1`, so that it lies between these in any collation.
pub(super) const BEFORE_ALL: &str = "0";
pub(super) const AFTER_ALL: &str = "2";

errors! {
    enum StoreError {
        NoSuchPerson => "This person is not in the list. They may have been deleted.",
    }
}

/// What the column `never_invited` holds.
#[derive(Clone, Copy)]
enum Stage {
    /// Invited, and not known to have joined. Earlier versions stored this for all who had been invited.
    Awaited = 0,
    NeverInvited = 1,
    /// Joined or deactivated.
    Settled = 2,
}

impl Person {
    fn stage(&self) -> Stage {
        match (self.deactivated || self.wallet.is_some(), self.ever_invited) {
            (true, _) => Stage::Settled,
            (false, true) => Stage::Awaited,
            (false, false) => Stage::NeverInvited,
        }
    }

    pub(super) fn new(details: Details, added: Timestamp, row: usize) -> Result<Self> {
        Ok(Self {
            id: random::token()?,
            details,
            added,
            row,
            deactivated: false,
            ever_invited: false,
            link: None,
            wallet: None,
            rekeyed: false,
            credential: None,
            factors: Factors::default(),
            epoch: random::token()?,
            request: None,
            settings: Settings::default(),
            language: String::new(),
        })
    }

    pub(super) fn open(log: &Log, id: &str, state: &str) -> Result<Self> {
        log.keys.secret.decrypt(KEY, id, state).ok_or_else(|| Error::damaged("a stored person was altered"))
    }

    /// Those whom `query` selects, as `id, state`.
    pub(super) async fn select(log: &Log, db: &mut Connection, query: Sql) -> Result<Vec<Self>> {
        query
            .all::<(String, String)>(db)
            .await?
            .iter()
            .map(|(id, state)| Self::open(log, id, state))
            .collect()
    }

    pub(super) async fn find(log: &Log, db: &mut Connection, id: &str) -> Result<Option<Self>> {
        Ok(Self::select(log, db, sql!("SELECT id, state FROM people WHERE id = $1", id)).await?.pop())
    }

    pub(super) async fn require(log: &Log, db: &mut Connection, id: &str) -> Result<Self> {
        Self::find(log, db, id)
            .await?
            .ok_or_else(|| Error::new(ErrorKind::NotFound, &StoreError::NoSuchPerson))
    }

    pub(super) async fn with_email(log: &Log, db: &mut Connection, email: &str) -> Result<Option<Self>> {
        let found =
            Self::select(log, db, sql!("SELECT id, state FROM people WHERE email = $1", email)).await?;
        Ok(found.into_iter().find(|person| person.details.email == email))
    }

    pub(super) fn by_name(&self) -> String {
        let name = searchable(&format!("{} {}", self.details.last_name, self.details.first_name));
        format!("1{} {}", name.chars().take(SORTED_CHARS).collect::<String>(), self.id)
    }

    pub(super) fn by_date(&self) -> String {
        format!("1{:012}{:06}{}", self.added.unix(), self.row, self.id)
    }

    /// Stores a new person, or a changed one.
    pub(super) fn save(&self, log: &Log, write: &mut Writer<'_>) -> Result<()> {
        let Details { first_name, last_name, email, phone, company, .. } = &self.details;
        let row = sql!(
            "INSERT INTO people (id, email, by_name, by_date, search, never_invited, asked_at, state) VALUES …
             ON CONFLICT (id) DO UPDATE SET email = excluded.email, by_name = excluded.by_name, search = excluded.search,
                 never_invited = excluded.never_invited, asked_at = excluded.asked_at, state = excluded.state",
            self.id,
            email,
            self.by_name(),
            self.by_date(),
            searchable(&format!("{first_name} {last_name} {first_name} | {email} | {phone} | {company}")),
            self.stage() as i64,
            self.request.as_ref().map_or(0, |(time, _)| time.unix()),
            log.keys.secret.encrypt(KEY, &self.id, self)?
        );
        write.db().upsert(1, row);
        Ok(())
    }

    /// Ends their sessions, and any sign-in that is under way.
    pub(super) fn sign_out(&mut self) -> Result<()> {
        self.epoch = random::token()?;
        Ok(())
    }
}

/// Puts every person under the new secret.
pub(crate) async fn rekey(db: &mut Connection, change: &Rekeying<'_>) -> Result<()> {
    let after = |last: Option<&(String, String)>| {
        sql!(
            "SELECT id, state FROM people WHERE id > $1 ORDER BY id LIMIT $2",
            last.map_or("", |(id, _)| id),
            ROWS_AT_ONCE
        )
    };
    let update = |(id, state): &(String, String)| {
        let Some(mut person) = change.old.decrypt::<Person>(KEY, id, state) else { return Ok(None) };
        if let Some((seed, _)) = &mut person.factors.app {
            *seed = authenticator::rekeyed(id, seed, change)?;
        }
        Ok(Some(sql!(
            "UPDATE people SET state = $2 WHERE id = $1",
            id,
            change.new.encrypt(KEY, id, &person)?
        )))
    };
    rewrite(db, after, update).await
}

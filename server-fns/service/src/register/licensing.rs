//! Licenses and renews many businesses at once. Their wallets get the new licences with no PIN.

use sealmark_client::register::{BusinessStatus, MOST_AT_ONCE, Scope};
use sealmark_store::{Error, Result, log::Writer};
use sealmark_verifier::{
    errors,
    record::Position,
    time::{Date, Timestamp},
};

use super::{Registrar, tables::scope_in};
use crate::{
    business::{self, Business, Change, Products},
    identity::Admin,
    licence::{self, IssueError},
    paging::few,
    time_zone::{TimeZone, calendar_date},
};

errors! {
    /// Why text is neither a day nor an instant.
    pub enum DeadlineError {
        NotADeadline => "Write the date as 2026-03-04.",
    }
}

/// A day on the deployment's calendar, or an instant.
#[derive(Clone, Copy)]
pub enum Deadline {
    /// A day.
    Day(Date),
    /// An instant.
    At(Timestamp),
}

impl Deadline {
    /// Reads either.
    pub fn parse(text: &str) -> Result<Self, DeadlineError> {
        let text = text.trim();
        Date::parse(text)
            .map(Self::Day)
            .or(Timestamp::parse(text).map(Self::At))
            .map_err(|_| DeadlineError::NotADeadline)
    }

    /// As a licence's end: a day's last second.
    pub(super) fn as_end(self, zone: &TimeZone) -> Timestamp {
        let Self::Day(day) = self else { return self.as_start(zone) };
        let next = calendar_date(day).and_then(|day| Date::parse(&day.tomorrow().ok()?.to_string()).ok());
        next.map_or(Timestamp::NEVER, |next| Self::Day(next).as_start(zone).plus(-1))
    }

    fn as_start(self, zone: &TimeZone) -> Timestamp {
        match self {
            Self::At(time) => time,
            Self::Day(day) if day < zone.day(Timestamp::from_unix(0)) => Timestamp::from_unix(0),
            Self::Day(day) => zone.start_of(day).unwrap_or(Timestamp::NEVER),
        }
    }

    pub(super) fn is_that_of(self, end: Timestamp, zone: &TimeZone) -> bool {
        match self {
            Self::Day(day) => zone.day(end) == day,
            Self::At(time) => time == end,
        }
    }
}

/// Which licences are renewed.
pub enum Renewal {
    /// All of each business's, or with a licence row's id only that one.
    Of(Vec<String>),
    /// All that end before then.
    EndingBefore(Deadline),
}

fn future_end(registrar: &Registrar, until: Deadline) -> Result<Timestamp> {
    let until = Some(until.as_end(&registrar.time_zone)).filter(|until| *until > registrar.log.now());
    until.ok_or_else(|| Error::bad_field("validUntil", &IssueError::EndsInThePast))
}

/// `scope` as its product spells it.
async fn known_scope(registrar: &Registrar, scope: &Scope) -> Result<Scope> {
    let mut db = registrar.log.db.read().await?;
    let (product_name, event) =
        licence::require_event(&mut db, &scope.product_name, &scope.allowed_event).await?;
    Ok(Scope { product_name, allowed_event: event.name })
}

/// Has `change` say what it has done to each business of `ids`, given its place among them. Gives how many things that was.
pub(super) async fn change_each(
    registrar: &Registrar,
    by: &str,
    ids: &[String],
    change: impl Fn(usize, &mut Business, &Products, Position) -> Result<Vec<Change>>,
) -> Result<usize> {
    let mut write = Writer::begin(&registrar.log).await?;
    let (products, mut count) = (Products::read(write.db()).await?, 0);
    for (place, id) in few(ids)?.iter().enumerate() {
        let mut business = Business::require(write.db(), id).await?;
        let changes = change(place, &mut business, &products, write.next())?;
        if !changes.is_empty() {
            count += changes.len();
            business::record(&mut write, &business, by, changes)?;
            licence::settle(&registrar.licences, &mut write, &products, &business).await?;
        }
    }
    write.commit().await.map(|()| count)
}

/// Licenses each open business of `ids` for `scope`, up to `until` at least. Gives for how many that was a change.
/// It undoes no revocation, which among many would go unseen.
pub async fn license(
    registrar: &Registrar,
    admin: &Admin,
    ids: &[String],
    scope: &Scope,
    until: Deadline,
) -> Result<usize> {
    let (scope, until) = (known_scope(registrar, scope).await?, future_end(registrar, until)?);
    change_each(registrar, &admin.name(), ids, |_, business, products, at| {
        let is_barred = business.status() == BusinessStatus::Closed
            || business.licence(&scope, products).is_some_and(|held| held.is_revoked());
        Ok(Vec::from_iter(if is_barred { None } else { business.extend(&scope, until, products, at) }))
    })
    .await
}

/// Has one licence of the business `id` end `until` then, even one that was revoked. With no end it is given up.
pub async fn set_licence(
    registrar: &Registrar,
    admin: &Admin,
    id: String,
    scope: &Scope,
    until: Option<Deadline>,
) -> Result<()> {
    let (scope, until) =
        (known_scope(registrar, scope).await?, until.map(|until| future_end(registrar, until)).transpose()?);
    let set = |_, business: &mut Business, products: &Products, at| {
        business.require_open()?;
        Ok(Vec::from_iter(match until {
            Some(until) => business.entitle(&scope, until, products, at),
            None => business.give_up(&scope, at),
        }))
    };
    change_each(registrar, &admin.name(), &[id], set).await.map(drop)
}

/// Has licences last up to `until` at least, and gives how many would have ended earlier. Revoked ones and those of
/// closed businesses are left.
pub async fn renew(registrar: &Registrar, admin: &Admin, which: Renewal, until: Deadline) -> Result<usize> {
    let (until, (snapshot, products)) = (future_end(registrar, until)?, registrar.now().await?);
    let (rows, before) = match which {
        Renewal::Of(rows) => (rows, until),
        Renewal::EndingBefore(time) => {
            let before = time.as_start(&registrar.time_zone).min(until);
            let is_due = |business: &&Business| business.licences(&products).any(|held| held.until < before);
            (
                snapshot
                    .by_age()
                    .map(|listing| &listing.business)
                    .filter(is_due)
                    .map(|business| business.id.clone())
                    .collect(),
                before,
            )
        }
    };
    let split = |row: &String| {
        row.split_once('\t').map_or((row.clone(), None), |(id, scope)| (id.to_owned(), Some(scope_in(scope))))
    };
    let (ids, scopes): (Vec<String>, Vec<_>) = rows.iter().map(split).unzip();
    // A mistyped number is refused before any other is renewed.
    if let Some(unknown) = ids.iter().find(|id| snapshot.find(id).is_none()) {
        Business::require(&mut registrar.log.db.read().await?, unknown).await?;
    }
    let mut renewed = 0;
    for (ids, scopes) in ids.chunks(MOST_AT_ONCE).zip(scopes.chunks(MOST_AT_ONCE)) {
        let renew = |place: usize, business: &mut Business, products: &Products, at| {
            let is_named = |scope: &Scope| {
                scopes.get(place).and_then(Option::as_ref).is_none_or(|named| named.as_ref() == Some(scope))
            };
            let open = business
                .licences(products)
                .filter(|held| held.ended.is_none() && business.status() != BusinessStatus::Closed);
            let due: Vec<Scope> = open
                .filter(|held| held.until < before && is_named(&held.scope))
                .map(|held| held.scope.clone())
                .collect();
            Ok(due.iter().filter_map(|scope| business.extend(scope, until, products, at)).collect())
        };
        renewed += change_each(registrar, &admin.name(), ids, renew).await?;
    }
    Ok(renewed)
}

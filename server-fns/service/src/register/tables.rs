//! The portal's tables of businesses and of licences: what a query finds, and in which order.

use std::collections::{BTreeMap, HashSet};

use sealmark_client::register::{
    BusinessRow, BusinessStatus, LicenceRow, LicenceState, Onboarding, Query, Scope, Table,
};
use sealmark_store::{Error, Result, db::searchable};
use sealmark_verifier::{json, licence::RENEWAL_NOTICE, time::Timestamp};
use serde::de::DeserializeOwned;

use super::{Register, invitation};
use crate::{
    business::{Business, Entitlement, Field, Listing, Products, Snapshot},
    identity::Staff,
    outbox,
    paging::{self, Order},
};

/// The values of the filter `licence` that find the businesses with none, and with any.
const NO_LICENCE: &str = "none";
const ANY_LICENCE: &str = "any";

/// What a row depends on besides its business.
pub(super) struct Facts {
    pub products: Products,
    now: Timestamp,
    /// The numbers of the businesses whose invitations have been given up.
    undelivered: HashSet<u64>,
}

impl Facts {
    pub async fn read(register: &Register, products: Products) -> Result<Self> {
        let topics = outbox::given_up(&mut register.log.db.read().await?).await?;
        Ok(Self {
            products,
            now: register.log.now(),
            undelivered: topics.iter().filter_map(|topic| invitation::number_in(topic)).collect(),
        })
    }

    pub fn onboarding(&self, business: &Business) -> Onboarding {
        match business.live_invitation(self.now) {
            _ if business.has_wallet() => Onboarding::Joined,
            None => Onboarding::NotInvited,
            Some(invitation) if invitation.awaits_printing => Onboarding::ToPrint,
            Some(_) if self.undelivered.contains(&business.number) => Onboarding::Undelivered,
            Some(_) => Onboarding::Invited,
        }
    }

    pub fn state(&self, business: &Business, held: &Entitlement) -> LicenceState {
        match business.status() {
            _ if held.is_revoked() => LicenceState::Revoked,
            BusinessStatus::Closed => LicenceState::Closed,
            _ if held.until <= self.now => LicenceState::Expired,
            BusinessStatus::Suspended => LicenceState::Suspended,
            _ if held.until <= self.now.plus(RENEWAL_NOTICE) => LicenceState::Ending,
            BusinessStatus::Active => LicenceState::Active,
        }
    }

    fn scopes<'a>(&'a self, business: &'a Business) -> impl Iterator<Item = &'a Scope> {
        business.licences(&self.products).filter(|held| held.is_live(self.now)).map(|held| &held.scope)
    }
}

/// The value of the filter `name`, which is one of `T`'s.
fn choice<T: DeserializeOwned>(query: &Query, name: &'static str) -> Result<Option<T>> {
    let read = |value: &str| json::read(&value.to_lowercase().into()).or_else(|_| json::read(&value.into()));
    query.filter(name).map(read).transpose().map_err(|cause| Error::bad_field(name, &cause))
}

/// `scope` as a filter's value, and as the end of a licence row's id.
fn scope_key(scope: &Scope) -> String {
    format!("{}\t{}", scope.product_name, scope.allowed_event)
}

pub(super) fn scope_in(key: &str) -> Option<Scope> {
    let (product, event) = key.split_once('\t')?;
    json::read(&json::object([("productName", product), ("allowedEvent", event)])).ok()
}

/// What both tables narrow by.
pub(super) fn matcher(query: &Query) -> Result<impl Fn(&Listing) -> bool> {
    let words: Vec<String> = query.q.split_whitespace().take(10).map(searchable).collect();
    let (district, status) = (
        query.filter("district").map(|name| searchable(name.trim())),
        choice::<BusinessStatus>(query, "status")?,
    );
    Ok(move |listing: &Listing| {
        district.as_ref().is_none_or(|district| *district == listing.district)
            && status.is_none_or(|status| status == listing.business.status())
            && words.iter().all(|word| listing.has(word))
    })
}

/// Shorter numbers come first, so that 9 is before 10.
fn id_order(listing: &Listing) -> (usize, &str) {
    (listing.business.id.len(), &listing.business.id)
}

pub(super) fn businesses<'a>(
    snapshot: &'a Snapshot,
    facts: &Facts,
    query: &Query,
) -> Result<Vec<&'a Listing>> {
    let (matches, onboarding) = (matcher(query)?, choice::<Onboarding>(query, "wallet")?);
    let licence = query.filter("licence").map(|key| (key, scope_in(key)));
    let fits = |listing: &&Listing| {
        let business = &listing.business;
        matches(listing)
            && onboarding.is_none_or(|wanted| wanted == facts.onboarding(business))
            && licence.as_ref().is_none_or(|(key, wanted)| match *key {
                NO_LICENCE => facts.scopes(business).next().is_none(),
                ANY_LICENCE => facts.scopes(business).next().is_some(),
                _ => facts.scopes(business).any(|scope| Some(scope) == wanted.as_ref()),
            })
    };
    let (mut found, order): (Vec<&Listing>, _) =
        (snapshot.by_name().filter(fits).collect(), Order::of(query));
    match order.column {
        "id" => found.sort_by_key(|listing| id_order(listing)),
        "district" => found.sort_by_key(|listing| &listing.district),
        "status" => found.sort_by_cached_key(|listing| listing.business.status()),
        "wallet" => found.sort_by_cached_key(|listing| facts.onboarding(&listing.business)),
        _ => {}
    }
    if order.is_falling {
        found.reverse();
    }
    Ok(found)
}

/// A row of the table of licences.
pub(super) struct Found<'a> {
    pub listing: &'a Listing,
    pub held: &'a Entitlement,
    pub state: LicenceState,
}

impl Found<'_> {
    pub fn id(&self) -> String {
        format!("{}\t{}", self.listing.business.id, scope_key(&self.held.scope))
    }
}

pub(super) fn licences<'a>(
    snapshot: &'a Snapshot,
    facts: &'a Facts,
    query: &Query,
) -> Result<Vec<Found<'a>>> {
    let (matches, state) = (matcher(query)?, choice::<LicenceState>(query, "state")?);
    let (scope, order) = (query.filter("licence").map(scope_in), Order::of(query));
    let rows = |listing: &'a Listing| {
        let all = listing.business.licences(&facts.products);
        all.map(move |held| Found { listing, held, state: facts.state(&listing.business, held) })
    };
    let fits = |found: &Found<'_>| {
        state.is_none_or(|state| state == found.state)
            && scope.as_ref().is_none_or(|scope| scope.as_ref() == Some(&found.held.scope))
    };
    let mut found: Vec<_> =
        snapshot.by_name().filter(|listing| matches(listing)).flat_map(rows).filter(fits).collect();
    match order.column {
        "id" => found.sort_by_key(|found| id_order(found.listing)),
        "licence" => found.sort_by_key(|found| {
            (found.held.scope.product_name.as_str(), found.held.scope.allowed_event.as_str())
        }),
        "until" => found.sort_by_key(|found| found.held.until),
        "state" => found.sort_by_key(|found| found.state),
        _ => {}
    }
    if order.is_falling {
        found.reverse();
    }
    Ok(found)
}

/// A page of the businesses.
pub async fn business_table(register: &Register, _: &Staff, query: &Query) -> Result<Table<BusinessRow>> {
    let (snapshot, products) = register.now().await?;
    let facts = Facts::read(register, products).await?;
    Ok(paging::table(&businesses(&snapshot, &facts, query)?, query, |Listing { business, .. }| BusinessRow {
        id: business.id.clone(),
        name: business.name.clone(),
        district: business.detail(Field::District).to_owned(),
        scopes: facts.scopes(business).cloned().collect(),
        status: business.status(),
        onboarding: facts.onboarding(business),
    }))
}

/// A page of the licences.
pub async fn licence_table(register: &Register, _: &Staff, query: &Query) -> Result<Table<LicenceRow>> {
    let (snapshot, products) = register.now().await?;
    let facts = Facts::read(register, products).await?;
    Ok(paging::table(&licences(&snapshot, &facts, query)?, query, |found| LicenceRow {
        id: found.id(),
        business: found.listing.business.id.clone(),
        name: found.listing.business.name.clone(),
        scope: found.held.scope.clone(),
        until: found.held.until,
        state: found.state,
    }))
}

/// The ids of all the businesses that `query` finds.
pub async fn business_ids(register: &Register, _: &Staff, query: &Query) -> Result<Vec<String>> {
    let (snapshot, products) = register.now().await?;
    let facts = Facts::read(register, products).await?;
    Ok(businesses(&snapshot, &facts, query)?.iter().map(|listing| listing.business.id.clone()).collect())
}

/// The ids of all the licences that `query` finds.
pub async fn licence_ids(register: &Register, _: &Staff, query: &Query) -> Result<Vec<String>> {
    let (snapshot, products) = register.now().await?;
    let facts = Facts::read(register, products).await?;
    Ok(licences(&snapshot, &facts, query)?.iter().map(Found::id).collect())
}

/// Each district once, however it is spelt, in order.
pub async fn districts(register: &Register, _: &Staff) -> Result<Vec<String>> {
    let (snapshot, mut districts) = (register.directory.now(&register.log).await?, BTreeMap::new());
    for listing in snapshot.by_age().filter(|listing| !listing.district.is_empty()) {
        districts
            .entry(&listing.district)
            .or_insert_with(|| listing.business.detail(Field::District).to_owned());
    }
    Ok(districts.into_values().collect())
}

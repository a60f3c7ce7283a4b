//! What the register says that a business is licensed for, with or without a wallet.

use std::ops::Range;

use sealmark_client::register::{BusinessStatus, EntitlementView, Scope};
use sealmark_store::{Result, db::Connection};
use sealmark_verifier::{
    name::{Label, ProductName},
    product::{EventDefinition, Product},
    record::Position,
    text::Text,
    time::Timestamp,
};
use serde::{Deserialize, Serialize};

use super::{Business, Change};
use crate::product;

/// A licence in the register. Each of the business's wallets gets a credential for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entitlement {
    pub scope: Scope,
    /// It has run without a break since then.
    pub from: Timestamp,
    pub until: Timestamp,
    /// The log's size when it was last changed. It overrules what was logged before.
    pub since: u64,
    pub ended: Option<(Timestamp, Ending)>,
    /// Its `until` and `since` before that, to go back to if the change was a mistake.
    pub earlier: Option<(Timestamp, u64)>,
    /// When the licence that it replaced was ended, if it was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaced: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Ending {
    /// With no doubt on the business.
    GivenUp,
    /// For cause.
    Revoked,
}

impl Entitlement {
    pub fn is_live(&self, now: Timestamp) -> bool {
        self.ended.is_none() && now < self.until
    }

    pub fn is_revoked(&self) -> bool {
        matches!(self.ended, Some((_, Ending::Revoked)))
    }

    pub fn end(&mut self, ending: Ending, at: Position) {
        (self.ended, self.since) = (Some((at.time, ending)), at.index);
    }

    pub fn view(&self) -> EntitlementView {
        let Scope { product_name, allowed_event } = self.scope.clone();
        EntitlementView { product_name, allowed_event, valid_from: self.from, valid_until: self.until }
    }
}

/// The products in force.
pub(crate) struct Products(pub Vec<Product>);

impl Products {
    pub async fn read(db: &mut Connection) -> Result<Self> {
        product::in_force(db).await.map(Self)
    }

    fn find(&self, name: &ProductName) -> Option<&Product> {
        self.0.iter().find(|product| product.name() == name)
    }

    pub fn event(&self, scope: &Scope) -> Option<&EventDefinition> {
        self.find(&scope.product_name)?.event(&scope.allowed_event)
    }

    /// `scope` as its product spells it, if there is such an event.
    pub fn spelling(&self, scope: &Scope) -> Option<Scope> {
        let product_name = self.find(&scope.product_name)?.name().clone();
        Some(Scope { product_name, allowed_event: self.event(scope)?.name.clone() })
    }

    /// Whether what was logged at `index` for the product `name` is for the one that has that name now.
    pub fn is_current(&self, name: &ProductName, index: u64) -> bool {
        self.find(name).is_some_and(|product| index >= product.licences_from())
    }

    /// "Halloumi · Milk delivered".
    pub fn describe(&self, scope: &Scope) -> Text {
        let or_name = |label: Option<&Label>, name: &str| {
            label.cloned().unwrap_or_else(|| Label::from_name(name)).text()
        };
        let product =
            or_name(self.find(&scope.product_name).map(Product::label), scope.product_name.as_str());
        let event = or_name(self.event(scope).map(|event| &event.label), scope.allowed_event.as_str());
        Text::phrase("{product} · {event}", &[("product", &product), ("event", &event)])
    }
}

impl Business {
    /// Its licences for products that there still are, less those that it has given up.
    pub fn licences<'a>(&'a self, products: &'a Products) -> impl Iterator<Item = &'a Entitlement> {
        self.entitlements.iter().filter(|held| {
            (held.ended.is_none() || held.is_revoked())
                && products.is_current(&held.scope.product_name, held.since)
        })
    }

    pub fn licence<'a>(&'a self, scope: &Scope, products: &'a Products) -> Option<&'a Entitlement> {
        self.licences(products).find(|held| held.scope == *scope)
    }

    pub fn entitlement_mut(&mut self, scope: &Scope) -> Option<&mut Entitlement> {
        self.entitlements.iter_mut().find(|held| held.scope == *scope)
    }

    /// Whether it could act under `scope` on the day that runs through `day`, as far as that has come.
    ///
    /// A first licence also covers the days before it, so that a scheme can begin with the weekend's rounds. A gap between
    /// two licences does not.
    pub fn was_licensed(&self, scope: &Scope, products: &Products, day: Range<Timestamp>) -> bool {
        let status = self.statuses.iter().rfind(|(since, ..)| *since < day.end).map(|(_, status, _)| *status);
        let covers = |held: &Entitlement| {
            let until = held.earlier.filter(|_| held.from >= day.end).map_or(held.until, |(until, _)| until);
            held.scope == *scope
                && products.is_current(&scope.product_name, held.since)
                && until > day.start
                && held.replaced.is_none_or(|ended| held.from < day.end || ended >= day.end)
                && held.ended.is_none_or(|(time, ending)| ending == Ending::GivenUp && time >= day.end)
        };
        status.is_none_or(|status| status == BusinessStatus::Active) && self.entitlements.iter().any(covers)
    }

    /// Licenses it for `scope` up to `until`, whatever it had.
    pub fn entitle(
        &mut self,
        scope: &Scope,
        until: Timestamp,
        products: &Products,
        at: Position,
    ) -> Option<Change> {
        let before = self.licence(scope, products).filter(|held| held.ended.is_none());
        if before.is_some_and(|held| held.until == until) {
            return None;
        }
        let from = before.filter(|held| held.is_live(at.time)).map_or(at.time, |held| held.from);
        let earlier = before.map(|held| (held.until, held.since));
        let replaced =
            self.licence(scope, products).and_then(|held| held.ended.map(|(time, _)| time).or(held.replaced));
        let new = Entitlement {
            scope: scope.clone(),
            from,
            until,
            since: at.index,
            ended: None,
            earlier,
            replaced,
        };
        match self.entitlement_mut(scope) {
            Some(held) => *held = new,
            None => self.entitlements.push(new),
        }
        Some(Change::Licensed(scope.clone(), until))
    }

    /// Ends its licence for `scope` with no doubt on it, unless that has ended.
    pub fn give_up(&mut self, scope: &Scope, at: Position) -> Option<Change> {
        self.entitlement_mut(scope).filter(|held| held.ended.is_none())?.end(Ending::GivenUp, at);
        Some(Change::GivenUp(scope.clone()))
    }

    /// Licenses it for `scope` up to `until` at least.
    pub fn extend(
        &mut self,
        scope: &Scope,
        until: Timestamp,
        products: &Products,
        at: Position,
    ) -> Option<Change> {
        let is_covered =
            self.licence(scope, products).is_some_and(|held| held.ended.is_none() && held.until >= until);
        if is_covered { None } else { self.entitle(scope, until, products, at) }
    }
}

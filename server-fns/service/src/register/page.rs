//! Reading the register: its list for programs, one business's page, and what needs attention.

use sealmark_client::register::{
    BusinessPage, BusinessView, LicenceState, Onboarding, Query, RegisterConcerns,
};
use sealmark_store::{Error, Result, db::sql};
use sealmark_verifier::{batch::Gtin, identity::Did, name::Label};

use super::{Register, Registrar, invitation, tables};
use crate::{
    business::{self, Business, Field, Products, Wallet},
    identity::Staff,
    licence, outbox,
    paging::{Page, Paging},
};

const SHOWN_GTINS: u64 = 200;

fn view(business: &Business, products: &Products) -> BusinessView {
    let detail = |field| business.details.get(&field).cloned();
    let licences = |revoked: bool| {
        business
            .licences(products)
            .filter(|held| held.is_revoked() == revoked)
            .map(|held| held.view())
            .collect()
    };
    BusinessView {
        business_id: business.id.clone(),
        legal_name: business.name.clone(),
        district: detail(Field::District),
        address: detail(Field::Address),
        email: detail(Field::Email),
        phone: detail(Field::Phone),
        language: detail(Field::Language),
        gln: detail(Field::Gln),
        gs1_prefixes: business.gs1_prefixes.clone(),
        holdings: business.kept().iter().map(|(kind, count)| (kind.clone(), count.to_json())).collect(),
        licences: licences(false),
        revoked_licences: licences(true),
        status: business.status(),
        wallets: business.wallets.iter().map(Wallet::view).collect(),
    }
}

/// The businesses that `query` finds, newest first.
pub async fn list(
    register: &Register,
    _: &Staff,
    query: &Query,
    paging: Paging,
) -> Result<Page<BusinessView>> {
    let ((snapshot, products), matches) = (register.now().await?, tables::matcher(query)?);
    let found =
        snapshot.by_age().rev().filter(|listing| listing.business.number < paging.before && matches(listing));
    let rows =
        found.map(|listing| (listing.business.number.cast_signed(), view(&listing.business, &products)));
    Ok(paging.page(rows.take(paging.rows_to_fetch() as usize).collect()))
}

/// The address and the name of each business that has had a wallet, in the order of their names.
pub async fn with_wallets(register: &Register, _: &Staff) -> Result<Vec<(Did, Label)>> {
    let snapshot = register.directory.now(&register.log).await?;
    Ok(snapshot
        .by_name()
        .filter_map(|listing| {
            Some((listing.business.addresses.first()?.clone(), listing.business.name.clone()))
        })
        .collect())
}

/// All that is known of the business that has the number or the wallet `id`.
pub async fn page(registrar: &Registrar, _: &Staff, id: &str) -> Result<BusinessPage> {
    let (mut db, now) = (registrar.log.db.read().await?, registrar.log.now());
    let business = match Did::parse(id) {
        Ok(wallet) => Business::require_wallet(&mut db, &wallet).await?,
        Err(_) => Business::require(&mut db, id).await?,
    };
    let products = Products::read(&mut db).await?;
    let gtins = sql!("SELECT gtin FROM gtins WHERE business = $1 LIMIT $2", business.number, SHOWN_GTINS);
    let mut gtins: Vec<(String,)> = gtins.all(&mut db).await?;
    gtins.sort();
    let history = business::history(&mut db, &business).await?.into_iter().map(|changed| {
        (
            changed.time,
            changed.by,
            changed.changes.iter().map(|change| change.describe(&products, &registrar.time_zone)).collect(),
        )
    });
    let invitation = business.live_invitation(now).map(|invitation| (invitation.by, invitation.until));
    Ok(BusinessPage {
        business: view(&business, &products),
        reason: business.statuses.last().map(|(.., reason)| reason.clone()).unwrap_or_default(),
        undelivered: outbox::undelivered(&mut db, &invitation::topic(business.number))
            .await?
            .filter(|_| invitation.is_some()),
        invitation,
        reachable: invitation::ways(&registrar.outbox, &business).collect(),
        issued: licence::of_business(&mut db, business.number, now).await?,
        gtins: gtins.iter().map(|(gtin,)| Gtin::parse(gtin).map_err(Error::fault)).collect::<Result<_>>()?,
        history: history.collect(),
    })
}

/// What the register asks of the ministry.
pub async fn concerns(register: &Register, _: &Staff) -> Result<RegisterConcerns> {
    let (snapshot, products) = register.now().await?;
    let facts = tables::Facts::read(register, products).await?;
    let mut concerns = RegisterConcerns { businesses: 0, undelivered: 0, to_print: 0, ending: 0 };
    for business in snapshot.by_age().map(|listing| &listing.business) {
        let onboarding = facts.onboarding(business);
        concerns.businesses += 1;
        concerns.undelivered += usize::from(onboarding == Onboarding::Undelivered);
        concerns.to_print += usize::from(onboarding == Onboarding::ToPrint);
        concerns.ending += business
            .licences(&facts.products)
            .filter(|held| facts.state(business, held) == LicenceState::Ending)
            .count();
    }
    Ok(concerns)
}

//! Issues a licence to one wallet, which then collects it with a PIN.

use sealmark_client::{
    licence::{Issue, Issued},
    register::Scope,
};
use sealmark_store::{Error, ErrorKind, Result, db::Connection, log::Writer};
use sealmark_verifier::{
    errors,
    identity::Did,
    name::{Key, Label, ProductName},
    product::EventDefinition,
    record::Position,
    text::Text,
    time::DAY,
};

use super::{Licences, issued, pin, settle, warnings};
use crate::{
    business::{self, Business, Products, Wallet},
    identity::Admin,
    product,
};

pub(crate) const DEFAULT_VALIDITY: i64 = 365 * DAY;

errors! {
    pub(crate) enum IssueError {
        NoSuchEvent { event: Key } => "“{event}” is not one of the product's events.",
        EndsInThePast => "The licence must end in the future.",
        WalletOfAnother { name: Label, id: String } => "This wallet belongs to {name} ({id}). If that is the same business, merge the two first.",
    }
}

/// The product's own spelling of its name, and the event's definition.
pub(crate) async fn require_event(
    db: &mut Connection,
    product: &ProductName,
    event: &Key,
) -> Result<(ProductName, EventDefinition)> {
    let product = product::require(db, product).await?;
    let missing = || Error::bad_field("allowedEvent", &IssueError::NoSuchEvent { event: event.clone() });
    Ok((product.name().clone(), product.event(event).ok_or_else(missing)?.clone()))
}

/// Issues a licence, and gives any sign that this was a mistake. With `business_id`, wallet and licence are that business's.
pub async fn issue_with_warnings(
    licences: &Licences,
    admin: &Admin,
    request: Issue,
    business_id: Option<&str>,
) -> Result<(Issued, Vec<Text>)> {
    let mut write = Writer::begin(&licences.log).await?;
    let warnings = warnings(write.db(), &request, licences.log.now()).await?;
    let issued = match business_id {
        Some(id) => {
            let mut business = Business::require(write.db(), id).await?;
            take_wallet(&mut write, &mut business, (&request.actor_did, &request.legal_name), &admin.name())
                .await?;
            issue_in(licences, &mut write, &mut business, request, Some(&admin.name())).await?
        }
        None => issue(licences, &mut write, request).await?,
    };
    write.commit().await.map(|()| (issued, warnings))
}

/// Logs a licence for a new wallet of the business `id`, as part of `write`, and gives its PIN.
pub async fn issue_to(
    licences: &Licences,
    write: &mut Writer<'_>,
    id: &str,
    request: Issue,
) -> Result<Issued> {
    let mut business = Business::require(write.db(), id).await?;
    take_wallet(write, &mut business, (&request.actor_did, &request.legal_name), "").await?;
    issue_in(licences, write, &mut business, request, Some("")).await
}

fn wallet_of_another(Business { name, id, .. }: Business) -> Error {
    Error::new(ErrorKind::Conflict, &IssueError::WalletOfAnother { name, id }).in_field("actorDID".to_owned())
}

/// Frees `wallet`, which is said to be that of `name`, to join `business`. A wrong address must not merge two businesses.
pub(super) async fn take_wallet(
    write: &mut Writer<'_>,
    business: &mut Business,
    (wallet, name): (&Did, &Label),
    by: &str,
) -> Result<()> {
    let own = Business::of_wallet(write.db(), wallet).await?.filter(|own| own.number != business.number);
    let Some(own) = own else { return Ok(()) };
    let is_namesake = own.is_called(name) || own.is_called(&business.name);
    if business::absorb(write, &own, is_namesake, business, by).await? {
        Ok(())
    } else {
        Err(wallet_of_another(own))
    }
}

/// Logs a licence as part of `write`, and gives its PIN. A wallet that is new to the register gets a provisional business.
pub async fn issue(licences: &Licences, write: &mut Writer<'_>, request: Issue) -> Result<Issued> {
    let mut business = match Business::of_wallet(write.db(), &request.actor_did).await? {
        Some(business) => business,
        None => Business::provisional(write.db(), request.legal_name.clone()).await?,
    };
    // That business has been given this address by mistake, and has to keep it.
    let is_disowned = |wallet: &Wallet| wallet.joined.is_none() && wallet.removed.is_some();
    if business.wallet(&request.actor_did).is_some_and(is_disowned)
        && !business.is_called(&request.legal_name)
        && business.wallets.len() > 1
    {
        return Err(wallet_of_another(business));
    }
    issue_in(licences, write, &mut business, request, None).await
}

/// `chosen_by` is whoever has named the business. A mere address may be a mistake, which must license no business that
/// is at work until its PIN bears it out.
pub(super) async fn issue_in(
    licences: &Licences,
    write: &mut Writer<'_>,
    business: &mut Business,
    request: Issue,
    chosen_by: Option<&str>,
) -> Result<Issued> {
    let Issue { product_name, actor_did: holder, legal_name, allowed_event, valid_until } = request;
    let (product_name, event) = require_event(write.db(), &product_name, &allowed_event).await?;
    let (time, scope) = (write.next().time, Scope { product_name, allowed_event: event.name.clone() });
    let until = valid_until.unwrap_or(time.plus(DEFAULT_VALIDITY));
    if until <= time {
        return Err(Error::bad_field("validUntil", &IssueError::EndsInThePast));
    }
    business.require_open()?;
    business.add_wallet(&holder);
    let index =
        issued::log(licences, write, business, issued::subject(&holder, &legal_name, &scope, &event), until)
            .await?;
    let (pin, products) =
        (pin::set(&licences.log, write, index, &holder).await?, Products::read(write.db()).await?);
    let is_new = business.is_provisional() && !business.has_had_wallet();
    if is_new {
        business.name = legal_name;
    }
    if is_new || chosen_by.is_some() {
        let change = business.extend(&scope, until, &products, Position { index, time });
        business::record(
            write,
            business,
            chosen_by.unwrap_or_default(),
            Vec::from_iter(chosen_by.and(change)),
        )?;
    }
    settle(licences, write, &products, business).await.map(|()| Issued { pin })
}

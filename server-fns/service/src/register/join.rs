//! A wallet takes up an invitation: Sealmark's in one step, and any other through OpenID4VCI.
//!
//! The licence is bound to the key that the wallet proves, so the ministry never has to ask for a DID.

use sealmark_client::register::{Delivery, WalletAct};
use sealmark_store::{
    Error, ErrorKind, Result,
    db::Connection,
    log::{Log, Writer},
};
use sealmark_verifier::{
    digest::Digest,
    errors,
    identity::{Did, VerifiedJwt},
    licence::VerifiedLicence,
    name::Label,
};

use super::{
    Registrar,
    invitation::{self, Invitation},
    own,
};
use crate::{
    business::{self, Business, Change, Products},
    issuance::{self, Format, Handover},
    licence, outbox,
    throttle::Throttle,
    token::Token,
};

/// Each gets every licence anew at each renewal.
pub(super) const MOST_WALLETS: usize = 100;
/// An invitation lasts long enough for a guesser to sit out every wait, so it ends after so many.
const MOST_WRONG_PINS: usize = 20;

errors! {
    pub(super) enum JoinError {
        DeadInvitation => "This invitation has expired, or a newer one has taken its place. Ask for a new one.",
        UsedInvitation => "This invitation has been used. If that was not you, tell the ministry. For another phone, ask for a new one.",
        WrongPin => "That PIN is not right. Check it and try again.",
        NotLicensed { name: Label } => "{name} has no licence yet. Ask the ministry, and then use this invitation again.",
        InAnotherBusiness { name: Label } => "This wallet belongs to {name}. Lock it and create a new wallet for this invitation, or ask the ministry to merge the two.",
        TooManyWallets { most: usize } => "A business can have at most {most} wallets. Remove one first.",
    }
}

fn gone(cause: JoinError) -> Error {
    Error::new(ErrorKind::Gone, &cause)
}

async fn find(log: &Log, db: &mut Connection, id: &str) -> Result<Invitation> {
    let found = Invitation::find(db, id).await?.filter(|invitation| log.now() < invitation.state.until);
    found.ok_or_else(|| gone(JoinError::DeadInvitation))
}

fn id_of(code: &str) -> String {
    Digest::of(code.trim()).to_string()
}

/// The name of the business that the invitation with this `code` is for, and whether that has been used.
pub async fn invited_business(log: &Log, code: &str) -> Result<(Label, bool)> {
    let mut db = log.db.read().await?;
    let invitation = find(log, &mut db, &id_of(code)).await?;
    Ok((Business::numbered(&mut db, invitation.business).await?.name, invitation.state.is_spent))
}

async fn count_wrong_pin(log: &Log, id: &str) -> Result<()> {
    let mut write = Writer::begin(log).await?;
    let mut invitation = find(log, write.db(), id).await?;
    invitation.state.wrong_pins += 1;
    if invitation.state.wrong_pins >= MOST_WRONG_PINS {
        invitation.state.until = log.now();
        let mut business = Business::numbered(write.db(), invitation.business).await?;
        business.invitation.take_if(|open| open.id == id);
        business.save(write.db()).await?;
    }
    invitation.save(write.db())?;
    write.commit().await
}

/// Checks `pin`, and begins the write that uses the invitation. One that is spent is only for the `wallet` that it has let in.
async fn unlock<'a>(
    log: &'a Log,
    code: &str,
    pin: &str,
    wallet: Option<&Did>,
) -> Result<(Writer<'a>, Invitation, Business)> {
    let check = |invitation: Invitation| match invitation.state.is_spent
        && (wallet.is_none() || invitation.state.wallet.as_ref() != wallet)
    {
        true => Err(gone(JoinError::UsedInvitation)),
        false => Ok(invitation),
    };
    let invitation = check(find(log, &mut log.db.read().await?, &id_of(code)).await?)?;
    let throttle = Throttle::new(log, "invitation", &invitation.id);
    throttle.spend_try(log).await?;
    let typed: String = pin.chars().filter(|c| !c.is_whitespace() && *c != '-').collect();
    if Digest::of(typed) != Digest::of(invitation.open(log, Delivery::Hand)?.pin) {
        count_wrong_pin(log, &invitation.id).await?;
        return Err(Error::bad_field("pin", &JoinError::WrongPin));
    }
    let mut write = Writer::begin(log).await?;
    throttle.clear(&mut write).await?;
    let invitation = check(find(log, write.db(), &invitation.id).await?)?;
    let business = Business::numbered(write.db(), invitation.business).await?;
    Ok((write, invitation, business))
}

/// Uses `invitation` up, unless a wallet would get nothing for it. The caller stores `business`.
async fn spend(
    write: &mut Writer<'_>,
    invitation: &mut Invitation,
    business: &mut Business,
    products: &Products,
) -> Result<()> {
    business.require_active()?;
    let is_lost = |inviter| !business.wallet(inviter).is_some_and(|wallet| wallet.is_present());
    if invitation.state.by_wallet.as_ref().is_some_and(is_lost) {
        return Err(gone(JoinError::DeadInvitation));
    }
    if !business.may_join(products, write.next().time) {
        return Err(Error::new(ErrorKind::Conflict, &JoinError::NotLicensed { name: business.name.clone() }));
    }
    if business.invitation.take_if(|open| open.id == invitation.id).is_some() {
        outbox::withdraw(write, &invitation::topic(business.number)).await?;
    }
    invitation.state.is_spent = true;
    invitation.save(write.db())
}

/// Makes `wallet` one of the business's, unless `invitation` has done so before, and gives its licences.
async fn admit(
    registrar: &Registrar,
    write: &mut Writer<'_>,
    invitation: &mut Invitation,
    mut business: Business,
    wallet: &Did,
) -> Result<Vec<String>> {
    if invitation.state.wallet.is_none() {
        let (products, is_ministrys) =
            (Products::read(write.db()).await?, invitation.state.by_wallet.is_none());
        if let Some(own) =
            Business::of_wallet(write.db(), wallet).await?.filter(|own| own.number != business.number)
        {
            let is_namesake = is_ministrys && business.is_called(&own.name);
            if !business::absorb(write, &own, is_namesake, &mut business, wallet.as_str()).await? {
                return Err(Error::new(
                    ErrorKind::Conflict,
                    &JoinError::InAnotherBusiness { name: own.name },
                ));
            }
        }
        if business.wallets.iter().filter(|wallet| wallet.is_present()).count() >= MOST_WALLETS {
            return Err(Error::new(ErrorKind::Conflict, &JoinError::TooManyWallets { most: MOST_WALLETS }));
        }
        spend(write, invitation, &mut business, &products).await?;
        let (name, was_owner) = (
            invitation.state.wallet_name.clone(),
            business.wallet(wallet).is_some_and(|own| own.is_owner && own.is_present()),
        );
        business.add_wallet(wallet);
        if let Some(own) = business.wallet_mut(wallet) {
            (own.is_owner, own.name, own.since) =
                (is_ministrys || was_owner, name.clone(), write.next().index);
            own.join(write.next());
        }
        business::record(
            write,
            &business,
            wallet.as_str(),
            vec![Change::WalletJoined(wallet.clone(), name)],
        )?;
        licence::collect_waiting(write, &business, wallet).await?;
        licence::settle(&registrar.licences, write, &products, &business).await?;
        invitation.state.wallet = Some(wallet.clone());
        invitation.save(write.db())?;
    }
    let now = write.next().time;
    licence::held_in(write.db(), wallet, now).await
}

/// Takes a signed [`WalletAct::Join`], and gives the wallet's licences. The same wallet may ask again.
pub async fn join(registrar: &Registrar, request: &str) -> Result<Vec<String>> {
    let (jwt, WalletAct::Join(code, pin)) = own::read(&registrar.log, request)? else {
        return Err(Error::missing("act"));
    };
    let (mut write, mut invitation, business) =
        unlock(&registrar.log, &code, &pin, Some(jwt.signer())).await?;
    let licences = admit(registrar, &mut write, &mut invitation, business, jwt.signer()).await?;
    if licences.is_empty() {
        return Err(gone(JoinError::UsedInvitation));
    }
    write.commit().await.map(|()| licences)
}

/// An invitation whose code and PIN have been exchanged for an access token.
pub struct Redeemed {
    /// What the token must name it by.
    pub id: String,
    /// An identifier for each of the business's licences.
    pub identifiers: Vec<String>,
    /// The form that its offer named.
    pub format: Format,
}

fn identifier(product: &impl std::fmt::Display, event: &impl std::fmt::Display) -> String {
    format!("{product}/{event}")
}

/// Uses up an invitation's `code`, for a wallet that will prove its key next.
pub async fn redeem(log: &Log, code: &str, pin: &str) -> Result<Redeemed> {
    let (mut write, mut invitation, mut business) = unlock(log, code, pin, None).await?;
    let (products, now) = (Products::read(write.db()).await?, write.next().time);
    spend(&mut write, &mut invitation, &mut business, &products).await?;
    business.save(write.db()).await?;
    let live = business.licences(&products).filter(|held| held.is_live(now));
    let identifiers =
        live.map(|held| identifier(&held.scope.product_name, &held.scope.allowed_event)).collect();
    write.commit().await.map(|()| Redeemed {
        id: invitation.id,
        identifiers,
        format: invitation.state.format,
    })
}

/// Hands `wallet` the licence that is `wanted`, or else each of them in turn, for a proof that has `nonce`.
pub async fn hand_over(
    registrar: &Registrar,
    id: &str,
    wallet: &Did,
    nonce: &VerifiedJwt,
    wanted: Option<&str>,
) -> Result<Handover> {
    let mut write = Writer::begin(&registrar.log).await?;
    if !issuance::spend(write.db(), Token::ProofNonce, nonce, registrar.log.now()).await? {
        return Ok(Handover::StaleNonce);
    }
    let mut invitation =
        Invitation::find(write.db(), id).await?.ok_or_else(|| gone(JoinError::DeadInvitation))?;
    if invitation.state.wallet.as_ref().is_some_and(|first| first != wallet) {
        return Err(gone(JoinError::UsedInvitation));
    }
    let business = Business::numbered(write.db(), invitation.business).await?;
    let mut licences = admit(registrar, &mut write, &mut invitation, business, wallet).await?;
    let is_called = |token: &String, wanted: &str| {
        VerifiedLicence::verify(token).is_ok_and(|licence| {
            identifier(&licence.subject().product_name, &licence.subject().allowed_event) == wanted
        })
    };
    let place = match wanted {
        Some(wanted) => licences.iter().position(|token| is_called(token, wanted)),
        None => invitation.state.handed_over.checked_rem(licences.len()),
    };
    let Some(place) = place else { return Ok(Handover::Withdrawn) };
    invitation.state.handed_over += 1;
    invitation.save(write.db())?;
    write.commit().await.map(|()| Handover::Licence(licences.remove(place)))
}

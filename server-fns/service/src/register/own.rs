//! An owner's wallet invites and removes the business's other wallets, by proving its key.

use sealmark_client::register::{self as wire, Delivery, OwnBusiness, REQUEST_TYPE, WalletAct};
use sealmark_store::{
    Error, ErrorKind, Result,
    log::{Log, Writer},
    record::refuse,
};
use sealmark_verifier::{
    errors,
    identity::{Jwt, VerifiedJwt},
    json,
    name::Label,
    record::SignatureRefusal,
    time::MINUTE,
};

use super::{
    Registrar,
    invitation::{self, Invitation},
    join::{JoinError, MOST_WALLETS},
    standing,
};
use crate::{
    business::{Business, BusinessError, Wallet},
    issuance,
    token::Token,
};

const FRESHNESS: i64 = 5 * MINUTE;

errors! {
    enum OwnerError {
        BadWalletRequest => "This is not a wallet's signed request to this server.",
        NotTheOwner => "Only the owner's wallet can invite and remove the others.",
        AnotherOwner => "Only the ministry can remove an owner's wallet.",
    }
}

/// The act in `request`, if a wallet has signed that for this server just now.
pub(super) fn read(log: &Log, request: &str) -> Result<(VerifiedJwt, WalletAct)> {
    let bad = || Error::bad_field("request", &OwnerError::BadWalletRequest);
    let jwt = Jwt::parse(request).and_then(Jwt::verify_issuer).map_err(|_| bad())?;
    let (claims, now) = (jwt.claims(), log.now());
    let act = claims.get("act").and_then(|act| json::read(act).ok());
    let act = act
        .filter(|_| jwt.has_type(REQUEST_TYPE) && claims.is_addressed_to(&log.public_url))
        .ok_or_else(bad)?;
    match claims.time("iat").is_ok_and(|made| (now.plus(-FRESHNESS)..=now.plus(FRESHNESS)).contains(&made)) {
        true => Ok((jwt, act)),
        false => Err(refuse(&SignatureRefusal::StalePresentation { time: now })),
    }
}

fn is_owner(business: &Business, jwt: &VerifiedJwt) -> Result<bool> {
    let wallet = business.wallet(jwt.signer()).filter(|wallet| wallet.is_present());
    Ok(wallet.ok_or_else(|| Error::new(ErrorKind::Forbidden, &BusinessError::WalletRemoved))?.is_owner)
}

/// The business whose wallet has signed `request`, a [`WalletAct::Look`].
pub(crate) async fn asking(log: &Log, request: &str) -> Result<Business> {
    let (jwt, WalletAct::Look) = read(log, request)? else { return Err(Error::missing("act")) };
    let business = Business::require_wallet(&mut log.db.read().await?, jwt.signer()).await?;
    is_owner(&business, &jwt).map(|_| business)
}

/// Begins a write for an owner's request, which works once.
async fn begin<'a>(log: &'a Log, jwt: &VerifiedJwt) -> Result<(Writer<'a>, Business)> {
    // A stranger takes no lock.
    is_owner(&Business::require_wallet(&mut log.db.read().await?, jwt.signer()).await?, jwt)?;
    let mut write = Writer::begin(log).await?;
    let business = Business::require_wallet(write.db(), jwt.signer()).await?;
    if !is_owner(&business, jwt)? {
        return Err(Error::new(ErrorKind::Forbidden, &OwnerError::NotTheOwner));
    }
    business.require_active()?;
    // It is remembered for as long as an access token lasts, which is longer than it is fresh.
    match issuance::spend(write.db(), Token::LicenceAccess, jwt, log.now()).await? {
        true => Ok((write, business)),
        false => Err(refuse(&SignatureRefusal::PresentationReused)),
    }
}

/// Takes a signed [`WalletAct::Look`] or [`WalletAct::Remove`], and gives what the wallet may know of its business after it.
pub async fn own_business(registrar: &Registrar, request: &str) -> Result<OwnBusiness> {
    let (log, (jwt, act)) = (&registrar.log, read(&registrar.log, request)?);
    let business = match act {
        WalletAct::Look => Business::require_wallet(&mut log.db.read().await?, jwt.signer()).await?,
        WalletAct::Remove(other) => {
            let (mut write, mut business) = begin(log, &jwt).await?;
            let wallet = business
                .wallet(&other)
                .ok_or_else(|| Error::new(ErrorKind::NotFound, &BusinessError::UnknownWallet))?;
            // Else whoever stole one owner's phone could shut the others out.
            if wallet.is_owner {
                return Err(Error::new(ErrorKind::Forbidden, &OwnerError::AnotherOwner));
            }
            standing::remove(registrar, &mut write, &mut business, &other, jwt.signer().as_str()).await?;
            write.commit().await.map(|()| business)?
        }
        _ => return Err(Error::missing("act")),
    };
    let owner = is_owner(&business, &jwt)?;
    Ok(OwnBusiness {
        owner,
        wallets: business
            .wallets
            .iter()
            .filter(|wallet| owner && wallet.is_present())
            .map(Wallet::view)
            .collect(),
    })
}

/// Takes a signed [`WalletAct::Invite`]. The invitation takes the place of any unused one for a wallet of that name.
pub async fn invite_wallet(log: &Log, request: &str) -> Result<wire::Invitation> {
    let (jwt, WalletAct::Invite(name)) = read(log, request)? else { return Err(Error::missing("act")) };
    let name = Label::parse(&name).map_err(|cause| Error::bad_field("name", &cause))?.to_string();
    let (mut write, business) = begin(log, &jwt).await?;
    invitation::forget(&mut write, &business, |state| !state.is_spent && state.wallet_name == name).await?;
    let waiting = Invitation::of_business(write.db(), business.number)
        .await?
        .iter()
        .filter(|open| !open.state.is_spent)
        .count();
    if waiting + business.wallets.iter().filter(|wallet| wallet.is_present()).count() >= MOST_WALLETS {
        return Err(Error::new(ErrorKind::Conflict, &JoinError::TooManyWallets { most: MOST_WALLETS }));
    }
    let invitation = Invitation::create(&mut write, &business, Some(jwt.signer().clone()), name)?;
    write.commit().await?;
    invitation.open(log, Delivery::Hand)
}

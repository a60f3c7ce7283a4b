//! What each person is shown of a locker.

use sealmark_client::{
    locker::{Door, LockerView},
    person::Details,
    sealed::Recipient,
};
use sealmark_store::{
    Error, Result, compute,
    log::Log,
    record::{self, Table},
};
use sealmark_verifier::{
    errors,
    locker::{Action, LockerRefusal, State},
};

use super::{LockerTable, access::Access, excerpt, unknown};
use crate::{
    identity::{Member, person},
    sealed::keyring,
};

errors! {
    enum VisitError {
        NobodyToShareWith => "Nobody who can sign in here has that email. An admin can invite them.",
    }
}

/// As much of a locker as `member` may see.
pub async fn view(log: &Log, member: &Member, id: &str) -> Result<LockerView> {
    let mut access = Access::load(log, &mut log.db.read().await?, id).await?;
    let owner = access.people.get(&access.locker.owner.person).and_then(|known| known.keys.clone());
    let (owner, person) = (owner.map(|(_, recipient)| recipient), member.id());
    if !access.admits(person) {
        let locker = access.locker;
        let grant = locker.grants.into_iter().rfind(|grant| grant.holder.person == person);
        let grant =
            grant.map(|grant| (grant.stage(log.now()), grant)).map(|(stage, grant)| (grant.into(), stage));
        let opening =
            owner.filter(|_| locker.state == State::AvailableToShare).map(|owner| (locker.last, owner));
        return Ok(LockerView::Outside(Door { name: locker.name, owner: locker.owner.name, grant, opening }));
    }
    let (mut bundle, checked) = record::replayed::<LockerTable>(log, id, &[]).await?.ok_or_else(unknown)?;
    access.locker = checked.record;
    access.locker.settle(checked.as_of);
    let sharing = keyring::view(log, member, &access.key_access(member)?).await?;
    access.drop_spare_keys(log).await?;
    let locker = access.locker;
    if locker.owner.person != person && locker.agent.person != person {
        let (person, key) = (person.to_owned(), log.keys.operator.clone());
        bundle = compute(move || Ok(excerpt::for_third_party(&bundle, &locker, &person, &key)?)).await?;
    }
    Ok(LockerView::Inside { bundle, sharing, owner })
}

/// The keys of somebody whom `member` means to share their locker with.
pub async fn third_party(log: &Log, member: &Member, id: &str, email: &str) -> Result<Recipient> {
    let mut db = log.db.read().await?;
    if Access::load(log, &mut db, id).await?.locker.after(Action::Share, member.id(), &[]).is_none() {
        return Err(LockerTable::refuse(&LockerRefusal::NotNow));
    }
    let found = person::by_email(log, &mut db, &Details::parse_email(email).unwrap_or_default()).await?;
    let keys = found.and_then(|(_, known)| known.keys);
    keys.map(|(_, recipient)| recipient)
        .ok_or_else(|| Error::bad_field("email", &VisitError::NobodyToShareWith))
}

//! A person's lockers, and the bank agents whom they can choose.

use sealmark_client::locker::{LockerSummary, Standing};
use sealmark_store::{
    Result,
    db::{from_json, sql},
    log::Log,
};
use sealmark_verifier::{locker::Locker, private::Party};

use crate::identity::{Member, person};

const PAGE: usize = 100;

/// The member's lockers before a log position, newest first, and whether there are more.
pub async fn mine(log: &Log, member: &Member, before: Option<u64>) -> Result<(Vec<LockerSummary>, bool)> {
    let query = sql!(
        "SELECT state FROM locker_people JOIN lockers ON id = locker WHERE person = $1 AND locker_index < $2
         ORDER BY locker_index DESC LIMIT $3",
        member.id(),
        before.unwrap_or(u64::MAX),
        PAGE as u64 + 1
    );
    let (rows, now) = (query.all::<(String,)>(&mut log.db.read().await?).await?, log.now());
    let mut lockers = Vec::new();
    for (state,) in rows.iter().take(PAGE) {
        let mut locker: Locker = from_json(state)?;
        locker.settle(now);
        let standing = match locker.grants.iter().rfind(|grant| grant.holder.person == member.id()) {
            _ if locker.owner.person == member.id() => Standing::Owner(locker.state),
            _ if locker.agent.person == member.id() => Standing::Agent(locker.state),
            Some(grant) => Standing::ThirdParty(grant.stage(now)),
            None => continue,
        };
        let Locker { id, index, name, owner, .. } = locker;
        lockers.push(LockerSummary { id, index, name, owner: owner.name, standing });
    }
    Ok((lockers, rows.len() > PAGE))
}

/// The bank agents whom `member` can choose, each with their company.
pub async fn agents(log: &Log, member: &Member) -> Result<Vec<(Party, String)>> {
    let agents = person::bank_agents(log, &mut log.db.read().await?).await?.into_iter();
    let agents = agents.filter(|(id, _)| id != member.id()).filter_map(|(person, known)| {
        Some((Party { person, did: known.did()?.clone(), name: known.details.name() }, known.details.company))
    });
    let mut agents: Vec<_> = agents.collect();
    agents.sort_by(|one, other| (&one.1, &one.0.name).cmp(&(&other.1, &other.0.name)));
    Ok(agents)
}

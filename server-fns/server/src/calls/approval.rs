//! Approval chains, for those who take part and for admins.

use std::sync::Arc;

use sealmark_client::{
    Space,
    calls::{
        AllChains, ApplicationCards, DismissApplication, GrantApplication, InspectChain, InspectChainPage,
        LicencesOnOffer, ListAllChains, ListMyChains, MyChains, OpenChain, OpenChainPage, OpenThread,
        ProposeChain, ReadyApplications, RetireChain, SaveChain, StalledThreads, StartThread, ThreadStall,
    },
};
use sealmark_service::{
    approval::{Approvals, applications, chains, lists, stalls, threads},
    identity::{Admin, Manager, Member},
    licence::Licences,
};
use sealmark_store::log::Log;

use super::table::Calls;

pub(super) fn add(calls: &mut Calls) {
    calls.in_space(Space::Approvals, add_in_space);
}

fn add_in_space(calls: &mut Calls) {
    calls.on(async |log: Arc<Log>, member: Member, MyChains {}| {
        Ok(lists::mine(&log, &member).await?.into_iter().map(|listed| listed.summary).collect())
    });
    calls.on(async |log: Arc<Log>, member: Member, ListMyChains {}| lists::mine(&log, &member).await);
    calls.on(async |log: Arc<Log>, member: Member, OpenChain { id, before }| {
        Ok(lists::open(&log, &member, &id, before).await?.view)
    });
    calls.on(async |log: Arc<Log>, member: Member, OpenChainPage { id, before }| {
        lists::open(&log, &member, &id, before).await
    });
    calls.on(async |log: Arc<Log>, member: Member, StartThread { chain }| {
        threads::start(&log, &member, &chain).await
    });
    calls
        .on(async |log: Arc<Log>, member: Member, OpenThread { id }| threads::view(&log, &member, &id).await);
    calls.on(async |log: Arc<Log>, member: Member, ThreadStall { id }| {
        threads::stall(&log, &member, &id).await
    });
    calls.on(async |log: Arc<Log>, _: Member, LicencesOnOffer {}| applications::on_offer(&log).await);
    calls.on(async |log: Arc<Log>, _: Manager, AllChains {}| {
        Ok(lists::all(&log).await?.into_iter().map(|listed| listed.summary).collect())
    });
    calls.on(async |log: Arc<Log>, _: Manager, ListAllChains {}| lists::all(&log).await);
    calls.on(async |log: Arc<Log>, _: Manager, InspectChain { id, before }| {
        Ok(lists::inspect(&log, &id, before).await?.view)
    });
    calls.on(async |log: Arc<Log>, _: Manager, InspectChainPage { id, before }| {
        lists::inspect(&log, &id, before).await
    });
    calls.on(async |approvals: Arc<Approvals>, manager: Manager, SaveChain { chain, version }| {
        chains::save(&approvals, &manager, chain, version, |_| true).await.map(drop)
    });
    calls.on(
        async |approvals: Arc<Approvals>, manager: Manager, ProposeChain { chain, version, may_complete }| {
            chains::save(&approvals, &manager, chain, version, |id| may_complete.contains(id)).await
        },
    );
    calls.on(async |log: Arc<Log>, manager: Manager, RetireChain { id, retired }| {
        chains::set_retired(&log, &manager, &id, retired).await
    });
    calls.on(async |log: Arc<Log>, _: Admin, StalledThreads {}| stalls::all(&log).await);
    calls.on(async |log: Arc<Log>, _: Admin, ReadyApplications {}| {
        Ok(applications::ready(&log).await?.into_iter().map(|card| card.ready).collect())
    });
    calls.on(async |log: Arc<Log>, _: Admin, ApplicationCards {}| applications::ready(&log).await);
    calls.on(async |licences: Arc<Licences>, admin: Admin, GrantApplication { thread }| {
        applications::grant(&licences, &admin, &thread).await
    });
    calls.on(async |log: Arc<Log>, admin: Admin, DismissApplication { thread }| {
        applications::dismiss(&log, &admin, &thread).await
    });
}

//! Bank lockers.

use std::sync::Arc;

use sealmark_client::{
    Space,
    calls::{BankAgents, FindThirdParty, MyLockers, OpenLocker},
};
use sealmark_service::{
    identity::Member,
    locker::{lists, open},
};
use sealmark_store::log::Log;

use super::table::Calls;

pub(super) fn add(calls: &mut Calls) {
    calls.in_space(Space::Lockers, add_in_space);
}

fn add_in_space(calls: &mut Calls) {
    calls.on(async |log: Arc<Log>, member: Member, MyLockers { before }| {
        lists::mine(&log, &member, before).await
    });
    calls.on(async |log: Arc<Log>, member: Member, BankAgents {}| lists::agents(&log, &member).await);
    calls.on(async |log: Arc<Log>, member: Member, OpenLocker { id }| open::view(&log, &member, &id).await);
    calls.on(async |log: Arc<Log>, member: Member, FindThirdParty { locker, email }| {
        open::third_party(&log, &member, &locker, &email).await
    });
}

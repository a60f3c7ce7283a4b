//! An admin manages people.

use std::sync::Arc;

use sealmark_client::calls::{
    AddPerson, ChangePerson, CloseRequest, CountLapsed, DeletePerson, EditPerson, FindPerson, InviteLapsed,
    InviteMore, InvitePerson, MessageTroubles, PeopleOverview, SetActive,
};
use sealmark_service::{
    identity::{
        Admin, Manager,
        person::{People, invite, lapsed, list, manage},
    },
    language::locale,
    outbox::{self, Outbox},
    workflow,
};
use sealmark_store::log::Log;

use super::table::Calls;

pub(super) fn add(calls: &mut Calls) {
    calls.on(async |people: Arc<People>, _: Manager, PeopleOverview {}| list::overview(&people).await);
    calls.on(async |log: Arc<Log>, _: Manager, FindPerson { id }| list::one(&log, &id).await);
    calls.on(async |people: Arc<People>, manager: Manager, AddPerson { typed, language }| {
        manage::add(&people, &manager, typed, &locale(&people.time_zone, &language)).await
    });
    calls.on(async |log: Arc<Log>, manager: Manager, EditPerson { id, typed }| {
        manage::edit(&log, &manager, &id, None, typed).await
    });
    calls.on(async |log: Arc<Log>, manager: Manager, ChangePerson { id, before, typed }| {
        manage::edit(&log, &manager, &id, Some(&before), typed).await
    });
    calls.on(async |log: Arc<Log>, manager: Manager, SetActive { id, active }| {
        manage::set_active(&log, &manager, &id, active).await
    });
    calls.on(async |log: Arc<Log>, manager: Manager, DeletePerson { id }| {
        workflow::delete_person(&log, &manager, &id).await
    });
    calls.on(async |log: Arc<Log>, manager: Manager, CloseRequest { id }| {
        manage::close_request(&log, &manager, &id).await
    });
    calls.on(async |people: Arc<People>, manager: Manager, InvitePerson { id, purpose, language }| {
        invite::one(&people, &manager, &id, purpose, &locale(&people.time_zone, &language)).await
    });
    calls.on(async |people: Arc<People>, manager: Manager, InviteMore { language }| {
        invite::more(&people, &manager, &locale(&people.time_zone, &language)).await
    });
    calls.on(async |people: Arc<People>, _: Manager, CountLapsed {}| lapsed::count(&people).await);
    calls.on(async |people: Arc<People>, manager: Manager, InviteLapsed { after, language }| {
        lapsed::invite(&people, &manager, &after, &locale(&people.time_zone, &language)).await
    });
    calls.on(async |(outbox, log): (Arc<Outbox>, Arc<Log>), admin: Admin, MessageTroubles { person }| {
        match person {
            Some(id) => Ok(Vec::from_iter(list::code_trouble(&log, &admin.manager()?, &id).await?)),
            None => outbox::troubles(&outbox).await,
        }
    });
}

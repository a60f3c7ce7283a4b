//! Health records, for patients, doctors and their gateways, and for the admins who watch over that.

use std::sync::Arc;

use sealmark_client::{
    Space,
    calls::{
        AuditAlerts, AuditTrail, ExportHistory, FindPatient, HasRecord, MyAccesses, MyCredential, MyPatients,
        OpenRecord, RecordHistory, ShareRecord, StandInKeys, StartGateway, StrandedRequests,
    },
};
use sealmark_service::{
    alert,
    health::{HealthRecords, access, keys, requests, trail},
    identity::{HealthReader, Manager, Member, person::gateway_session},
};
use sealmark_store::log::Log;

use super::table::{Anybody, Calls};

pub(super) fn add(calls: &mut Calls) {
    calls.in_space(Space::Health, add_in_space);
}

fn add_in_space(calls: &mut Calls) {
    calls.on(async |records: Arc<HealthRecords>, HealthReader(member), OpenRecord { id }| {
        access::view(&records, &member, id).await
    });
    calls.on(async |log: Arc<Log>, member: Member, ShareRecord { id, keys }| {
        keys::share(&log, &member, &id, &keys).await
    });
    calls
        .on(async |_: Arc<Log>, HealthReader(member), MyCredential {}| Ok(member.credential()?.0.to_owned()));
    calls.on(async |log: Arc<Log>, member: Member, FindPatient { email }| {
        requests::address(&log, &member, &email).await
    });
    calls.on(async |log: Arc<Log>, HealthReader(member), MyPatients {}| {
        requests::of_doctor(&log, &member).await
    });
    calls.on(async |log: Arc<Log>, member: Member, StrandedRequests {}| {
        requests::stranded(&log, &member).await
    });
    calls.on(async |log: Arc<Log>, member: Member, StandInKeys {}| {
        requests::stand_in_keys(&log, &member).await
    });
    calls.on(async |log: Arc<Log>, member: Member, HasRecord {}| access::has_record(&log, &member).await);
    calls.on(async |log: Arc<Log>, member: Member, ExportHistory { before }| {
        trail::for_export(&log, &member, before).await
    });
    calls.on(async |records: Arc<HealthRecords>, member: Member, RecordHistory { before, others }| {
        trail::of_record(&records, &member, before, others).await
    });
    calls.on(async |log: Arc<Log>, member: Member, MyAccesses { before }| {
        trail::of_doctor(&log, &member, before).await
    });
    calls.on(async |log: Arc<Log>, _: Manager, AuditTrail { before }| trail::of_all(&log, before).await);
    calls.on(async |log: Arc<Log>, _: Manager, AuditAlerts {}| alert::latest(&log).await);
    calls.on(async |log: Arc<Log>, Anybody, StartGateway { proof }| {
        Ok((gateway_session(&log, &proof).await?, log.public_url.clone()))
    });
}

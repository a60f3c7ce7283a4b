//! Looking after licences.

use std::sync::Arc;

use sealmark_client::{
    calls::{
        BusinessName, Businesses, CertifiedCheck, CheckOutcome, FreshPin, IssueWarnings, KnownIssuers,
        LicenceRecords, LicencesOf, ReplaceWallet, RevocationOf, RevokeLicences, StartCheck,
    },
    licence::LicenceRecord,
};
use sealmark_service::{
    identity::{Admin, Officer, Staff},
    licence::{self, Licences},
    licence_check,
    register::{self, Register},
};
use sealmark_store::log::Log;

use super::table::{Anybody, Calls};

pub(super) fn add(calls: &mut Calls) {
    calls.on(async |log: Arc<Log>, _: Staff, LicencesOf { holder }| {
        Ok(licence::of_holder(&log, &holder).await?.into_iter().map(|record| record.licence).collect())
    });
    calls.on(async |log: Arc<Log>, _: Staff, LicenceRecords { holder }| {
        licence::of_holder(&log, &holder).await
    });
    calls.on(async |log: Arc<Log>, _: Admin, IssueWarnings { request }| {
        licence::preview(&log, &request).await
    });
    calls.on(async |log: Arc<Log>, _: Officer, RevokeLicences { holder, indexes, reason }| {
        licence::revoke_chosen(&log, &holder, &indexes, &reason).await
    });
    calls.on(async |log: Arc<Log>, Anybody, RevocationOf { licence }| {
        Ok(licence::record_of(&log, licence).await?.and_then(|record| record.revocation))
    });
    calls.on(async |log: Arc<Log>, Anybody, BusinessName { holder }| {
        let records = licence::of_holder(&log, &holder).await?;
        Ok(LicenceRecord::naming(&records).filter(|held| held.collected).map(|held| held.legal_name.clone()))
    });
    calls.on(async |log: Arc<Log>, _: Admin, FreshPin { holder, product, event }| {
        licence::fresh_pin(&log, &holder, &product, &event).await
    });
    calls.on(async |licences: Arc<Licences>, admin: Admin, ReplaceWallet { lost, new, revoke }| {
        licence::replace(&licences, &admin, &lost, &new, revoke).await
    });
    calls.on(async |licences: Arc<Licences>, _: Staff, StartCheck {}| licence_check::start(&licences).await);
    calls.on(async |licences: Arc<Licences>, _: Staff, CertifiedCheck { id }| {
        Ok(licence_check::certified_link(&licences, &id))
    });
    calls.on(async |licences: Arc<Licences>, Anybody, KnownIssuers {}| Ok(licences.known_issuers.clone()));
    calls.on(async |log: Arc<Log>, _: Staff, CheckOutcome { id }| licence_check::outcome(&log, &id).await);
    calls.on(async |register: Arc<Register>, staff: Staff, Businesses {}| {
        register::with_wallets(&register, &staff).await
    });
}

//! The register of businesses, and the portal's tables.

use std::sync::Arc;

use sealmark_client::calls::register::{
    BatchTable, BusinessPage, BusinessTable, Districts, InviteBusinesses, InviteWallet, InvitedBusiness,
    JoinBusiness, Letters, LettersSaved, LicenceTable, LicenseBusinesses, MergeBusinesses, MoveGtin,
    OwnBusiness, RecallBatches, RegisterConcerns, RemoveWallet, RenewLicences, SaveBusiness, SetLicence,
    SetStatuses, TableIds,
};
use sealmark_service::{
    batch::{gtins, overview},
    identity::{Admin, Officer, Staff},
    licence::Whose,
    register::{self, Deadline, Register, Registrar, Renewal},
};
use sealmark_store::log::Log;

use super::table::{Anybody, Calls};

pub(super) fn add(calls: &mut Calls) {
    reading(calls);
    changing(calls);
    calls.on(async |log: Arc<Log>, Anybody, InvitedBusiness { code }| {
        register::invited_business(&log, &code).await
    });
    calls.on(async |registrar: Arc<Registrar>, Anybody, JoinBusiness { request }| {
        register::join(&registrar, &request).await
    });
    calls.on(async |registrar: Arc<Registrar>, Anybody, OwnBusiness { request }| {
        register::own_business(&registrar, &request).await
    });
    calls.on(async |log: Arc<Log>, Anybody, InviteWallet { request }| {
        register::invite_wallet(&log, &request).await
    });
}

fn reading(calls: &mut Calls) {
    calls.on(async |register: Arc<Register>, staff: Staff, BusinessTable { query }| {
        register::business_table(&register, &staff, &query).await
    });
    calls.on(async |register: Arc<Register>, staff: Staff, LicenceTable { query }| {
        register::licence_table(&register, &staff, &query).await
    });
    calls.on(async |log: Arc<Log>, staff: Staff, BatchTable { query }| {
        overview::table(&log, &staff, &query).await
    });
    calls.on(async |register: Arc<Register>, staff: Staff, TableIds { table, query }| match table.as_str() {
        "batches" => overview::ids(&register.log, &staff, &query).await,
        "licences" => register::licence_ids(&register, &staff, &query).await,
        _ => register::business_ids(&register, &staff, &query).await,
    });
    calls.on(async |register: Arc<Register>, staff: Staff, Districts {}| {
        register::districts(&register, &staff).await
    });
    calls.on(async |register: Arc<Register>, staff: Staff, RegisterConcerns {}| {
        register::concerns(&register, &staff).await
    });
    calls.on(async |registrar: Arc<Registrar>, staff: Staff, BusinessPage { id }| {
        register::page(&registrar, &staff, &id).await
    });
}

fn changing(calls: &mut Calls) {
    calls.on(async |registrar: Arc<Registrar>, admin: Admin, SaveBusiness { business, is_new }| {
        register::save_one(&registrar, &admin, business, is_new).await
    });
    calls.on(async |registrar: Arc<Registrar>, admin: Admin, InviteBusinesses { ids, language }| {
        register::invite_many(&registrar, &admin, &ids, &language).await
    });
    calls.on(async |registrar: Arc<Registrar>, admin: Admin, Letters { ids, language, only_new, begins }| {
        register::letters(&registrar, &admin, &ids, &language, only_new, begins).await
    });
    calls.on(async |registrar: Arc<Registrar>, admin: Admin, LettersSaved { ids }| {
        register::letters_saved(&registrar, &admin, &ids).await
    });
    calls.on(async |registrar: Arc<Registrar>, admin: Admin, LicenseBusinesses { ids, scope, until }| {
        register::license(&registrar, &admin, &ids, &scope, Deadline::Day(until)).await
    });
    calls.on(async |registrar: Arc<Registrar>, admin: Admin, SetLicence { id, scope, until }| {
        register::set_licence(&registrar, &admin, id, &scope, until.map(Deadline::Day)).await
    });
    calls.on(async |registrar: Arc<Registrar>, admin: Admin, RenewLicences { ids, until }| {
        register::renew(&registrar, &admin, Renewal::Of(ids), Deadline::Day(until)).await
    });
    calls.on(async |registrar: Arc<Registrar>, admin: Admin, SetStatuses { ids, status, reason }| {
        register::set_statuses(&registrar, &admin, &ids, status, &reason, false).await
    });
    calls.on(async |log: Arc<Log>, staff: Officer, RecallBatches { ids, reason }| {
        overview::recall(&log, &staff, &ids, &reason).await
    });
    calls.on(async |registrar: Arc<Registrar>, admin: Admin, MergeBusinesses { from, into }| {
        register::merge(&registrar, &admin, &from, &into).await
    });
    calls.on(async |registrar: Arc<Registrar>, staff: Officer, RemoveWallet { wallet }| {
        register::remove_wallet(&registrar, &staff, &wallet).await
    });
    calls.on(async |log: Arc<Log>, admin: Admin, MoveGtin { gtin, id }| {
        gtins::assign(&log, &admin, &gtin, Whose::Business(id)).await
    });
}

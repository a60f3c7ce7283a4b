//! Sealed files in a record of any kind.

use std::sync::Arc;

use sealmark_client::calls::{
    AbandonUpload, BeginUpload, BlockedFiles, DropKey, FinishUpload, ReportDamage, ShareKeys, UnblockFile,
};
use sealmark_service::{
    identity::{Admin, Member},
    workflow::files::{SealedFiles, drop_key, share_keys, transfer},
};
use sealmark_store::{
    files::{blocked, unblock},
    log::Log,
};

use super::table::Calls;

pub(super) fn add(calls: &mut Calls) {
    calls.on(async |files: Arc<SealedFiles>, member: Member, ShareKeys { record, person, did, keys }| {
        share_keys(&files, &member, &record, &person, &did, &keys).await
    });
    calls.on(async |files: Arc<SealedFiles>, member: Member, BeginUpload { record, size }| {
        transfer::begin(&files, &member, &record, size).await
    });
    calls.on(async |log: Arc<Log>, member: Member, FinishUpload { file, label, key }| {
        transfer::finish(&log, &member, &file, &label, &key).await
    });
    calls.on(async |log: Arc<Log>, member: Member, AbandonUpload { file }| {
        transfer::abandon(&log, &member, &file).await
    });
    calls.on(async |files: Arc<SealedFiles>, member: Member, ReportDamage { file }| {
        transfer::report(&files, &member, &file).await
    });
    calls.on(async |log: Arc<Log>, member: Member, DropKey { file }| drop_key(&log, &member, &file).await);
    calls.on(async |log: Arc<Log>, _: Admin, BlockedFiles {}| blocked(&log).await);
    calls.on(async |log: Arc<Log>, _: Admin, UnblockFile { file }| unblock(&log, &file).await);
}

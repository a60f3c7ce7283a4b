//! Portal accounts, and what the portal shows of the deployment.

use std::sync::Arc;

use sealmark_client::{
    calls::{
        Accounts as ListAccounts, Attention, Certifiers, ChangePassword, Enrol, FabricStanding,
        LedgerStandings, OfferEnrolment, RemoveAccount, RemoveAuthenticator, ResetAccount, SaveAccount,
        SaveCertifier,
    },
    ledger::Ledgers,
};
use sealmark_service::{
    identity::{
        AccountHolder, Admin, Staff,
        account::{AccountRole, Accounts, manage, second_factor},
    },
    mirror::{ebsi::EbsiMirror, fabric::FabricMirror},
    workflow,
};
use sealmark_store::log::{self, Log, cosignatures};

use super::table::Calls;

pub(super) fn add(calls: &mut Calls) {
    calls.on(async |log: Arc<Log>, _: Admin, ListAccounts {}| manage::list(&log).await);
    calls.on(async |log: Arc<Log>, admin: Admin, SaveAccount { name, role, password, reset }| match reset {
        true => manage::reset(&log, &admin, &name, Some(role.into()), &password).await,
        false => manage::add(&log, &admin, &name, role.into(), &password).await,
    });
    calls.on(async |log: Arc<Log>, admin: Admin, ResetAccount { name, role, password }| {
        manage::reset(&log, &admin, &name, role.map(Into::into), &password).await
    });
    calls.on(async |log: Arc<Log>, _: Admin, Certifiers {}| manage::certifiers(&log).await);
    calls.on(async |log: Arc<Log>, admin: Admin, SaveCertifier { name, password, reset }| match reset {
        true => manage::reset(&log, &admin, &name, Some(AccountRole::Certifier), &password).await,
        false => manage::add(&log, &admin, &name, AccountRole::Certifier, &password).await,
    });
    calls.on(async |log: Arc<Log>, admin: Admin, RemoveAccount { name }| {
        manage::remove(&log, &admin, &name).await
    });
    calls.on(async |accounts: Arc<Accounts>, staff: Staff, ChangePassword { old, new }| {
        manage::change_password(&accounts, &staff.own_account()?, &old, &new).await
    });
    calls.on(async |log: Arc<Log>, holder: AccountHolder, OfferEnrolment {}| {
        second_factor::offer(&log, &holder)
    });
    calls.on(async |accounts: Arc<Accounts>, holder: AccountHolder, Enrol { ticket, code }| {
        second_factor::enrol(&accounts, &holder, ticket, &code).await
    });
    calls.on(async |accounts: Arc<Accounts>, staff: Staff, RemoveAuthenticator { password }| {
        second_factor::remove(&accounts, &staff.own_account()?, &password).await
    });
    calls.on(async |log: Arc<Log>, staff: Staff, Attention {}| workflow::concerns(&log, &staff).await);
    calls.on(async |(log, mirror): (Arc<Log>, Option<Arc<EbsiMirror>>), _: Staff, LedgerStandings {}| {
        let witnesses = cosignatures::standings(&log).await?;
        let mirror = match mirror {
            Some(mirror) => Some(mirror.standing().await?),
            None => None,
        };
        Ok(Ledgers { size: log::latest(&log).await?.size, witnesses, mirror })
    });
    calls.on(async |mirror: Option<Arc<FabricMirror>>, _: Staff, FabricStanding {}| match mirror {
        Some(mirror) => mirror.standing().await.map(Some),
        None => Ok(None),
    });
}

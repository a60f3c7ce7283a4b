//! A person joins, signs in, and looks after their own account.

use std::sync::Arc;

use sealmark_client::calls::{
    AskForHelp, DemoCode, DemoPeople, DropReminder, FindPin, FinishSignIn, Join, MyProfile, OpenInvitation,
    PasswordKdf, ReadNotices, RecoveryReminder, ReplaceKeys, SavePin, SaveSettings, SendCode, StartJoining,
    StartNewFactor, StartSignIn, UnseenNotices,
};
use sealmark_service::{
    identity::{
        Member,
        person::{People, challenge, help, invite, pins, profile, sign_in},
    },
    language::locale,
    notice,
};
use sealmark_store::log::Log;

use super::table::{Anybody, Calls};
use crate::cast::Cast;

pub(super) fn add(calls: &mut Calls) {
    calls.on(async |cast: Arc<Cast>, Anybody, DemoPeople {}| Ok(cast.people()));
    calls.on(async |(cast, log): (Arc<Cast>, Arc<Log>), Anybody, DemoCode { email }| {
        cast.code(&log, &email).await
    });
    calls.on(async |log: Arc<Log>, Anybody, OpenInvitation { link }| invite::open(&log, &link).await);
    calls.on(async |people: Arc<People>, Anybody, StartJoining { link }| {
        sign_in::start_joining(&people, &link).await
    });
    calls.on(async |people: Arc<People>, Anybody, Join { code, keys }| {
        sign_in::finish(&people, &code, Some(keys)).await
    });
    calls.on(async |log: Arc<Log>, Anybody, PasswordKdf { email }| sign_in::kdf(&log, &email).await);
    calls.on(async |people: Arc<People>, Anybody, StartSignIn { email, proof, link }| {
        sign_in::start(&people, &email, &proof, link.as_deref()).await
    });
    calls.on(async |people: Arc<People>, Anybody, SendCode { ticket, language }| {
        challenge::send_code(&people, &ticket, &locale(&people.time_zone, &language)).await
    });
    calls.on(async |people: Arc<People>, Anybody, FinishSignIn { code }| {
        sign_in::finish(&people, &code, None).await
    });
    calls.on(async |log: Arc<Log>, Anybody, AskForHelp { email, message }| {
        help::ask(&log, &email, &message).await
    });
    calls.on(async |people: Arc<People>, member: Member, MyProfile {}| profile::profile(&people, &member));
    calls.on(async |people: Arc<People>, member: Member, ReplaceKeys { proof, keys }| {
        profile::replace_keys(&people, &member, &proof, keys).await
    });
    calls.on(async |_: Arc<Log>, member: Member, RecoveryReminder {}| Ok(profile::reminder(&member)));
    calls.on(async |log: Arc<Log>, member: Member, DropReminder {}| {
        profile::drop_reminder(&log, &member).await
    });
    calls.on(async |people: Arc<People>, member: Member, StartNewFactor { proof }| {
        profile::start_new_factor(&people, &member, &proof).await
    });
    calls.on(async |log: Arc<Log>, member: Member, ReadNotices {}| notice::read(&log, member.id()).await);
    calls.on(async |log: Arc<Log>, member: Member, UnseenNotices {}| notice::unseen(&log, member.id()).await);
    calls.on(async |log: Arc<Log>, member: Member, SaveSettings { settings, language }| {
        profile::save_settings(&log, &member, settings, &language).await
    });
    calls.on(async |log: Arc<Log>, member: Member, FindPin { name }| pins::find(&log, &member, &name).await);
    calls.on(async |log: Arc<Log>, member: Member, SavePin { name, sealed }| {
        pins::save(&log, &member, &name, &sealed).await
    });
}

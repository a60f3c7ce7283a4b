//! Products, inputs, GTINs, news, and tracing.

use std::sync::Arc;

use sealmark_client::calls::{
    ActorNews, AssignGtin, Catalogue, DemoWallets, RecallBusiness, RecallTraced, Stock, Trace, TraceBusiness,
};
use sealmark_service::{
    batch::{
        Batches, gtins, news, sources,
        trace::{self, Suspect},
    },
    identity::{Admin, Officer, Staff},
    licence::Whose,
    product,
};
use sealmark_store::log::Log;

use super::table::{Anybody, Calls};
use crate::cast::Cast;

pub(super) fn add(calls: &mut Calls) {
    calls.on(async |log: Arc<Log>, Anybody, Catalogue {}| product::all(&log).await);
    calls.on(async |cast: Arc<Cast>, Anybody, DemoWallets {}| cast.wallets());
    calls.on(async |log: Arc<Log>, Anybody, Stock {}| sources::stock(&log, None).await);
    calls.on(async |log: Arc<Log>, Anybody, ActorNews { actor, licences, after }| {
        news::of(&log, &actor, &licences, after).await
    });
    calls.on(async |log: Arc<Log>, admin: Admin, AssignGtin { gtin, producer }| {
        gtins::assign(&log, &admin, &gtin, Whose::Wallet(producer)).await
    });
    calls.on(async |batches: Arc<Batches>, _: Staff, Trace { suspect }| {
        trace::reach(&batches, &suspect.into()).await
    });
    calls.on(async |batches: Arc<Batches>, _: Officer, RecallTraced { suspect, expected, reason }| {
        trace::recall_reach(&batches, &suspect.into(), expected, &reason).await
    });
    calls.on(async |batches: Arc<Batches>, _: Staff, TraceBusiness { id, from, to }| {
        trace::reach(&batches, &Suspect { whose: Whose::Business(id), from, to }).await
    });
    calls.on(async |batches: Arc<Batches>, _: Officer, RecallBusiness { id, from, to, expected, reason }| {
        trace::recall_reach(&batches, &Suspect { whose: Whose::Business(id), from, to }, expected, &reason)
            .await
    });
}

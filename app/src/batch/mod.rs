//! Batches: opening one, signing a task, following its progress, and its QR code.

mod actors;
mod attachments;
mod close;
mod code;
mod correct;
mod details;
mod inputs;
mod lists;
mod manage;
mod new_batch;
mod news;
mod outbox;
mod overview;
mod progress;
mod task;
mod trace;
mod unsent;

pub use code::code;
pub use correct::correct;
pub use details::{DetailsForm, audience, veiled};
pub use lists::{codes, completed_tasks, pending_tasks, screen as list_screen};
pub use manage::manage;
pub use new_batch::new_batch;
pub use news::view as news;
pub use outbox::Outbox;
pub use overview::{Stage, batches, staff_progress, staff_row};
pub use progress::own_progress;
use sealmark_client::batch::BatchView;
use sealmark_verifier::{batch::DocumentId, licence::VerifiedLicence};
pub use task::task;
pub use trace::trace;
pub use unsent::all as unsent;

use crate::{
    api::{Client, route},
    session::Wallet,
    ui::Remote,
};

/// The route of one of the lists of a licence's holder.
fn own_list(path: &str, licence: &VerifiedLicence) -> String {
    let subject = licence.subject();
    route(
        path,
        &[
            ("productName", subject.product_name.as_str()),
            ("actordid", subject.id.as_str()),
            ("allowedEvent", subject.allowed_event.as_str()),
            // The first page is also kept for use offline, where room is short.
            ("limit", "50"),
        ],
    )
}

/// Takes a batch off the tasks that are shown without a signal.
fn forget_task(wallet: Wallet, licence: &VerifiedLicence, id: &DocumentId) {
    let is_it =
        |batch: &serde_json::Value| batch.get("documentId").is_some_and(|listed| listed == id.as_str());
    wallet.forget_items(&own_list("/pendingBatches", licence), &is_it);
}

fn document(id: &str) -> String {
    route("/document", &[("id", id), ("fromCustomer", "false")])
}

fn fetch(id: &str) -> Remote<BatchView> {
    let route = document(id);
    Remote::new(move || {
        let route = route.clone();
        async move { Client::default().get(&route).await }
    })
}

fn title(batch: &BatchView) -> String {
    t!("Batch {id}", id = batch.batch_id)
}

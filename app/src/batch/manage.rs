//! The producer gives an open task to another business, or cancels the batch.

use leptos::prelude::*;
use sealmark_client::batch::{BatchView, TaskView};
use sealmark_verifier::{
    batch::{Assignment, Cancellation, DocumentId, Reassignment},
    identity::Did,
    json,
    licence::VerifiedLicence,
};
use serde_json::Value;

use super::{actors, close::with_reason, document, forget_task, title};
use crate::{
    api::Client,
    language::say,
    session::Wallet,
    ui::{Form, Input, Job, Navigation, Picks, Remote, Screen},
};

/// In place of a DID: the task is dropped.
const NOBODY: &str = "nobody";
const CANCEL: &str = "/cancel_batch";

/// Sends a statement about a batch, and goes on to show the batch.
type Sender = UnsyncCallback<(&'static str, Value, Job)>;

fn back(id: &DocumentId) -> String {
    format!("/wallet/batch/{id}")
}

pub fn manage(licence: VerifiedLicence, id: &str) -> AnyView {
    let (wallet, navigation, route) = (Wallet::get(), Navigation::get(), document(id));
    let own = licence.clone();
    let both = Remote::new(move || {
        let (route, own) = (route.clone(), own.clone());
        async move {
            let batch: BatchView = Client::default().get(&route).await?;
            Ok((actors::active(&batch.product_name).await?, actors::latest_batches(&own).await?, batch))
        }
    });
    both.screen(t!("Change or cancel"), "/", move |(actors, recent, batch)| {
        let (licence, id) = (licence.clone(), batch.document_id.clone());
        let send = Sender::new(move |(route, statement, job): (&'static str, Value, Job)| {
            let (licence, id) = (licence.clone(), id.clone());
            job.run(async move {
                wallet.submit(route, statement, &licence).await?;
                if route == CANCEL {
                    forget_task(wallet, &licence, &id);
                }
                navigation.replace(&back(&id));
                Ok(())
            });
        });
        let open = batch.pending_required_events.iter().filter(|task| !task.last_in_chain);
        let forms = open.map(|task| reassign(&batch, task, actors::options(&actors, &task.event, &actors::asked_in(&recent)), send)).collect_view();
        let id = batch.document_id.clone();
        let cancel = with_reason(
            t!("Cancel this batch"),
            t!("Cancel this batch? Nobody can sign for it any more, and its number cannot be used again."),
            t!("Yes, cancel it"),
            move |cancel, job| send.run((CANCEL, json::write(&Cancellation { document_id: id.clone(), cancel }), job)),
        );
        view! { <Screen title=t!("Change or cancel") lead=title(&batch) back=back(&batch.document_id)>{forms} {cancel}</Screen> }.into_any()
    })
}

fn reassign(batch: &BatchView, task: &TaskView, mut options: Vec<(String, String)>, send: Sender) -> AnyView {
    let (job, to) = (Job::new(), Input::empty());
    let same_step = || batch.required_events.iter().filter(|other| other.event == task.event);
    options.retain(|(did, _)| same_step().all(|other| other.from.as_str() != did));
    options.splice(..0, (same_step().count() > 1).then(|| (NOBODY.to_owned(), t!("Nobody: leave them out"))));
    let hint = if options.is_empty() {
        t!("No other business holds a licence for this step.")
    } else {
        String::new()
    };
    let reassign = Assignment {
        event: task.event.clone(),
        from: task.from.clone(),
        notes_to_actor: Some(task.notes_to_actor.clone()),
    };
    let unchanged = Reassignment { document_id: batch.document_id.clone(), reassign, to: None };
    let submit = move || {
        if let Some(did) = to.required() {
            send.run((
                "/reassign_task",
                json::write(&Reassignment { to: Did::parse(&did).ok(), ..unchanged.clone() }),
                job,
            ));
        }
    };
    let (step, label) = (say(&task.label.text()), t!("In place of {name}", name = task.from_name));
    view! { <Form job=job action=t!("Sign the change") secondary=true submit=submit><h2>{step}</h2> <Picks label=label input=to options=options hint=hint single=true /></Form> }.into_any()
}

//! An actor fills in its event and signs it.

use leptos::prelude::*;
use sealmark::batch::{BatchView, Updated};
use sealmark_verifier::{batch::EventStatement, licence::VerifiedLicence, product::EventDefinition};

use super::{details::DetailsForm, fetch, progress::timeline, title};
use crate::{
    api::Client,
    language::{locale, say},
    ui::{Empty, Form, Icon, Job, Link, Navigation, Notice, Screen, Tone},
    wallet::Wallet,
};

/// Whether the owner of the list that `batch` is from can sign now. The producer comes last.
pub(super) fn is_ready(batch: &BatchView) -> bool {
    batch
        .definition
        .as_ref()
        .is_some_and(|event| !event.last_in_chain || batch.pending_required_events.len() == 1)
}

pub fn task(licence: VerifiedLicence, id: &str) -> AnyView {
    fetch(id).view(move |batch| {
        let subject = licence.subject();
        let own = batch
            .pending_required_events
            .iter()
            .find(|task| task.from == subject.id && task.event == subject.allowed_event);
        let definition = batch
            .product
            .as_ref()
            .filter(|product| *product.name() == subject.product_name)
            .and_then(|product| product.event(&own?.event));
        let batch = BatchView {
            definition: definition.cloned(),
            notes_to_actor: own.map(|task| task.notes_to_actor.clone()),
            ..batch.clone()
        };
        match batch.definition.clone() {
            Some(event) if is_ready(&batch) => form(licence.clone(), batch, &event),
            Some(_) => not_now(&batch, t!("You sign last. The other steps have to be signed first.")),
            None => not_now(&batch, t!("This batch has nothing left for you to sign with this licence.")),
        }
    })
}

fn not_now(batch: &BatchView, why: String) -> AnyView {
    let timeline = timeline(batch);
    view! { <Screen title=title(batch) back="/"><Notice tone=Tone::Plain text=why /> {timeline}</Screen> }
        .into_any()
}

fn form(licence: VerifiedLicence, batch: BatchView, event: &EventDefinition) -> AnyView {
    let (wallet, navigation, job) = (Wallet::get(), Navigation::get(), Job::new());
    let details = DetailsForm::new(&event.details);
    let (fields, signed) = (details.view(), RwSignal::new(false));
    let document_id = batch.document_id.clone();
    let submit = move || {
        let Some(event_details) = details.read() else { return };
        let (statement, licence) =
            (EventStatement { document_id: document_id.clone(), event_details }, licence.clone());
        job.run(async move {
            let updated: Updated =
                Client::default().send("POST", "/update_batch", &wallet.sign(&statement, &licence)?).await?;
            // The event is logged whether or not its receipt can be kept.
            drop(wallet.update(|contents| contents.add_receipt(updated.receipt)));
            if updated.batch_completed {
                navigation.replace(&format!("/wallet/code/{}?finished=1", statement.document_id));
            } else {
                signed.set(true);
                crate::browser::focus_soon("main h1");
            }
            Ok(())
        });
    };
    let asked = t!(
        "Batch {id}, opened by {name} on {date}",
        id = batch.batch_id,
        name = batch.created_on_behalf_of_name,
        date = locale().day(batch.created_at)
    );
    let note = batch.notes_to_actor.clone().filter(|note| !note.is_empty());
    let thanks = t!("{name} can now see your step.", name = batch.created_on_behalf_of_name);
    let done = move || {
        let thanks = thanks.clone();
        view! { <div role="status"><Empty icon=Icon::Check title=t!("Signed and recorded") text=thanks><Link to="/" text=t!("Back to my tasks") main=true /></Empty></div> }
    };
    view! {
        <Screen title=say(&event.label.text()) lead=asked back="/">
            {move || signed.get().then(&done)}
            <div class="stack" hidden=move || signed.get()>
                {note.map(|note| view! { <p class="note">{note}</p> })}
                <Form job=job action=t!("Sign and send") submit=submit>
                    {fields}
                    <p class="muted">{t!("These details are public: anyone who scans the pack can read them.")}</p>
                </Form>
            </div>
        </Screen>
    }
    .into_any()
}

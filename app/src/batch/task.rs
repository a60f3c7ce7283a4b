//! An actor fills in its event and signs it.

use leptos::prelude::*;
use sealmark_client::batch::BatchView;
use sealmark_verifier::{
    batch::EventStatement,
    licence::VerifiedLicence,
    product::{EventDefinition, Product},
    text::ToText,
};

use super::{
    attachments::Attachments,
    details::{DetailsForm, audience, to_sign, veiled},
    document,
    outbox::{Outbox, Outcome, Unsent, task_name},
    own_list,
    progress::{own_view, withdrawal},
    unsent,
};
use crate::{
    api::Client,
    failure::Result,
    language::{locale, say},
    session::Wallet,
    ui::{Empty, Form, Icon, Job, Link, Navigation, Notice, Remote, Screen, Tone},
};

/// Whether the owner of the list that `batch` is from can sign now. The producer comes last.
pub(super) fn is_ready(batch: &BatchView) -> bool {
    batch
        .definition
        .as_ref()
        .is_some_and(|event| !event.last_in_chain || batch.pending_required_events.len() == 1)
}

/// The batch as its actor's list would give it. Without a signal, it comes from that list as last seen.
async fn find(wallet: Wallet, licence: VerifiedLicence, id: String) -> Result<BatchView> {
    let listed: Vec<BatchView> =
        wallet.client().recall(&own_list("/pendingBatches", &licence)).unwrap_or_default();
    let saved = listed.into_iter().find(|batch| batch.document_id.as_str() == id);
    let client = Client { short_timeout: saved.is_some(), ..Client::default() };
    let batch: BatchView = match (client.get(&document(&id)).await, saved) {
        (Err(failure), Some(saved)) if failure.problem().is_transient() => return Ok(saved),
        (fetched, _) => fetched?,
    };
    let subject = licence.subject();
    let own = batch
        .pending_required_events
        .iter()
        .find(|task| licence.acts_for(&task.from) && task.event == subject.allowed_event);
    let product = batch.product.as_ref().filter(|product| *product.name() == subject.product_name);
    Ok(BatchView {
        rules: product.map(Product::rules_in_force).unwrap_or_default(),
        definition: product.and_then(|product| product.event(&own?.event)).cloned(),
        notes_to_actor: own.map(|task| task.notes_to_actor.clone()),
        ..batch.clone()
    })
}

pub fn task(licence: VerifiedLicence, id: &str) -> AnyView {
    let (wallet, signer, id) = (Wallet::get(), licence.clone(), id.to_owned());
    Remote::new(move || find(wallet, signer.clone(), id.clone())).screen(t!("Batch"), "/", move |batch| {
        match batch.definition.clone() {
            _ if batch.closed.is_some() => own_view(&licence, &batch, None),
            Some(event) if is_ready(&batch) => form(licence.clone(), batch, &event),
            Some(_) => own_view(
                &licence,
                &batch,
                Some(t!("You sign last. The other steps have to be signed first.")),
            ),
            None => own_view(
                &licence,
                &batch,
                Some(t!("This batch has nothing left for you to sign with this licence.")),
            ),
        }
    })
}

fn form(licence: VerifiedLicence, batch: BatchView, event: &EventDefinition) -> AnyView {
    let (wallet, outbox, navigation, job) = (Wallet::get(), Outbox::get(), Navigation::get(), Job::new());
    let (details, name) =
        (DetailsForm::new(&event.details).with_users_of(&batch), task_name(&batch.document_id, &event.name));
    let files = Attachments::new(&[]);
    let keep_all = wallet
        .keep_draft(name.clone(), [details.inputs(), vec![("attachments".to_owned(), files.input)]].concat());
    let file_fields = files.view(licence.clone());
    let (fields, signed) = (details.view(), RwSignal::new(false));
    let own_name = name.clone();
    let queued = Memo::new(move |_| outbox.items.get().into_iter().find(|unsent| unsent.name() == name));
    let waiting = Memo::new(move |_| queued.get().filter(Unsent::is_ready));
    let refusal = move || {
        let cause = queued.get()?.refusal?;
        Some(view! { <Notice tone=Tone::Bad text=t!("This was not recorded. {cause}", cause = cause) /> })
    };
    let signed_for = batch.clone();
    Effect::watch(
        move || outbox.sent.read().iter().any(|sent| sent.name() == own_name),
        move |is_sent, _, _| signed.update(|signed| *signed |= is_sent),
        false,
    );
    let submit = move || {
        let (Some(readings), Some(attachments)) = (details.read(), files.read()) else { return };
        let users = details.users();
        keep_all.run(());
        let (batch, licence) = (signed_for.clone(), licence.clone());
        job.run(async move {
            let mut event_details = to_sign(&readings, licence.subject(), &batch, &batch.rules).await?;
            event_details.extend(users);
            let facts =
                readings.iter().map(|reading| (reading.label.text(), reading.value.to_text())).collect();
            let BatchView { document_id, batch_id, product, .. } = batch;
            let statement = EventStatement { document_id: document_id.clone(), event_details, attachments };
            let body = wallet
                .sign(&veiled(&statement, product.as_ref(), &licence.subject().allowed_event), &licence)?;
            let (product, event) =
                (licence.subject().product_name.clone(), licence.subject().allowed_event.clone());
            let code = format!("/wallet/code/{document_id}?finished=1");
            match outbox
                .send(Unsent {
                    document_id,
                    batch_id,
                    product,
                    event,
                    body,
                    facts,
                    refusal: None,
                    held: false,
                })
                .await?
            {
                // Whoever has left this screen meanwhile is not called back.
                Outcome::Recorded { batch_completed: true } if !signed.is_disposed() => {
                    navigation.replace(&code)
                }
                Outcome::Recorded { .. } => signed.set(true),
                Outcome::Queued => {}
            }
            crate::browser::focus_soon("main h1");
            Ok(())
        });
    };
    let asked = t!(
        "Batch {id}, opened by {name} on {date}",
        id = batch.batch_id,
        name = batch.created_on_behalf_of_name,
        date = locale().day(batch.created_at)
    );
    let (warning, audience) = (withdrawal(&batch), audience(batch.product.as_ref(), event));
    let progress = format!("/wallet/batch/{}", batch.document_id);
    let note = batch.notes_to_actor.clone().filter(|note| !note.is_empty());
    let thanks = t!("{name} can now see your step.", name = batch.created_on_behalf_of_name);
    let done = move || {
        let thanks = thanks.clone();
        view! { <div role="status"><Empty icon=Icon::Check title=t!("Signed and recorded") text=thanks><Link to="/" text=t!("Back to my tasks") main=true /></Empty></div> }
    };
    view! {
        <Screen title=say(&event.label.text()) lead=asked back="/">
            {move || signed.get().then(&done)}
            {move || waiting.get().map(|unsent| view! { <div role="status">{unsent::card(unsent)}</div> <Link to="/" text=t!("Back to my tasks") main=true /> })}
            <div class="stack" hidden=move || signed.get() || waiting.read().is_some()>
                {refusal}
                {warning}
                {note.map(|note| view! { <p class="note">{note}</p> })}
                <Form job=job action=t!("Sign and send") submit=submit>
                    {fields}
                    {file_fields}
                    <p class="muted">{audience}</p>
                </Form>
                <Link to=progress text=t!("See the batch") />
            </div>
        </Screen>
    }
    .into_any()
}

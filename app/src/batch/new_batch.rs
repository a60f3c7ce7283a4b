//! The producer opens a batch, naming an actor for each other event.

use leptos::prelude::*;
use sealmark::{
    batch::{BatchView, Opened},
    licence::ActiveActor,
};
use sealmark_verifier::{
    batch::{Assignment, Opening},
    identity::Did,
    licence::VerifiedLicence,
    name::BatchId,
    order::sorted_by_key,
    product::{EventDefinition, Product},
};

use super::own_list;
use crate::{
    api::{Client, route},
    failure::Result,
    language::say,
    ui::{Form, Input, Job, Navigation, Notice, Remote, Screen, Select, TextField, Tone, shorten},
    wallet::Wallet,
};

#[derive(Clone)]
struct Choices {
    product: Option<Product>,
    actors: Vec<ActiveActor>,
    previous: Option<BatchView>,
}

async fn choices(licence: VerifiedLicence) -> Result<Choices> {
    let (client, name) = (Client::default(), &licence.subject().product_name);
    let mut latest: Vec<BatchView> = Vec::new();
    for list in ["/pendingBatches", "/completedBatches"] {
        latest.extend(client.page(&own_list(list, &licence)).await?.items.into_iter().take(1));
    }
    Ok(Choices {
        product: client
            .call(sealmark::calls::Catalogue {})
            .await?
            .into_iter()
            .find(|product| product.name() == name),
        actors: client.all(&route("/active_actors", &[("product", name.as_str())])).await?,
        previous: latest.into_iter().max_by_key(|batch| batch.created_at),
    })
}

pub fn new_batch(licence: VerifiedLicence) -> AnyView {
    let contents = if licence.subject().last_in_chain {
        let fetched = licence.clone();
        Remote::new(move || choices(fetched.clone())).view(move |choices| form(licence.clone(), &choices))
    } else {
        view! { <Notice tone=Tone::Plain text=t!("Only the producer, who is last in chain, opens batches.") /> }.into_any()
    };
    view! { <Screen title=t!("New batch")>{contents}</Screen> }.into_any()
}

#[derive(Clone)]
struct Step {
    event: EventDefinition,
    options: Vec<(String, String)>,
    actor: Input,
    note: Input,
}

impl Step {
    fn new(event: &EventDefinition, choices: &Choices) -> Self {
        let licensed: Vec<&ActiveActor> =
            choices.actors.iter().filter(|actor| actor.allowed_event == event.name).collect();
        let option = |actor: &&ActiveActor| {
            let namesakes = licensed.iter().filter(|other| other.legal_name == actor.legal_name).count() > 1;
            let address =
                if namesakes { format!(" ({})", shorten(actor.actor_did.as_str())) } else { String::new() };
            (actor.actor_did.to_string(), format!("{}{address}", actor.legal_name))
        };
        let options = sorted_by_key(licensed.iter().map(option), |(_, name)| name.to_uppercase());
        let before = choices
            .previous
            .iter()
            .flat_map(|batch| &batch.required_events)
            .find(|task| task.event == event.name);
        let suggested = licensed
            .iter()
            .find(|actor| licensed.len() == 1 || before.is_some_and(|task| task.from == actor.actor_did));
        let actor = Input::new(suggested.map(|actor| actor.actor_did.to_string()).unwrap_or_default());
        Self { event: event.clone(), options, actor, note: Input::empty() }
    }

    fn read(&self) -> Option<Assignment> {
        Some(Assignment {
            event: self.event.name.clone(),
            from: self.actor.parse(Did::parse)?,
            notes_to_actor: Some(self.note.text().trim().to_owned()),
        })
    }

    fn view(self) -> AnyView {
        let hint = if self.options.is_empty() {
            t!("Nobody holds a licence for this step yet. Ask the ministry.")
        } else {
            String::new()
        };
        view! {
            <fieldset class="group">
                <legend>{say(&self.event.label.text())}</legend>
                <Select label=t!("Who will sign") input=self.actor options=self.options hint=hint />
                <TextField label=t!("Note to them (optional)") input=self.note />
            </fieldset>
        }
        .into_any()
    }
}

fn form(licence: VerifiedLicence, choices: &Choices) -> AnyView {
    let Some(product) = &choices.product else {
        return view! { <Notice tone=Tone::Warn text=t!("The ministry has withdrawn this product, so no new batch can be opened.") /> }.into_any();
    };
    let (wallet, navigation, job, batch_id) = (Wallet::get(), Navigation::get(), Job::new(), Input::empty());
    let steps: Vec<Step> = product
        .events()
        .iter()
        .filter(|event| !event.last_in_chain)
        .map(|event| Step::new(event, choices))
        .collect();
    let fields = steps.iter().cloned().map(Step::view).collect_view();
    let product_name = product.name().clone();
    let draft = format!("new batch {}", product_name.key());
    wallet.keep_draft(
        draft.clone(),
        steps.iter().flat_map(|step| [step.actor, step.note]).chain([batch_id]).collect(),
    );
    let submit = move || {
        let (id, actions): (_, Vec<_>) =
            (batch_id.parse(BatchId::parse), steps.iter().map(Step::read).collect());
        let (Some(id), Some(required_actions)) = (id, actions.into_iter().collect()) else { return };
        let (opening, licence) =
            (Opening { product_name: product_name.clone(), batch_id: id, required_actions }, licence.clone());
        let draft = draft.clone();
        job.run(async move {
            let answer =
                Client::default().send("POST", "/init_new_batch", &wallet.sign(&opening, &licence)?).await;
            let Some::<Opened>(opened) = batch_id.unless_blamed("batchId", answer)? else { return Ok(()) };
            wallet.forget_draft(&draft);
            drop(wallet.update(|contents| contents.add_receipt(opened.receipt)).await);
            navigation.replace(&format!("/wallet/task/{}", opened.document_id));
            Ok(())
        });
    };
    let reused = choices.previous.as_ref().map(|batch| {
        t!("The businesses from your last batch, {id}, are already chosen.", id = batch.batch_id)
    });
    view! {
        <Form job=job action=t!("Sign and open the batch") submit=submit>
            <TextField label=t!("Batch number") hint=t!("Your own number for it: 8 to 64 characters.") input=batch_id />
            {reused.map(|text| view! { <p class="muted">{text}</p> })}
            {fields}
            <p class="muted">{t!("The batch number and your notes are public.")}</p>
        </Form>
    }
    .into_any()
}

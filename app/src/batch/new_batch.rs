//! The producer opens a batch, naming an actor for each other event.

use leptos::prelude::*;
use sealmark_client::{batch::BatchView, calls, licence::ActiveActor};
use sealmark_verifier::{
    batch::{self, Assignment, Gtin, Opening},
    identity::Did,
    json,
    licence::VerifiedLicence,
    name::BatchId,
    product::{EventDefinition, Product},
};
use serde_json::Value;

use super::{actors, inputs::InputsForm};
use crate::{
    api::{Client, route},
    failure::Result,
    language::say,
    session::Wallet,
    ui::{Form, Input, Job, Navigation, Notice, Picks, Remote, Screen, TextField, Tone},
};

#[derive(Clone)]
struct Choices {
    product: Option<Product>,
    actors: Vec<ActiveActor>,
    stock: Vec<batch::Input>,
    /// The latest first.
    recent: Vec<BatchView>,
}

async fn choices(licence: VerifiedLicence) -> Result<Choices> {
    let (client, name) = (Client::default(), &licence.subject().product_name);
    Ok(Choices {
        product: client.call(calls::Catalogue {}).await?.into_iter().find(|product| product.name() == name),
        actors: actors::active(name).await?,
        stock: client.get(&route("/stock", &[("actordid", licence.subject().id.as_str())])).await?,
        recent: actors::latest_batches(&licence).await?,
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
    /// One DID on each line.
    actors: Input,
    note: Input,
}

impl Step {
    fn new(event: &EventDefinition, choices: &Choices) -> Self {
        let options = actors::options(&choices.actors, &event.name, &actors::asked_in(&choices.recent));
        let before = || {
            choices
                .recent
                .iter()
                .take(1)
                .flat_map(|batch| &batch.required_events)
                .filter(|task| task.event == event.name)
        };
        let suggested = options
            .iter()
            .map(|(did, _)| did.as_str())
            .filter(|did| options.len() == 1 || before().any(|task| task.from.as_str() == *did));
        let actors = Input::new(
            suggested.take(if event.several_actors { usize::MAX } else { 1 }).collect::<Vec<_>>().join("\n"),
        );
        Self { event: event.clone(), options, actors, note: Input::empty() }
    }

    /// A draft may name a business that has since lost its licence, and that the screen no longer shows.
    fn read(&self) -> Option<Vec<Assignment>> {
        let chosen = self.actors.text();
        let offered = chosen
            .lines()
            .filter(|line| self.options.iter().any(|(did, _)| did == line))
            .filter_map(|did| Did::parse(did).ok());
        let assign = |from| Assignment {
            event: self.event.name.clone(),
            from,
            notes_to_actor: Some(self.note.text().trim().to_owned()),
        };
        let assignments: Vec<_> = offered.map(assign).collect();
        if assignments.is_empty() {
            self.actors.refuse(t!("Choose who will sign this step."));
        }
        Some(assignments).filter(|all| !all.is_empty())
    }

    fn view(self) -> AnyView {
        let hint = match (self.options.is_empty(), self.event.several_actors) {
            (true, _) => t!("Nobody holds a licence for this step yet. Ask the ministry."),
            (false, true) => t!("You can choose several."),
            (false, false) => String::new(),
        };
        view! {
            <fieldset class="group">
                <legend>{say(&self.event.label.text())}</legend>
                <Picks label=t!("Who will sign") input=self.actors options=self.options hint=hint single=!self.event.several_actors />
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
    let gtin = Input::new(
        choices.recent.first().and_then(|batch| batch.gtin.as_ref()).map(Gtin::to_string).unwrap_or_default(),
    );
    let steps: Vec<Step> = product
        .events()
        .iter()
        .filter(|event| !event.last_in_chain)
        .map(|event| Step::new(event, choices))
        .collect();
    let inputs = InputsForm::new(&choices.stock);

    let (product_name, draft) = (product.name().clone(), format!("new batch {}", product.name().key()));
    let mut typed: Vec<_> = [("batchId", batch_id), ("gtin", gtin), ("inputs", inputs.chosen)]
        .map(|(name, input)| (name.to_owned(), input))
        .into();
    typed.extend(steps.iter().flat_map(|step| {
        [(format!("from {}", step.event.name), step.actors), (format!("note {}", step.event.name), step.note)]
    }));
    typed.extend(inputs.fields());
    wallet.keep_draft(draft.clone(), typed);

    let fields = view! { {steps.iter().cloned().map(Step::view).collect_view()} {inputs.clone().view()} };
    let submit = move || {
        let (id, actions, used): (_, Vec<_>, _) =
            (batch_id.parse(BatchId::parse), steps.iter().map(Step::read).collect(), inputs.read());
        let number =
            if gtin.text().trim().is_empty() { Some(None) } else { gtin.parse(Gtin::parse).map(Some) };
        let (Some(id), Some::<Vec<_>>(actions), Some(inputs), Some(number)) =
            (id, actions.into_iter().collect(), used, number)
        else {
            return;
        };
        let opening = Opening {
            product_name: product_name.clone(),
            batch_id: id,
            required_actions: actions.concat(),
            inputs,
            gtin: number,
        };
        let (licence, draft) = (licence.clone(), draft.clone());
        job.run(async move {
            let answer = wallet.submit("/init_new_batch", json::write(&opening), &licence).await;
            let opened = gtin.unless_blamed("gtin", batch_id.unless_blamed("batchId", answer))?.flatten();
            if let Some(id) =
                opened.as_ref().and_then(|opened| opened.get("documentId")).and_then(Value::as_str)
            {
                wallet.forget_draft(&draft);
                navigation.replace(&format!("/wallet/task/{id}"));
            }
            Ok(())
        });
    };
    let reused = choices.recent.first().map(|batch| {
        t!("The businesses from your last batch, {id}, are already chosen.", id = batch.batch_id)
    });
    view! {
        <Form job=job action=t!("Sign and open the batch") submit=submit>
            <TextField label=t!("Batch number") hint=t!("Your own number for it: 8 to 64 characters.") input=batch_id />
            <TextField label=t!("GTIN (optional)") hint=t!("The number under the product's barcode. With it, shops' tills can read the QR code too.") input=gtin keyboard="numeric" />
            {reused.map(|text| view! { <p class="muted">{text}</p> })}
            {fields}
            <p class="muted">{t!("The batch number and your notes are public.")}</p>
        </Form>
    }
    .into_any()
}

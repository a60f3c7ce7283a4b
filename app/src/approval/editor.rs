//! An admin builds a chain, or edits the one that the address names.

use leptos::{ev::KeyboardEvent, prelude::*};
use sealmark_client::{Space, calls, random, sealed::Names};
use sealmark_verifier::{approval::Chain, digest::Digest, name::Label, text::Text};
use wasm_bindgen::JsCast;
use web_sys::HtmlInputElement;

use super::{CHAINS, name_of, step_form::StepForm};
use crate::{
    api::route,
    browser, person,
    session::Staff,
    site::site,
    ui::{Button, Choice, Form, Input, Job, Navigation, Notice, Remote, Repeated, Screen, TextField, Tone},
};

pub fn editor() -> AnyView {
    let staff = Staff::get();
    let Some(id) = Navigation::get().param("id") else { return form(None, None, &Names::new()) };
    // Untracked, or a renewed session would throw away what has been typed.
    Remote::new(move || untrack(|| staff.call(calls::InspectChainPage { id: id.clone(), before: None })))
        .screen(t!("Edit the chain"), CHAINS, |page| {
            form(Some(page.view.chain), Some(page.view.version), &page.view.names)
        })
}

/// Enter in a field would save a chain that is only half edited, and open threads follow a save at once.
fn ignore_enter(event: KeyboardEvent) {
    if event.key() == "Enter" && event.target().is_some_and(|target| target.has_type::<HtmlInputElement>()) {
        event.prevent_default();
    }
}

/// Asks before a save that would approve `threads` to the end. `save` takes the ids of those that it may.
fn ask_to_complete(threads: Vec<(String, Text)>, save: UnsyncCallback<Vec<String>>) -> AnyView {
    let (ids, titles): (Vec<String>, Vec<Text>) = threads.into_iter().unzip();
    browser::focus_soon(".question");
    view! {
        <Notice tone=Tone::Warn text=t!("Nothing is saved yet.")>
            <p class="question" tabindex="-1">{t!("This edit removes all that these threads still wait for, so it would approve them to the end, for good: {threads}.", threads = titles)}</p>
            <Button text=t!("Save, and approve them") press=move || save.run(ids.clone()) />
        </Notice>
    }
    .into_any()
}

fn form(old: Option<Chain>, version: Option<Digest>, names: &Names) -> AnyView {
    let (staff, navigation, job, is_new) = (Staff::get(), Navigation::get(), Job::new(), old.is_none());
    let id = old.as_ref().map_or_else(|| random::token().unwrap_or_default(), |chain| chain.id.clone());
    let page = route("/portal/chain", &[("id", &id)]);
    let name = Input::new(old.as_ref().map_or("", |chain| chain.name.as_str()));
    let purpose = Input::new(if old.as_ref().is_some_and(|chain| chain.for_licences) {
        "licences"
    } else {
        "documents"
    });
    let (leader, search) = (
        RwSignal::new(old.as_ref().map(|chain| (chain.leader.clone(), name_of(names, &chain.leader)))),
        Input::empty(),
    );
    let steps = Repeated::new(old.map_or_else(
        || vec![StepForm::first()],
        |chain| chain.steps.iter().map(|step| StepForm::of(step, names)).collect(),
    ));
    let back = if is_new { CHAINS.to_owned() } else { page.clone() };
    let completing = RwSignal::new(Vec::new());
    let save = UnsyncCallback::new(move |may_complete: Vec<String>| {
        completing.set(Vec::new());
        let (name, leader) = (name.parse(Label::parse), leader.get_untracked());
        if leader.is_none() {
            search.refuse(t!("Choose who leads this chain."));
        }
        let steps: Vec<_> = untrack(|| steps.get().iter().map(StepForm::read).collect());
        let (Some(name), Some((leader, _)), Some(steps)) = (name, leader, steps.into_iter().collect()) else {
            return;
        };
        let (chain, page) = (
            Chain { id: id.clone(), name, leader, for_licences: purpose.text() == "licences", steps },
            page.clone(),
        );
        job.run(async move {
            let threads = staff.call(calls::ProposeChain { chain, version, may_complete }).await?;
            if threads.is_empty() {
                navigation.replace(&page);
            } else {
                completing.set(threads);
            }
            Ok(())
        });
    });
    let question = move || {
        Some(completing.get())
            .filter(|threads| !threads.is_empty())
            .map(|threads| ask_to_complete(threads, save))
    };
    let purposes = vec![
        ("documents".to_owned(), t!("Documents")),
        ("licences".to_owned(), t!("Applications for licences")),
    ];
    let hint = Signal::derive(move || match purpose.value.get().as_str() {
        "licences" => t!(
            "Anybody in the list of people can apply. Each sees only their own application, and inspectors review it."
        ),
        _ => String::new(),
    });
    let purpose_field = (is_new && site().has(Space::Batches))
        .then(|| view! { <Choice label=t!("It is for") input=purpose options=purposes hint=hint /> });
    let warning = (!is_new).then(|| {
        view! { <Notice tone=Tone::Plain text=t!("Open threads follow an edit at once: if you remove the steps or validators that one waits for, it moves on, and may be approved to the end. Steps that it has passed stay as they were. Whoever you remove loses access to the files at once, but copies that they have downloaded cannot be taken back.") /> }
    });
    let led_by = move || {
        leader
            .get()
            .map(|(_, name)| view! { <Notice tone=Tone::Good text=t!("Led by {name}", name = name) /> })
    };
    view! {
        <Screen title=if is_new { t!("New chain") } else { t!("Edit the chain") } back=back>
            {warning}
            <div on:keydown=ignore_enter>
                <Form job=job action=t!("Save the chain") submit=move || save.run(Vec::new())>
                    <TextField label=t!("Name of the chain") input=name />
                    {purpose_field}
                    {person::picker(t!("Leader"), search, move |id, name| leader.set(Some((id, name))))}
                    {led_by}
                    {steps.movable().view(|number| t!("Step {number}", number = number), StepForm::view, t!("Add a step"), StepForm::blank)}
                    {question}
                </Form>
            </div>
        </Screen>
    }
    .into_any()
}

//! Sends rounds and batches from a business's own file, after a preview. How its columns were matched is remembered.

use std::sync::Arc;

use leptos::prelude::*;
use sealmark_client::{
    register::Matching,
    supply::{Plan, Planned, SheetOptions},
};
use sealmark_verifier::{errors, json, text::Text};
use serde_json::Value;
use web_sys::File;

use super::{Queue, books::as_wallet, queue::Waiting, signing::sign_committed};
use crate::{
    api::route,
    browser,
    failure::{Result, failures},
    language::say,
    product::Catalogue,
    session::{Wallet, wallet::Kind},
    ui::{Badge, FileField, Form, Input, Job, Link, Notice, Remote, Screen, Select, Tone},
};

const MATCHING: &str = "file columns";

/// A file's columns, and all that they can be read as.
type Layout = (Vec<Matching>, Vec<(String, Text)>);

errors! {
    enum ImportError {
        NoLicenceForRow => "This wallet has no licence for a part of the file.",
        RowRefused { cause: Box<Text> } => "{cause} Nothing after it was sent. Mend the file, and send all of it again: nothing is recorded twice.",
    }
}
failures!(ImportError);

pub fn import() -> AnyView {
    let (wallet, job, chosen) = (Wallet::get(), Job::new(), RwSignal::new(None::<(String, Arc<Vec<u8>>)>));
    let saved = wallet
        .side_store()
        .ok()
        .and_then(|side_store| json::read(&side_store.get(Kind::Draft, MATCHING)?).ok());
    let options: RwSignal<SheetOptions> = RwSignal::new(saved.unwrap_or_default());
    let save = move |options: &SheetOptions| {
        drop(
            wallet
                .side_store()
                .and_then(|side_store| side_store.set(Kind::Draft, MATCHING, &json::write(options))),
        )
    };
    Effect::watch(move || options.get(), move |options, _, _| save(options), false);
    let choose = move |file: File| {
        job.run(async move {
            browser::read_file(&file).await.map(|bytes| chosen.set(Some((file.name(), bytes.into()))))
        })
    };
    view! {
        <Screen title=t!("Send a file")>
            <div class="card">
                <p>{t!("Choose an .xlsx, .xls, .ods or .csv file from your own records. Each row needs a date. You see a preview first.")}</p>
                <ul class="bullets muted">
                    <li>{t!("A pickup: Round, To, Supplier, Kind, Quantity.")}</li>
                    <li>{t!("A reception: Round, Store, Quantity.")}</li>
                    <li>{t!("A batch: Batch, Store, Quantity, its details, and GTIN, Grams, Packs.")}</li>
                </ul>
                <FileField label=t!("Choose a spreadsheet") accept=".xlsx,.xls,.ods,.csv,.tsv,.txt" chosen=choose />
            </div>
            {job.view()}
            {move || chosen.get().map(|(name, file)| untrack(|| sheet(name, file, options)))}
        </Screen>
    }
    .into_any()
}

fn sheet(name: String, file: Arc<Vec<u8>>, options: RwSignal<SheetOptions>) -> AnyView {
    let wallet = Wallet::get();
    let preview = Remote::new(move || {
        let (file, used) = (Arc::clone(&file), options.get());
        let path = route("/app/supply/sheet", &[("options", &json::write(&used).to_string())]);
        async move {
            Ok((
                as_wallet(wallet, false, async |client| client.upload::<Plan>(&path, &file).await).await?,
                used,
            ))
        }
    });
    let layout = Memo::new(move |before: Option<&Layout>| {
        preview.get().map(|(plan, _)| (plan.columns, plan.fields)).or(before.cloned()).unwrap_or_default()
    });
    // Once it has opened for a fault it stays open, for the next.
    let is_open = Memo::new(move |was: Option<&bool>| {
        was == Some(&true) || preview.get().is_some_and(|(plan, _)| !plan.faults.is_empty())
    });
    // Only what is shown can be sent.
    let outcome = preview.view(move |(plan, used)| {
        (move || (used == options.get()).then(|| untrack(|| steps(plan.clone())))).into_any()
    });
    view! {
        <section class="card">
            <h2>{name}</h2>
            <details open=move || is_open.get()>
                <summary>{t!("What each column is")}</summary>
                <div class="pair">{conventions(options)} {move || matching(layout.get(), options)}</div>
            </details>
        </section>
        {outcome}
    }
    .into_any()
}

fn conventions(options: RwSignal<SheetOptions>) -> AnyView {
    let SheetOptions { decimal_mark, day_first, .. } = options.get_untracked();
    let (mark, order) = (
        Input::new(decimal_mark.unwrap_or_default()),
        Input::new(day_first.map(|first| first.to_string()).unwrap_or_default()),
    );
    let choose = move |(mark, order): &(String, String)| {
        options.update(|options| {
            (options.decimal_mark, options.day_first) =
                (Some(mark.clone()).filter(|mark| !mark.is_empty()), order.parse().ok())
        });
    };
    Effect::watch(move || (mark.value.get(), order.value.get()), move |both, _, _| choose(both), false);
    let choices = |[one, other]: [(&str, String); 2]| {
        [("", t!("As the file shows")), one, other].map(|(value, words)| (value.to_owned(), words)).to_vec()
    };
    view! {
        <Select label=t!("Numbers") input=mark options=choices([(".", "1,200.5".to_owned()), (",", "1.200,5".to_owned())]) />
        <Select label=t!("Dates") input=order options=choices([("true", t!("The day comes first")), ("false", t!("The month comes first"))]) />
    }
    .into_any()
}

fn matching((columns, fields): Layout, options: RwSignal<SheetOptions>) -> AnyView {
    let choices = Vec::from_iter(
        [(String::new(), t!("Leave it out"))]
            .into_iter()
            .chain(fields.iter().map(|(key, title)| (key.clone(), say(title)))),
    );
    let select = |Matching { column, field }: Matching| {
        let (input, label) = (Input::new(field), column.clone());
        let choose = move |field: &String| {
            options.update(|options| {
                options
                    .matched
                    .retain(|other| other.column != column && (field.is_empty() || other.field != *field));
                options.matched.push(Matching { column: column.clone(), field: field.clone() });
            });
        };
        Effect::watch(move || input.value.get(), move |field, _, _| choose(field), false);
        view! { <Select label=label input=input options=choices.clone() /> }
    };
    columns.into_iter().map(select).collect_view().into_any()
}

fn lines(texts: &[Text]) -> AnyView {
    view! { <ul class="bullets">{texts.iter().take(100).map(|text| view! { <li>{say(text)}</li> }).collect_view()}</ul> }.into_any()
}

async fn send(
    (wallet, catalogue): (Wallet, Catalogue),
    queue: Queue,
    step: &Planned,
) -> Result<Option<bool>> {
    let Planned { title, route, licence, request, .. } = step.clone();
    let (_, held) = wallet
        .licence_for(&licence.product_name, &licence.allowed_event)
        .ok_or(ImportError::NoLicenceForRow)?;
    let licensed = untrack(|| catalogue.product(&licence.product_name));
    let item = Waiting {
        number: 0,
        title,
        route,
        licence,
        body: sign_committed(wallet, request, &held, licensed.as_ref())?,
        form: String::new(),
        about: Value::Null,
        refusal: None,
    };
    let sent = queue
        .send(item)
        .await
        .map_err(|failure| ImportError::RowRefused { cause: step.refused(failure.problem()).into() });
    // This screen says so itself.
    queue.recorded.try_set(Vec::new());
    Ok(sent?)
}

fn steps(Plan { steps, faults, notes, .. }: Plan) -> AnyView {
    let notes = (!notes.is_empty()).then(|| lines(&notes)).map(
        |notes| view! { <Notice tone=Tone::Warn text=t!("Check how the file was read:")>{notes}</Notice> },
    );
    if !faults.is_empty() || steps.is_empty() {
        let faults = lines(&faults);
        return view! { <Notice tone=Tone::Bad text=t!("Nothing can be sent yet. Mend this above or in the file, and choose it again.")>{faults}</Notice> {notes} }.into_any();
    }
    let (signer, queue, job, count) =
        ((Wallet::get(), Catalogue::get()), Queue::get(), Job::new(), steps.len());
    let (outcomes, steps) = (RwSignal::new(Vec::<Option<bool>>::new()), Arc::new(steps));
    let row = |(place, step): (usize, &Planned)| {
        let badge = move || {
            let (tone, text) = match outcomes.read().get(place)? {
                Some(true) => (Tone::Good, t!("Recorded")),
                Some(false) => (Tone::Plain, t!("Recorded before")),
                None => (Tone::Warn, t!("Waiting to be sent")),
            };
            Some(view! { <Badge tone=tone text=text /> })
        };
        view! { <li><div class="spread"><span>{say(&step.title)}</span> {badge}</div></li> }
    };
    let rows = steps.iter().enumerate().map(row).collect_view();
    let submit = move || {
        let (steps, done) = (Arc::clone(&steps), outcomes.get_untracked().len());
        job.run(async move {
            for step in steps.iter().skip(done) {
                let outcome = send(signer, queue, step).await?;
                outcomes.try_update(|outcomes| outcomes.push(outcome));
            }
            Ok(())
        });
    };
    let is_done = Memo::new(move |_| outcomes.read().len() == count);
    let done = move || {
        let count = |outcome| outcomes.read().iter().filter(|its| **its == outcome).count();
        let text = t!(
            "Recorded: {new}. Recorded before: {old}. Waiting to be sent: {waiting}.",
            new = count(Some(true)),
            old = count(Some(false)),
            waiting = count(None)
        );
        is_done.get().then(|| view! { <Notice tone=Tone::Good text=text><Link to="/" text=t!("Go to the start") /></Notice> })
    };
    view! {
        {notes}
        <section class="card"><h2>{t!("To sign: {count}", count = count)}</h2> <ol class="entries">{rows}</ol></section>
        {done}
        <div hidden=move || is_done.get()><Form job=job action=t!("Sign and send all") submit=submit><p>{t!("Stores and limits are checked as each is sent. What is recorded already is left as it is.")}</p></Form></div>
    }
    .into_any()
}

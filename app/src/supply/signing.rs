//! What the forms share: where they start from, how they are sent, and how what waits is shown.

use leptos::prelude::*;
use sealmark_client::{register::Scope, statement};
use sealmark_verifier::{confidential, json, licence::VerifiedLicence, product::Product, text::Text};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Queue, queue::Waiting};
use crate::{
    failure::Result,
    language::say,
    product::Catalogue,
    session::Wallet,
    ui::{Button, Confirm, Input, Job, Link, Navigation, Notice, TextField, Tone},
};

/// A form's statement. It may be new, take the place of one that was refused, or correct one that is recorded.
#[derive(Clone, Copy)]
pub(super) struct Signing {
    pub job: Job,
    wallet: Wallet,
    catalogue: Catalogue,
    queue: Queue,
    navigation: Navigation,
    licence: StoredValue<VerifiedLicence>,
    refused: StoredValue<Option<Waiting>>,
    reason: Input,
}

/// What a form has made.
pub(super) struct Signed {
    pub title: Text,
    pub route: &'static str,
    pub public: Value,
    pub part: Value,
    /// The log position of the statement that it corrects.
    pub corrects: Option<u64>,
    /// What screens need to know of it while it waits.
    pub about: Value,
    /// The draft to forget once it is safe.
    pub draft: String,
}

impl Signing {
    pub fn new(licence: VerifiedLicence) -> Self {
        let (queue, navigation) = (Queue::get(), Navigation::get());
        let number = navigation.param("refused");
        let refused =
            queue.items.get_untracked().into_iter().find(|item| Some(item.number.to_string()) == number);
        let reason = refused
            .iter()
            .flat_map(|item| ["/reason", "/confidential/reason"].map(|at| item.body.pointer(at)?.as_str()))
            .flatten()
            .next();
        Self {
            job: Job::new(),
            wallet: Wallet::get(),
            catalogue: Catalogue::get(),
            queue,
            navigation,
            reason: Input::new(reason.unwrap_or_default()),
            licence: StoredValue::new(licence),
            refused: StoredValue::new(refused),
        }
    }

    /// What the refused statement had at the JSON pointer `at`.
    pub fn entered<T: DeserializeOwned>(self, at: &str) -> Option<T> {
        json::read(self.refused.get_value()?.body.pointer(at)?).ok()
    }

    /// The refusal that the form was opened to mend.
    pub fn refusal(self) -> Option<AnyView> {
        let cause = self.refused.get_value()?.refusal?;
        Some(
            view! { <Notice tone=Tone::Bad text=t!("This was not recorded. {cause}", cause = cause) /> }
                .into_any(),
        )
    }

    /// For a correction.
    pub fn reason_field(self, is_public: bool) -> AnyView {
        let hint =
            if is_public { t!("The reason is public. Give no names or quantities.") } else { String::new() };
        view! { <TextField label=t!("Reason") hint=hint input=self.reason /> }.into_any()
    }

    /// Signs and sends it, and goes home unless it is refused.
    pub fn send(
        self,
        Signed { mut title, route: path, mut public, mut part, corrects, about, draft }: Signed,
    ) {
        let set = |object: &mut Value, name: &str, value: Value| {
            drop(object.as_object_mut().map(|members| members.insert(name.to_owned(), value)))
        };
        if let Some(corrects) = corrects {
            title = sealmark_verifier::text!("{what} (corrected)", what = title);
            let Some(reason) = self.reason.required() else { return };
            set(&mut public, "corrects", corrects.into());
            set(if path == "/correct_event" { &mut public } else { &mut part }, "reason", reason.into());
        }
        set(&mut public, confidential::MEMBER, part);
        let (licence, refused, navigation) =
            (self.licence.get_value(), self.refused.get_value(), self.navigation);
        let form = refused.as_ref().map_or_else(
            || format!("{}?{}", navigation.path.get_untracked(), navigation.query()),
            |refused| refused.form.clone(),
        );
        let product = untrack(|| self.catalogue.product(&licence.subject().product_name));
        self.job.run(async move {
            let (subject, body) =
                (licence.subject(), sign_committed(self.wallet, public, &licence, product.as_ref())?);
            let licence = Scope {
                product_name: subject.product_name.clone(),
                allowed_event: subject.allowed_event.clone(),
            };
            let number = refused.map_or(0, |refused| refused.number);
            self.queue
                .send(Waiting {
                    number,
                    title,
                    route: path.to_owned(),
                    licence,
                    body,
                    form,
                    about,
                    refusal: None,
                })
                .await?;
            self.wallet.forget_draft(&draft);
            // Whoever has left this screen meanwhile is not called back.
            if !self.licence.is_disposed() && !draft.is_empty() {
                navigation.replace("/");
            }
            Ok(())
        });
    }
}

/// The body of a request that makes `request`, with commitments to its amounts. `licensed` is what `licence` is for.
pub(super) fn sign_committed(
    wallet: Wallet,
    mut request: Value,
    licence: &VerifiedLicence,
    licensed: Option<&Product>,
) -> Result<Value> {
    licensed.map(|licensed| statement::commit(&mut request, licensed)).transpose()?;
    wallet.sign(&request, licence)
}

/// What has just been recorded, and what waits.
pub(super) fn queue_view() -> AnyView {
    let queue = Queue::get();
    on_cleanup(move || drop(queue.recorded.try_set(Vec::new())));
    let recorded = |item: Waiting| {
        let finished =
            item.body.get("documentId").and_then(Value::as_str).filter(|_| item.route == "/update_batch");
        let code =
            finished.map(|id| view! { <Link to=format!("/wallet/code/{id}") text=t!("Its QR code") /> });
        view! { <Notice tone=Tone::Good text=t!("Signed and recorded: {what}", what = item.title)>{code}</Notice> }
    };
    let waiting = move || {
        let items = queue.items.get().into_iter().filter(|item| item.refusal.is_none());
        let lines = Vec::from_iter(items.map(|item| view! { <li>{say(&item.title)}</li> }));
        (!lines.is_empty()).then(|| {
            view! {
                <section class="card" role="status">
                    <h2>{t!("Waiting to be sent")}</h2>
                    <ul class="bullets">{lines}</ul>
                    <p class="muted">{t!("It is signed and safe on this device. It is sent as soon as your wallet is open and has a signal.")}</p>
                </section>
            }
        })
    };
    view! { {move || queue.recorded.get().into_iter().map(recorded).collect_view()} {move || queue.items.get().into_iter().filter_map(refused).collect_view()} {waiting} }.into_any()
}

fn refused(item: Waiting) -> Option<AnyView> {
    let (wallet, queue, navigation, title, cause) =
        (Wallet::get(), Queue::get(), Navigation::get(), say(&item.title), item.refusal.clone()?);
    let (has_form, item) = (item.form.starts_with("/wallet/supply/"), StoredValue::new(item));
    let open = move || {
        let Waiting { number, licence, form, .. } = item.get_value();
        wallet
            .licence_for(&licence.product_name, &licence.allowed_event)
            .inspect(|(index, _)| wallet.chosen.set(*index));
        navigation.go(&format!("{form}&refused={number}"));
    };
    let job = Job::new();
    let again = move || {
        job.run(async move { queue.send(Waiting { refusal: None, ..item.get_value() }).await.map(drop) })
    };
    let discard = move || {
        queue.remove(&item.get_value());
        queue.wake();
    };
    let card = view! {
        <section class="card" role="status">
            <h2>{title}</h2>
            <Notice tone=Tone::Bad text=t!("This was not recorded. {cause}", cause = cause) />
            <div class="actions">{has_form.then(|| view! { <Button text=t!("Open what I entered") main=true press=open /> })} <Button text=t!("Try again") press=again /></div>
            {job.view()}
            <Confirm text=t!("Discard") question=t!("Discard what you entered?") action=t!("Yes, discard") job=Job::new() confirmed=discard />
        </section>
    };
    Some(card.into_any())
}

//! A producer records packs that have gone to a customer, or corrects that.

use leptos::prelude::*;
use sealmark_client::{
    contact,
    control::{Shipping, Size},
};
use sealmark_verifier::{
    batch::Gtin,
    confidential, json,
    licence::VerifiedLicence,
    name::Label,
    supply::{
        Dispatch,
        statement::{Customer, DispatchPart, PackCount},
    },
    text::ToText,
    time::Date,
};

use super::{
    parts::{count, shipping_route, size_name},
    producer::pack_unit,
};
use crate::{
    browser,
    session::Wallet,
    supply::{all, once},
    ui::{Checks, Form, Input, Job, Navigation, Screen, Select, TextField},
};

pub fn dispatch(licence: VerifiedLicence, id: &str) -> AnyView {
    let corrected = Navigation::get().param("correct");
    once::<Shipping>(shipping_route(id), false).screen(
        t!("Record a dispatch"),
        "/wallet/codes",
        move |shipping| {
            let before = shipping
                .dispatches
                .iter()
                .map(|view| &view.dispatch)
                .find(|dispatch| Some(dispatch.id.as_str()) == corrected.as_deref());
            form(licence.clone(), &shipping, before.cloned())
        },
    )
}

/// `Some(None)` for a field that is left blank, and `None` after marking it.
fn optional<T, E: ToText>(input: Input, parse: impl FnOnce(&str) -> Result<T, E>) -> Option<Option<T>> {
    if input.text().trim().is_empty() { Some(None) } else { input.parse(parse).map(Some) }
}

#[derive(Clone, Copy)]
struct CustomerFields([Input; 4]);

impl CustomerFields {
    fn set(self, Customer { name, email, phone, gln }: Customer) {
        self.0
            .into_iter()
            .zip([Some(name.to_string()), email, phone, gln])
            .for_each(|(input, text)| input.set(text.unwrap_or_default()));
    }

    fn read(self) -> Option<Customer> {
        let [name, email, phone, gln] = self.0;
        let (name, email, phone) =
            (name.parse(Label::parse), optional(email, contact::email), optional(phone, contact::phone));
        Some(Customer {
            name: name?,
            email: email?,
            phone: phone?,
            gln: Some(gln.text()).filter(|gln| !gln.trim().is_empty()),
        })
    }

    fn view(self) -> AnyView {
        let ([name, email, phone, gln], chosen, recent) =
            (self.0, Input::empty(), once::<Vec<Customer>>("/supply/customers".to_owned(), false));
        Effect::new(move || {
            let place = chosen.value.get().parse::<usize>().ok();
            place
                .and_then(|place| untrack(|| recent.get())?.get(place).cloned())
                .into_iter()
                .for_each(|customer| self.set(customer));
        });
        let earlier = move || {
            let option = |(place, customer): (usize, Customer)| {
                (
                    place.to_string(),
                    Vec::from_iter(
                        [customer.name.to_string()].into_iter().chain(customer.email.or(customer.phone)),
                    )
                    .join(" · "),
                )
            };
            let options = Vec::from_iter(recent.get()?.into_iter().enumerate().map(option));
            (!options.is_empty())
                .then(|| view! { <Select label=t!("An earlier customer") input=chosen options=options /> })
        };
        let unreachable =
            move || email.value.read().trim().is_empty() && phone.value.read().trim().is_empty();
        let hint = Signal::derive(move || {
            if unreachable() {
                t!("Without an email or a phone, it cannot be told of a recall.")
            } else {
                String::new()
            }
        });
        view! {
            {earlier}
            <TextField label=t!("Customer") input=name />
            <div class="pair"><TextField label=t!("Email") input=email kind="email" /> <TextField label=t!("Phone") hint=hint input=phone kind="tel" /></div>
            <TextField label=t!("GLN (optional)") input=gln keyboard="numeric" />
        }.into_any()
    }
}

fn form(licence: VerifiedLicence, shipping: &Shipping, corrected: Option<Dispatch>) -> AnyView {
    let (wallet, navigation, job, unit) = (Wallet::get(), Navigation::get(), Job::new(), pack_unit(&licence));
    let (before, customer) =
        (corrected.as_ref().map(|dispatch| &dispatch.part), CustomerFields([(); 4].map(|()| Input::empty())));
    before.iter().for_each(|part| customer.set(part.customer.clone()));
    let date = Input::new(before.map_or(browser::today(), |part| part.date).to_string());
    let reference = Input::new(before.and_then(|part| part.reference.as_ref()).map_or("", Label::as_str));
    let (reason, left_before, is_correction) = (Input::empty(), Input::empty(), corrected.is_some());
    let had = |gtin: &Gtin| before.map_or(0, |part| PackCount::count_of(&part.packs, gtin));
    let line = |size: &Size| {
        let input = Input::new(
            Some(had(&size.gtin))
                .filter(|count| *count > 0)
                .map(|count| count.to_string())
                .unwrap_or_default(),
        );
        let left = size.packed.map(|packed| {
            t!(
                "Left to dispatch: {count}",
                count = packed.saturating_add(had(&size.gtin)).saturating_sub(size.dispatched)
            )
        });
        ((Input::new(size.gtin.to_string()), input), view! { <TextField label=size_name(size, unit) hint=left.unwrap_or_default() input=input keyboard="numeric" /> }.into_any())
    };
    let (mut lines, mut fields): (Vec<_>, Vec<_>) =
        shipping.sizes.iter().filter(|size| size.packed != Some(0) || size.dispatched > 0).map(line).unzip();
    if lines.is_empty() {
        let (gtin, input) = (Input::empty(), Input::empty());
        lines.push((gtin, input));
        fields.push(view! { <TextField label="GTIN".to_owned() input=gtin keyboard="numeric" /> <TextField label=t!("Packs") input=input keyboard="numeric" /> }.into_any());
    }
    let (id, replaces) = (shipping.document_id.clone(), corrected.map(|dispatch| dispatch.id));
    let (back, draft) =
        (format!("/wallet/batch/{id}"), format!("dispatch {}", replaces.as_ref().unwrap_or(&id)));
    let inputs = customer
        .0
        .into_iter()
        .chain([reference, reason])
        .chain(lines.iter().flat_map(|(gtin, count)| [*gtin, *count]));
    wallet.keep_draft(
        draft.clone(),
        inputs.enumerate().map(|(place, input)| (place.to_string(), input)).collect(),
    );
    let submit = move || {
        let filled = lines.iter().filter(|(_, input)| !matches!(input.text().trim(), "" | "0"));
        let packs = all(filled
            .map(|(gtin, input)| Some(PackCount { gtin: gtin.parse(Gtin::parse)?, count: count(*input)? })));
        if let Some((_, first)) =
            lines.first().filter(|_| !is_correction && packs.as_ref().is_some_and(Vec::is_empty))
        {
            return first.refuse(t!("Say how many packs went."));
        }
        let reason = if is_correction { reason.required() } else { Some(String::new()) };
        let (Some(packs), Some(to), Some(date), Some(reference), Some(reason)) =
            (packs, customer.read(), date.parse(Date::parse), optional(reference, Label::parse), reason)
        else {
            return;
        };
        let part = DispatchPart {
            date,
            customer: to,
            packs,
            reference,
            replaces: replaces.clone(),
            reason,
            left_before: !left_before.text().is_empty(),
        };
        let statement =
            json::object([("documentId", json::write(&id)), (confidential::MEMBER, json::write(&part))]);
        let done =
            format!("/wallet/batch/{id}?dispatched={}", if is_correction { "correction" } else { "1" });
        let (licence, draft, [_, email, phone, gln]) = (licence.clone(), draft.clone(), customer.0);
        job.run(async move {
            let mut answer = wallet.submit("/dispatch", statement, &licence).await.map(Some);
            for (input, name) in [(email, "email"), (phone, "phone"), (gln, "gln")] {
                answer = input
                    .unless_blamed(&format!("confidential.customer.{name}"), answer)
                    .map(Option::flatten);
            }
            if answer?.is_some() {
                wallet.forget_draft(&draft);
                navigation.replace(&done);
            }
            Ok(())
        });
    };
    let (title, action) = if is_correction {
        (t!("Correct a dispatch"), t!("Sign the correction"))
    } else {
        (t!("Record a dispatch"), t!("Sign and send"))
    };
    let (is_stopped, lead) =
        (shipping.is_stopped && !is_correction, t!("Batch {id}", id = shipping.batch_id));
    view! {
        <Screen title=title lead=lead back=back>
            <Form job=job action=action submit=submit>
                {is_stopped.then(|| view! { <Checks label=t!("This batch is recalled or on hold") input=left_before options=vec![("yes", t!("These packs left before that"))] hint=t!("Their customer is then told at once.") /> })}
                {customer.view()}
                <fieldset class="group"><legend>{t!("Packs")}</legend> {fields}</fieldset>
                <div class="pair"><TextField label=t!("Date") input=date kind="date" /> <TextField label=t!("Delivery note (optional)") input=reference /></div>
                {is_correction.then(|| view! { <TextField label=t!("Reason") hint=t!("To take the dispatch back, leave its packs empty.") input=reason /> })}
            </Form>
        </Screen>
    }.into_any()
}

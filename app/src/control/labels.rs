//! Labels for a batch's packs: for an office printer, for a label printer, or for label software.

use leptos::prelude::*;
use sealmark_client::control::{MAX_LABELS, Shipping};
use sealmark_verifier::{batch::marks, licence::VerifiedLicence, time::Date};

use super::{
    parts::{count, shipping_route, size_name},
    producer::{pack_unit, statement},
};
use crate::{
    api::route,
    browser,
    language::locale,
    session::Wallet,
    site::href,
    supply::{as_wallet, once},
    ui::{Choice, Confirm, Form, Input, Job, Notice, Remote, Screen, Select, TextField, Tone},
};

const CSV: &str = "csv";

pub fn labels(licence: VerifiedLicence, id: &str) -> AnyView {
    let (remote, back) = (once::<Shipping>(shipping_route(id), false), format!("/wallet/batch/{id}"));
    remote.screen(t!("Labels"), "/wallet/codes", move |shipping| {
        let lead = t!("Batch {id}", id = shipping.batch_id);
        let (numbering, form) =
            (numbering(licence.clone(), &shipping, remote), form(shipping, pack_unit(&licence)));
        view! { <Screen title=t!("Labels") lead=lead back=back.clone()>{form} {numbering}</Screen> }
            .into_any()
    })
}

fn numbering(licence: VerifiedLicence, shipping: &Shipping, remote: Remote<Shipping>) -> Option<AnyView> {
    let (wallet, job, statement) =
        (Wallet::get(), Job::new(), statement(shipping, marks::NUMBER, String::new()));
    let confirmed = move || {
        let (licence, statement) = (licence.clone(), statement.clone());
        job.run(
            async move { wallet.submit("/number_packs", statement, &licence).await.map(|_| remote.reload()) },
        );
    };
    let question = t!(
        "Number the packs? Each label then has a serial number of its own, so a copy can be noticed. Any other label of this batch gets a warning. This cannot be undone."
    );
    (shipping.can_be_numbered && !shipping.is_numbered).then(|| {
        view! { <Confirm text=t!("Number the packs") question=question action=t!("Yes, number them") job=job confirmed=confirmed /> }.into_any()
    })
}

fn form(
    Shipping { document_id: id, batch_id, is_finished, is_numbered, sizes, .. }: Shipping,
    unit: &str,
) -> AnyView {
    let (wallet, job, options) = (
        Wallet::get(),
        Job::new(),
        Vec::from_iter(sizes.iter().map(|size| (size.gtin.to_string(), size_name(size, unit)))),
    );
    let size = Input::new(options.first().map(|(gtin, _)| gtin.clone()).unwrap_or_default());
    let (printer, from, how_many, expiry) =
        (Input::new("203"), Input::new("1"), Input::empty(), Input::empty());
    Effect::new(move || {
        let packed =
            sizes.iter().find(|one| one.gtin.to_string() == size.value.get()).and_then(|one| one.packed);
        from.set("1");
        packed.iter().for_each(|packed| how_many.set((*packed).min(MAX_LABELS).to_string()));
    });
    let path = move |path: &str, more: &[(&str, &str)]| {
        let own = [
            ("id", id.as_str()),
            ("gtin", &size.value.get()),
            ("expiry", &expiry.value.get()),
            ("lang", locale().language().tag()),
        ];
        route(path, &[&own, more].concat())
    };
    let plain = path.clone();
    let submit = move || {
        let date = if expiry.text().is_empty() { Some(()) } else { expiry.parse(Date::parse).map(drop) };
        let (Some(first), Some(labels), Some(())) = (count(from), count(how_many), date) else { return };
        let ending = if printer.text() == CSV { CSV } else { "zpl" };
        let path = untrack(|| {
            path(
                &format!("/labels.{ending}"),
                &[("from", &first.to_string()), ("count", &labels.to_string()), ("dpi", &printer.text())],
            )
        });
        let name = format!("{batch_id}-{}-{first}.{ending}", size.text());
        job.run(async move {
            let file = as_wallet(wallet, false, async |client| client.bytes(&path).await).await;
            if let Some(file) = how_many.unless_blamed("count", file)? {
                browser::save_file(&name, "application/octet-stream", &file);
                // The next run must not repeat these serials.
                from.set(if is_numbered { first.saturating_add(labels) } else { 1 }.to_string());
            }
            Ok(())
        });
    };
    let printers = ["203", "300", "600"]
        .map(|dpi| (dpi.to_owned(), t!("ZPL printer, {count} dpi", count = dpi)))
        .into_iter()
        .chain([(CSV.to_owned(), t!("CSV for label software"))]);
    let others = move || {
        let link = |path: &str, text: String| view! { <a class="quiet" href=href(&plain(path, &[])) target="_blank">{text}</a> };
        (!is_numbered).then(|| view! { <div class="files">{link("/labels", t!("A4 sheet"))} {link("/code.svg", t!("Save as SVG"))} {link("/code.png", t!("Save as PNG"))}</div> })
    };
    view! {
        {is_numbered.then(|| view! { <Notice tone=Tone::Good text=t!("The packs are numbered. Use the labels in order, and print a spoilt one again: a label past the number of packs gets a warning.") /> })}
        {(!is_finished).then(|| view! { <Notice tone=Tone::Warn text=t!("You can print now. Until the last step is signed, a scan says that the batch is not finished.") /> })}
        <Form job=job action=t!("Save the labels") submit=submit>
            {(options.len() > 1).then(|| view! { <Select label=t!("Size of pack") input=size options=options /> })}
            <div class="pair">
                <TextField label=t!("How many labels") input=how_many keyboard="numeric" />
                {is_numbered.then(|| view! { <TextField label=t!("From pack number") input=from keyboard="numeric" /> })}
            </div>
            {(!is_finished).then(|| view! { <TextField label=t!("Expiry date") hint=t!("Sign the same date later, or the page warns of the difference.") input=expiry kind="date" /> })}
            <Choice label=t!("For") input=printer options=printers.collect() hint=t!("ZPL labels are 60 × 40 mm. Scan one before you use them.") />
        </Form>
        {others}
    }.into_any()
}

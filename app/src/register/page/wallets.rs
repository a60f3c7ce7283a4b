//! A business's wallets, and inviting it to have one.

use leptos::prelude::*;
use sealmark_client::{
    calls::register as calls,
    licence::FORMAT,
    register::{BusinessPage, BusinessStatus, Delivery, Invitation, WalletView},
};
use sealmark_verifier::{errors, json, sd_jwt};

use super::Page;
use crate::{
    api::route,
    browser,
    failure::failures,
    language::locale,
    ui::{Badge, Button, Confirm, Copyable, Job, Notice, Tone},
};

errors! {
    enum LetterError {
        NoLicenceYet => "A letter says what the business is licensed for. Give it a licence first.",
    }
}
failures!(LetterError);

pub(super) fn section(page: Page, known: &BusinessPage) -> AnyView {
    let wallets = &known.business.wallets;
    let may_invite = page.is_admin() && known.business.status == BusinessStatus::Active;
    view! {
        <section class="card">
            <h2>{t!("Wallets")}</h2>
            {wallets.is_empty().then(|| view! { <p class="muted">{t!("It has no wallet yet. It is licensed all the same.")}</p> })}
            <ul class="lines-of">{wallets.iter().map(|wallet| line(page, wallet.clone())).collect_view()}</ul>
            {invitation(known)}
            {may_invite.then(|| invite(page, known))}
        </section>
    }
    .into_any()
}

fn line(page: Page, WalletView { did, name, owner, joined_at, removed_at }: WalletView) -> AnyView {
    let (job, address) = (Job::new(), did.to_string());
    let (tone, state) = match (joined_at, removed_at) {
        (_, Some(time)) => (Tone::Warn, t!("Removed on {date}", date = locale().day(time))),
        (Some(time), None) => (Tone::Good, t!("In use since {date}", date = locale().day(time))),
        (None, None) => (Tone::Plain, t!("Has collected nothing")),
    };
    let remove = move || {
        let outcome = t!("That wallet signs nothing more. Invite the business again, for its new phone.");
        page.change(job, page.staff.call(calls::RemoveWallet { wallet: did.clone() }), outcome);
    };
    let question = t!(
        "Remove this wallet? It signs nothing more. What it has signed stays good, and the business's other wallets carry on its batches."
    );
    view! {
        <li>
            <p class="badges">
                {(!name.is_empty()).then(|| view! { <strong>{name}</strong> })}
                {owner.then(|| view! { <Badge tone=Tone::Plain text=t!("Owner") /> })}
                <Badge tone=tone text=state />
            </p>
            <Copyable value=address label=t!("Copy the wallet address") />
            {removed_at.is_none().then(|| view! { <Confirm text=t!("They lost this wallet") question=question action=t!("Yes, remove it") job=job confirmed=remove /> })}
        </li>
    }
    .into_any()
}

fn invitation(BusinessPage { invitation, undelivered, .. }: &BusinessPage) -> Option<AnyView> {
    let ((by, until), cause) =
        ((*invitation)?, undelivered.as_ref().and_then(|message| message.cause.clone()).unwrap_or_default());
    let how = match (undelivered, by) {
        (Some(message), _) if message.given_up => return Some(view! { <Notice tone=Tone::Bad text=t!("Its invitation could not be delivered: {cause}", cause = cause) /> }.into_any()),
        (Some(_), _) => t!("Its invitation waits to be sent."),
        (None, Delivery::Email) => t!("Invited by email."),
        (None, Delivery::Sms) => t!("Invited by text message."),
        (None, Delivery::Letter) => t!("Invited by letter."),
        (None, Delivery::Hand) => t!("Invited in person."),
    };
    Some(view! { <p>{format!("{how} {}", t!("It works once, until {date}.", date = locale().day(until)))}</p> }.into_any())
}

fn invite(page: Page, known: &BusinessPage) -> AnyView {
    let (job, id) = (Job::new(), StoredValue::new(known.business.business_id.clone()));
    let send = move |by: Delivery, format: &'static str| {
        let (id, language) = (id.get_value(), locale().language().tag());
        job.run(async move {
            let request = json::object([
                ("businessId", id.as_str().into()),
                ("by", json::write(&by)),
                ("format", format.into()),
            ]);
            let made: Invitation =
                page.staff.send("POST", &route("/invite_business", &[("lang", language)]), &request).await?;
            if by == Delivery::Letter {
                let (ids, letter) = page
                    .staff
                    .call(calls::Letters {
                        ids: vec![id],
                        language: language.to_owned(),
                        only_new: true,
                        begins: true,
                    })
                    .await?;
                if ids.is_empty() {
                    return Err(LetterError::NoLicenceYet.into());
                }
                browser::save_file("letter.html", "text/html", letter.as_bytes());
                page.staff.call(calls::LettersSaved { ids }).await?;
            }
            page.changed(match by {
                Delivery::Email | Delivery::Sms => Some(t!("The invitation is on its way.")),
                Delivery::Letter => Some(t!("The letter is saved. Open letter.html, and print it on A4.")),
                Delivery::Hand => None,
            });
            // Another maker's wallet reads the offer, and not the link to Sealmark's.
            let made = if format == FORMAT { made } else { Invitation { link: made.offer.clone(), ..made } };
            page.invitation.set(Some(made).filter(|_| by == Delivery::Hand));
            Ok(())
        });
    };
    let button = |by: Delivery| {
        let text = match by {
            Delivery::Email => t!("Invite by email"),
            Delivery::Sms => t!("Invite by text message"),
            Delivery::Letter => t!("Invite by letter"),
            Delivery::Hand => t!("Show a QR code"),
        };
        view! { <Button text=text press=move || send(by, FORMAT) /> }
    };
    view! {
        <div class="actions">{known.reachable.iter().copied().chain([Delivery::Letter, Delivery::Hand]).map(button).collect_view()}
            <Button text=t!("Show the code for an EU wallet") press=move || send(Delivery::Hand, sd_jwt::FORMAT) />
        </div>
        {known.invitation.map(|_| view! { <p class="muted">{t!("A new invitation takes the place of that one.")}</p> })}
        {job.view()}
    }
    .into_any()
}

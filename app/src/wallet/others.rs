//! The owner invites and removes the business's other wallets.

use leptos::prelude::*;
use sealmark_client::{
    calls::register as calls,
    register::{Invitation, OwnBusiness, WalletAct, WalletView},
};

use crate::{
    session::Wallet,
    ui::{
        Badge, Button, Confirm, Copyable, Form, Input, Job, Notice, QrCode, Remote, Screen, TextField, Tone,
        shorten,
    },
};

pub fn others() -> AnyView {
    let wallet = Wallet::get();
    let business =
        Remote::new(move || wallet.ask(&WalletAct::Look, |request| calls::OwnBusiness { request }));
    let contents = business.view(move |OwnBusiness { owner, wallets }| {
        if !owner {
            return view! { <Notice tone=Tone::Plain text=t!("Only the owner's wallet can invite and remove the others.") /> }.into_any();
        }
        view! { {wallets.into_iter().map(|other| card(other, business)).collect_view()} {invite(business)} }.into_any()
    });
    view! { <Screen title=t!("Our wallets") lead=t!("Each driver or shift can have a wallet, which signs in the business's name.")>{contents}</Screen> }.into_any()
}

fn card(WalletView { did, name, owner, .. }: WalletView, business: Remote<OwnBusiness>) -> AnyView {
    let (wallet, job) = (Wallet::get(), Job::new());
    let name = match name.is_empty() {
        _ if untrack(|| wallet.did()).as_ref() == Some(&did) => t!("This wallet"),
        true => shorten(did.as_str()),
        false => name,
    };
    let remove = move || {
        let act = WalletAct::Remove(did.clone());
        job.run(async move {
            wallet.ask(&act, |request| calls::OwnBusiness { request }).await.map(|_| business.reload())
        });
    };
    let rest = match owner {
        true => view! { <p><Badge tone=Tone::Plain text=t!("Owner") /></p> }.into_any(),
        false => {
            let question =
                t!("Remove {name}? It signs nothing more. What it has signed stays good.", name = name);
            view! { <Confirm text=t!("Remove {name}", name = name) question=question action=t!("Yes, remove it") job=job confirmed=remove /> }.into_any()
        }
    };
    view! { <section class="card"><h2>{name}</h2> {rest}</section> }.into_any()
}

fn invite(business: Remote<OwnBusiness>) -> AnyView {
    let (wallet, job, name, made) = (Wallet::get(), Job::new(), Input::empty(), RwSignal::new(None));
    let submit =
        move || {
            let Some(act) = name.required().map(WalletAct::Invite) else { return };
            job.run(async move {
                made.set(name.unless_blamed(
                    "name",
                    wallet.ask(&act, |request| calls::InviteWallet { request }).await,
                )?);
                Ok(())
            });
        };
    let step = move || {
        match made.get() {
        Some(made) => view! { <section class="card">{invitation(made)} <Button text=t!("Close") press=move || business.reload() /></section> }.into_any(),
        None => view! {
            <Form job=job action=t!("Make an invitation") submit=submit>
                <TextField label=t!("Who is the new wallet for?") hint=t!("Such as a driver's name, or “Night shift”.") input=name />
            </Form>
        }
        .into_any(),
    }
    };
    step.into_any()
}

/// An invitation, to be scanned from this screen or passed on.
pub fn invitation(Invitation { link, pin, valid_until, .. }: Invitation) -> AnyView {
    crate::browser::focus_soon(".pin-heading");
    view! {
        <h2 class="pin-heading" tabindex="-1">{t!("Scan this with the new phone, and type the PIN")}</h2>
        <QrCode text=link.clone() label=t!("QR code of the invitation") />
        <div class="pin"><Copyable value=pin label=t!("Copy the PIN") /></div>
        <Copyable value=link label=t!("Copy the link") />
        <p class="muted">{t!("It works once, until {date}.", date = crate::language::locale().day(valid_until))}</p>
    }
    .into_any()
}

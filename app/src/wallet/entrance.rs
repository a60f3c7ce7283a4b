//! The way into a wallet: unlocking one, or choosing to create, restore or remove one.

pub(super) mod chooser;
pub(super) mod removal;

use leptos::prelude::*;
use sealmark_client::{
    calls,
    demo::{self, DemoWallet},
    vault::Vault,
};

use super::create;
use crate::{
    api::Client,
    browser,
    language::say,
    session::{
        Wallet,
        wallet::{
            Kind,
            store::{self, Unreadable},
        },
    },
    site::{href, site},
    ui::{
        Button, Entry, Form, Icon, Input, Job, Navigation, Notice, PasswordField, Remote, Screen, Tone,
        shorten,
    },
};

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Unlock,
    Create,
    Restore,
    Remove,
}

pub fn entrance() -> AnyView {
    let changed = Trigger::new();
    let page = move || {
        changed.track();
        untrack(|| page(Callback::new(move |()| changed.notify())))
    };
    page.into_any()
}

fn page(removed: Callback<()>) -> AnyView {
    let (vaults, unreadable) = match store::all() {
        Ok(stored) => stored,
        Err(failure) => {
            return view! { <Entry><Screen title=t!("Storage is blocked")><Notice tone=Tone::Bad text=say(&failure) /></Screen></Entry> }.into_any();
        }
    };
    let any = !vaults.is_empty();
    let step = RwSignal::new(match (any, unreadable.is_empty()) {
        (true, _) => Step::Unlock,
        (false, true) => Step::Create,
        (false, false) => Step::Restore,
    });
    let (damage, invited) =
        (StoredValue::new(unreadable), Navigation::get().path.get_untracked() == "/wallet/join");
    let screen = move || {
        let (title, lead) = match step.get() {
            Step::Unlock => (t!("Unlock your wallet"), t!("Your wallet stays on this device.")),
            Step::Create => (
                t!("Create your wallet"),
                t!(
                    "It holds your licence and signs your work. It stays on this device, locked by your password."
                ),
            ),
            Step::Restore => {
                (t!("Restore a backup"), t!("Choose the backup file that you saved from “My wallet”."))
            }
            Step::Remove => {
                (t!("Remove a wallet"), t!("Its licences stay valid, and what it signed stays on record."))
            }
        };
        let form = match step.get() {
            Step::Unlock => unlock(vaults.clone()),
            Step::Create => create::create(any),
            Step::Restore => create::restore(),
            Step::Remove => remove(vaults.clone(), removed),
        };
        view! {
            <Screen title=title lead=lead>
                {invited.then(|| untrack(|| invitation(any)))}
                {damage.get_value().into_iter().map(damaged).collect_view()}
                {form}
            </Screen>
        }
    };
    let other = move |to: Step, text: String| {
        let hidden = move || step.get() == to || (matches!(to, Step::Unlock | Step::Remove) && !any);
        view! { <button class="quiet" hidden=hidden on:click=move |_| step.set(to)>{text}</button> }
    };
    view! {
        <Entry>
            {(site().demo && !invited).then(demo_wallets)}
            {screen}
            <div class="alternatives">
                {other(Step::Unlock, t!("Unlock a wallet"))}
                {other(Step::Create, t!("Create a new wallet"))}
                {other(Step::Restore, t!("Restore a backup"))}
                {other(Step::Remove, t!("Remove a wallet"))}
                <a class="quiet" rel="external" href=href("/portal")>{t!("Ministry staff: sign in to the portal")}</a>
            </div>
        </Entry>
    }
    .into_any()
}

/// Says what the link leads to, before anybody makes a wallet for it. A wallet that is here may be the one that used it.
fn invitation(has_wallet: bool) -> AnyView {
    let asked = Remote::new(async || {
        Client::default().call(calls::register::InvitedBusiness { code: Navigation::fragment() }).await
    });
    asked.view(move |(_, is_used)| {
        let (tone, text) = if is_used && !has_wallet {
            (Tone::Bad, t!("This invitation has been used. If that was not you, tell the ministry. For another phone, ask for a new one."))
        } else {
            (Tone::Plain, t!("Your invitation's PIN comes next."))
        };
        view! { <Notice tone=tone text=text /> }.into_any()
    })
}

/// One of `vaults`, and the field that chooses it where there are several.
fn one_of(vaults: Vec<Vault>) -> (Memo<Option<Vault>>, Option<AnyView>) {
    let chosen = Input::new(vaults.first().map_or("", |vault| vault.did().as_str()));
    let field = (vaults.len() > 1).then(|| chooser::chooser(&vaults, chosen));
    (
        Memo::new(move |_| vaults.iter().find(|vault| vault.did().as_str() == chosen.value.get()).cloned()),
        field,
    )
}

fn remove(vaults: Vec<Vault>, removed: Callback<()>) -> AnyView {
    let (vault, field) = one_of(vaults);
    view! {
        {field.map(|field| view! { <div class="card">{field}</div> })}
        {move || vault.get().map(|vault| untrack(|| removal::removal(vault, removed)))}
    }
    .into_any()
}

fn unlock(vaults: Vec<Vault>) -> AnyView {
    let (wallet, job, password, (vault, field)) = (Wallet::get(), Job::new(), Input::empty(), one_of(vaults));
    let latest = |vault: Vault| store::find(vault.did()).map(|stored| stored.unwrap_or(vault));
    let submit = move || {
        let (Some(vault), Some(password)) = (vault.get_untracked(), password.required()) else { return };
        job.run(async move { wallet.unlock(latest(vault)?, &password).await });
    };
    let passkey = move || {
        let vault = vault.get().filter(|vault| vault.passkey().is_some())?;
        let press = move || {
            let vault = vault.clone();
            job.run(async move { wallet.unlock_with_passkey(latest(vault)?).await });
        };
        Some(view! { <Button text=t!("Unlock with a passkey") icon=Icon::Person press=press /> })
    };
    let unsent = view! { <Notice tone=Tone::Warn text=t!("Something that you signed has not been sent yet. Unlock your wallet to send it.") /> };
    view! {
        {(!Kind::Unsent.places().is_empty()).then_some(unsent)}
        <Form job=job action=t!("Unlock") submit=submit>
            {field}
            {passkey}
            <PasswordField input=password />
        </Form>
    }
    .into_any()
}

fn damaged(Unreadable { name, text, cause }: Unreadable) -> AnyView {
    let message = t!(
        "{cause} It has been left untouched ({wallet}). You can restore a backup of it.",
        cause = cause,
        wallet = shorten(&name)
    );
    let save =
        move || browser::save_file("sealmark-damaged-wallet.json", "application/json", text.as_bytes());
    view! { <Notice tone=Tone::Bad text=message><Button text=t!("Save a copy of the data") press=save /></Notice> }.into_any()
}

fn demo_wallets() -> AnyView {
    let (wallet, job) = (Wallet::get(), Job::new());
    let row = move |ready: DemoWallet| {
        let (role, name) = (say(&ready.role), ready.name.clone());
        let open = move |_| {
            let ready = ready.clone();
            job.run(async move {
                match store::find(&ready.did)? {
                    Some(vault) => wallet.unlock(vault, demo::PASSWORD).await,
                    None => {
                        wallet
                            .restore(Vault::parse(ready.backup.as_bytes())?, demo::PASSWORD, store::add)
                            .await
                    }
                }
            });
        };
        view! {
            <li>
                <button class="row" on:click=open aria-disabled=move || job.is_busy().then_some("true")>
                    <div><strong>{role}</strong> <p class="muted">{name}</p></div>
                    {Icon::Forward.view()}
                </button>
            </li>
        }
    };
    let wallets = Remote::new(async || Client::default().call(calls::DemoWallets {}).await);
    view! {
        <section class="stack" aria-label=t!("Demo wallets")>
            <p class="lead">{t!("Try a ready wallet. Each has a batch waiting for its signature.")}</p>
            {wallets.view(move |wallets| view! { <ul class="rows two">{wallets.into_iter().map(row).collect_view()}</ul> }.into_any())}
            {job.view()}
        </section>
    }
    .into_any()
}

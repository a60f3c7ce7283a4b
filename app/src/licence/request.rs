//! The wallet collects a licence with its PIN.

use std::rc::Rc;

use leptos::prelude::*;
use sealmark_client::{offer::Offer, register::INVITATION_PATH};

use super::redeem::Redemption;
use crate::{
    api::{Client, route},
    failure::Result,
    outside,
    session::Wallet,
    site::site,
    ui::{Form, Input, Job, Link, Navigation, Notice, Remote, Screen, TextField, Tone},
    wallet::Address,
};

/// Its six digits, or `None` after marking the field.
pub(super) fn read_pin(pin: Input) -> Option<String> {
    let digits: String = pin.required()?.chars().filter(|c| !c.is_whitespace() && *c != '-').collect();
    if digits.len() != 6 || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        pin.refuse(t!("A PIN has six digits."));
        return None;
    }
    Some(digits)
}

pub fn request() -> AnyView {
    let (wallet, navigation, job, pin) = (Wallet::get(), Navigation::get(), Job::new(), Input::empty());
    let submit = move || {
        let Some(digits) = read_pin(pin) else { return };
        job.run(async move { collect_here(wallet, navigation, &digits).await });
    };
    view! {
        <Screen title=t!("Request licence")>
            <Form job=job action=t!("Get my licence") submit=submit>
                <TextField label=t!("PIN") hint=t!("The six digits that the ministry gave you.") input=pin keyboard="numeric" autocomplete="one-time-code" />
            </Form>
            <Link to="/wallet/scan" text=t!("I have a letter with a QR code") />
            <section class="card">
                <h2>{t!("No PIN yet?")}</h2>
                <p>{t!("Show or send this wallet address to the ministry. They will give you a PIN.")}</p>
                <Address />
            </section>
            {fetch_again()}
        </Screen>
    }
    .into_any()
}

fn fetch_again() -> AnyView {
    let (wallet, navigation, job, none) =
        (Wallet::get(), Navigation::get(), Job::new(), RwSignal::new(false));
    let submit = move || {
        none.set(false);
        job.run(async move {
            match wallet.fetch_licences().await? {
                true => show_collected(navigation),
                false => none.set(true),
            }
            Ok(())
        });
    };
    view! {
        <Form job=job action=t!("Look for my licences") secondary=true submit=submit>
            <h2>{t!("Is a licence missing?")}</h2>
            <p>{t!("A renewal needs no PIN. Nor does one that this wallet has collected before.")}</p>
            {move || none.get().then(|| view! { <Notice tone=Tone::Plain text=t!("None is missing. A new licence needs its PIN.") /> })}
        </Form>
    }
    .into_any()
}

/// An offer from a link. Nothing is sent to its issuer, which would learn the wallet's address, without a yes.
pub fn accept(link: String) -> AnyView {
    let (wallet, navigation) = (Wallet::get(), Navigation::get());
    let offer = Remote::new(move || {
        let link = link.clone();
        async move { Offer::resolve(&link, &outside::Network).await }
    });
    let form = offer.view(move |offer| {
        // An invitation's code is no JWT. Its own screen gets every licence at once, and can try again.
        if offer.issuer == site().public_url && !offer.code.contains('.') {
            navigation.replace(&format!("{INVITATION_PATH}{}", offer.code));
            return ().into_any();
        }
        let (job, pin) = (Job::new(), Input::empty());
        let (from, own) = (outside::host(&offer.issuer), offer.issuer == site().public_url);
        let field = offer.needs_pin.then(|| view! { <TextField label=t!("PIN") hint=offer.pin_hint.clone() input=pin autocomplete="one-time-code" /> });
        let redemption = StoredValue::new_local(Rc::new(Redemption::new(offer)));
        let submit = move || {
            let (redemption, typed) = (redemption.get_value(), pin.text().trim().to_owned());
            if redemption.offer.needs_pin && pin.required().is_none() {
                return;
            }
            job.run(async move {
                match collect(wallet, navigation, &redemption, &typed).await {
                    // An earlier try spent the code. This server gives another to anybody who asks.
                    Err(failure) if own && failure.problem().code == "SpentOfferCode" => collect_here(wallet, navigation, &typed).await,
                    outcome => outcome,
                }
            });
        };
        view! {
            <Form job=job action=t!("Get my licence") submit=submit>
                <h2>{t!("{host} offers you a licence", host = from)}</h2>
                {(!own).then(|| view! { <p>{t!("This is another issuer. It will learn your wallet address. You can show its licence to others, but cannot sign batches here with it.")}</p> })}
                {field}
            </Form>
        }
        .into_any()
    });
    view! { <Screen title=t!("Licence offer") back="/wallet/scan">{form}</Screen> }.into_any()
}

/// Collects the licence that `pin` picks at this server, through a new offer.
async fn collect_here(wallet: Wallet, navigation: Navigation, pin: &str) -> Result<()> {
    let key = wallet.signing_key()?;
    let link = Client::default()
        .text(&route("/get_license_vc", &[("walletDID", key.did().as_str()), ("dialect", "1.0")]))
        .await?;
    collect(wallet, navigation, &Redemption::new(Offer::resolve(&link, &outside::Network).await?), pin).await
}

/// Redeems an offer, keeps the licence, and goes on to show it.
async fn collect(wallet: Wallet, navigation: Navigation, redemption: &Redemption, pin: &str) -> Result<()> {
    // Another issuer may deliver a licence only once, so a vault that cannot be written is found out first.
    wallet.check_room().await?;
    let licence = redemption.redeem(&wallet.signing_key()?, pin).await?;
    wallet.update(|contents| contents.add_licence(licence.clone(), &site().operator)).await?;
    wallet
        .chosen
        .set(untrack(|| wallet.licences()).iter().position(|held| *held == licence).unwrap_or_default());
    show_collected(navigation);
    Ok(())
}

pub(super) fn show_collected(navigation: Navigation) {
    navigation.replace("/wallet/licence?new=1");
}

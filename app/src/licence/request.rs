//! The wallet collects a licence with its PIN.

use leptos::prelude::*;
use sealmark::offer::Offer;

use super::redeem::redeem;
use crate::{
    api::{Client, route},
    browser::outside,
    failure::Result,
    site::site,
    ui::{Form, Input, Job, Navigation, Remote, Screen, TextField},
    wallet::{Address, Wallet},
};

pub fn request() -> AnyView {
    let (wallet, navigation, job, pin) = (Wallet::get(), Navigation::get(), Job::new(), Input::empty());
    let submit = move || {
        let Some(typed) = pin.required() else { return };
        let digits: String = typed.chars().filter(|c| !c.is_whitespace() && *c != '-').collect();
        if digits.len() != 6 || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return pin.refuse(t!("A PIN has six digits."));
        }
        job.run(async move {
            let key = wallet.signing_key()?;
            let link = Client::default()
                .text(&route("/get_license_vc", &[("walletDID", key.did().as_str()), ("dialect", "1.0")]))
                .await?;
            collect(wallet, navigation, &Offer::resolve(&link, &outside::Network).await?, Some(&digits)).await
        });
    };
    view! {
        <Screen title=t!("Request licence")>
            <Form job=job action=t!("Get my licence") submit=submit>
                <TextField label=t!("PIN") hint=t!("The six digits that the ministry gave you.") input=pin keyboard="numeric" autocomplete="one-time-code" />
            </Form>
            <section class="card">
                <h2>{t!("No PIN yet?")}</h2>
                <p>{t!("Show or send this wallet address to the ministry. They will give you a PIN.")}</p>
                <Address />
            </section>
        </Screen>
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
        let (job, pin) = (Job::new(), Input::empty());
        let (from, own) = (outside::host(&offer.issuer), offer.issuer == site().public_url);
        let field = offer.needs_pin.then(|| view! { <TextField label=t!("PIN") hint=offer.pin_hint.clone() input=pin autocomplete="one-time-code" /> });
        let submit = move || {
            let offer = offer.clone();
            if !offer.needs_pin || pin.required().is_some() {
                job.run(async move { collect(wallet, navigation, &offer, Some(pin.text().trim())).await });
            }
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

/// Redeems `offer`, keeps the licence, and goes on to show it.
async fn collect(wallet: Wallet, navigation: Navigation, offer: &Offer, pin: Option<&str>) -> Result<()> {
    // A PIN works only until the licence is delivered, so a vault that cannot be written is found out first.
    wallet.check_room().await?;
    let licence = redeem(offer, &wallet.signing_key()?, pin.filter(|_| offer.needs_pin)).await?;
    wallet.update(|contents| contents.add_licence(licence.clone(), &site().operator)).await?;
    wallet
        .chosen
        .set(untrack(|| wallet.licences()).iter().position(|held| *held == licence).unwrap_or_default());
    navigation.replace("/wallet/licence?new=1");
    Ok(())
}

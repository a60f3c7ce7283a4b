//! The wallet collects a licence with its PIN.

use std::rc::Rc;

use leptos::prelude::*;
use sealmark_client::{offer::Offer, register::INVITATION_PATH};
use sealmark_verifier::licence::VerifiedLicence;

use super::redeem::Redemption;
use crate::{
    api::{Client, route},
    failure::Result,
    outside,
    session::Wallet,
    site::site,
    ui::{Form, Input, Job, LazyScreens, Link, Navigation, Notice, Remote, Screen, TextField, Tone},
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
pub fn accept(link: String, later: LazyScreens) -> AnyView {
    let (wallet, navigation) = (Wallet::get(), Navigation::get());
    let offer = Remote::new(move || {
        let link = link.clone();
        async move {
            let offer = Offer::resolve_any(&link, &outside::Network).await?;
            Ok(Offered(StoredValue::new_local(Rc::new(Redemption::new(offer, &wallet.current()?.contents)?))))
        }
    });
    offer.screen(t!("Licence offer"), "/wallet/scan", move |offered| {
        let offer = &offered.0.get_value().offer;
        let is_own = offer.issuer == site().public_url;
        // An invitation's code is no JWT. Its own screen gets every licence at once, and can try again.
        if is_own && !offer.code.contains('.') {
            navigation.replace(&format!("{INVITATION_PATH}{}", offer.code));
            return ().into_any();
        }
        if !is_own || !offer.is_licence() {
            provide_context(offered);
            return later.screen(OFFER_SCREEN, t!("Licence offer"), "/wallet/scan");
        }
        let heading =
            view! { <h2>{t!("{host} offers you a licence", host = outside::host(&offer.issuer))}</h2> }
                .into_any();
        offered.form(t!("Licence offer"), t!("Get my licence"), heading, async move |redemption, pin| {
            match collect(wallet, navigation, &redemption, &pin).await {
                // An earlier try spent the code. This server gives another to anybody who asks.
                Err(failure) if failure.problem().code == "SpentOfferCode" => {
                    collect_here(wallet, navigation, &pin).await
                }
                outcome => outcome,
            }
        })
    })
}

/// The later screen that takes any other offer. It finds that in its context.
pub const OFFER_SCREEN: &str = "/credentials/offer";

/// An offer that this wallet could take.
#[derive(Clone, Copy)]
pub struct Offered(pub StoredValue<Rc<Redemption>, LocalStorage>);

impl Offered {
    /// The screen that says `what` it is and asks for any PIN, which it then gives to `take`.
    pub fn form(
        self,
        title: String,
        action: String,
        what: AnyView,
        take: impl AsyncFn(Rc<Redemption>, String) -> Result<()> + Copy + Send + Sync + 'static,
    ) -> AnyView {
        let (job, pin, offer) = (Job::new(), Input::empty(), &self.0.get_value().offer);
        let field = offer.needs_pin.then(|| view! { <TextField label=t!("PIN") hint=offer.pin_hint.clone() input=pin autocomplete="one-time-code" /> }.into_any());
        let submit = move || {
            let (redemption, typed) = (self.0.get_value(), pin.text().trim().to_owned());
            if !redemption.offer.needs_pin || pin.required().is_some() {
                job.run(async move { take(redemption, typed).await });
            }
        };
        view! { <Screen title=title back="/wallet/scan"><Form job=job action=action submit=submit>{what} {field}</Form></Screen> }.into_any()
    }
}

/// Collects the licence that `pin` picks at this server, through a new offer.
async fn collect_here(wallet: Wallet, navigation: Navigation, pin: &str) -> Result<()> {
    let key = wallet.signing_key()?;
    let link = Client::default()
        .text(&route("/get_license_vc", &[("walletDID", key.did().as_str()), ("dialect", "1.0")]))
        .await?;
    let offer = Offer::resolve(&link, &outside::Network).await?;
    collect(wallet, navigation, &Redemption::new(offer, &wallet.current()?.contents)?, pin).await
}

/// Redeems one of this server's offers.
async fn collect(wallet: Wallet, navigation: Navigation, redemption: &Redemption, pin: &str) -> Result<()> {
    wallet.check_room().await?;
    keep(wallet, navigation, VerifiedLicence::verify(&redemption.redeem(pin).await?)?).await
}

/// Keeps `licence`, and goes on to show it.
pub async fn keep(wallet: Wallet, navigation: Navigation, licence: VerifiedLicence) -> Result<()> {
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

//! Takes an offer from another issuer, or one of a licence as an SD-JWT.

use leptos::prelude::*;
use sealmark_client::held::{Display, Held, ReceiveError};
use sealmark_verifier::licence::VerifiedLicence;

use super::standing;
use crate::{
    failure::failures,
    language::locale,
    licence::{self, Offered},
    outside,
    session::Wallet,
    ui::{Fact, Navigation},
};

failures!(ReceiveError);

pub fn offer(offered: Offered) -> AnyView {
    let (wallet, navigation, redemption) = (Wallet::get(), Navigation::get(), offered.0.get_value());
    let (offer, language) = (&redemption.offer, locale().language());
    let (display, host) = (Display::of(offer), outside::host(&offer.issuer));
    let [title, action, heading, note] = match offer.is_licence() {
        true => [
            t!("Licence offer"),
            t!("Get my licence"),
            t!("{host} offers you a licence", host = host),
            t!(
                "This is another issuer. It will learn your wallet address. You can show its licence to others, but cannot sign batches here with it."
            ),
        ],
        false => [
            t!("Offer of a certificate"),
            t!("Add it to my wallet"),
            display.name(language).unwrap_or_else(|| t!("Certificate")),
            t!("You can show it to others, who see it only when you agree. You cannot sign batches with it."),
        ],
    };
    let named = display.issuer(language).map(|name| view! { <Fact label=t!("Offered by") value=name /> });
    let what = view! { <h2>{heading}</h2> <dl class="facts">{named} <Fact label=t!("Its address") value=host /></dl> {standing(offer.issuer.clone())} <p>{note}</p> };
    offered.form(title, action, what.into_any(), async move |redemption, pin| {
        // Another issuer may deliver only once, so a vault that cannot be written is found out first.
        wallet.check_room().await?;
        let (token, own) = (redemption.redeem(&pin).await?, wallet.signing_key()?);
        if let Some(licence) =
            VerifiedLicence::verify(&token).ok().filter(|licence| licence.subject().id == *own.did())
        {
            return licence::keep(wallet, navigation, licence).await;
        }
        let held = Held::receive(&token, &redemption.offer, &redemption.holder, &outside::Network).await?;
        wallet.update(|contents| held.keep_in(contents)).await?;
        navigation.replace(&format!("/wallet/credential/0x{}?new=1", held.id()));
        Ok(())
    })
}

//! The wallet takes up an invitation, and gets all of a business's licences for one PIN.

use leptos::prelude::*;
use sealmark_client::{calls::register as calls, register::WalletAct};
use sealmark_verifier::licence::VerifiedLicence;

use super::request::{read_pin, show_collected};
use crate::{
    api::Client,
    session::Wallet,
    site::site,
    ui::{Form, Input, Job, Navigation, Remote, Screen, TextField},
};

/// `/wallet/join`, with the invitation's code after the `#`.
pub fn join() -> AnyView {
    let (wallet, navigation, code) =
        (Wallet::get(), Navigation::get(), StoredValue::new(Navigation::fragment()));
    let business = Remote::new(move || async move {
        Client::default().call(calls::InvitedBusiness { code: code.get_value() }).await
    });
    let form = business.view(move |(name, _)| {
        let (job, pin) = (Job::new(), Input::empty());
        let submit = move || {
            let Some(digits) = read_pin(pin) else { return };
            let act = WalletAct::Join(code.get_value(), digits);
            job.run(async move {
                wallet.check_room().await?;
                let answer = wallet.ask(&act, |request| calls::JoinBusiness { request }).await;
                let Some(tokens) = pin.unless_blamed("pin", answer)? else { return Ok(()) };
                let licences: Vec<_> = tokens.iter().map(|token| VerifiedLicence::verify(token)).collect::<Result<_, _>>()?;
                wallet.update(|contents| licences.into_iter().for_each(|licence| contents.add_licence(licence, &site().operator))).await?;
                show_collected(navigation);
                Ok(())
            });
        };
        view! {
            <Form job=job action=t!("Get my licence") submit=submit>
                <h2>{name.to_string()}</h2>
                <TextField label=t!("PIN") hint=t!("The six digits in your invitation.") input=pin keyboard="numeric" autocomplete="one-time-code" />
            </Form>
        }
        .into_any()
    });
    view! { <Screen title=t!("Your invitation")>{form}</Screen> }.into_any()
}

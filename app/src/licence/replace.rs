//! An admin moves a business from a lost wallet to a new one.

use leptos::prelude::*;
use sealmark_client::calls;
use sealmark_verifier::identity::Did;

use super::{business, issue::pin_to_pass_on};
use crate::{
    session::Staff,
    ui::{Choice, DidField, Form, Input, Job, Navigation, Screen, not_found},
};

pub fn replace() -> AnyView {
    let (staff, job, new, revoke) = (Staff::get(), Job::new(), Input::empty(), Input::empty());
    let Ok(lost) = Did::parse(&Navigation::get().param("did").unwrap_or_default()) else {
        return not_found("/portal");
    };
    let (back, replacements) = (business::path(&lost), RwSignal::new(Vec::new()));
    let submit = move || {
        let (Some(did), Some(revoke), lost) = (new.parse(Did::parse), revoke.required(), lost.clone()) else {
            return;
        };
        job.run(async move {
            let answer = staff.call(calls::ReplaceWallet { lost, new: did, revoke: revoke == "yes" }).await;
            replacements.set(new.unless_blamed("new", answer)?.unwrap_or_default());
            Ok(())
        });
    };
    let pins = move || {
        replacements.get().into_iter().map(|(request, issued)| view! { <section class="card">{pin_to_pass_on(&request, issued)}</section> }).collect_view()
    };
    let options = vec![
        ("yes".to_owned(), t!("Yes: somebody else may have it")),
        ("no".to_owned(), t!("No: it is broken or erased")),
    ];
    view! {
        <Screen title=t!("Replace a lost wallet") lead=t!("First make sure that you are speaking with the business itself. It then creates a new wallet, and gives you that address.") back=back>
            {pins}
            <div hidden=move || !replacements.read().is_empty()>
                <Form job=job action=t!("Issue replacement licences") submit=submit>
                    <DidField label=t!("New wallet address (DID)") input=new />
                    <Choice label=t!("Revoke the lost wallet's licences?") input=revoke options=options
                        hint=t!("Revoking cannot be undone, and shoppers then see a caution on every batch that the lost wallet signed.") />
                </Form>
            </div>
        </Screen>
    }
    .into_any()
}

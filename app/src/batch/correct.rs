//! An actor states its event anew.

use leptos::prelude::*;
use sealmark_verifier::{batch::Correction, licence::VerifiedLicence, product::Product};

use super::{
    attachments::Attachments,
    details::{DetailsForm, to_sign, veiled},
    fetch,
    progress::{correctable, own_view},
};
use crate::{
    session::Wallet,
    ui::{Form, Input, Job, Navigation, Screen, TextField},
};

pub fn correct(licence: VerifiedLicence, id: &str) -> AnyView {
    fetch(id).screen(t!("Correct my step"), "/wallet/done", move |batch| {
        let definition = batch.product.as_ref().and_then(|product| product.event(&licence.subject().allowed_event));
        let (Some(event), Some(definition)) = (correctable(&licence, &batch), definition) else { return own_view(&licence, &batch, None) };
        let (wallet, navigation, job, reason) = (Wallet::get(), Navigation::get(), Job::new(), Input::empty());
        let (details, corrects) = (DetailsForm::new(&definition.details), event.index);
        details.fill(&event.readings);
        let files = Attachments::new(&event.attachments);
        let file_fields = files.view(licence.clone());
        let (draft, back) = (format!("correction {corrects}"), format!("/wallet/batch/{}", batch.document_id));
        wallet.keep_draft(draft.clone(), [details.inputs(), vec![("reason".to_owned(), reason), ("attachments".to_owned(), files.input)]].concat());
        let (fields, shared) = (details.view(), (licence.clone(), batch.clone(), draft, back.clone()));
        let submit = move || {
            let (Some(readings), Some(reason), Some(attachments), (licence, batch, draft, back)) = (details.read(), reason.required(), files.read(), shared.clone()) else { return };
            job.run(async move {
                let rules = batch.product.as_ref().map(Product::rules_in_force).unwrap_or_default();
                let event_details = to_sign(&readings, licence.subject(), &batch, &rules).await?;
                let correction = Correction { document_id: batch.document_id, corrects, reason, event_details, attachments };
                wallet.submit("/correct_event", veiled(&correction, batch.product.as_ref(), &licence.subject().allowed_event), &licence).await?;
                wallet.forget_draft(&draft);
                navigation.replace(&back);
                Ok(())
            });
        };
        view! {
            <Screen title=t!("Correct my step") lead=t!("What you signed before stays visible beside the correction.") back=back>
                <Form job=job action=t!("Sign the correction") submit=submit>
                    {fields}
                    {file_fields}
                    <TextField label=t!("Reason") hint=t!("The reason is public.") input=reason />
                </Form>
            </Screen>
        }
        .into_any()
    })
}

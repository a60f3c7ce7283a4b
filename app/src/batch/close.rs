//! Recalling or cancelling: a reason, and a question before it is done.

use leptos::prelude::*;
use sealmark_verifier::{
    batch::{DocumentId, Recall},
    json,
    licence::VerifiedLicence,
};

use crate::{
    session::Wallet,
    ui::{Confirm, Input, Job, Navigation, TextField},
};

/// `act` is given the reason, and the job to run under.
pub(super) fn with_reason(
    text: String,
    question: String,
    action: String,
    act: impl Fn(String, Job) + 'static,
) -> AnyView {
    let (job, reason) = (Job::new(), Input::empty());
    view! {
        <Confirm text=text question=question action=action job=job confirmed=move || reason.required().map_or((), |reason| act(reason, job))>
            <TextField label=t!("Reason") hint=t!("The reason is public.") input=reason />
        </Confirm>
    }
    .into_any()
}

pub(super) fn recall_button(act: impl Fn(String, Job) + 'static) -> AnyView {
    let question = t!(
        "Recall this batch? Everyone who scans it, or anything made from it, is told not to consume it. This cannot be undone."
    );
    with_reason(t!("Recall this batch"), question, t!("Yes, recall"), act)
}

/// The producer's own recall.
pub(super) fn own_recall(licence: VerifiedLicence, document_id: DocumentId) -> AnyView {
    let (wallet, navigation) = (Wallet::get(), Navigation::get());
    recall_button(move |reason, job| {
        let (licence, recall) = (licence.clone(), Recall { document_id: document_id.clone(), reason });
        job.run(async move {
            let members = [
                ("documentId", recall.document_id.to_string()),
                ("reason", recall.reason),
                (sealmark_verifier::batch::marks::ACT, "recall".to_owned()),
            ];
            wallet.submit("/recall", json::object(members), &licence).await?;
            navigation.replace(&format!("/wallet/batch/{}", recall.document_id));
            Ok(())
        });
    })
}

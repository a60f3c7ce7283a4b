//! The ministry's side of a batch that has left: holding it, and who has answered.

use leptos::prelude::*;
use sealmark_client::control::{AboutBatch, Shipping, Stopped};
use sealmark_verifier::{batch::DocumentId, json};
use serde_json::Value;

use super::{
    inspect,
    parts::{self, shipping_route},
};
use crate::{
    api::route,
    language::locale,
    session::Staff,
    ui::{Badge, Button, Empty, Icon, Job, Navigation, Notice, Remote, Row, Screen, Tone, paged},
};

/// It stands above the batch's steps, since an inspector who has scanned a pack comes for this.
pub fn staff_shipping(id: &DocumentId) -> AnyView {
    let (staff, navigation, path, reminded) =
        (Staff::get(), Navigation::get(), shipping_route(id.as_str()), RwSignal::new(None));
    let remote = Remote::new(move || staff.fetch::<Shipping>(path.clone()));
    let scanned = match navigation.param("pack").as_deref() {
        Some("unknown") => Some(t!("The serial number that you scanned was not issued for this batch.")),
        Some("often") => {
            Some(t!("The code that you scanned has been scanned far more often than one pack usually is."))
        }
        _ => None,
    };
    let contents = remote.view(move |shipping| {
        let (id, is_officer) = (StoredValue::new(shipping.document_id.clone()), staff.is_officer());
        let act = move |path: &'static str, reason, job: Job| {
            let about = AboutBatch { document_id: id.get_value(), reason };
            job.run(
                async move { staff.send::<Value>("POST", path, &about).await.map(|_| remote.start_over()) },
            );
        };
        let may_hold = is_officer && shipping.hold.as_ref().is_none_or(|hold| !hold.by_operator);
        let mut parts = vec![
            inspect::of_record("batch", shipping.document_id.as_str()),
            parts::hold(&shipping, (may_hold, is_officer), act),
        ];
        if shipping.hold.is_some() {
            parts.reverse();
        }
        view! {
            {parts}
            {parts::notices(&shipping, notice_actions(&shipping, remote, reminded))}
            {shipping.is_finished.then(|| parts::dispatches(&shipping, |_| None, ().into_any()))}
        }
        .into_any()
    });
    view! { {scanned.map(|text| view! { <Notice tone=Tone::Warn text=text /> })} {contents} }.into_any()
}

fn notice_actions(shipping: &Shipping, remote: Remote<Shipping>, reminded: RwSignal<Option<u64>>) -> AnyView {
    let (staff, job, id) = (Staff::get(), Job::new(), StoredValue::new(shipping.document_id.clone()));
    let remind = move || {
        let about = AboutBatch { document_id: id.get_value(), reason: String::new() };
        job.run(async move {
            let answer: Value = staff.send("POST", "/remind", &about).await?;
            reminded.set(answer.get("reminded").map(json::read).transpose()?);
            remote.reload();
            Ok(())
        });
    };
    let export = move || {
        let path = route(
            "/recall_status.xlsx",
            &[("id", id.get_value().as_str()), ("lang", locale().language().tag())],
        );
        job.run(staff.download(path, "sealmark-recall.xlsx"));
    };
    let said = reminded.get_untracked().map(|count| match count {
        0 => view! { <Notice tone=Tone::Plain text=t!("Nobody was reminded: they cannot be reached, or were reminded in the last ten minutes.") /> },
        count => view! { <Notice tone=Tone::Good text=t!("Reminders that will be sent: {count}.", count = count) /> },
    });
    let may_remind = staff.is_officer() && shipping.notices.iter().any(|notice| !notice.acknowledged);
    view! {
        {said} {job.view()}
        <div class="actions">
            {may_remind.then(|| view! { <Button text=t!("Remind the rest") press=remind /> })}
            <Button text=t!("Refresh") press=move || remote.reload() />
            <Button text=t!("Export a spreadsheet") icon=Icon::Download press=export />
        </div>
    }
    .into_any()
}

pub fn recalls() -> AnyView {
    let staff = Staff::get();
    let row = |Stopped { document_id, batch_id, producer, is_recalled, time, customers, answered }| {
        let answers = (customers > 0).then(|| {
            view! { <Badge tone=if answered < customers { Tone::Warn } else { Tone::Good } text=t!("{count} of {total} answered", count = answered, total = customers) /> }
        });
        view! {
            <Row to=route("/portal/batch", &[("id", document_id.as_str())]) title=t!("Batch {id}", id = batch_id)>
                <p class="muted">{format!("{producer} · {}", locale().time(time))}</p>
                <p class="badges"><Badge tone=Tone::Bad text=if is_recalled { t!("Recalled") } else { t!("On hold") } /> {answers}</p>
            </Row>
        }.into_any()
    };
    let empty = || {
        view! { <Empty icon=Icon::Check title=t!("No recalls or holds") text=t!("To hold or recall a batch, open it.") /> }.into_any()
    };
    let list = Remote::new(move || staff.page::<Stopped>("/recalls?limit=50".to_owned()));
    view! { <Screen title=t!("Holds and recall notices")>{list.view(move |page| paged(staff.client(), page, row, empty))}</Screen> }.into_any()
}

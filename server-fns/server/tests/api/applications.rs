//! A business applies for a licence through a chain.

mod outcomes;

use sealmark_client::vault::Contents;
use sealmark_verifier::{approval::Act, json};
use serde_json::json;

use super::{
    chain::MINT,
    fixture::text,
    office::{Office, typed},
    run::{Run, chain, member, step},
};

#[tokio::test]
async fn the_last_approval_readies_the_licence_and_an_admin_issues_it_once() {
    let office = Office::new().await;
    let ([farmer, rival], inspector) =
        (office.people(["farmer", "rival"]).await, office.person("inspector", "inspector").await);
    let by = |validator| {
        let mut chain = chain(&inspector, &[step("1", Some((1, 1)), &[member(validator, "V")])]);
        chain["forLicences"] = true.into();
        chain
    };
    office.manage("save_chain", json!({"chain": by(&rival)})).await.refused(
        400,
        "NotAnInspector",
        "Test rival",
    );
    let mut run = Run::new(office, by(&inspector)).await;
    run.thread = text(&run.call("start_thread", &farmer.token, json!({"chain": run.chain["id"]})).await.ok())
        .to_owned();
    run.call("start_thread", &inspector.token, json!({"chain": run.chain["id"]})).await.refused(
        403,
        "NotYoursToStart",
        "",
    );
    run.open(&rival).await.refused(404, "UnknownThread", "");
    assert_eq!(
        run.call("open_chain", &rival.token, json!({"id": run.chain["id"]})).await.ok()["threads"],
        json!([])
    );

    let wallet = Contents::new().unwrap().key().did().clone();
    let apply = |event: &str| {
        Act::Applied(
            json::read(
                &json!({"wallet": wallet, "legalName": "Hill Farm", "product": "HALLOUMI", "event": event}),
            )
            .unwrap(),
        )
    };
    run.begin(&farmer, 1).await.refused(403, "NoRoom", "");
    run.sign(&farmer, apply("flying")).await.refused(400, "NoSuchEvent", "flying");
    run.sign(&inspector, apply(MINT)).await.refused(403, "NotTheApplicant", "");
    run.sign(&farmer, apply(MINT)).await.ok();
    run.sign(&farmer, apply("halloumi_produced")).await.refused(403, "NotTheApplicant", "");
    let papers = run.upload(&farmer, "1", b"papers").await;
    let grant = async || run.manage("grant_application", json!({"thread": run.thread})).await;
    grant().await.refused(409, "NotReady", "");

    // The applicant's own approval is neither taken nor waited for.
    run.manage("edit_person", json!({"id": farmer.id, "typed": typed("farmer", "inspector")})).await.ok();
    let mut joined = run.chain.clone();
    joined["steps"][0]["members"] = json!([member(&inspector, "V"), member(&farmer, "V")]);
    run.save_chain(&joined).await.ok();
    run.approve(&farmer, &papers).await.refused(403, "NotYoursToReview", "");
    run.manage("edit_person", json!({"id": inspector.id, "typed": typed("inspector", "")})).await.ok();
    run.approve(&inspector, &papers).await.refused(403, "NotAnInspector", "");
    run.manage("edit_person", json!({"id": inspector.id, "typed": typed("inspector", "inspector")}))
        .await
        .ok();
    run.approve(&inspector, &papers).await.ok();
    let ready = run.manage("ready_applications", json!({})).await.ok();
    assert_eq!(
        (&ready[0]["application"]["legalName"], &ready[0]["approvers"]),
        (&json!("Hill Farm"), &json!([{"verbatim": "Test inspector"}]))
    );
    run.call("grant_application", &inspector.token, json!({"thread": run.thread})).await.refused(
        403,
        "AdminsOnly",
        "",
    );
    assert!(grant().await.ok()[1]["pin"].is_string());
    // A later statement does not put it back on the list.
    run.sign(&farmer, Act::Erased { file: papers.id }).await.ok();
    grant().await.refused(409, "NotReady", "");
    let licences = run.manage("licences_of", json!({"holder": wallet})).await.ok();
    assert_eq!(licences.as_array().map(Vec::len), Some(1));
}

//! What comes of an application, and who still sees it.

use sealmark_client::{approval::ApplicationCard, vault::Contents};
use sealmark_verifier::{
    approval::{Act, Cue},
    bundle::Verdict,
    json,
    private::SealedFile,
};
use serde_json::json;

use crate::{
    chain::MINT,
    fixture::text,
    office::{Office, Somebody, typed},
    run::{Run, chain, member, step},
};

/// An application with one document. Gives its applicant, its inspector and its leader.
async fn applied() -> (Run, [Somebody; 3], SealedFile) {
    let office = Office::new().await;
    let ([farmer, leader], inspector) =
        (office.people(["farmer", "leader"]).await, office.person("inspector", "inspector").await);
    let mut chain = chain(&leader, &[step("1", Some((1, 3)), &[member(&inspector, "rV")])]);
    chain["forLicences"] = true.into();
    let mut run = Run::new(office, chain).await;
    let papers = apply(&mut run, &farmer).await;
    (run, [farmer, inspector, leader], papers)
}

async fn apply(run: &mut Run, farmer: &Somebody) -> SealedFile {
    let started = run.call("start_thread", &farmer.token, json!({"chain": run.chain["id"]})).await.ok();
    run.thread = text(&started).to_owned();
    let wallet = Contents::new().unwrap().key().did().clone();
    let wanted = json!({"wallet": wallet, "legalName": "Hill Farm", "product": "HALLOUMI", "event": MINT});
    run.sign(farmer, Act::Applied(json::read(&wanted).unwrap())).await.ok();
    run.upload(farmer, "1", b"papers").await
}

async fn cards(run: &Run) -> Vec<ApplicationCard> {
    serde_json::from_value(run.manage("application_cards", json!({})).await.ok()).unwrap()
}

async fn last_line(run: &Run, who: &Somebody) -> String {
    run.checked(who).await.record.history.last().unwrap().what.to_string()
}

#[tokio::test]
async fn an_application_closed_without_a_licence_says_so_in_its_log_its_list_and_its_notices() {
    let (run, [farmer, inspector, leader], papers) = applied().await;
    let admin = run.person("boss", "admin").await;
    run.approve(&inspector, &papers).await.ok();
    for _ in 0..2 {
        run.call("dismiss_application", &admin.token, json!({"thread": run.thread})).await.ok();
    }
    assert_eq!(
        last_line(&run, &farmer).await,
        "The admin Test boss closed the application without a licence."
    );
    assert_eq!(
        run.checked(&farmer).await.cautions[0].to_string(),
        "This application was closed without a licence."
    );
    let listed = run.call("open_chain", &farmer.token, json!({"id": run.chain["id"]})).await.ok();
    assert_eq!(listed["threads"][0]["closed"], true);
    for who in [&farmer, &leader] {
        let told = run.notices(who).await.join("\n");
        assert!(told.contains("without a licence") && !told.contains("approved to the end"), "{told}");
    }
    run.manage("grant_application", json!({"thread": run.thread})).await.refused(409, "NotReady", "");
}

#[tokio::test]
async fn the_card_names_the_applicant_and_no_licence_goes_to_one_who_is_deactivated() {
    let (run, [farmer, inspector, leader], papers) = applied().await;
    run.approve(&inspector, &papers).await.ok();
    let set_active =
        async |active| run.manage("set_active", json!({"id": farmer.id, "active": active})).await.ok();
    let grant = async || run.manage("grant_application", json!({"thread": run.thread})).await;
    set_active(false).await;
    let card = cards(&run).await.remove(0);
    assert_eq!(
        (card.applicant.to_string().as_str(), card.may_issue),
        ("Test farmer · farmer@example.org", false)
    );
    grant().await.refused(409, "ApplicantIsGone", "deactivated");
    set_active(true).await;
    assert_eq!(cards(&run).await[0].cautions, []);
    grant().await.ok();
    assert!(last_line(&run, &leader).await.ends_with("issued the licence."));
    assert_eq!(run.checked(&leader).await.verdict(), Verdict::Verified);
}

#[tokio::test]
async fn the_card_never_names_as_approving_a_validator_whose_decline_stands() {
    let (run, [farmer, inspector, _], papers) = applied().await;
    let forged = run.upload(&farmer, "1", b"forged").await;
    run.approve(&inspector, &papers).await.ok();
    run.decline(&inspector, &forged).await.ok();
    assert!(cards(&run).await.is_empty());
    let waiver = run.checked(&inspector).await.record.cue(Cue::Waived { file: forged.id });
    run.send(&inspector, run.body(&inspector, &run.credential(&inspector).await, &waiver)).await.ok();
    let card = cards(&run).await.remove(0);
    assert_eq!(card.ready.approvers, []);
    assert_eq!(
        card.cautions[0].to_string(),
        "Test inspector declined a document, and nothing came in its place."
    );
}

#[tokio::test]
async fn an_inspector_who_has_lost_the_role_sees_no_application_until_they_have_it_back() {
    let (mut run, [farmer, inspector, _], papers) = applied().await;
    let with_roles = |roles| json!({"id": inspector.id, "typed": typed("inspector", roles)});
    run.manage("edit_person", with_roles("")).await.ok();
    run.part(&inspector, &papers.id, 0).await.refused(404, "NoSuchFile", "");
    assert!(run.stalls().await[0].ends_with("Test inspector (no longer an inspector)."));

    let newer = apply(&mut run, &farmer).await;
    run.open(&inspector).await.refused(404, "UnknownThread", "");
    assert!(!run.view(&farmer).await.sharing.files[&newer.id].holders.contains(&inspector.id));
    let ask =
        async |function| run.call(function, &inspector.token, json!({"id": run.chain["id"]})).await.ok();
    assert_eq!(ask("open_chain").await["threads"], json!([]));
    assert_eq!(ask("my_chains").await[0]["awaiting"], 0);
    assert_eq!(ask("read_notices").await, json!([]));

    run.manage("edit_person", with_roles("inspector")).await.ok();
    run.share(&farmer).await;
    assert_eq!(run.stalls().await, [""; 0]);
    assert_eq!(run.read(&inspector, &newer.id).await.unwrap(), b"papers");
}

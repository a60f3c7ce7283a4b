//! Who may read and write a health record, and what each learns.

mod patients;

use sealmark_client::{
    calls,
    device::{Device, Wire},
    gateway::proof,
    health::{self, Change, Chart, Scope},
    person::Proof,
    sealed::part_route,
};
use sealmark_store::db::sql;
use sealmark_verifier::{
    health::Act,
    identity::Jwt,
    private::Stage,
    time::{DAY, MINUTE},
};
use serde_json::{Value, json};

use super::{
    clinic::{Clinic, PATIENT, add, observation, values},
    fixture::text,
    office::{news, refusal, typed},
};

#[tokio::test]
async fn every_access_is_in_the_patients_history_and_a_revocation_ends_them() {
    let clinic = Clinic::new().await;
    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    add(&mut chart, [observation("a", "Glucose", "6.30")]).await.unwrap();
    add(&mut chart, [observation("a", "Glucose", "5.30")]).await.unwrap();
    assert_eq!(values(&mut clinic.own().await).await.unwrap(), ["5.30"]);
    assert_eq!(
        chart
            .versions()
            .filter(|version| version.entry.resource.id() == "a")
            .map(|version| version.number)
            .collect::<Vec<_>>(),
        [1, 2]
    );

    clinic
        .own()
        .await
        .decide(Act::Revoked { request: clinic.grant_of(&clinic.doctor).await.id })
        .await
        .unwrap();
    // It has everything in memory already, and is refused all the same.
    assert_eq!(refusal(values(&mut chart).await), "NoAccess");
    assert_eq!(refusal(add(&mut chart, [observation("b", "Glucose", "1")]).await), "NoAccess");
    assert_eq!(refusal(clinic.open(&clinic.doctor).await), "NoAccess");
    let did =
        ["asked for access", "opened the record", "read entries", "updated the record", "updated the record"];
    let expected =
        did.into_iter().chain(["was refused access"; 3]).map(|what| format!("Test doctor {what}."));
    assert_eq!(clinic.history(true).await, expected.collect::<Vec<_>>());
    assert!(
        clinic.history(false).await.contains(&"Test patient revoked the access of Test doctor.".to_owned())
    );
    assert_eq!(clinic.doctor.call(calls::MyAccesses { before: None }).await.unwrap().0.len(), 8);
    assert_eq!(clinic.alerts().await, [("Test doctor was refused access to a health record.".to_owned(), 3)]);
    assert_eq!(news(&clinic.doctor).await, ["A patient has revoked your access."]);
    let keys = sql!(
        "SELECT did FROM health_keys WHERE record_id = $1 AND person = $2",
        clinic.id,
        clinic.doctor.me().person
    );
    assert!(keys.all::<(String,)>(&mut clinic.server.log.db.read().await.unwrap()).await.unwrap().is_empty());
}

#[tokio::test]
async fn a_doctor_without_a_grant_cannot_tell_whether_there_is_a_record() {
    let clinic = Clinic::new().await;
    let (_, _, curious) = (
        clinic.person("unstarted", "patient").await,
        clinic.person("clerk", "").await,
        clinic.player("curious", "doctor").await,
    );
    let mut seen = Vec::new();
    for email in [PATIENT, "unstarted@example.org", "clerk@example.org", "nobody@example.org"] {
        let (find, size) =
            (|| curious.call(calls::FindPatient { email: email.to_owned() }), clinic.log_size().await);
        let address = find().await.unwrap();
        assert_eq!(find().await.unwrap(), address);
        let open = async || Chart::open(Device::clone(&curious), Some(address.record.clone())).await.err();
        let mut answers = vec![format!(
            "{} {:?} {}",
            json!(address).to_string().len(),
            open().await,
            clinic.log_size().await - size
        )];
        for _ in 0..2 {
            answers.push(format!(
                "{:?} {:?} {}",
                health::ask(&curious, email, "why").await,
                open().await,
                clinic.log_size().await - size
            ));
        }
        for act in [Act::Released, Act::Erased, Act::Read(sealmark_verifier::health::Reading::Overview)] {
            let route = if matches!(act, Act::Read(_)) { health::READ } else { health::WRITE };
            let signed = curious.sign(&act.after(&address.record, None, String::new())).unwrap();
            let answer = curious
                .wire
                .post(route, json!({"signed": signed, "pages": [], "keys": [], "email": ""}))
                .await;
            answers.push(format!("{:?} {}", answer.unwrap_err(), clinic.log_size().await - size));
        }
        let asked = curious.call(calls::MyPatients {}).await.unwrap().remove(0);
        answers.push(format!(
            "{:?} {:?} {:?}",
            asked.stage,
            asked.name,
            curious.call(calls::BeginUpload { record: address.record, size: 1 }).await
        ));
        seen.push(answers);
    }
    assert!(seen.iter().all(|answers| *answers == seen[0]), "{seen:#?}");
    assert!(
        seen[0][1].starts_with("Ok(())")
            && seen[0][2].contains("AlreadyAsked")
            && seen[0][6].starts_with("Pending None")
    );
    let own = curious.call(calls::MyAccesses { before: None }).await.unwrap().0;
    assert!(own.iter().all(|access| access.patient.as_ref().unwrap().ends_with("@example.org")));
}

#[tokio::test]
async fn only_the_patient_decides_and_an_admin_sees_only_the_trail() {
    let clinic = Clinic::new().await;
    add(&mut clinic.own().await, [observation("a", "Glucose", "6.30")]).await.unwrap();
    let (admin, other) =
        (clinic.player("admin", "admin, patient").await, clinic.player("other", "doctor").await);
    health::ask(&other, PATIENT, "why").await.unwrap();
    let (request, last) = (clinic.grant_of(&other).await.id, clinic.own().await.record().last);
    for who in [&admin, &other, &clinic.doctor] {
        for act in [
            Act::Granted { request, until: None },
            Act::Rejected { request },
            Act::Revoked { request },
            Act::Erased,
        ] {
            let signed = who.sign(&act.after(&clinic.id, last, String::new())).unwrap();
            assert_eq!(
                refusal(
                    who.wire
                        .post(health::WRITE, json!({"signed": signed, "pages": [], "keys": [], "email": ""}))
                        .await
                ),
                "NoAccess"
            );
        }
    }
    assert_eq!([refusal(clinic.open(&admin).await), refusal(clinic.open(&other).await)], ["NoAccess"; 2]);
    assert_eq!(refusal(health::ask(&admin, PATIENT, "why").await), "NotADoctor");
    let trail = clinic.manage("audit_trail", json!({})).await;
    assert!(
        trail.ok()[0].as_array().unwrap().len() > 5
            && trail.text.contains("Test patient")
            && !trail.text.contains("Glucose")
    );
    assert_eq!(refusal(clinic.doctor.call(calls::AuditTrail { before: None }).await), "NotSignedIn");
}

#[tokio::test]
async fn access_ends_with_its_time_and_with_the_doctors_role() {
    let clinic = Clinic::new().await;
    let brief = clinic.player("brief", "doctor").await;
    clinic.admit(&brief, Some(clinic.server.log.now().plus(10 * MINUTE))).await;
    let mut charts = [clinic.open(&brief).await.unwrap(), clinic.open(&clinic.doctor).await.unwrap()];
    clinic.server.log.clock.advance(10 * MINUTE);
    assert_eq!(refusal(values(&mut charts[0]).await), "NoAccess");
    assert_eq!(brief.call(calls::MyPatients {}).await.unwrap()[0].stage, Stage::Expired);
    clinic.admit(&brief, None).await;
    values(&mut charts[0]).await.unwrap();

    let edit = async |roles| {
        clinic
            .manage(
                "edit_person",
                json!({"id": clinic.accounts[1].id, "typed": typed("doctor", roles), "language": "en"}),
            )
            .await
            .ok()
    };
    edit("doctor, inspector").await;
    values(&mut charts[1]).await.unwrap();
    edit("inspector").await;
    assert_eq!(refusal(values(&mut charts[1]).await), "NoAccess");
}

#[tokio::test]
async fn two_doctors_see_each_others_work_and_neither_overwrites_it_unseen() {
    let clinic = Clinic::new().await;
    let mut first = clinic.open(&clinic.doctor).await.unwrap();
    add(&mut first, [observation("a", "Glucose", "1")]).await.unwrap();
    let other = clinic.player("other", "doctor").await;
    clinic.admit(&other, None).await;
    let mut second = clinic.open(&other).await.unwrap();
    let correction = |value| Change { base: Some(1), ..observation("a", "Glucose", value) };
    add(&mut second, [correction("2")]).await.unwrap();
    assert_eq!(refusal(add(&mut first, [correction("3")]).await), "Outdated");
    let (one, two) = tokio::join!(
        add(&mut first, [observation("b", "Glucose", "4")]),
        add(&mut second, [observation("c", "Glucose", "5")])
    );
    assert_eq!((one.unwrap().added, two.unwrap().added), (1, 1));
    assert_eq!(values(&mut first).await.unwrap(), ["2", "4", "5"]);
    assert_eq!(first.shelves().iter().map(|shelf| shelf.count).collect::<Vec<_>>(), [3, 1]);

    // A resource that is given another code leaves its shelf, for somebody who reads only that one too.
    add(&mut first, [observation("b", "Sodium", "4")]).await.unwrap();
    let (mut own, glucose) = (clinic.own().await, Scope::Shelves(vec!["Observation|glucose".to_owned()]));
    own.read(&glucose).await.unwrap();
    assert_eq!((own.entries(&glucose).len(), own.shelves()[0].count), (2, 2));
}

#[tokio::test]
async fn a_patient_with_a_new_key_gets_the_record_back_from_a_doctor_who_confirms_it() {
    let mut clinic = Clinic::new().await;
    add(&mut clinic.own().await, [observation("a", "Glucose", "6.30")]).await.unwrap();
    let id = clinic.accounts[0].id.clone();
    clinic.patient = clinic.device_of(&clinic.join(&id, &clinic.invite(&id, "join").await).await).await;
    let mut own = clinic.own().await;
    assert_eq!((values(&mut own).await.unwrap().len(), own.unreadable().len()), (0, 2));

    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    assert_eq!(refusal(add(&mut chart, [observation("b", "Glucose", "1")]).await), "PatientRekeyed");
    chart.share().await.unwrap();
    assert!(values(&mut clinic.own().await).await.unwrap().is_empty());
    chart.confirm_patient(chart.rekeyed_patient().unwrap().id);
    chart.share().await.unwrap();
    assert_eq!(values(&mut clinic.own().await).await.unwrap(), ["6.30"]);
}

#[tokio::test]
async fn a_doctor_with_a_new_key_must_ask_again() {
    let clinic = Clinic::new().await;
    let id = &clinic.accounts[1].id;
    let again = clinic.device_of(&clinic.join(id, &clinic.invite(id, "join").await).await).await;
    assert_eq!(refusal(clinic.open(&again).await), "NoAccess");
    clinic.admit(&again, None).await;
    let mut chart = clinic.open(&again).await.unwrap();
    chart.read(&Scope::All).await.unwrap();
    assert_eq!(
        (chart.entries(&Scope::All).len(), clinic.own().await.is_rekeyed(&clinic.grant_of(&again).await)),
        (1, true)
    );
}

#[tokio::test]
async fn an_attachment_is_released_only_after_its_read_is_logged() {
    let clinic = Clinic::new().await;
    let (file, key, label) = clinic.patient.upload(&clinic.id, "scan.pdf", b"a scan").await.unwrap();
    clinic.own().await.attach(file.clone(), &key, label).await.unwrap();
    let part = async || clinic.request("GET", &part_route(&file.id, 0), &clinic.accounts[1].token, ()).await;
    let mut chart = clinic.open(&clinic.doctor).await.unwrap();
    chart.read(&Scope::All).await.unwrap();
    part().await.refused(404, "NoSuchFile", "");

    let attachment = chart.attachments()[0].0.clone();
    let key = chart.unlock(&attachment).await.unwrap();
    assert_eq!(
        sealmark_client::sealed::Opener::new(&key, &file, &attachment.label)
            .unwrap()
            .open(&part().await.bytes)
            .unwrap(),
        b"a scan"
    );
    assert_eq!(clinic.history(true).await.last().unwrap(), "Test doctor read an attachment.");
    chart.decide(Act::Released).await.unwrap();
    part().await.refused(404, "NoSuchFile", "");
}

#[tokio::test]
async fn a_doctors_key_alone_opens_granted_records_and_nothing_else() {
    let clinic = Clinic::new().await;
    let (operator, now, key) =
        (&clinic.server.log.operator.did, clinic.server.log.now(), clinic.doctor.wallet.key());
    let start = async |proof: String| clinic.call("start_gateway", "", json!({"proof": proof})).await;
    start(proof(clinic.patient.wallet.key(), operator, now)).await.refused(403, "NotADoctorsKey", "");
    let untyped = Jwt::sign(key, "JWT", &json!({"iss": key.did(), "aud": operator, "iat": now.unix()}));
    for proof in [proof(key, operator, now.plus(-DAY)), proof(key, key.did(), now), untyped] {
        start(proof).await.refused(400, "UnsoundProof", "");
    }
    let token = text(&start(proof(key, operator, now)).await.ok()[0]).to_owned();
    clinic.call("open_record", &token, json!({"id": clinic.id})).await.ok();
    clinic.call("open_record", &token, json!({})).await.refused(403, "NoAccess", "");
    for function in ["my_profile", "read_notices", "my_lockers", "my_accesses"] {
        clinic.call(function, &token, json!({})).await.refused(401, "SignedOut", "");
    }
    clinic.manage("set_active", json!({"id": clinic.accounts[1].id, "active": false})).await.ok();
    clinic.call("open_record", &token, json!({"id": clinic.id})).await.refused(401, "SignedOut", "");
    start(proof(key, operator, now)).await.refused(403, "NotADoctorsKey", "");
}

#[tokio::test]
async fn failed_sign_ins_and_unusual_reading_raise_alerts_and_reads_do_not_swell_the_bundle() {
    let clinic = Clinic::new().await;
    for email in [PATIENT, PATIENT, "my password@example.org"] {
        assert_eq!(clinic.start(email, Proof::Password("wrong".to_owned())).await.status, 401);
    }
    assert_eq!(clinic.post("/login", &json!({"userId": "admin", "password": "wrong"})).await.status, 401);
    let entries = async || {
        let view = clinic.doctor.call(calls::OpenRecord { id: Some(clinic.id.clone()) }).await.unwrap();
        view.bundle.unwrap().parse::<Value>().unwrap()["entries"].as_array().unwrap().len()
    };
    let (before, mut chart) = (entries().await, clinic.open(&clinic.doctor).await.unwrap());
    for _ in 0..201 {
        assert_eq!(clinic.alerts().await.len(), 3);
        chart.read(&Scope::Shelves(Vec::new())).await.unwrap();
    }
    let expected = [
        ("Somebody failed to sign in as admin.", 1),
        ("Somebody failed to sign in as patient@example.org.", 2),
        ("Somebody tried to sign in under a name that is not known.", 1),
        ("Test doctor read health records more than 200 times in an hour.", 1),
    ];
    assert_eq!(clinic.alerts().await, expected.map(|(what, times)| (what.to_owned(), times)));
    assert_eq!((entries().await, clinic.history(true).await.len()), (before, 50));
}

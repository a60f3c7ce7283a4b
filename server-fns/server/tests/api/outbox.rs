//! Text messages, against a stand-in that answers as Twilio documents.

mod invitations;

use std::{
    collections::{HashMap, VecDeque},
    sync::{Arc, Mutex},
};

use axum::{
    Form, Json, Router,
    http::{HeaderMap, StatusCode},
    routing::post,
};
use sealmark_client::vault::Contents;
use sealmark_service::outbox::{self, Mailer, SmsGateway};
use sealmark_verifier::time::MINUTE;
use serde_json::{Value, json};

use super::{
    fixture::{Answer, Fixture, text, until},
    office::{Office, keys, secret, typed},
};

#[derive(Default)]
pub struct Twilio {
    /// The statuses of the next answers. After those, it accepts.
    failures: VecDeque<u16>,
    pub accepted: Vec<HashMap<String, String>>,
}

async fn office() -> (Office, Arc<Mutex<Twilio>>) {
    let (fixture, twilio) = with_gateway().await;
    (Office::on(fixture).await, twilio)
}

pub async fn with_gateway() -> (Fixture, Arc<Mutex<Twilio>>) {
    let twilio = Arc::new(Mutex::new(Twilio::default()));
    let state = Arc::clone(&twilio);
    let create = async move |headers: HeaderMap, Form(form): Form<HashMap<String, String>>| {
        // "SK1:to/ken"
        assert_eq!(headers["authorization"], "Basic U0sxOnRvL2tlbg==");
        let mut twilio = state.lock().unwrap();
        let Some(status) = twilio.failures.pop_front() else {
            twilio.accepted.push(form);
            return (StatusCode::CREATED, Json(json!({"sid": "SM1", "status": "queued"})));
        };
        (
            StatusCode::from_u16(status).unwrap(),
            Json(
                json!({"code": if status == 401 { 20003 } else { 21211 }, "message": "Refused", "status": status}),
            ),
        )
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://SK1:to%2Fken@{}", listener.local_addr().unwrap());
    tokio::spawn(
        axum::serve(listener, Router::new().route("/2010-04-01/Accounts/AC1/Messages.json", post(create)))
            .into_future(),
    );
    let fixture =
        Fixture::with(|config| config.sms = Some(SmsGateway::new(&url, Some("AC1"), "Ministry").unwrap()))
            .await;
    (fixture, twilio)
}

async fn send(office: &Office, challenge: &Value) -> Answer {
    office.call("send_code", "", json!({"ticket": challenge["ticket"], "language": "en"})).await
}

/// The answer to `challenge` from the `count`th message, which must have gone to `phone`.
async fn received(twilio: &Mutex<Twilio>, count: usize, phone: &str, challenge: &Value) -> Value {
    until(|| twilio.lock().unwrap().accepted.len() == count).await;
    let message = twilio.lock().unwrap().accepted[count - 1].clone();
    assert_eq!((message["To"].as_str(), message["From"].as_str()), (phone, "Ministry"));
    assert!((1..=10 * MINUTE).contains(&message["ValidityPeriod"].parse().unwrap()));
    json!({"ticket": challenge["ticket"], "method": "sms", "digits": message["Body"].get(..6)})
}

#[tokio::test]
async fn a_phone_is_confirmed_by_a_code_and_again_once_it_has_changed() {
    let (office, twilio) = office().await;
    let _couriers = outbox::start(&office.server.outbox);
    let (id, invited) = office.add("a", "").await;
    let challenge = office.call("start_joining", "", json!({"link": secret(&invited)})).await.ok();
    assert_eq!(challenge["phone"], "456");
    send(&office, &challenge).await.ok();
    let (keys, password, _) = keys(&Contents::new().unwrap(), "a@example.org");
    let code = received(&twilio, 1, "+35799123456", &challenge).await;
    let session = office.call("join", "", json!({"code": code, "keys": keys})).await.ok();
    assert_eq!(office.profile(text(&session["token"])).await.ok()["methods"], json!(["sms"]));

    let challenge = office.start("a@example.org", password.proof()).await.ok();
    let finish = async |code: &Value| office.call("finish_sign_in", "", json!({"code": code})).await;
    send(&office, &challenge).await.ok();
    let to_the_old_number = received(&twilio, 2, "+35799123456", &challenge).await;
    let mut moved = typed("a", "");
    moved[3] = "+35799654321".into();
    office.manage("edit_person", json!({"id": id, "typed": moved})).await.ok();
    finish(&to_the_old_number).await.refused(400, "WrongCode", "");
    send(&office, &challenge).await.ok();
    let late = received(&twilio, 3, "+35799654321", &challenge).await;
    office.server.log.clock.advance(10 * MINUTE);
    finish(&late).await.refused(400, "WrongCode", "");
    send(&office, &challenge).await.ok();
    let code = received(&twilio, 4, "+35799654321", &challenge).await;
    finish(&code).await.ok();
    finish(&code).await.refused(400, "WrongCode", "");
}

#[tokio::test]
async fn somebody_with_an_app_gets_no_code_on_a_phone_that_is_not_confirmed() {
    let (office, _) = office().await;
    let who = office.person("a", "").await;
    let challenge = office.start(&who.email, who.password.proof()).await.ok();
    assert_eq!(challenge["phone"], Value::Null);
    send(&office, &challenge).await.refused(409, "NoTextMessages", "authenticator");
}

#[tokio::test]
async fn a_message_outlasts_a_restart_and_a_busy_gateway_and_two_servers_send_it_once() {
    let (office, twilio) = office().await;
    let (_, invited) = office.add("a", "").await;
    let challenge = office.call("start_joining", "", json!({"link": secret(&invited)})).await.ok();
    send(&office, &challenge).await.ok();
    let office = Office { fixture: office.fixture.restart(|_| ()).await, manager: office.manager };
    twilio.lock().unwrap().failures.push_back(429);
    let twin = office.twin().await;
    let _couriers = [outbox::start(&office.server.outbox), outbox::start(&twin.server.outbox)];
    received(&twilio, 1, "+35799123456", &challenge).await;

    twilio.lock().unwrap().failures.push_back(400);
    send(&office, &challenge).await.refused(409, "TextMessageRefused", "check your number");
    assert_eq!(twilio.lock().unwrap().accepted.len(), 1);
}

#[tokio::test]
async fn a_gateway_that_refuses_the_account_is_told_to_the_admin_and_not_blamed_on_the_number() {
    let (office, twilio) = office().await;
    let _couriers = outbox::start(&office.server.outbox);
    let (id, invited) = office.add("a", "").await;
    let challenge = office.call("start_joining", "", json!({"link": secret(&invited)})).await.ok();
    let troubles =
        async |person: Value| office.manage("message_troubles", json!({"person": person})).await.text;
    twilio.lock().unwrap().failures.extend([401; 20]);
    send(&office, &challenge).await.refused(409, "TextMessagesDown", "not your number");
    assert!(troubles(Value::Null).await.contains("401 Unauthorized: Refused (20003)"));

    twilio.lock().unwrap().failures.clear();
    send(&office, &challenge).await.ok();
    assert_eq!(troubles(Value::Null).await, "[]");
    twilio.lock().unwrap().failures.push_back(400);
    send(&office, &challenge).await.refused(409, "TextMessageRefused", "check your number");
    assert!(troubles(id.into()).await.contains("21211") && troubles(Value::Null).await == "[]");
}

#[test]
fn no_password_goes_over_a_network_unencrypted_or_into_an_error() {
    let errors = [
        SmsGateway::new("http://AC1:hush@gateway.example", None, "a").err(),
        SmsGateway::new("AC1:hush@gateway.example", None, "a").err(),
        SmsGateway::new("https://SK1:hush@gateway.example", None, "a").err(),
        Mailer::new("smtp://user:hush@mail.example?tls=opportunistic", "a@example.org").err(),
        Mailer::new("imap://user:hush@mail.example", "a@example.org").err(),
    ];
    assert!(errors.into_iter().all(|error| !format!("{:#}", error.unwrap()).contains("hush")));
    assert!(Mailer::new("smtp://user:hush@127.0.0.1", "a@example.org").is_ok());
}

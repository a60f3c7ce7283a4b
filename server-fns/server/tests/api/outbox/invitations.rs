//! Invitations, against a mail server that refuses some.

use std::{
    io::{BufRead, BufReader, Write},
    net::{TcpListener, TcpStream},
};

use sealmark_verifier::{text::Text, time::DAY};

use super::*;

#[derive(Default)]
struct Smtp {
    /// The reply to each address that is refused, by its name.
    refusals: HashMap<&'static str, &'static str>,
    accepted: Vec<String>,
}

fn converse(mut stream: &TcpStream, smtp: &Mutex<Smtp>) -> std::io::Result<()> {
    stream.write_all(b"220 Ready\r\n")?;
    let mut in_message = false;
    for line in BufReader::new(stream).lines() {
        let (line, mut smtp) = (line?, smtp.lock().unwrap());
        let reply = match line.strip_prefix("RCPT TO:<").and_then(|rest| rest.split_once('@')) {
            _ if in_message && line != "." => continue,
            Some((name, _)) => smtp.refusals.get(name).copied().unwrap_or_else(|| {
                smtp.accepted.push(name.to_owned());
                "250 OK"
            }),
            None if line == "DATA" => "354 Go on",
            None if line.starts_with("EHLO") && line != "EHLO pdo.example" => "550 Bad HELO",
            None => "250 OK",
        };
        in_message = line == "DATA";
        write!(stream, "{reply}\r\n")?;
    }
    Ok(())
}

/// Waits until the list that `sort` names has these last names, each with its trouble.
async fn shows(office: &Office, sort: &str, wanted: &[&str]) {
    let mut shown = Vec::new();
    for _ in 0..3000 {
        let page = office.request("GET", &format!("/app/people?sort={sort}"), &office.manager, ()).await.ok();
        let row = |row: &Value| {
            let trouble: Option<Text> = serde_json::from_value(row["trouble"].clone()).unwrap();
            format!(
                "{}: {}",
                text(&row["details"]["lastName"]),
                trouble.map(|text| text.to_string()).unwrap_or_default()
            )
        };
        shown = page.as_array().unwrap().iter().map(row).collect();
        shown.sort();
        if shown == wanted {
            return;
        }
        office.server.outbox.wake();
        tokio::time::sleep(std::time::Duration::from_millis(20)).await;
    }
    assert_eq!(shown, wanted);
}

#[tokio::test]
async fn a_quota_loses_none_and_those_that_bounced_or_expired_are_shown_and_sent_again() {
    let refusals = [("gone", "550 5.1.1 No such user"), ("late", "550 5.4.5 Daily sending quota exceeded")];
    let smtp = Arc::new(Mutex::new(Smtp { refusals: refusals.into(), ..Smtp::default() }));
    let (listener, state) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::clone(&smtp));
    let mailer = Mailer::new(&format!("smtp://{}", listener.local_addr().unwrap()), "a@example.org").unwrap();
    std::thread::spawn(move || {
        listener.incoming().flatten().for_each(|stream| drop(converse(&stream, &state)))
    });
    let mut office = Office::on(Fixture::with(|config| config.mail = Some(mailer)).await).await;
    let admin = office.person("admin", "admin").await;
    let _couriers = outbox::start(&office.server.outbox);
    office.add("gone", "").await;
    office.add("late", "").await;
    shows(&office, "name", &["admin: ", "gone: Email not delivered", "late: Email delayed"]).await;
    assert!(office.manage("message_troubles", json!({})).await.text.contains("Daily sending quota"));

    smtp.lock().unwrap().refusals.clear();
    office.server.log.clock.advance(60 * MINUTE);
    shows(&office, "name", &["admin: ", "gone: Email not delivered", "late: "]).await;
    shows(&office, "lapsed", &["gone: Email not delivered"]).await;

    office.server.log.clock.advance(7 * DAY);
    office.manager = text(&office.sign_in_with(&admin, &admin.password).await["token"]).to_owned();
    shows(&office, "lapsed", &["gone: Invitation expired", "late: Invitation expired"]).await;
    assert_eq!(office.manage("count_lapsed", json!({})).await.ok(), 2);
    for count in [2, 0] {
        assert_eq!(
            office.manage("invite_lapsed", json!({"after": "", "language": "en"})).await.ok()[0],
            count
        );
    }
    until(|| smtp.lock().unwrap().accepted.len() == 3).await;
    smtp.lock().unwrap().accepted.sort();
    assert_eq!(smtp.lock().unwrap().accepted, ["gone", "late", "late"]);
}

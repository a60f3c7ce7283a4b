//! An admin manages people.

mod edits;

use std::sync::atomic::Ordering;

use sealmark_store::{db::sql, log};
use sealmark_verifier::{identity::Jwt, licence::StatusList};
use serde_json::{Value, json};

use super::{
    fixture::{Answer, PASSWORD, URL, text},
    office::{Office, Somebody, typed},
};

async fn credential(office: &Office, who: &Somebody) -> Jwt {
    Jwt::parse(text(&office.profile(&who.token).await.ok()["credential"])).unwrap()
}

async fn is_revoked(office: &Office, credential: &Jwt) -> bool {
    let list = StatusList::verify(
        &office.get("/status/1").await.text,
        &office.server.log.operator.did,
        office.server.log.now(),
    );
    let index = credential.unverified_claims().text("vc/credentialStatus/statusListIndex").unwrap();
    list.unwrap().is_revoked(index.parse().unwrap()).unwrap()
}

async fn import(office: &Office, query: &str, rows: &str) -> Answer {
    let file = format!("First name,Last name,Email,Phone\n{rows}");
    office.request("POST", &format!("/app/people/import?{query}"), &office.manager, file).await
}

/// The last names on every page.
async fn listed(office: &Office, query: &str) -> Vec<String> {
    let (mut names, mut next) = (Vec::new(), Some(format!("/app/people?{query}")));
    while let Some(route) = next {
        let page = office.request("GET", &route, &office.manager, ()).await;
        names.extend(
            page.ok()
                .as_array()
                .unwrap()
                .iter()
                .map(|person| text(&person["details"]["lastName"]).to_owned()),
        );
        next = page.headers.get("link").map(|link| {
            link.to_str().unwrap().split_once(URL).unwrap().1.split('>').next().unwrap().to_owned()
        });
    }
    names
}

#[tokio::test]
async fn only_an_admin_with_a_second_factor_manages_people() {
    let office = Office::new().await;
    let (admin, inspector, doctor) = (
        office.person("a", "admin").await,
        office.person("i", "inspector").await,
        office.person("d", "doctor").await,
    );
    let stopped = office.person("s", "admin").await;
    office.manage("set_active", json!({"id": stopped.id, "active": false})).await.ok();
    office
        .manage(
            "save_account",
            json!({"name": "plain", "role": "admin", "password": PASSWORD, "reset": false}),
        )
        .await
        .ok();
    let plain = office.post("/login", &json!({"userId": "plain", "password": PASSWORD})).await.ok();

    let (id, _) = office.add("x", "").await;
    let arguments = json!({"id": id, "typed": typed("y", ""), "language": "en", "purpose": "join", "active": true,
            "before": typed("y", ""), "after": "", "person": id});
    let functions = [
        "people_overview",
        "find_person",
        "edit_person",
        "invite_person",
        "set_active",
        "close_request",
        "delete_person",
        "add_person",
        "invite_more",
        "change_person",
        "count_lapsed",
        "invite_lapsed",
        "message_troubles",
    ];
    let routes = functions.map(|name| ("POST", format!("/app/{name}"))).into_iter();
    let files =
        [("GET", "/app/people"), ("GET", "/app/people/export?format=csv"), ("POST", "/app/people/import")];
    for (method, route) in routes.chain(files.map(|(method, route)| (method, route.to_owned()))) {
        let ask = async |token: &str| office.request(method, &route, token, arguments.to_string()).await;
        for token in ["", &doctor.token, &stopped.token] {
            ask(token).await.refused(401, "NotSignedIn", "");
        }
        ask(&inspector.token).await.refused(403, "AdminsOnly", "");
        ask(text(&plain["accessToken"])).await.refused(403, "NeedsSecondFactor", "authenticator");
        assert!(![401, 403].contains(&ask(&admin.token).await.status), "{route}");
    }
    office.request("GET", "/actors?productName=HALLOUMI", &inspector.token, ()).await.ok();
    office.call("offer_enrolment", &admin.token, json!({})).await.refused(403, "NotAPortalAccount", "desk");
    for function in ["delete_person", "set_active", "edit_person"] {
        let own = json!({"id": admin.id, "active": false, "typed": typed("a", "")});
        office.call(function, &admin.token, own).await.refused(403, "OwnStanding", "another admin");
    }
}

#[tokio::test]
async fn the_credential_follows_roles_key_and_standing() {
    let office = Office::new().await;
    let who = office.person("a", "admin").await;
    let first = credential(&office, &who).await;
    let mut details = typed("a", "admin");
    details[4] = "Another company".into();
    office.manage("edit_person", json!({"id": who.id, "typed": details})).await.ok();
    assert!(!is_revoked(&office, &first).await);

    office.manage("edit_person", json!({"id": who.id, "typed": typed("a", "Doctor; bank_agent")})).await.ok();
    let second = credential(&office, &who).await;
    assert_eq!(
        second.unverified_claims().get("vc/credentialSubject/roles"),
        Some(&json!(["bankAgent", "doctor"]))
    );
    assert_eq!((is_revoked(&office, &first).await, is_revoked(&office, &second).await), (true, false));
    office.call("accounts", &who.token, json!({})).await.refused(401, "NotSignedIn", "");

    office.manage("set_active", json!({"id": who.id, "active": false})).await.ok();
    assert!(is_revoked(&office, &second).await);
    office.start(&who.email, who.password.proof()).await.refused(403, "AccountDeactivated", "admin");
    office.manage("set_active", json!({"id": who.id, "active": true})).await.ok();
    office.profile(&who.token).await.refused(401, "SignedOut", "");

    // The old key works until the new invitation is accepted.
    let invited = office.invite(&who.id, "join").await;
    let who =
        Somebody { token: text(&office.sign_in_with(&who, &who.password).await["token"]).to_owned(), ..who };
    let (third, again) = (credential(&office, &who).await, office.join(&who.id, &invited).await);
    let fourth = credential(&office, &again).await;
    assert_eq!(fourth.unverified_claims().text("sub"), Ok(again.wallet.key().did().as_str()));
    assert_eq!((is_revoked(&office, &third).await, is_revoked(&office, &fourth).await), (true, false));

    office.manage("delete_person", json!({"id": who.id})).await.ok();
    assert!(is_revoked(&office, &fourth).await);
    office.manage("find_person", json!({"id": who.id})).await.refused(404, "NoSuchPerson", "");
    log::rebuild(&office.server.log.keys, &mut office.server.log.db.read().await.unwrap()).await.unwrap();
}

#[tokio::test]
async fn wrong_details_are_each_named_and_an_email_is_one_persons() {
    let office = Office::new().await;
    let ((id, _), _) = (office.add("a", "").await, office.add("b", "").await);
    let add =
        async |typed: Value| office.manage("add_person", json!({"typed": typed, "language": "en"})).await;
    add(json!(["", "B", "b", "99", "", "", ""])).await.refused(
        400,
        "BadDetails",
        "First name: Fill this in., Email: Write",
    );
    add(typed("A", "")).await.refused(400, "EmailInUse", "");
    office.manage("edit_person", json!({"id": id, "typed": typed("b", "")})).await.refused(
        400,
        "EmailInUse",
        "",
    );
    assert_eq!(listed(&office, "").await, ["a", "b"]);
}

#[tokio::test]
async fn an_import_adds_all_or_nothing_and_changes_nobody() {
    let office = Office::new().await;
    let (a, b) = ("A,A,a@example.org,+35799000001\n", "B,B,b@example.org,99000002\n");
    assert_eq!(import(&office, "", a).await.ok()["new"], 1);
    assert_eq!(
        import(&office, "commit=1", &format!("{a}{b}")).await.ok()["faults"].as_array().unwrap().len(),
        1
    );
    assert!(listed(&office, "").await.is_empty());
    import(&office, "commit=1", a).await.ok();
    let changed = import(&office, "commit=1&countryCode=357", &format!("{b}{}", a.replace("01", "09"))).await;
    assert!(changed.text.contains("with other details"));
    assert_eq!(listed(&office, "").await, ["A"]);
    let report = import(&office, "commit=1&countryCode=357", &format!("{a}{b}")).await.ok();
    assert_eq!((&report["new"], &report["known"]), (&json!(1), &json!(1)));
    assert!(report["notes"].to_string().contains("In the list already, with the same details."));
    import(&office, "countryCode=x", a).await.refused(400, "BadParameter", "357");
}

#[tokio::test]
async fn a_large_import_gives_up_the_logs_lock_as_it_goes() {
    let office = Office::new().await;
    let rows: String = (0..1000).map(|at| format!("T,T,{at}@example.org,+35799000001\n")).collect();
    let commits = || office.server.log.commits.load(Ordering::Relaxed);
    let before = commits();
    assert_eq!(import(&office, "commit=1", &rows).await.ok()["new"], 1000);
    assert!(commits() >= before + 8);
    assert_eq!(import(&office, "commit=1", &rows).await.ok()["known"], 1000);
}

#[tokio::test]
async fn the_list_sorts_either_way_and_is_searched_across_its_pages() {
    let office = Office::new().await;
    let names: Vec<String> = (0..130).map(|number| format!("Ά{:03}", number * 7 % 130)).collect();
    let rows: String = names
        .iter()
        .enumerate()
        .map(|(at, name)| format!("T,{name},{at}@example.org,+35799000001\n"))
        .collect();
    import(&office, "commit=1", &rows).await.ok();
    let mut sorted = names.clone();
    sorted.sort();
    let reversed = |names: &[String]| names.iter().rev().cloned().collect::<Vec<_>>();
    for (sort, wanted) in [
        ("name", sorted.clone()),
        ("-name", reversed(&sorted)),
        ("date", names.clone()),
        ("-date", reversed(&names)),
    ] {
        assert_eq!(listed(&office, &format!("sort={sort}")).await, wanted, "{sort}");
    }
    assert_eq!(listed(&office, "q=%CE%B10").await, sorted[..100]);
    assert!(listed(&office, "q=%25").await.is_empty());
    let export = office.request("GET", "/app/people/export?format=csv", &office.manager, ()).await.text;
    assert_eq!(export.lines().count(), 131);
    assert_eq!(
        office.request("POST", "/app/people/import", &office.manager, export).await.ok()["known"],
        130
    );
}

#[tokio::test]
async fn somebody_with_only_the_database_cannot_become_another_person() {
    let office = Office::new().await;
    let (admin, who) = (office.person("a", "admin").await, office.person("b", "").await);
    office.tamper(sql!("UPDATE people SET email = 'c@example.org' WHERE id = $1", who.id)).await;
    office.start("c@example.org", who.password.proof()).await.refused(401, "WrongCredentials", "");
    office
        .tamper(sql!(
            "UPDATE people SET state = (SELECT state FROM people WHERE id = $1) WHERE id = $2",
            admin.id,
            who.id
        ))
        .await;
    office.call("accounts", &who.token, json!({})).await.refused(500, "ServerFault", "");
}

#[tokio::test]
async fn a_phone_number_is_found_however_it_is_written() {
    let office = Office::new().await;
    import(&office, "commit=1", "A,A,a@example.org,+35799000002\nB,B,b@example.org,+905330000001").await.ok();
    for (typed, name) in [
        ("+357 99 000002", "A"),
        ("00357-99-000002", "A"),
        ("\u{2066}99 000 002\u{2069}", "A"),
        ("+357 9", "A"),
        ("0533 000 00 01", "B"),
        ("+90 0533 000 00 01", "B"),
    ] {
        let query: String = form_urlencoded::byte_serialize(typed.as_bytes()).collect();
        assert_eq!(listed(&office, &format!("q={query}")).await, [name], "{typed}");
    }
}

//! Signing in to the portal, and what that guards.

use sealmark_store::db::sql;
use sealmark_verifier::time::{DAY, MINUTE};
use serde_json::{Value, json};

use super::fixture::{Answer, Fixture, PASSWORD, text};

const GUARDED: [(&str, &str); 10] = [
    ("POST", "/issue_vc"),
    ("POST", "/revoke_vc"),
    ("GET", "/actors"),
    ("POST", "/newProduct"),
    ("PATCH", "/eventDetails"),
    ("DELETE", "/products"),
    ("PUT", "/productRules"),
    ("POST", "/recall"),
    ("GET", "/trace"),
    ("GET", "/trace.xlsx"),
];

#[tokio::test]
async fn portal_routes_need_a_live_session_from_this_server() {
    let fixture = Fixture::new().await;
    let (expired, foreign) = (fixture.sign_in().await, Fixture::new().await.sign_in().await);
    fixture.server.log.clock.set_shift(DAY);
    for token in ["", &expired, &foreign] {
        for (method, route) in GUARDED {
            fixture.request(method, route, token, "{}").await.refused(401, "NotSignedIn", "Sign in");
        }
        let holder = &fixture.server.log.operator.did;
        fixture
            .request("POST", "/app/licences_of", token, json!({"holder": holder}).to_string())
            .await
            .refused(401, "NotSignedIn", "Sign in");
    }
}

#[tokio::test]
async fn guessing_is_slowed_alike_for_known_and_unknown_names() {
    let fixture = Fixture::new().await;
    fixture.sign_in().await;
    for user in ["admin", "nobody"] {
        for _ in 0..5 {
            fixture.post("/login", &json!({"userId": user, "password": "guess"})).await.refused(
                401,
                "WrongCredentials",
                "wrong",
            );
        }
        fixture.post("/login", &json!({"userId": user, "password": PASSWORD})).await.refused(
            429,
            "TooManyTries",
            "Wait",
        );
    }
    fixture.server.log.clock.set_shift(MINUTE);
    fixture.sign_in().await;
}

#[tokio::test]
async fn someone_with_the_database_cannot_make_an_account() {
    let fixture = Fixture::new().await;
    fixture.sign_in().await;
    fixture.tamper(sql!("INSERT INTO accounts (user_id, role, password_hash) SELECT 'mole', role, password_hash FROM accounts")).await;
    assert_eq!(fixture.post("/login", &json!({"userId": "mole", "password": PASSWORD})).await.status, 401);
}

async fn add(fixture: &Fixture, admin: &str, name: &str, role: &str) -> String {
    fixture
        .call(
            "save_account",
            admin,
            json!({"name": name, "role": role, "password": PASSWORD, "reset": false}),
        )
        .await
        .ok();
    text(&fixture.post("/login", &json!({"userId": name, "password": PASSWORD})).await.ok()["accessToken"])
        .to_owned()
}

#[tokio::test]
async fn an_inspector_reads_and_revokes_but_changes_nothing_else() {
    let fixture = Fixture::new().await;
    let (inspector, did) = (
        add(&fixture, &fixture.sign_in().await, "Field", "inspector").await,
        &fixture.server.log.operator.did,
    );
    for (method, route) in GUARDED {
        let status = match route {
            "/actors" => 200,
            "/revoke_vc" | "/recall" | "/trace" | "/trace.xlsx" => 400,
            _ => 403,
        };
        assert_eq!(fixture.request(method, route, &inspector, "{}").await.status, status, "{route}");
    }
    let arguments = json!({
        "name": "admin", "role": "admin", "password": PASSWORD, "reset": true,
        "holder": did, "product": "a", "event": "b", "lost": did, "new": did, "revoke": true,
    });
    for function in ["accounts", "save_account", "remove_account", "fresh_pin", "replace_wallet"] {
        fixture.call(function, &inspector, arguments.clone()).await.refused(403, "AdminsOnly", "admin");
    }
    fixture.call("attention", &inspector, json!({})).await.ok();
}

#[tokio::test]
async fn a_reset_a_removal_or_a_new_password_ends_sessions_and_an_admin_is_always_left() {
    let fixture = Fixture::new().await;
    let admin = fixture.sign_in().await;
    let is_live = async |token: &str| fixture.call("attention", token, json!({})).await.status == 200;
    let save = async |name: &str, password: &str, reset: bool| {
        fixture
            .call(
                "save_account",
                &admin,
                json!({"name": name, "role": "admin", "password": password, "reset": reset}),
            )
            .await
    };
    let (reset, removed) =
        (add(&fixture, &admin, "one", "admin").await, add(&fixture, &admin, "two", "admin").await);
    save(" ONE", PASSWORD, false).await.refused(400, "UserNameInUse", "already");
    save("three", "short", false).await.refused(400, "ShortPassword", "8");
    save("Admin", PASSWORD, true).await.refused(400, "OwnAccount", "another admin");
    fixture.call("remove_account", &admin, json!({"name": "admin"})).await.refused(
        400,
        "OwnAccount",
        "another admin",
    );
    save("one", PASSWORD, true).await.ok();
    fixture.call("remove_account", &admin, json!({"name": "two"})).await.ok();

    let change = async |old: &str| {
        fixture.call("change_password", &admin, json!({"old": old, "new": "another password"})).await
    };
    change("guess").await.refused(400, "WrongPassword", "not right");
    let renewed = change(PASSWORD).await.ok();
    let tokens = [reset.as_str(), &removed, &admin, text(&renewed["accessToken"])];
    for (token, live) in tokens.into_iter().zip([false, false, false, true]) {
        assert_eq!(is_live(token).await, live);
    }
}

#[tokio::test]
async fn a_code_is_required_once_enrolled_works_once_and_cannot_be_guessed_at() {
    let fixture = Fixture::with(|config| config.require_second_factor = true).await;
    let token = fixture.sign_in().await;
    fixture.request("GET", "/actors", &token, ()).await.refused(403, "MustEnrol", "authenticator");
    let offer = fixture.call("offer_enrolment", &token, json!({})).await.ok();
    let app = totp_rs::Totp::from_url(text(&offer["link"])).unwrap();
    let code = || Value::from(app.generate(fixture.server.log.now().unix() as u64).to_string());
    let enrol = async |code: Value| {
        fixture.call("enrol", &token, json!({"ticket": offer["ticket"], "code": code})).await
    };
    enrol("x".into()).await.refused(400, "WrongCode", "not right");
    assert_eq!(enrol(code()).await.ok()["mustEnrol"], false);

    let login = async |code: Value| -> Answer {
        fixture.post("/login", &json!({"userId": "admin", "password": PASSWORD, "code": code})).await
    };
    fixture.server.log.clock.set_shift(2 * MINUTE);
    let fresh = code();
    login(fresh.clone()).await.ok();
    login(Value::Null).await.refused(401, "CodeRequired", "six digits");
    for _ in 0..4 {
        login(fresh.clone()).await.refused(401, "WrongCode", "has been used");
    }
    login(code()).await.refused(429, "TooManyTries", "Wait");
    let (seed,): (String,) = sql!("SELECT seed FROM accounts")
        .optional(&mut fixture.server.log.db.read().await.unwrap())
        .await
        .unwrap()
        .unwrap();
    assert!(!seed.contains(text(&offer["seed"])));
}

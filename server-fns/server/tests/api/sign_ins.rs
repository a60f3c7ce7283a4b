//! People join, sign in, and get back in.

use sealmark_client::{
    person::{Proof, RecoveryCode, Unlocker},
    vault::Contents,
};
use sealmark_verifier::time::{DAY, MINUTE};
use serde_json::json;

use super::{
    fixture::text,
    office::{Office, keys, new_app, secret},
};

#[tokio::test]
async fn the_vault_is_released_only_for_a_password_and_a_fresh_code() {
    let office = Office::new().await;
    let who = office.person("a", "").await;
    office.server.log.clock.advance(2 * MINUTE);
    let challenge = office.start(" A@Example.org", who.password.proof()).await.ok();
    assert_eq!(challenge, json!({"ticket": challenge["ticket"], "app": true, "newApp": null, "phone": null}));
    office.profile(text(&challenge["ticket"])).await.refused(401, "SignedOut", "Sign in");
    let finish = async |code| office.call("finish_sign_in", "", json!({"code": code})).await;
    for (method, digits) in [("app", "x"), ("app", ""), ("sms", "")] {
        finish(json!({"ticket": challenge["ticket"], "method": method, "digits": digits})).await.refused(
            400,
            "WrongCode",
            "not right",
        );
    }
    let code = office.code(&challenge, &who.app);
    let session = finish(code.clone()).await.ok();
    assert_eq!(who.password.open(text(&session["vault"])).unwrap().key().did(), who.wallet.key().did());
    finish(code).await.refused(400, "WrongCode", "not right");
}

#[tokio::test]
async fn a_stranger_cannot_tell_who_has_an_account_and_guessing_is_slowed() {
    let office = Office::new().await;
    let who = office.person("a", "").await;
    let kdf = async |email: &str| office.call("password_kdf", "", json!({"email": email})).await.text;
    assert_eq!(kdf("a@example.org").await.len(), kdf("b@example.org").await.len());
    assert_eq!(kdf("b@example.org").await, kdf("B@example.org").await);
    assert_ne!(kdf("b@example.org").await, kdf("c@example.org").await);

    let challenge = office.start(&who.email, who.password.proof()).await.ok();
    let guess = json!({"code": {"ticket": challenge["ticket"], "method": "app", "digits": "x"}});
    for _ in 0..5 {
        office.call("finish_sign_in", "", guess.clone()).await.refused(400, "WrongCode", "");
        // The right password buys no more guesses at the code.
        office.start(&who.email, who.password.proof()).await.ok();
    }
    office.call("finish_sign_in", "", guess).await.refused(429, "TooManyTries", "Wait");
    for email in ["a@example.org", "b@example.org"] {
        office.call("ask_for_help", "", json!({"email": email, "message": "Help"})).await.ok();
        for _ in 0..5 {
            office.start(email, Proof::Password("guess".into())).await.refused(
                401,
                "WrongCredentials",
                "wrong",
            );
        }
        office.start(email, who.password.proof()).await.refused(429, "TooManyTries", "Wait");
    }
}

#[tokio::test]
async fn an_invitation_works_once_and_only_while_it_is_the_latest() {
    let office = Office::new().await;
    let (id, first) = office.add("a", "").await;
    let begun = office.call("start_joining", "", json!({"link": secret(&first)})).await.ok();
    let second = office.invite(&id, "join").await;
    let join = json!({"code": office.code(&begun, &new_app(&begun)), "keys": keys(&Contents::new().unwrap(), "a@example.org").0});
    office.call("join", "", join).await.refused(410, "ChallengeEnded", "Start again");
    office.join(&id, &second).await;
    let (_, late) = office.add("b", "").await;
    office.server.log.clock.advance(7 * DAY);
    for link in [secret(&first), secret(&second), secret(&late), &format!("{id}."), ""] {
        office.call("open_invitation", "", json!({"link": link})).await.refused(410, "DeadLink", "new link");
    }
}

#[tokio::test]
async fn keys_must_be_signed_for_the_person_and_only_an_invitation_changes_their_did() {
    let office = Office::new().await;
    let (other, (_, invited)) = (office.person("b", "").await, office.add("a", "").await);
    let challenge = office.call("start_joining", "", json!({"link": secret(&invited)})).await.ok();
    let code = office.code(&challenge, &new_app(&challenge));
    let borrowed = json!({"code": code, "keys": keys(&other.wallet, &other.email).0});
    office.call("join", "", borrowed).await.refused(400, "UnsoundKeys", "");
    office.call("finish_sign_in", "", json!({"code": code})).await.refused(400, "UnsoundKeys", "");

    let fresh = keys(&Contents::new().unwrap(), &other.email).0;
    let replace = json!({"proof": other.password.proof(), "keys": fresh});
    office.call("replace_keys", &other.token, replace).await.refused(400, "UnsoundKeys", "");
    office.server.log.clock.advance(2 * MINUTE);
    let challenge = office.start(&other.email, other.password.proof()).await.ok();
    office
        .call("join", "", json!({"code": office.code(&challenge, &other.app), "keys": fresh}))
        .await
        .refused(400, "UnsoundKeys", "");
}

#[tokio::test]
async fn a_recovery_code_replaces_the_password_and_is_then_spent() {
    let office = Office::new().await;
    let who = office.person("a", "").await;
    let recovery = Unlocker::of_recovery_code(&who.recovery);
    let session = office.sign_in_with(&who, &recovery).await;
    let (keys, password, _) = keys(&recovery.open(text(&session["vault"])).unwrap(), &who.email);
    let replace = async |proof| {
        office.call("replace_keys", text(&session["token"]), json!({"proof": proof, "keys": keys})).await
    };
    replace(password.proof()).await.refused(400, "WrongPassword", "not right");
    replace(recovery.proof()).await.ok();

    office.profile(&who.token).await.refused(401, "SignedOut", "");
    office.start(&who.email, who.password.proof()).await.refused(401, "WrongCredentials", "");
    office.start(&who.email, recovery.proof()).await.refused(401, "WrongRecoveryCode", "");
    let session = office.sign_in_with(&who, &password).await;
    assert_eq!(office.profile(text(&session["token"])).await.ok()["did"], who.wallet.key().did().as_str());
}

#[tokio::test]
async fn a_lost_phone_is_replaced_by_a_link_together_with_the_password() {
    let office = Office::new().await;
    let (mut who, other) = (office.person("a", "").await, office.person("b", "").await);
    let invited = office.invite(&who.id, "newFactor").await;
    let link = secret(&invited);
    office.call("start_joining", "", json!({"link": link})).await.refused(410, "DeadLink", "");
    let start = async |email: &str, proof| {
        office.call("start_sign_in", "", json!({"email": email, "proof": proof, "link": link})).await
    };
    start(&other.email, other.password.proof()).await.refused(410, "DeadLink", "");
    let challenge = start(&who.email, who.password.proof()).await.ok();
    let lost = std::mem::replace(&mut who.app, new_app(&challenge));
    office.call("finish_sign_in", "", json!({"code": office.code(&challenge, &who.app)})).await.ok();

    office.profile(&who.token).await.refused(401, "SignedOut", "");
    office.sign_in_with(&who, &who.password).await;
    office.server.log.clock.advance(2 * MINUTE);
    let challenge = office.start(&who.email, who.password.proof()).await.ok();
    office.call("finish_sign_in", "", json!({"code": office.code(&challenge, &lost)})).await.refused(
        400,
        "WrongCode",
        "",
    );
}

#[tokio::test]
async fn a_new_recovery_code_waits_sealed_until_it_is_kept() {
    let office = Office::new().await;
    let who = office.person("a", "").await;
    let old = Unlocker::of_recovery_code(&who.recovery);
    let session = office.sign_in_with(&who, &old).await;
    let (keys, password, code) = keys(&who.wallet, &who.email);
    let replace = json!({"proof": old.proof(), "keys": keys.with_reminder(&who.wallet, &code).unwrap()});
    office.call("replace_keys", text(&session["token"]), replace).await.ok();

    // The answer is lost, and the person starts again.
    office.start(&who.email, old.proof()).await.refused(409, "RecoveryCodeSpent", "your new password is set");
    let session = office.sign_in_with(&who, &password).await;
    let call = async |name| office.call(name, text(&session["token"]), json!({})).await.ok();
    let reminder = call("recovery_reminder").await;
    assert_eq!(RecoveryCode::from_reminder(&who.wallet, text(&reminder)).unwrap().written(), code.written());
    assert!(RecoveryCode::from_reminder(&Contents::new().unwrap(), text(&reminder)).is_none());
    call("drop_reminder").await;
    assert!(call("recovery_reminder").await.is_null());
    office.start(&who.email, old.proof()).await.refused(401, "WrongRecoveryCode", "");
}

#[tokio::test]
async fn signing_out_ends_that_one_session_on_every_server() {
    let office = Office::new().await;
    let (who, twin) = (office.person("a", "admin").await, office.twin().await);
    let elsewhere = office.sign_in_with(&who, &who.password).await;
    for token in [&who.token, &office.manager] {
        twin.call("accounts", token, json!({})).await.ok();
        for _ in 0..2 {
            office.request("POST", "/logout", token, ()).await.ok();
        }
        twin.call("accounts", token, json!({})).await.refused(401, "NotSignedIn", "");
    }
    office.profile(&who.token).await.refused(401, "SignedOut", "");
    office.profile(text(&elsewhere["token"])).await.ok();
}

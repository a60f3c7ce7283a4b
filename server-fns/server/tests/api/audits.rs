//! Audits of an honest operator, and of one who logs what its own rules refuse.

use std::{future::pending, path::Path, time::Duration};

use sealmark_server::{
    Config,
    demo::{self, Business},
};
use sealmark_store::{
    db::sql,
    keys::Keys,
    log::{self, Writer},
};
use sealmark_system::address::PublicUrl;
use sealmark_tools::audit::{Audit, Counts};
use sealmark_verifier::{
    identity::Did,
    json,
    log::{Content, Entry, StatementEntry},
};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use super::{
    chain::{Chain, MILK, PRODUCED},
    fixture::{Fixture, text},
    works::Works,
};

/// Gives where it began, and the counts.
pub async fn audit_as(fixture: &Fixture, trust: &Did, state: &Path) -> Result<(u64, Counts), String> {
    audit_with(fixture, trust, state, |_| ()).await
}

pub async fn audit_with(
    fixture: &Fixture,
    trust: &Did,
    state: &Path,
    set_up: impl FnOnce(&mut Audit),
) -> Result<(u64, Counts), String> {
    let open = async |url| {
        let mut audit = Audit::open(url, trust, state).await?;
        set_up(&mut audit);
        Ok(audit)
    };
    audit_by(fixture, open).await
}

/// Runs the audit that `open` makes for the server's URL.
pub async fn audit_by(
    fixture: &Fixture,
    open: impl AsyncFnOnce(PublicUrl) -> anyhow::Result<Audit>,
) -> Result<(u64, Counts), String> {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = PublicUrl::of(listener.local_addr().unwrap()).unwrap();
    let run = async {
        let mut audit = open(url).await?;
        anyhow::Ok((audit.checked(), audit.run(|_, _| ()).await?))
    };
    tokio::select! {
        outcome = run => outcome.map_err(|cause| format!("{cause:#}")),
        () = sealmark_server::listen(sealmark_server::router(&fixture.server), listener, Duration::from_secs(60), &fixture.server.config.trusted_proxies, pending()) => unreachable!(),
    }
}

async fn audit(fixture: &Fixture) -> Result<(u64, Counts), String> {
    audit_as(fixture, &fixture.server.log.operator.did, &fixture.folder.path().join("audit")).await
}

async fn fails(fixture: &Fixture, words: &str) {
    // A second audit must not resume past what failed.
    for _ in 0..2 {
        let cause = audit(fixture).await.err().unwrap();
        assert!(cause.starts_with("FAILED") && cause.contains(words), "{cause}");
    }
}

async fn last_statement(chain: &Chain) -> StatementEntry {
    let index = log::latest(&chain.server.log).await.unwrap().size - 1;
    let entry: Entry =
        json::read(&chain.get(&format!("/log/entries?start={index}")).await.ok()[0]["entry"]).unwrap();
    let Content::Statement(statement) = entry.content else { panic!() };
    statement
}

/// Logs `body` in the place of `like`, unjudged.
async fn force(chain: &Chain, like: StatementEntry, mut body: Value) {
    let presentation = text(&body.as_object_mut().unwrap().remove("vp_token").unwrap()).to_owned();
    body.as_object_mut().unwrap().remove("presentation_submission");
    let mut write = Writer::begin(&chain.server.log).await.unwrap();
    write.append(Content::Statement(StatementEntry { statement: body, presentation, ..like })).unwrap();
    write.commit().await.unwrap();
}

#[tokio::test]
async fn the_demo_holds_and_shows_nothing_of_its_private_records() {
    let empty = Fixture::on_sqlite().await;
    let config = Config { data: empty.folder.path().join("demo"), ..empty.server.config.clone() };
    demo::open(config.clone()).await.unwrap().0.log.db.close().await;
    let fixture = empty.restart(|own| *own = config).await;
    let (_, counts) = audit(&fixture).await.unwrap();
    assert!(counts.batches > 4 && counts.hidden > 10);
    let shown = fixture.get("/log/entries").await.text;
    for private in ["\"roles\"", "\"approval\"", "\"locker\"", "\"health\"", "example.org", "Title deed"] {
        assert!(!shown.contains(private), "{private}");
    }
}

#[tokio::test]
async fn an_audit_resumes_across_a_licence_collected_late_and_a_change_of_keys() {
    let (chain, state) = (Chain::new().await, tempfile::tempdir().unwrap());
    let (first, mut dairy) = (chain.server.log.operator.did.clone(), Business::new("Late Dairy").unwrap());
    let request = json!({"productName": "HALLOUMI", "actorDID": dairy.did(), "legalName": "Late Dairy", "allowedEvent": PRODUCED});
    let pin = chain.admin("POST", "/issue_vc", &request).await.ok();
    let id = chain.open("LOT-0001").await;
    let (_, counts) = audit_as(&chain, &first, state.path()).await.unwrap();
    assert_eq!((counts.licences, counts.hidden), (5, 1));
    let size = log::latest(&chain.server.log).await.unwrap().size;

    dairy.collect(&chain.server.licences, text(&pin["pin"])).await.unwrap();
    chain
        .post(
            "/init_new_batch",
            &dairy.sign(&chain.server.log, PRODUCED, &chain.opening("LOT-0001")).unwrap(),
        )
        .await
        .ok();
    chain.update(&chain.event(&id, MILK)).await.ok();
    chain.revoke(MILK).await;
    Keys::rotate(&chain.server.config.data).unwrap();
    let fixture = chain.fixture.restart(|_| ()).await;
    let (began, counts) = audit_as(&fixture, &first, state.path()).await.unwrap();
    assert_eq!(
        (began, counts.batches, counts.statements, counts.licences, counts.hidden),
        (size, 2, 3, 6, 0)
    );
    let (second, size) =
        (&fixture.server.log.operator.did, log::latest(&fixture.server.log).await.unwrap().size);
    assert_eq!(audit_as(&fixture, second, state.path()).await.unwrap().0, size);
    assert_eq!(audit(&fixture).await.unwrap().0, 0);
    assert!(
        audit_as(&fixture, dairy.wallet.key().did(), state.path())
            .await
            .err()
            .unwrap()
            .contains("not the trusted operator")
    );
}

#[tokio::test]
async fn an_entry_that_was_altered_in_the_database_fails() {
    let chain = Chain::new().await;
    chain.finish("LOT-0001").await;
    chain.tamper(sql!("UPDATE log_entries SET entry = REPLACE(entry, '1200 L', '1300 L')")).await;
    fails(&chain, "the entries that it serves").await;
}

#[tokio::test]
async fn a_statement_under_a_revoked_licence_fails() {
    let chain = Chain::new().await;
    let (one, other) = (chain.open("LOT-0001").await, chain.open("LOT-0002").await);
    chain.update(&chain.event(&one, MILK)).await.ok();
    let mut like = last_statement(&chain).await;
    chain.revoke(MILK).await;
    audit(&chain).await.unwrap();
    like.record.id.clone_from(&other);
    force(&chain, like, chain.event(&other, MILK)).await;
    fails(&chain, "has been revoked").await;
}

#[tokio::test]
async fn a_statement_that_is_logged_twice_fails() {
    let chain = Chain::new().await;
    chain.open("LOT-0001").await;
    let like = last_statement(&chain).await;
    force(&chain, like.clone(), super::chain::with(like.statement, json!({"vp_token": like.presentation})))
        .await;
    fails(&chain, "used before").await;
}

#[tokio::test]
async fn an_input_that_two_batches_use_up_fails_although_each_bundle_holds() {
    let works = Works::new(1).await;
    let source = works.curd("0", &[]).await;
    works.try_open("1", &[0], &[(&source, 80)]).await.ok();
    audit(&works).await.unwrap();
    works.tamper(sql!("DELETE FROM sources")).await;
    works.tamper(sql!("DELETE FROM tallies")).await;
    let id = works.try_open("2", &[0], &[(&source, 80)]).await.ok();
    works.check(&works.bundle(text(&id["documentId"])).await).unwrap();
    fails(&works, "20 kg is left").await;
}

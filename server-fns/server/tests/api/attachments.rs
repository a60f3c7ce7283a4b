//! Public files that an event carries.

use sealmark_client::batch::{MAX_ATTACHMENT_BYTES, attachment_statement};
use sealmark_verifier::{batch::Batch, bundle, digest::Digest};
use serde_json::json;

use super::{
    chain::{Chain, MILK, MINT, details},
    fixture::{Answer, text},
};

const PDF: &[u8] = b"%PDF-1.4 a certificate";

/// Sends `file` under a presentation that signs the hash of `signed`.
async fn send(chain: &Chain, event: &str, signed: &[u8], file: &[u8]) -> Answer {
    let body =
        chain.actor(event).sign(&chain.server.log, event, &attachment_statement(Digest::of(signed))).unwrap();
    chain.request("POST", "/attachment", text(&body["vp_token"]), file.to_vec()).await
}

#[tokio::test]
async fn a_file_is_public_once_its_event_is_signed_and_is_blocked_if_it_changes() {
    let chain = Chain::new().await;
    let (id, hash) = (chain.open("LOT-0001").await, Digest::of(PDF));
    let statement = json!({"documentId": id, "eventDetails": details(MILK), "attachments": [{"name": "Lab.pdf", "hash": hash}]});
    let event = chain.actor(MILK).sign(&chain.server.log, MILK, &statement).unwrap();
    let fetch = async || chain.get(&format!("/attachment?hash={hash}")).await;
    chain.update(&event).await.refused(409, "UploadGone", "Send it again");
    assert_eq!(send(&chain, MILK, PDF, PDF).await.ok(), hash.to_string());
    fetch().await.refused(404, "NoSuchFile", "");
    chain.update(&event).await.ok();

    let served = fetch().await;
    assert_eq!(
        (served.bytes.as_slice(), served.headers["content-type"].to_str().unwrap()),
        (PDF, "application/pdf")
    );
    let file = chain.get(&format!("/bundle?id={id}")).await.bytes;
    let batch = bundle::check::<Batch>(&file, &chain.server.log.operator.did, None).unwrap().record;
    assert_eq!(batch.events()[0].1.attachments[0].hash, hash);
    std::fs::write(chain.server.config.data.join("files").join(hash.to_hex()).join("0"), b"%PDF-1.4 another")
        .unwrap();
    fetch().await.refused(409, "FileBlocked", "");
    assert_eq!(chain.admin("POST", "/app/blocked_files", &json!({})).await.ok()[0]["id"], hash.to_hex());
}

#[tokio::test]
async fn only_a_licensed_business_uploads_and_only_what_cannot_run() {
    let chain = Chain::new().await;
    chain.request("POST", "/attachment", "", PDF).await.refused(400, "InvalidPresentation", "");
    send(&chain, MILK, b"other", PDF).await.refused(403, "StatementChanged", "");
    for page in [b"<script>alert(1)</script>".as_slice(), b"<svg onload='alert(1)'/>", b""] {
        send(&chain, MILK, page, page).await.refused(415, "AttachmentType", "PDF");
    }
    let large = [PDF, &vec![0; MAX_ATTACHMENT_BYTES]].concat();
    send(&chain, MILK, &large, &large).await.refused(413, "AttachmentTooLarge", "4 MB");
    chain.revoke(MINT).await;
    send(&chain, MINT, PDF, PDF).await.refused(403, "RevokedLicence", "");
    for number in 0..=10 {
        let file = [PDF, &[number]].concat();
        assert_eq!(send(&chain, MILK, &file, &file).await.status, if number < 10 { 200 } else { 409 });
    }
}

//! Sealed files: who gets them, and what happens when one is cut short, damaged or erased.

use std::{fs, path::PathBuf};

use sealmark_client::sealed::{MAX_FILE_BYTES, Recipient, SealError, part_route};
use sealmark_store::{db::sql, files, log};
use sealmark_verifier::{approval::Act, bundle::Verdict, digest::base64url, identity::Jwt, time::MINUTE};
use serde_json::{Value, json};

use super::{
    fixture::text,
    run::{Run, member, uploaded},
};

const PART: usize = 512 * 1024;

fn folder(run: &Run, file: &str) -> PathBuf {
    run.server.config.data.join("files").join(file)
}

/// How many rows are left of any file.
async fn rows(run: &Run) -> usize {
    let query = sql!("SELECT id FROM files UNION ALL SELECT file FROM file_keys");
    query.all::<(String,)>(&mut run.server.log.db.read().await.unwrap()).await.unwrap().len()
}

#[tokio::test]
async fn a_file_is_served_only_once_it_has_reached_a_reader_and_until_they_are_removed() {
    let (mut run, [writer, first, second, third, leader]) = Run::three_steps().await;
    let content: Vec<u8> = (0..PART + 5).map(|at| at as u8).collect();
    let file = run.upload(&writer, "1", &content).await;
    run.part(&second, &file.id, 0).await.refused(404, "NoSuchFile", "");
    assert!(run.view(&second).await.sharing.files.is_empty());
    let early = json!({"record": run.thread, "person": second.id, "did": second.wallet.key().did(), "keys": [[file.id, "k"]]});
    run.call("share_keys", &writer.token, early).await.refused(403, "NotToBeShared", "");
    for who in [&first, &second, &third] {
        assert_eq!(run.read(who, &file.id).await.unwrap(), content);
        run.approve(who, &file).await.ok();
    }
    run.part(&first, &file.id, 2).await.refused(404, "NoSuchFile", "");

    // The thread is complete, and the edit still withdraws access.
    run.edit(|chain| chain["steps"][1]["members"] = json!([member(&leader, "V")])).await.ok();
    run.part(&second, &file.id, 0).await.refused(404, "NoSuchFile", "");
    run.open(&second).await.refused(404, "UnknownThread", "");
}

#[tokio::test]
async fn somebody_with_a_new_key_waits_for_a_reader_to_share() {
    let (run, [writer, first, _, _, leader]) = Run::three_steps().await;
    let file = run.upload(&writer, "1", b"a").await;
    let again = run.join(&first.id, &run.invite(&first.id, "join").await).await;
    run.notices(&leader).await;
    let mut waiting = run.view(&again).await.sharing.files.remove(&file.id).unwrap();
    waiting.holders.sort_by_key(|holder| *holder == leader.id);
    assert_eq!((waiting.key, waiting.holders), (None, vec![writer.id.clone(), leader.id.clone()]));
    assert_eq!(
        run.notices(&leader).await,
        ["Test first is waiting for you to share the files of Exports, no. 0001."]
    );

    assert!(run.view(&leader).await.sharing.waiting[0].0.rekeyed);
    let to_the_old_key = json!({"record": run.thread, "person": first.id, "did": first.wallet.key().did(), "keys": [[file.id, "k"]]});
    run.call("share_keys", &leader.token, to_the_old_key).await.refused(403, "NotToBeShared", "");
    let unseen = async || run.call("unseen_notices", &writer.token, json!({})).await.ok().as_u64().unwrap();
    let before = unseen().await;
    run.share(&leader).await;
    assert_eq!(unseen().await, before - 1, "the writer is no longer asked to share");
    let spoiled = json!({"record": run.thread, "person": first.id, "did": again.wallet.key().did(), "keys": [[file.id, "k"]]});
    run.call("share_keys", &writer.token, spoiled).await.ok();
    assert_eq!(run.read(&again, &file.id).await.unwrap(), b"a");
    run.approve(&again, &file).await.ok();
}

#[tokio::test]
async fn an_upload_that_is_cut_short_cannot_be_signed_and_leaves_nothing() {
    let (run, [writer, ..]) = Run::three_steps().await;
    run.begin(&writer, MAX_FILE_BYTES as usize + 1).await.refused(413, "FileTooLarge", "200 MB");
    let id = text(&run.begin(&writer, 2 * PART + 1).await.ok()).to_owned();
    let put = async |part, length| {
        run.request("POST", &part_route(&id, part), &writer.token, vec![0; length]).await
    };
    for (part, length) in [(1, PART + 16), (0, PART), (0, PART + 17), (3, 17)] {
        put(part, length).await.refused(409, "UploadGone", "again");
    }
    put(0, PART + 16).await.ok();
    put(0, PART + 16).await.ok();
    run.call("finish_upload", &writer.token, json!({"file": id, "label": "l", "key": "k"})).await.refused(
        409,
        "UploadGone",
        "",
    );
    let unsigned = run.store(&writer, b"a").await;
    let claimed = sealmark_verifier::private::SealedFile { id: id.clone(), ..unsigned.clone() };
    run.sign(&writer, uploaded("1", &claimed)).await.refused(409, "UploadGone", "");

    files::sweep(&run.server.log, &run.server.sealed_files.files).await.unwrap();
    assert!(folder(&run, &id).exists());
    run.server.log.clock.advance(11 * MINUTE);
    files::sweep(&run.server.log, &run.server.sealed_files.files).await.unwrap();
    assert_eq!((rows(&run).await, fs::read_dir(folder(&run, "")).unwrap().count()), (0, 0));
    run.sign(&writer, uploaded("1", &unsigned)).await.refused(409, "UploadGone", "");
}

#[tokio::test]
async fn a_changed_or_missing_part_blocks_the_file_and_alerts_its_owner_and_the_admins() {
    let (run, [writer, first, ..]) = Run::three_steps().await;
    let (changed, missing) = (run.upload(&writer, "1", b"a").await, run.upload(&writer, "1", b"b").await);
    let path = folder(&run, &changed.id).join("0");
    let good = fs::read(&path).unwrap();
    fs::write(&path, [&[!good[0]], &good[1..]].concat()).unwrap();
    fs::remove_dir_all(folder(&run, &missing.id)).unwrap();
    run.notices(&writer).await;

    assert_eq!(run.read(&first, &changed.id).await, Err(SealError::FileAltered));
    run.call("report_damage", &first.token, json!({"file": changed.id})).await.ok();
    for file in [&missing, &changed] {
        run.part(&writer, &file.id, 0).await.refused(409, "FileBlocked", "admins");
        run.approve(&first, file).await.refused(409, "FileBlocked", "");
    }
    assert!(run.notices(&writer).await[0].starts_with("A file in Exports, no. 0001 is blocked"));
    assert_eq!(run.manage("blocked_files", json!({})).await.ok().as_array().map(Vec::len), Some(2));

    fs::write(&path, good).unwrap();
    run.manage("unblock_file", json!({"file": changed.id})).await.ok();
    assert_eq!(run.read(&first, &changed.id).await.unwrap(), b"a");
}

#[tokio::test]
async fn erasing_removes_content_and_keys_and_leaves_the_log_valid() {
    let (run, [writer, first, second, third, leader]) = Run::three_steps().await;
    let mistake = run.upload(&writer, "1", b"wrong").await;
    run.approve(&first, &mistake).await.ok();
    run.sign(&writer, Act::Erased { file: mistake.id }).await.ok();
    assert_eq!(run.at(&leader).await, "1");
    let file = run.upload(&writer, "1", b"right").await;
    for who in [&first, &second, &third] {
        run.approve(who, &file).await.ok();
    }
    run.sign(&leader, Act::Erased { file: file.id.clone() }).await.ok();
    run.part(&leader, &file.id, 0).await.refused(404, "NoSuchFile", "");
    files::sweep(&run.server.log, &run.server.sealed_files.files).await.unwrap();

    assert_eq!((rows(&run).await, fs::read_dir(folder(&run, "")).unwrap().count()), (0, 0));
    assert_eq!(run.checked(&leader).await.verdict(), Verdict::Verified);
    assert_eq!(run.open(&leader).await.ok()["sharing"]["files"], Value::Object(Default::default()));
    log::rebuild(&run.server.log.keys, &mut run.server.log.db.read().await.unwrap()).await.unwrap();
}

#[tokio::test]
async fn a_sealing_key_that_nothing_can_be_sealed_for_is_refused() {
    let (run, [writer, ..]) = Run::three_steps().await;
    let zeros = json!({"jwk": {"x": base64url([0; 32])}});
    let sealing_key = Jwt::sign(writer.wallet.key(), "sealmark-sealing-key+jwt", &zeros);
    let recipient = Recipient {
        credential: run.credential(&writer).await.token().to_owned(),
        sealing_key,
        rekeyed: false,
    };
    assert_eq!(recipient.verify(&run.server.log.operator).err(), Some(SealError::UnsoundRecipient));
}

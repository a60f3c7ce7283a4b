//! Verdicts on real bundles, and on what a forger or a dishonest operator can make of them.

use proptest::test_runner::{Config, RngSeed, TestRunner};
use sealmark_store::{db::sql, log};
use sealmark_verifier::{
    batch::Batch,
    bundle::{self, Bundle, Failure},
    digest::{base64url, from_base64url},
    json,
    licence::StatusList,
    log::{Hash, Tree, leaf_hash},
    time::DAY,
};
use serde_json::{Value, json};

use super::{
    chain::{Chain, MILK, PRODUCED},
    fixture::{Fixture, text},
};

async fn finished() -> (Chain, String, Value) {
    let chain = Chain::new().await;
    let id = chain.finish("LOT-0001").await;
    let bundle = chain.bundle(&id).await;
    (chain, id, bundle)
}

#[tokio::test]
async fn verdicts_follow_the_batch_and_its_licences() {
    let (chain, id, bundle) = finished().await;
    let checked = chain.check(&bundle).unwrap();
    assert_eq!((checked.cautions.len(), checked.statements), (0, 6));
    assert_eq!(checked.record.tasks[0].actor.name.as_str(), "Farm");
    assert!(
        chain.cautions(&chain.open("LOT-0002").await).await[0].starts_with("This batch is not finished.")
    );

    chain.server.log.clock.set_shift(400 * DAY);
    assert_eq!(chain.cautions(&id).await, [""; 0], "a licence that merely expired is no caution");
    chain.revoke(MILK).await;
    assert!(chain.cautions(&id).await[0].starts_with("The licence of Farm was revoked on"));
}

#[tokio::test]
async fn a_bundle_must_be_the_one_asked_for_from_the_one_trusted() {
    let (chain, _, bundle) = finished().await;
    let (file, other_id) = (bundle.to_string(), chain.open("LOT-0002").await);
    let check = |did, id| bundle::check::<Batch>(file.as_bytes(), did, id).unwrap_err();
    assert_eq!(check(&chain.server.log.operator.did, Some(&other_id)), Failure::OtherRecord);
    let other = Fixture::new().await;
    assert!(matches!(check(&other.server.log.operator.did, None), Failure::OtherOperator { .. }));
}

/// The JSON pointer of every value below `value`.
fn pointers(value: &Value, at: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(members) => members.iter().map(|(key, value)| (format!("{at}/{key}"), value)).collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(index, value)| (format!("{at}/{index}"), value)).collect()
        }
        _ => Vec::new(),
    };
    children
        .into_iter()
        .flat_map(|(pointer, child)| [pointers(child, &pointer), vec![pointer]].concat())
        .collect()
}

fn without(bundle: &Value, pointer: &str) -> Value {
    let (mut bundle, (parent, last)) = (bundle.clone(), pointer.rsplit_once('/').unwrap());
    match bundle.pointer_mut(parent).unwrap() {
        Value::Array(items) => drop(items.remove(last.parse().unwrap())),
        object => drop(object.as_object_mut().unwrap().remove(last)),
    }
    bundle
}

/// The smallest changes are the likeliest to slip through: one character, or a difference of one.
fn changed(bundle: &Value, pointer: &str, salt: usize) -> Value {
    let mut bundle = bundle.clone();
    let value = bundle.pointer_mut(pointer).unwrap();
    *value = match &*value {
        Value::String(text) if !text.is_empty() => {
            let mut letters: Vec<char> = text.chars().collect();
            let at = letters.len() - 1 - salt % letters.len();
            letters[at] = if letters[at] == 'A' { 'B' } else { 'A' };
            letters.into_iter().collect::<String>().into()
        }
        Value::Number(number) => (number.as_f64().unwrap() + 1.0).into(),
        Value::Bool(flag) => (!flag).into(),
        _ => salt.into(),
    };
    bundle
}

#[tokio::test]
async fn no_value_can_be_changed_or_removed() {
    let (chain, _, bundle) = finished().await;
    let pointers = pointers(&bundle, "");
    assert!(pointers.len() > 300);
    for pointer in &pointers {
        assert!(chain.check(&without(&bundle, pointer)).is_err(), "without {pointer}");
        assert!(chain.check(&changed(&bundle, pointer, 0)).is_err(), "changed {pointer}");
    }
    let config =
        Config { cases: 200, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() };
    let result = TestRunner::new(config).run(
        &(proptest::sample::select(pointers), 0..4096_usize),
        |(pointer, salt)| {
            proptest::prop_assert!(chain.check(&changed(&bundle, &pointer, salt)).is_err());
            proptest::prop_assert!(chain.check(&changed(&bundle, "/seal", salt)).is_err());
            Ok(())
        },
    );
    result.unwrap();
}

#[tokio::test]
async fn the_seals_twin_signature_is_a_change_too() {
    let (chain, _, mut bundle) = finished().await;
    let (input, signature) = text(&bundle["seal"]).rsplit_once('.').unwrap();
    let (r, s) =
        p256::ecdsa::Signature::from_slice(&from_base64url(signature).unwrap()).unwrap().split_scalars();
    let twin = p256::ecdsa::Signature::from_scalars(r, -s).unwrap();
    bundle["seal"] = format!("{input}.{}", base64url(twin.to_bytes())).into();
    assert_eq!(chain.check(&bundle).unwrap_err(), Failure::BrokenSeal);
}

struct Hashes(Vec<tlog_tiles::Hash>);

impl tlog_tiles::HashReader for Hashes {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<tlog_tiles::Hash>, tlog_tiles::Error> {
        Ok(indexes.iter().map(|index| self.0[*index as usize]).collect())
    }
}

/// What an operator can do with all its keys: change the bundle, grow a new tree to fit, and sign
/// checkpoint and bundle afresh.
pub fn rewritten(chain: &Chain, bundle: &Value, change: impl FnOnce(&mut Bundle)) -> Value {
    let mut bundle: Bundle = json::read(bundle).unwrap();
    change(&mut bundle);
    let size = bundle.entries.last().unwrap().index + 1;
    let mut hashes = Hashes(Vec::new());
    for index in 0..size {
        let entry = bundle
            .entries
            .iter()
            .find(|proven| proven.index == index)
            .map_or(&Value::Null, |proven| &proven.entry);
        let new =
            tlog_tiles::stored_hashes_for_record_hash(index, leaf_hash(entry).unwrap().0, &hashes).unwrap();
        hashes.0.extend(new);
    }
    for proven in &mut bundle.entries {
        proven.proof =
            tlog_tiles::prove_record(size, proven.index, &hashes).unwrap().into_iter().map(Hash).collect();
    }
    let keys = &chain.server.log.keys;
    bundle.checkpoint =
        keys.log.sign(&Tree { size, root: Hash(tlog_tiles::tree_hash(size, &hashes).unwrap()) }).unwrap();
    bundle.seal(&keys.operator).unwrap()
}

/// The logged form of the statement that is `from_end` places before the last.
fn statement(bundle: &mut Bundle, from_end: usize) -> &mut Value {
    &mut bundle.entries.iter_mut().rev().nth(from_end).unwrap().entry["content"]["statement"]
}

#[tokio::test]
async fn a_dishonest_operator_cannot_change_an_event() {
    let chain = Chain::new().await;
    // Licensed first, so that its licence is valid at the time of every event.
    let puppet = super::chain::licensed(&chain, "Farm", MILK).await;
    let id = chain.finish("LOT-0001").await;
    let bundle = chain.bundle(&id).await;
    assert!(
        chain.check(&rewritten(&chain, &bundle, |_| ())).is_ok(),
        "the rewriting itself must be flawless"
    );
    let fails = |words: &str, change: &dyn Fn(&mut Bundle)| {
        let failure = chain.check(&rewritten(&chain, &bundle, change)).unwrap_err().to_string();
        assert!(failure.contains(words), "{failure}");
    };
    let farms = 4;
    fails("not the one that was signed", &|bundle| {
        statement(bundle, farms)["statement"]["eventDetails"]["milk-volume"] = 9000.into()
    });
    fails("Still pending: milk_loaded_to_track", &|bundle| {
        drop(bundle.entries.remove(bundle.entries.len() - 1 - farms))
    });
    fails("rests on an entry that is missing", &|bundle| drop(bundle.entries.remove(0)));

    // It can license a key of its own under the farm's name, but the dairy did not assign that key.
    let signed = puppet
        .sign(
            &chain.server.log,
            MILK,
            &json!({"documentId": id, "eventDetails": super::chain::details(MILK)}),
        )
        .unwrap();
    fails("not the actor assigned", &|bundle| {
        let mut licence = bundle.entries[2].clone();
        licence.entry["content"]["licence"] = puppet.licence(MILK).unwrap().token().into();
        licence.entry["time"] = bundle.entries[0].entry["time"].clone();
        licence.index = 0;
        bundle.entries.insert(0, licence);
        let event = statement(bundle, farms);
        event["presentation"] = signed["vp_token"].clone();
        event["basis"].as_array_mut().unwrap().push(0.into());
    });
}

#[tokio::test]
async fn status_list_and_log_must_agree() {
    let (chain, id, _) = finished().await;
    chain.revoke(MILK).await;
    let bundle = chain.bundle(&id).await;
    let unlogged = rewritten(&chain, &bundle, |bundle| drop(bundle.entries.pop()));
    let unlisted = rewritten(&chain, &bundle, |bundle| {
        bundle.status_list = StatusList::new(5, []).unwrap().sign(
            &chain.server.log.keys.operator,
            "https://x",
            bundle.issued_at,
        );
    });
    for bundle in [unlogged, unlisted] {
        assert!(matches!(chain.check(&bundle), Err(Failure::StatusMismatch { .. })));
    }
}

#[tokio::test]
async fn an_event_edited_in_the_database_fails() {
    let (chain, id, _) = finished().await;
    chain.tamper(sql!("UPDATE log_entries SET entry = replace(entry, '1200 L', '9000 L')")).await;
    assert!(matches!(chain.check(&chain.bundle(&id).await), Err(Failure::Log { .. })));
    let page = chain.get(&format!("/document?id={id}&fromCustomer=true")).await.text;
    assert!(page.contains("data-verdict=\"checking\"") && !page.contains("9,000"));
}

#[tokio::test]
async fn someone_with_the_database_cannot_undo_a_revocation_or_have_another_tree_signed() {
    let (mut chain, id, _) = finished().await;
    chain.revoke(PRODUCED).await;
    chain.tamper(sql!("UPDATE licences SET revocation_index = NULL")).await;
    chain.fixture = chain.fixture.restart(|_| ()).await;
    chain.get(&format!("/bundle?id={id}")).await.refused(500, "ServerFault", "could not");

    chain
        .tamper(sql!(
            "UPDATE log_hashes SET hash = $1 WHERE hash_index = 0",
            Hash(tlog_tiles::EMPTY_HASH).to_string()
        ))
        .await;
    assert!(log::receipt(&chain.server.log, 0).await.is_err());
    chain.tamper(sql!("UPDATE log_head SET head = replace(head, '\"size\":', '\"size\":1')")).await;
    assert_eq!(chain.get("/checkpoint").await.status, 500);
}

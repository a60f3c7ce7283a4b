//! A bundle from anyone, and one from an operator who holds every key and signs whatever it likes.

#![no_main]

use std::sync::LazyLock;

use sealmark_fuzz::edited;
use sealmark_page::Visit;
use sealmark_verifier::{
    batch::Batch,
    bundle::{self, Bundle},
    identity::SigningKey,
    json,
    log::{Hash, LogSigner, Tree, leaf_hash},
    text::Locale,
};
use serde_json::Value;

const LINK: &str = include_str!("../../server-fns/fixtures/v1/link.txt");

static SAMPLE: LazyLock<(Value, SigningKey, LogSigner)> = LazyLock::new(|| {
    let keys: Value = serde_json::from_str(include_str!("../../server-fns/fixtures/v1/keys.json")).unwrap();
    let mut bundle: Bundle =
        serde_json::from_str(include_str!("../../server-fns/fixtures/v1/bundle.json")).unwrap();
    let log = LogSigner::new(&[1; 32]).unwrap();
    bundle.operator.log_key = log.key().clone();
    bundle.entries.iter_mut().for_each(|proven| proven.proof.clear());
    let sample = (json::write(&bundle), SigningKey::from_jwk(&keys["operatorKey"]).unwrap(), log);
    // Otherwise every run would stop at the first check.
    let sealed = resealed(bundle, &sample.1, &sample.2).unwrap();
    bundle::check::<Batch>(sealed.as_bytes(), sample.1.did(), None).unwrap();
    sample
});

struct Hashes(Vec<tlog_tiles::Hash>);

impl tlog_tiles::HashReader for Hashes {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<tlog_tiles::Hash>, tlog_tiles::Error> {
        Ok(indexes.iter().map(|index| self.0[*index as usize]).collect())
    }
}

/// Grows a tree to fit the entries, and signs all afresh.
fn resealed(mut bundle: Bundle, operator: &SigningKey, log: &LogSigner) -> Option<String> {
    let size = bundle.entries.iter().map(|proven| proven.index).max().filter(|last| *last < 500)? + 1;
    let mut hashes = Hashes(Vec::new());
    for index in 0..size {
        let proven = bundle.entries.iter().find(|proven| proven.index == index);
        let leaf = leaf_hash(proven.map_or(&Value::Null, |proven| &proven.entry)).ok()?;
        hashes.0.extend(tlog_tiles::stored_hashes_for_record_hash(index, leaf.0, &hashes).ok()?);
    }
    for proven in &mut bundle.entries {
        proven
            .proof
            .extend(tlog_tiles::prove_record(size, proven.index, &hashes).ok()?.into_iter().map(Hash));
    }
    bundle.checkpoint =
        log.sign(&Tree { size, root: Hash(tlog_tiles::tree_hash(size, &hashes).ok()?) }).ok()?;
    Some(bundle.seal(operator).ok()?.to_string())
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (sample, operator, log) = &*SAMPLE;
    assert!(bundle::check::<Batch>(input, operator.did(), None).is_err());
    if let Some(file) =
        json::read(&edited(sample, input)).ok().and_then(|bundle| resealed(bundle, operator, log))
    {
        let visit = Visit {
            bundle_url: "/bundle",
            page_url: LINK.trim(),
            operator: operator.did().as_str(),
            demo: false,
        };
        let [_, body] = visit.check(Some(file.as_bytes()), &Locale::default());
        assert!(!body.contains("<script"));
    }
});

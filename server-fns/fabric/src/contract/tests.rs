use std::collections::BTreeMap;

use futures_util::FutureExt;
use sealmark_system::{
    channel::{
        Page, ProvenEntry,
        segment::{self, Header, Packer},
    },
    frontier::Growth,
};
use sealmark_verifier::{
    digest::{Digest, from_base64url},
    identity::{Algorithm, SigningKey},
    log::{Checkpoint, Content, Entry, Handover, Hash, LogKey, LogSigner, Order, RecordRef, leaf_hash},
    time::Timestamp,
};
use serde_json::Value;

use super::{append::Refusal, *};
use crate::world::Pair;

#[derive(Default)]
struct State(BTreeMap<String, Vec<u8>>);

impl World for State {
    async fn get(&self, key: &str) -> anyhow::Result<Option<Vec<u8>>> {
        Ok(self.0.get(key).cloned())
    }

    async fn range(&self, from: &str, to: &str, limit: u16) -> anyhow::Result<Vec<Pair>> {
        Ok(self
            .0
            .clone()
            .into_iter()
            .filter(|(key, _)| (from..to).contains(&key.as_str()))
            .take(limit.into())
            .collect())
    }
}

struct Ledger {
    contract: LogContract,
    state: State,
}

impl Ledger {
    fn trusting(operator: &Operator) -> Self {
        Self { contract: LogContract { trust: operator.key.did().clone() }, state: State::default() }
    }

    fn invoke(&mut self, arguments: &[Vec<u8>]) -> anyhow::Result<String> {
        let Outcome { answer, writes } =
            self.contract.invoke(&self.state, arguments).now_or_never().unwrap()?;
        self.state.0.extend(writes);
        Ok(String::from_utf8(answer)?)
    }

    fn ask(&mut self, arguments: &[&str]) -> anyhow::Result<String> {
        self.invoke(&Vec::from_iter(arguments.iter().map(|argument| argument.as_bytes().to_vec())))
    }

    fn append(&mut self, segment::Signed { token, entries }: segment::Signed) -> Result<(), Refusal> {
        self.invoke(&[APPEND.into(), token.into(), entries])
            .map(drop)
            .map_err(|cause| cause.downcast().unwrap())
    }

    /// Every page's entries, each of which must be proved by a checkpoint of `key`.
    fn all(&mut self, arguments: &[&str], key: &LogKey) -> Vec<ProvenEntry> {
        let (mut all, mut next) = (Vec::new(), Some(0));
        while let Some(from) = next {
            let page: Page =
                serde_json::from_str(&self.ask(&[arguments, &[&from.to_string()]].concat()).unwrap())
                    .unwrap();
            next = page.next;
            all.extend(page.entries);
        }
        for ProvenEntry { index, entry, digest, proof, checkpoint } in &all {
            let leaf = entry
                .as_ref()
                .map_or_else(|| Hash::of_leaf(digest.unwrap()), |entry| leaf_hash(entry).unwrap());
            Checkpoint::verify(checkpoint, key).unwrap().tree().check_inclusion(*index, leaf, proof).unwrap();
        }
        all
    }
}

struct Operator {
    key: SigningKey,
    log: LogSigner,
    handovers: Vec<String>,
}

impl Operator {
    fn new(seed: u8) -> Self {
        let key = SigningKey::new(Algorithm::ES256, &[seed; 32]).unwrap();
        Self { key, log: LogSigner::new(&[seed; 32]).unwrap(), handovers: Vec::new() }
    }

    fn successor(&self, seed: u8) -> Self {
        let (key, log) = (Self::new(seed).key, LogSigner::named(self.log.origin(), &[seed; 32]).unwrap());
        let handovers =
            [self.handovers.clone(), vec![Handover::sign_by_both(&self.key, &key, log.key())]].concat();
        Self { key, log, handovers }
    }

    /// The entries of `log` from `start` on. Those of threads go as digests.
    fn segment(&self, log: &[Value], start: usize) -> segment::Signed {
        self.altered(log, start, &log[start..], |_| {})
    }

    fn altered(
        &self,
        log: &[Value],
        start: usize,
        sent: &[Value],
        alter: impl Fn(&mut Header),
    ) -> segment::Signed {
        let mut packer = Packer::new().unwrap();
        for entry in sent {
            match entry["content"]["order"]["record"]["kind"] == "thread" {
                true => packer.push_digest(json::digest(entry).unwrap()).unwrap(),
                false => packer.push_entry(entry).unwrap(),
            }
        }
        let (entries, growth) = (packer.finish().unwrap(), grown(log));
        let mut header = Header {
            version: segment::VERSION,
            log_key: self.log.key().clone(),
            handovers: self.handovers.clone(),
            start: start as u64,
            checkpoint: self.log.sign(&growth.tree()).unwrap(),
            proof: consistency(log, start, true),
            entries: Digest::of(&entries),
        };
        alter(&mut header);
        segment::Signed { token: header.sign(&self.key), entries }
    }
}

fn grown(log: &[Value]) -> Growth {
    Growth::new(0, Vec::new(), log.iter().map(|entry| leaf_hash(entry).unwrap())).unwrap()
}

/// RFC 6962's `SUBPROOF`.
fn consistency(log: &[Value], old: usize, is_whole: bool) -> Vec<Hash> {
    let root = |part| vec![grown(part).tree().root];
    let (left, right) = log.split_at(log.len().next_power_of_two() / 2);
    match old {
        0 => Vec::new(),
        _ if old == log.len() => {
            if is_whole {
                Vec::new()
            } else {
                root(log)
            }
        }
        _ if old <= left.len() => [consistency(left, old, is_whole), root(right)].concat(),
        _ => [consistency(right, old - left.len(), false), root(left)].concat(),
    }
}

fn batch(number: usize) -> String {
    format!("0x{number:064x}")
}

fn order(kind: &str, id: String, reason: usize) -> Value {
    let record = RecordRef { kind: kind.to_owned(), id };
    let order =
        Order { record, action: "recalled".to_owned(), reason: reason.to_string(), body: Value::Null };
    json::write(&Entry::new(Timestamp::from_unix(1_800_000_000), Content::Order(order)))
}

/// Two batches and a thread, by turns.
fn log(size: usize) -> Vec<Value> {
    (0..size).map(|index| order(["batch", "batch", "thread"][index % 3], batch(index % 3), index)).collect()
}

/// With the first five of eight entries.
fn begun() -> (Operator, Ledger, Vec<Value>) {
    let (operator, log) = (Operator::new(1), log(8));
    let mut ledger = Ledger::trusting(&operator);
    ledger.append(operator.segment(&log[..5], 0)).unwrap();
    (operator, ledger, log)
}

#[test]
fn every_entry_and_every_root_comes_back_proved_however_the_log_was_cut() {
    let (operator, log) = (Operator::new(1), log(400));
    let mut ledger = Ledger::trusting(&operator);
    assert_eq!(ledger.ask(&[CHECKPOINT]).unwrap(), "");
    // More segments than one answer reads, and then more entries than one holds.
    let ends: Vec<usize> = [0, 1].into_iter().chain((2..120).step_by(3)).chain([400]).collect();
    for cut in ends.windows(2) {
        ledger.append(operator.segment(&log[..cut[1]], cut[0])).unwrap();
    }
    let (whole, key) = (grown(&log), operator.log.key());
    assert_eq!(ledger.ask(&[CHECKPOINT]).unwrap(), operator.log.sign(&whole.tree()).unwrap());
    for size in (0..130).chain([256, 399, 400]) {
        assert_eq!(ledger.ask(&[ROOT, &size.to_string()]).unwrap(), whole.root_at(size).unwrap().to_string());
    }
    let shown = log.iter().enumerate().map(|(index, entry)| (index % 3 != 2).then(|| entry.clone()));
    assert!(ledger.all(&[ENTRIES], key).into_iter().map(|proven| proven.entry).eq(shown));
    assert!(ledger.all(&[BATCH, &batch(1)], key).iter().map(|proven| proven.index).eq((1..400).step_by(3)));
    assert!(ledger.all(&[BATCH, &batch(2)], key).is_empty());
}

#[test]
fn only_the_trusted_operator_and_its_log_are_believed() {
    let ((operator, mut ledger, log), stranger) = (begun(), Operator::new(2));
    let refusal = Err(Refusal::OtherOperator(stranger.key.did().clone()));
    assert_eq!(ledger.append(stranger.segment(&log, 5)), refusal);
    assert_eq!(Ledger::trusting(&operator).append(stranger.segment(&log, 0)), refusal);
    let with_handovers = Operator { handovers: operator.successor(3).handovers, ..Operator::new(2) };
    assert_eq!(ledger.append(with_handovers.segment(&log, 5)), refusal);

    let (good, other) = (operator.segment(&log, 5), operator.segment(&log[..7], 5));
    let token =
        format!("{}.{}", good.token.rsplit_once('.').unwrap().0, other.token.rsplit_once('.').unwrap().1);
    assert_eq!(ledger.append(segment::Signed { token, ..good.clone() }), Err(Refusal::Unsigned));
    let token = operator.successor(3).handovers.remove(0);
    assert_eq!(ledger.append(segment::Signed { token, ..good.clone() }), Err(Refusal::Unsigned));

    let renewed = operator.successor(3).log;
    let note = renewed.sign(&grown(&log).tree()).unwrap();
    let forged = operator.altered(&log, 5, &log[5..], |header| header.checkpoint = note.clone());
    assert_eq!(ledger.append(forged), Err(Refusal::UnsignedCheckpoint));
    for log_key in [renewed, stranger.log] {
        assert_eq!(
            ledger.append(Operator { log: log_key, ..Operator::new(1) }.segment(&log, 5)),
            Err(Refusal::OtherLog)
        );
    }
    assert_eq!(
        ledger.append(operator.altered(&log, 5, &log[5..], |header| header.version = 2)),
        Err(Refusal::OtherVersion)
    );
    assert_eq!(ledger.append(good), Ok(()));
}

#[test]
fn a_gap_a_repeat_and_a_second_history_are_refused() {
    let (operator, mut ledger, log) = begun();
    assert_eq!(ledger.append(operator.segment(&log, 6)), Err(Refusal::Gap { held: 5, start: 6 }));
    assert_eq!(ledger.append(operator.segment(&log[..5], 0)), Err(Refusal::Overlap { held: 5, start: 0 }));
    assert!(matches!(ledger.append(operator.segment(&log[..5], 5)), Err(Refusal::Malformed(_))));
    for changed in 0..5 {
        let mut other = log.clone();
        other[changed] = order("batch", batch(9), 9);
        assert_eq!(ledger.append(operator.segment(&other, 5)), Err(Refusal::SecondHistory));
    }
    let shorter = operator.altered(&log[..4], 4, &[], |header| header.start = 5);
    assert_eq!(ledger.append(shorter), Err(Refusal::SecondHistory));
    for sent in [&log[5..7], &log[6..], &log[4..], &[log[6].clone(), log[5].clone(), log[7].clone()]] {
        assert_eq!(ledger.append(operator.altered(&log, 5, sent, |_| {})), Err(Refusal::OtherEntries));
    }
    assert_eq!(ledger.append(operator.segment(&log, 5)), Ok(()));
}

#[test]
fn a_member_cannot_hide_a_public_entry_and_the_operator_cannot_show_a_private_one() {
    let (operator, mut ledger, mut log) = begun();
    let mut packer = Packer::new().unwrap();
    log[5..].iter().for_each(|entry| packer.push_digest(json::digest(entry).unwrap()).unwrap());
    let hidden = segment::Signed { entries: packer.finish().unwrap(), ..operator.segment(&log, 5) };
    assert_eq!(ledger.append(hidden), Err(Refusal::OtherEntries));
    log[6] = order("health", batch(9), 9);
    assert_eq!(ledger.append(operator.segment(&log, 5)), Err(Refusal::NotPublic(6)));
}

#[test]
fn no_entry_can_pass_for_one_of_another_batch() {
    let (operator, mut ledger, mut log) = begun();
    log[7] = order("batch", format!("{}/{:020}", batch(0), 7), 7);
    ledger.append(operator.segment(&log, 5)).unwrap();
    assert!(
        ledger.all(&[BATCH, &batch(0)], operator.log.key()).iter().map(|proven| proven.index).eq([0, 3, 6])
    );
}

#[test]
fn handovers_are_followed_and_a_replaced_key_adds_nothing() {
    let (first, mut ledger, log) = begun();
    let (second, thief) = (first.successor(2), first.successor(9));
    let third = second.successor(3);
    assert_eq!(ledger.append(third.segment(&log[..6], 5)), Ok(()));
    for former in [&first, &second, &thief] {
        assert_eq!(
            ledger.append(former.segment(&log, 6)),
            Err(Refusal::ReplacedKey(third.key.did().clone()))
        );
    }
    ledger.contract.trust = third.key.did().clone();
    assert_eq!(ledger.append(third.segment(&log, 6)), Ok(()));
}

#[test]
fn a_bad_call_gets_its_cause() {
    let (operator, mut ledger, log) = begun();
    let (id, most) = (batch(0), u64::MAX.to_string());
    let calls: [(&[&str], &str); 7] = [
        (&[], "no function"),
        (&["delete"], "the functions are"),
        (&[BATCH, &id, "0", "0"], "the functions are"),
        (&[BATCH, "0x00/"], "0x"),
        (&[ENTRIES, "-1"], "is not a position"),
        (&[ROOT, "6"], "fewer than 6"),
        (&[ROOT, &most], "fewer than"),
    ];
    for (call, cause) in calls {
        assert!(ledger.ask(call).unwrap_err().to_string().contains(cause), "{call:?}");
    }
    assert_eq!(ledger.ask(&[ENTRIES, &most]).unwrap(), r#"{"entries":[],"next":null}"#);

    let mut bomb = Packer::new().unwrap();
    (0..20).for_each(|_| bomb.push_entry(&json::object([("a", "a".repeat(1 << 20))])).unwrap());
    for entries in [b"not compressed".to_vec(), bomb.finish().unwrap()] {
        let token = operator.altered(&log, 5, &[], |header| header.entries = Digest::of(&entries)).token;
        assert!(matches!(ledger.append(segment::Signed { token, entries }), Err(Refusal::Malformed(_))));
    }
}

#[test]
fn a_channel_of_version_1_opens_whole_and_goes_on() {
    let sample: Value = serde_json::from_str(include_str!("../../../fixtures/v1/channel.json")).unwrap();
    let bytes = |value: &Value| from_base64url(value.as_str().unwrap()).unwrap();
    let (operator, pairs) = (Operator::new(1), sample["state"].as_object().unwrap());
    let state = State(pairs.iter().map(|(key, value)| (key.clone(), bytes(value))).collect());
    let mut ledger = Ledger { state, ..Ledger::trusting(&operator) };
    let next = segment::Signed {
        token: sample["token"].as_str().unwrap().to_owned(),
        entries: bytes(&sample["entries"]),
    };
    assert_eq!(ledger.append(next), Ok(()));
    assert_eq!(ledger.all(&[ENTRIES], operator.log.key()).len(), 8);
    assert!(
        ledger.all(&[BATCH, &batch(0)], operator.log.key()).iter().map(|proven| proven.index).eq([0, 3, 6])
    );
}

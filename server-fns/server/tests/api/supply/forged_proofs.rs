//! An operator that has switched its own checks off, and has every opening and its own keys, gets no false proof past a phone.

use std::{collections::HashMap, sync::Mutex};

use sealmark_range::{Blinding, Commitment, Generators, Opening};
use sealmark_service::batch::BatchTable;
use sealmark_store::{
    log::Writer,
    record::{self, Submission, Unsealed},
};
use sealmark_verifier::{
    batch::proof::Unknown,
    digest::{base64url, from_base64url},
};

use super::*;

const INVALID: &str = "The proof that its amounts add up is not valid.";
const MISSING: &str = "The proof that its amounts add up is missing.";
const UNFOUNDED: &str = "does not fit what was signed";

/// A dairy and an operator that work together, on a round of 1,000 L of sheep's milk and 3,000 L of cow's.
struct Plot {
    island: Island,
    inflow: Value,
    /// The openings of each statement, by its log position.
    openings: Mutex<HashMap<u64, Value>>,
}

/// A finished batch, with the litres that it drew.
struct Made(String, i128);

impl Plot {
    async fn new() -> Self {
        let mut plot =
            Self { island: Island::committing().await, inflow: Value::Null, openings: Mutex::default() };
        plot.inflow = plot.deliver(&plot.island.dairy, "Coast", 1000.0).await;
        plot
    }

    async fn deliver(&self, dairy: &Business, name: &str, sheep: f64) -> Value {
        let island = &self.island;
        let trip = island.trip(name, dairy, &[("SHEEP-1", "sheep", sheep), ("COW-1", "cow", 3000.0)]);
        let body = island.sign(&island.tanker, "collect", &trip);
        let round = island.post("/round", &body).await.ok();
        self.openings
            .lock()
            .unwrap()
            .insert(index_in(&round).as_u64().unwrap(), body["confidential"]["openings"].clone());
        let received = island.receive(dairy, text(&round["documentId"]), "Silo", sheep + 3000.0).await.ok();
        json!({"round": index_in(&round), "latest": index_in(&round), "reception": index_in(&received)})
    }

    /// Logs a statement of the dairy's with commitments to `amounts`, and asks the books nothing.
    async fn log(
        &self,
        id: &str,
        action: &'static str,
        mut statement: Value,
        amounts: &[(&str, i128)],
    ) -> u64 {
        let (island, mut openings) = (&self.island, json!({}));
        for (name, amount) in amounts {
            let blinding = Blinding::new(&sealmark_client::random::bytes().unwrap());
            statement["commitments"][name] = json!(base64url(Commitment::new(1000 * amount, blinding).0));
            openings[name] = json!({"amount": 1000 * amount, "blinding": base64url(blinding.to_bytes())});
        }
        let submission =
            Submission::parse(island.dairy.sign(&island.server.log, MADE, &statement).unwrap()).unwrap();
        let index = island.server.batches.sequencer.append(id, action, submission).await.unwrap().1.index;
        self.openings.lock().unwrap().insert(index, openings);
        index
    }

    async fn draw(&self, lot: &str, litres: i128) -> (Made, u64) {
        let (dairy, name) = (&self.island.dairy, "HALLOUMI_PDO");
        let id = sealmark_verifier::batch::DocumentId::derive(
            &canonical::read(&json!(name)).unwrap(),
            dairy.did(),
            &canonical::read(&json!(lot)).unwrap(),
        );
        let index = self
            .log(id.as_str(), "opened", self.island.opening(dairy, lot, &[]), &[("0 MILK", litres)])
            .await;
        (Made(id.to_string(), litres), index)
    }

    async fn make(&self, lot: &str, litres: i128, [weight, packs]: [i128; 2]) -> Made {
        let (made, _) = self.draw(lot, litres).await;
        self.log(
            &made.0,
            "event",
            self.island.finishing(&made.0, 1.0, 0),
            &[("weight", weight), ("packs", packs)],
        )
        .await;
        made
    }

    /// Logs that a batch is `sheep` per cent sheep's milk and the rest cow's, and whatever `change` makes of that.
    async fn assess(&self, Made(id, _): &Made, sheep: u32, change: impl FnOnce(&mut Value)) {
        let shares = json!([["sheep", sheep], ["cow", 100 - sheep]]);
        let account = json!({"material": "MILK", "shares": shares, "inflows": [self.inflow], "outflows": []});
        let mut milk = json!({"label": "Milk", "shares": [], "doubtful": "0", "limit": ["Cow", "50"], "farms": 2, "named": [], "districts": [], "carriers": [], "account": account});
        change(&mut milk);
        let mut write = Writer::begin(&self.island.server.log).await.unwrap();
        record::annex::<Batch>(&mut write, id, "assessed", json!({"materials": [milk], "broken": []}))
            .await
            .unwrap();
        write.commit().await.unwrap();
    }

    async fn unsealed(&self, id: &str) -> Unsealed {
        Unsealed::read::<BatchTable>(&self.island.server.log, id, &[], None).await.unwrap().unwrap()
    }

    /// The library's proof, true or not, that so many of a batch's litres were `sheep`'s.
    async fn prove(&self, Made(id, _): &Made, sheep: i128) -> Option<String> {
        let checked =
            record::preview::<BatchTable>(&self.island.server.log, self.unsealed(id).await.contents)
                .await
                .unwrap();
        let claim = checked.record.claim(&checked.annexes, &checked.exhibits).ok()??;
        let opening = |unknown: &Unknown| match unknown {
            Unknown::Part(..) => Opening { amount: sheep * 100_000, blinding: None },
            Unknown::Signed(index, name) => {
                let opening = self.openings.lock().unwrap()[index][name].clone();
                let blinding = from_base64url(text(&opening["blinding"])).unwrap().try_into().unwrap();
                Opening {
                    amount: opening["amount"].to_string().parse().unwrap(),
                    blinding: Blinding::from_bytes(blinding),
                }
            }
        };
        let openings = Vec::from_iter(claim.unknowns.iter().map(opening));
        Generators::new(claim.relation.ranges()).prove(&claim.relation, &openings, [7; 32]).map(base64url)
    }

    /// What a phone says of a batch's bundle, sealed with `proof`.
    async fn verdict(&self, Made(id, _): &Made, proof: Option<String>) -> String {
        let log = &self.island.server.log;
        let file = self.unsealed(id).await.seal(log, proof).await.unwrap();
        match bundle::check::<Batch>(file.as_bytes(), &log.operator.did, None) {
            Ok(checked) => format!("proved: {}", checked.is_proved()),
            Err(failure) => failure.to_string(),
        }
    }

    /// Checks what a phone says to a batch that is passed off as `sheep` per cent sheep's milk.
    async fn expect(&self, made: &Made, sheep: u32, change: impl FnOnce(&mut Value), words: &str) {
        self.assess(made, sheep, change).await;
        let verdict = self.verdict(made, self.prove(made, made.1 * i128::from(sheep) / 100).await).await;
        assert!(verdict.contains(words), "{verdict}");
    }
}

#[tokio::test]
async fn no_account_passes_off_a_batch_that_is_over_its_limit() {
    let plot = Plot::new().await;
    let rivals = plot.deliver(&plot.island.rival, "Plain", 2000.0).await;
    let (_, negative) = plot.draw("LOT-0000", -1000).await;
    let made = plot.make("LOT-0001", 4000, [500, 500]).await;
    let later = plot.deliver(&plot.island.dairy, "Late", 0.5).await;
    let add = |inflow: &Value| {
        let inflow = inflow.clone();
        move |milk: &mut Value| milk["account"]["inflows"].as_array_mut().unwrap().push(inflow)
    };

    // The truth, and then more sheep's milk than the carrier signed for.
    plot.expect(&made, 25, |_| (), INVALID).await;
    plot.expect(&made, 50, |_| (), INVALID).await;
    // A draw of less than nothing would put sheep's milk into the silo.
    let outflows = json!([{"statement": negative, "commitment": "0 MILK", "shares": [["sheep", 100]]}]);
    plot.expect(&made, 50, |milk| milk["account"]["outflows"] = outflows, INVALID).await;
    let shareless = json!([{"statement": negative, "commitment": "0 MILK", "shares": []}]);
    plot.expect(&made, 50, |milk| milk["account"]["outflows"] = shareless, UNFOUNDED).await;
    for inflow in
        [&plot.inflow, &rivals, &later, &with(rivals.clone(), json!({"reception": plot.inflow["reception"]}))]
    {
        plot.expect(&made, 50, add(inflow), UNFOUNDED).await;
    }
    plot.expect(&made, 25, |milk| milk["limit"][1] = json!("75"), UNFOUNDED).await;
    plot.expect(&made, 25, |milk| milk["limit"] = Value::Null, UNFOUNDED).await;
    plot.expect(&made, 25, |milk| milk["account"]["shares"][1][0] = json!("Cow"), UNFOUNDED).await;
    plot.expect(&made, 25, |milk| milk["account"]["material"] = json!("MINT"), UNFOUNDED).await;
    plot.expect(&made, 25, |milk| milk["account"] = Value::Null, MISSING).await;
}

#[tokio::test]
async fn no_weight_is_over_the_yield_and_no_packs_are_over_the_weight_or_negative() {
    let plot = Plot::new().await;
    // These 2,000 L can make 380 kg. The last weight would be 380 if sums wrapped round at 32 bits.
    let cases = [
        ([380, 380], "proved: true"),
        ([381, 380], INVALID),
        ([380, 381], INVALID),
        ([380, -1], INVALID),
        ([(1 << 32) + 380, 380], INVALID),
    ];
    for (number, (weights, words)) in cases.into_iter().enumerate() {
        plot.expect(&plot.make(&format!("LOT-000{number}"), 2000, weights).await, 50, |_| (), words).await;
    }
}

#[tokio::test]
async fn a_true_proof_holds_only_where_it_was_made_and_as_it_was_made() {
    let plot = Plot::new().await;
    let (made, twin) =
        (plot.make("LOT-0001", 2000, [300, 300]).await, plot.make("LOT-0002", 2000, [300, 300]).await);
    plot.assess(&made, 50, |_| ()).await;
    plot.assess(&twin, 50, |_| ()).await;
    let proof = plot.prove(&made, 1000).await.unwrap();
    let verdict = async |made, proof: &str| plot.verdict(made, Some(proof.to_owned())).await;
    assert_eq!(verdict(&made, &proof).await, "proved: true");

    assert!(plot.verdict(&made, None).await.ends_with(MISSING));
    let mut altered = from_base64url(&proof).unwrap();
    altered[400] ^= 1;
    for (made, proof) in
        [(&made, base64url(altered).as_str()), (&made, "not base64!"), (&made, ""), (&twin, &proof)]
    {
        assert!(verdict(made, proof).await.ends_with(INVALID));
    }
    // Each of these differs in one thing from what was proved.
    for (at, value) in [("/limit/1", json!("49")), ("/farms", json!(3)), ("/account/shares/0/1", json!(51))] {
        plot.assess(&made, 50, |milk| *milk.pointer_mut(at).unwrap() = value).await;
        assert!(verdict(&made, &proof).await.ends_with(INVALID), "{at}");
    }
    plot.assess(&made, 50, |_| ()).await;
    assert_eq!(verdict(&made, &proof).await, "proved: true");

    // A rule that differs only for a kind which the batch lacks, and then a commitment to the same weight.
    let log = &plot.island.server.log;
    let file = plot.unsealed(&made.0).await.seal(log, Some(proof.clone())).await.unwrap();
    let mut checked = bundle::check::<Batch>(file.as_bytes(), &log.operator.did, None).unwrap();
    checked.record.product = canonical::read(
        &serde_json::from_str(
            &json!(checked.record.product).to_string().replace(r#""goat":"14""#, r#""goat":"15""#),
        )
        .unwrap(),
    )
    .unwrap();
    let verify =
        |relation: &sealmark_range::Relation, proof: &[u8]| Generators::new(32).verify(relation, proof);
    let finished = checked.record.events()[0].1.signing.index;
    assert!(checked.check_proof(&verify).unwrap_err().to_string().ends_with(INVALID));
    let correction = with(
        plot.island.finishing(&made.0, 1.0, 0),
        json!({"corrects": finished, "reason": "Weighed again"}),
    );
    let corrected = plot.log(&made.0, "correction", correction, &[("weight", 300), ("packs", 300)]).await;
    plot.assess(&made, 50, |_| ()).await;
    assert!(verdict(&made, &proof).await.ends_with(INVALID));

    // Citing that correction does not take it out of the batch.
    let outflows = json!([{"statement": corrected, "commitment": "packs", "shares": [[null, 100]]}]);
    plot.assess(&made, 50, |milk| milk["account"]["outflows"] = outflows).await;
    let mut file: Value = plot.unsealed(&made.0).await.seal(log, None).await.unwrap().parse().unwrap();
    file["entries"].as_array_mut().unwrap().dedup();
    let file =
        canonical::read::<bundle::Bundle>(&file).unwrap().seal(&log.keys.operator).unwrap().to_string();
    assert!(
        bundle::check::<Batch>(file.as_bytes(), &log.operator.did, None)
            .unwrap_err()
            .to_string()
            .contains(UNFOUNDED)
    );
}

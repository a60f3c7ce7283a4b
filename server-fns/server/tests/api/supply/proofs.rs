//! What an honest server proves over hidden amounts, and when it says that it cannot.

use sealmark_store::db::sql;
use sealmark_verifier::batch::assessment::Unproved;

use super::*;

const MIXED: [Line<'_>; 3] =
    [("SHEEP-1", "sheep", 1200.5), ("GOAT-1", "goat", 799.5), ("COW-1", "cow", 1000.0)];

impl Island {
    async fn is_proved(&self, id: &str) -> bool {
        let checked = self.scan(id).await;
        checked.is_proved() && checked.cautions.is_empty()
    }

    /// Why a batch that is verified is only the operator's word.
    async fn unproved(&self, id: &str) -> Option<Unproved> {
        let checked = self.scan(id).await;
        assert!(!checked.is_proved() && checked.cautions.is_empty());
        checked.assessment().unwrap().unproved
    }

    async fn range_proof(&self, id: &str) -> Value {
        self.get(&format!("/bundle?id={id}")).await.ok()["rangeProof"].clone()
    }

    /// Sends a statement as a client would that knows nothing of commitments.
    async fn plainly(&self, business: &Business, event: &str, route: &str, statement: &Value) -> Answer {
        self.post(route, &business.sign(&self.server.log, event, statement).unwrap()).await
    }
}

#[tokio::test]
async fn a_day_of_splits_moves_doubts_and_corrections_is_proved_and_audited() {
    let island = Island::committing().await;
    let dairy = &island.dairy;
    let trip = island.trip("Coast", dairy, &[&MIXED[..], &[("NONE-1", "sheep", 100.0)]].concat());
    let round = island.try_round(&trip).await.ok();
    // The meter shows all that it may above the pickups.
    let into = json!([{"store": "East", "quantity": 2000}, {"store": "West", "quantity": 1162}]);
    island
        .by(dairy, MADE, "/receive", &json!({"round": round["documentId"], "confidential": {"into": into}}))
        .await
        .ok();
    let first = island.make(dairy, "LOT-0001", &[("East", 700.123456)], 100.0).await;
    island.event(dairy, "used", json!({"store": "East", "quantity": 50})).await.ok();
    island.deliver(dairy, "Hills", "West", &[("MIXED-1", "sheep_goat", 600.0)]).await;
    island.event(dairy, "moved", json!({"store": "West", "toStore": "East", "quantity": 500})).await.ok();
    let last = island.make(dairy, "LOT-0002", &[("East", 1749.876544), ("West", 1262.0)], 450.0).await;
    assert!(island.is_proved(&first).await && island.is_proved(&last).await);
    let counts = async |id| {
        let sourced = island.sourced(id).await;
        ["inflows", "outflows"].map(|list| sourced["account"][list].as_array().unwrap().len())
    };
    // The first counts what went west as gone. For the last, both stores are one, and the move is within that.
    assert_eq!((counts(&first).await, counts(&last).await), ([1, 1], [2, 2]));

    let before = island.range_proof(&first).await;
    let mut corrected = with(
        island.trip("Coast", dairy, &[MIXED[0], ("GOAT-1", "goat", 850.0), MIXED[2]]),
        json!({"documentId": round["documentId"], "corrects": index_in(&round)}),
    );
    corrected["confidential"]["reason"] = json!("Misread");
    island.try_round(&corrected).await.ok();
    assert!(island.is_proved(&first).await && island.range_proof(&first).await != before);
    assert_eq!(island.audit().await, Ok(()));

    // One that no longer keeps to its rules says so, and promises no proof.
    island
        .staff(
            "POST",
            "/withdraw_pickup",
            json!({"documentId": round["documentId"], "reason": "Antibiotics"}),
        )
        .await
        .ok();
    let checked = island.scan(&first).await;
    assert_eq!((checked.is_proved(), checked.cautions.len()), (false, 1));
}

#[tokio::test]
async fn a_batch_at_every_limit_is_proved_and_its_bundle_holds_no_amount_or_opening() {
    let island = Island::committing().await;
    let dairy = &island.dairy;
    let trip = island.sign(
        &island.tanker,
        "collect",
        &island.trip("Coast", dairy, &[("SHEEP-1", "sheep", 1371.2), ("COW-1", "cow", 1371.2)]),
    );
    island.receive(dairy, &id_in(island.post("/round", &trip).await), "Silo", 2742.4).await.ok();
    let id = id_in(island.draw(dairy, "LOT-0001", &[("Silo", 2742.4)]).await);
    let mut finishing = island.finishing(&id, 521.056, 0);
    finishing["confidential"]["packs"] = json!([{"gtin": GTIN, "grams": 521.056, "count": 1000}]);
    island.by(dairy, MADE, "/update_batch", &finishing).await.ok();
    assert!(island.is_proved(&id).await);

    let bundle = island.get(&format!("/bundle?id={id}")).await.text;
    let blindings = trip["confidential"]["openings"]
        .as_object()
        .unwrap()
        .values()
        .map(|opening| text(&opening["blinding"]));
    for secret in blindings
        .chain(["1371.2", "1371200", "2742.4", "2742400", "521.056", "521056", "Silo", "SHEEP-1", "Anogyra"])
    {
        assert!(!bundle.contains(secret), "{secret}");
    }
    // Nor does it show which kinds the round carried.
    assert_eq!(trip["commitments"].as_object().unwrap().len(), 4);
}

#[tokio::test]
async fn a_batch_that_cannot_be_proved_is_the_operators_word_and_the_log_says_why() {
    let island = Island::committing().await;
    let (dairy, rival) = (&island.dairy, &island.rival);
    let make = async |dairy, store: &str| island.make(dairy, store, &[(store, 100.0)], 10.0).await;
    let sheep = [("SHEEP-1", "sheep", 300.0)];

    let round = id_in(
        island.plainly(&island.tanker, "collect", "/round", &island.trip("Old client", dairy, &sheep)).await,
    );
    island.receive(dairy, &round, "A", 300.0).await.ok();
    assert_eq!(island.unproved(&make(dairy, "A").await).await, Some(Unproved::Uncommitted));

    island.deliver(dairy, "Coast", "B", &sheep).await;
    let id = id_in(
        island.plainly(dairy, MADE, "/init_new_batch", &island.opening(dairy, "B", &[("B", 100.0)])).await,
    );
    island.finish(dairy, &id, 10.0).await.ok();
    assert_eq!(island.unproved(&id).await, None);

    let sale = island.event(dairy, "sold", json!({"store": "B", "quantity": 150, "to": rival.id})).await.ok();
    island.receive(rival, text(&sale["sale"]), "C", 150.0).await.ok();
    assert_eq!(island.unproved(&make(rival, "C").await).await, Some(Unproved::Private));

    let round = id_in(island.try_round(&island.trip("Short", dairy, &[("SHEEP-2", "sheep", 90.0)])).await);
    island.receive(dairy, &round, "D", 100.0).await.ok();
    island
        .staff("POST", "/clear_doubt", json!({"documentId": round, "reason": "The meter is right"}))
        .await
        .ok();
    assert_eq!(island.unproved(&make(dairy, "D").await).await, Some(Unproved::Beyond));

    for number in 0..16 {
        island.deliver(dairy, &number.to_string(), "E", &[("GOAT-1", "goat", 10.0)]).await;
    }
    assert_eq!(island.unproved(&make(dairy, "E").await).await, Some(Unproved::Long));
    assert_eq!(island.audit().await, Ok(()));
}

#[tokio::test]
async fn a_commitment_that_does_not_open_to_the_statements_amount_is_refused() {
    let island = Island::committing().await;
    let (tanker, trip) = (&island.tanker, island.trip("Coast", &island.dairy, &MIXED));
    let mut honest = island.sign(tanker, "collect", &trip);
    honest
        .as_object_mut()
        .unwrap()
        .retain(|name, _| !["vp_token", "presentation_submission"].contains(&name.as_str()));
    let (sheep, zero) = (honest["commitments"]["sheep"].clone(), json!("A".repeat(43)));
    for (at, value, code, words) in [
        ("/commitments/cow", sheep, "WrongCommitment", "“cow”"),
        ("/confidential/pickups/2/quantity", json!(999), "WrongCommitment", "“cow”"),
        ("/confidential/openings/cow/amount", json!(-1), "WrongCommitment", "“cow”"),
        ("/confidential/openings/cow/blinding", zero, "WrongCommitment", "random blinding"),
        ("/confidential/openings", json!([]), "WrongCommitment", "confidential.openings"),
        ("/commitments/cow", json!("short"), "UnreadableCommitments", "32 bytes"),
        ("/commitments", json!(7), "UnreadableCommitments", "an object"),
        ("/commitments", json!({}), "MissingCommitment", "“sheep”"),
    ] {
        let mut altered = honest.clone();
        *altered.pointer_mut(at).unwrap() = value;
        island.plainly(tanker, "collect", "/round", &altered).await.refused(400, code, words);
    }
    island.plainly(tanker, "collect", "/round", &honest).await.ok();
    // The same figures under other blindings are the same round.
    island.try_round(&trip).await.refused(409, "RecordedAlready", "the same details");
}

#[tokio::test]
async fn a_proof_is_made_once_is_made_again_if_missing_and_is_given_up_only_with_its_openings() {
    let island = Island::committing().await;
    island.deliver(&island.dairy, "Coast", "Silo", &MIXED).await;
    let id = island.make(&island.dairy, "LOT-0001", &[("Silo", 1000.0)], 150.0).await;
    let (one, other) = tokio::join!(island.range_proof(&id), island.range_proof(&id));
    assert!(one.is_string() && one == other);

    island.tamper(sql!("DELETE FROM range_proofs")).await;
    assert!(island.is_proved(&id).await && island.range_proof(&id).await != one);

    // As after a recovery, which brings back only what is public.
    island.tamper(sql!("DELETE FROM books")).await;
    island.tamper(sql!("DELETE FROM range_proofs")).await;
    assert_eq!(island.unproved(&id).await, Some(Unproved::Lost));
}

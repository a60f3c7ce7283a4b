//! Recalls, and how far they reach.

use std::collections::BTreeSet;

use proptest::{
    collection::{btree_set, vec},
    prelude::*,
    test_runner::{Config, RngSeed, TestRunner},
};
use sealmark_store::db::sql;
use serde_json::{Value, json};

use super::{
    chain::{Chain, MILK, PRODUCED, licensed},
    fixture::text,
    works::Works,
};

#[tokio::test]
async fn staff_and_the_producer_can_recall_and_nobody_else() {
    let chain = Chain::new().await;
    let (first, second, open) =
        (chain.finish("LOT-0001").await, chain.finish("LOT-0002").await, chain.open("LOT-0003").await);
    let recall = |id: &str| json!({"documentId": id, "reason": "Listeria <b>"});
    chain.refuses("/recall", &recall(&first), 401, "NotSignedIn", "").await;
    chain.refuses("/recall", &chain.sign(MILK, &recall(&first)), 403, "NotTheProducer", "").await;
    let rival = licensed(&chain, "Rival", PRODUCED).await;
    chain
        .refuses(
            "/recall",
            &rival.sign(&chain.server.log, PRODUCED, &recall(&first)).unwrap(),
            403,
            "NotTheProducer",
            "",
        )
        .await;
    let unsigned = chain.resigned(PRODUCED, chain.sign(PRODUCED, &recall(&first)), |claims| {
        claims["nonce"] = "c0ffee".into()
    });
    chain.refuses("/recall", &unsigned, 403, "UnsignedDetails", "").await;

    chain.post("/recall", &chain.sign(PRODUCED, &recall(&first))).await.ok();
    for id in [&second, &open] {
        chain.admin("POST", "/recall", &recall(id)).await.ok();
    }
    chain.admin("POST", "/recall", &recall(&first)).await.refused(409, "BatchRecalled", "recalled");
    chain.refuses("/update_batch", &chain.event(&open, MILK), 409, "BatchRecalled", "recalled").await;
    for id in [first, second, open] {
        assert!(chain.cautions(&id).await[0].ends_with(": Listeria <b>"));
        let page = chain.get(&format!("/document?id={id}")).await.text;
        assert!(page.find("Listeria &lt;b&gt;").unwrap() < page.find("<h1>").unwrap());
    }
}

#[tokio::test]
async fn someone_with_the_database_cannot_hide_a_recall() {
    let works = Works::new(1).await;
    let curd = works.curd("A", &[]).await;
    let made_from_it = works.curd("B", &[(&curd, 1)]).await;
    works.admin("POST", "/recall", &json!({"documentId": curd, "reason": "Listeria"})).await.ok();
    works.tamper(sql!(super::fixture::DROP_LAST_ENTRY)).await;
    for id in [curd, made_from_it] {
        works.get(&format!("/bundle?id={id}")).await.refused(500, "ServerFault", "");
    }
}

const FARMS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Finished,
    LeftOpen,
    Cancelled,
}

/// A batch of a random chain: each farm's day of milking, if it supplied, and which earlier batches to use.
#[derive(Clone, Debug)]
struct Planned {
    days: Vec<Option<u32>>,
    uses: BTreeSet<usize>,
    end: End,
}

fn plans() -> impl Strategy<Value = Vec<Planned>> {
    let end = prop_oneof![6 => Just(End::Finished), 1 => Just(End::LeftOpen), 1 => Just(End::Cancelled)];
    let days = vec(proptest::option::weighted(0.4, 1..6_u32), FARMS);
    vec(
        (days, btree_set(0..8_usize, 0..4), end).prop_map(|(days, uses, end)| Planned { days, uses, end }),
        5..9,
    )
}

/// The reference: a batch is reached if it is a seed, or if anything that it uses is reached.
fn reference(plan: &[Planned], is_seed: &dyn Fn(usize) -> bool) -> BTreeSet<usize> {
    fn reached(plan: &[Planned], at: usize, is_seed: &dyn Fn(usize) -> bool) -> bool {
        is_seed(at) || plan[at].uses.iter().any(|used| reached(plan, *used, is_seed))
    }
    (0..plan.len()).filter(|at| reached(plan, *at, is_seed)).collect()
}

/// Plays `plan`, first cutting it down to what the rules allow, and gives the batches' ids.
async fn play(works: &Works, plan: &mut [Planned]) -> Vec<String> {
    let (mut ids, mut depths): (Vec<String>, Vec<usize>) = Default::default();
    for at in 0..plan.len() {
        let usable: BTreeSet<usize> =
            (0..at).filter(|earlier| plan[*earlier].end == End::Finished && depths[*earlier] < 4).collect();
        let batch = &mut plan[at];
        batch.uses = &batch.uses & &usable;
        if batch.days.iter().all(Option::is_none) {
            batch.days[at % FARMS] = Some(1);
        }
        depths.push(batch.uses.iter().map(|used| depths[*used] + 1).max().unwrap_or_default());
        let farms: Vec<usize> = (0..FARMS).filter(|farm| batch.days[*farm].is_some()).collect();
        let inputs: Vec<(&str, u32)> = batch.uses.iter().map(|used| (ids[*used].as_str(), 1)).collect();
        let id = text(&works.try_open(&at.to_string(), &farms, &inputs).await.ok()["documentId"]).to_owned();
        for farm in farms {
            works.load(&id, farm, &format!("2026-03-0{}", batch.days[farm].unwrap())).await;
        }
        match batch.end {
            End::Finished => works.make(&id).await,
            End::Cancelled => drop(
                works
                    .post("/cancel_batch", &works.by_maker(&json!({"documentId": id, "cancel": "No"})))
                    .await
                    .ok(),
            ),
            End::LeftOpen => {}
        }
        ids.push(id);
    }
    ids
}

fn places(ids: &[String], list: &Value) -> BTreeSet<usize> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|batch| ids.iter().position(|id| batch["documentId"] == *id).unwrap())
        .collect()
}

async fn warned(works: &Works, ids: &[String]) -> BTreeSet<usize> {
    let mut warned = BTreeSet::new();
    for (at, id) in ids.iter().enumerate() {
        warned.extend(
            works.cautions(id).await.iter().any(|caution| caution.contains("recalled")).then_some(at),
        );
    }
    warned
}

async fn agrees(mut plan: Vec<Planned>, recalled: usize, first_day: u32) {
    let works = Works::new(FARMS).await;
    let (ids, admin) = (play(&works, &mut plan).await, works.sign_in().await);
    let live = |all: BTreeSet<usize>| {
        all.into_iter().filter(|at| plan[*at].end != End::Cancelled).collect::<BTreeSet<_>>()
    };
    let (from, to) = (format!("2026-03-0{first_day}"), format!("2026-03-0{}", first_day + 1));
    let from_farm = |farm: usize| {
        live(reference(&plan, &|at| {
            plan[at].days[farm].is_some_and(|day| (first_day..=first_day + 1).contains(&day))
        }))
    };
    for (farm, business) in works.farms.iter().enumerate() {
        let traced = works
            .request("GET", &format!("/trace?actorDID={}&from={from}&to={to}", business.did()), &admin, ())
            .await
            .ok();
        assert_eq!(places(&ids, &traced), from_farm(farm));
    }

    let answer = works
        .request("POST", "/recall", &admin, json!({"documentId": ids[recalled], "reason": "One"}).to_string())
        .await;
    let reached = reference(&plan, &|at| at == recalled && answer.status == 200);
    assert_eq!(answer.status == 200, plan[recalled].end != End::Cancelled);
    assert_eq!(warned(&works, &ids).await, reached);

    let suspect = json!({"actor": works.farms[0].did(), "from": from, "to": to});
    let count = from_farm(0).iter().filter(|at| **at != recalled).count();
    let together = async |expected: usize| {
        works
            .call("recall_traced", &admin, json!({"suspect": suspect, "expected": expected, "reason": "All"}))
            .await
    };
    together(count + 1).await.refused(409, "ReachChanged", "has changed");
    together(count).await.ok();
    let withdrawn = works.get("/withdrawnBatches?productName=CURD").await.ok();
    assert_eq!(live(places(&ids, &withdrawn)), &live(reached) | &from_farm(0));
}

#[test]
fn on_random_chains_traces_pages_and_lists_agree_with_a_simple_reference() {
    let config = Config {
        cases: 16,
        max_shrink_iters: 20,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let result =
        TestRunner::new(config).run(&(plans(), 0..3_usize, 1..5_u32), |(plan, recalled, first_day)| {
            runtime.block_on(agrees(plan, recalled, first_day));
            Ok(())
        });
    result.unwrap();
}

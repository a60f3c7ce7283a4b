//! No order of events, and no race, spends more than was delivered.

use futures_util::future::join_all;
use proptest::{
    collection::vec,
    strategy::{Strategy, ValueTree},
    test_runner::{Config, RngSeed, TestRunner},
};

use super::*;

const STORES: [&str; 2] = ["East", "West"];

/// What to do, by which of two dairies, with which store, how many litres, and which earlier record it is about.
type Step = (u8, usize, usize, u32, usize);

fn steps(seed: u64) -> Vec<Step> {
    let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() });
    vec((0..12_u8, 0..2_usize, 0..2_usize, 1..1500_u32, 0..1000_usize), 72)
        .new_tree(&mut runner)
        .unwrap()
        .current()
}

/// Each statement that was accepted, with its signer and its answer.
type Accepted = Vec<(usize, &'static str, Value, Value)>;

fn request(
    island: &Island,
    accepted: &Accepted,
    number: usize,
    (what, who, store, litres, pick): Step,
) -> Option<(usize, &'static str, Value)> {
    let (dairies, amount) = ([&island.dairy, &island.rival], f64::from(litres));
    let earlier = |wanted: &dyn Fn(&str, &Value) -> bool| {
        let all = Vec::from_iter(accepted.iter().filter(|(_, route, _, answer)| wanted(route, answer)));
        all.iter().rev().take(4).nth(pick % all.len().clamp(1, 4)).copied()
    };
    let event = |act: &str| {
        let part = json!({"store": STORES[store], "quantity": litres / 3 + 1, "toStore": STORES[1 - store], "to": dairies[1 - who].id});
        Some((who, "/store_event", json!({"material": "MILK", "act": act, "confidential": part})))
    };
    match what {
        0..=1 => Some((who, "/round", island.trip(&number.to_string(), dairies[who], &[("SHEEP-1", "sheep", amount), ("COW-1", "cow", 333.3)]))),
        2..=4 => earlier(&|route, answer| route == "/round" || answer["sale"].is_string()).map(|(signer, route, statement, answer)| {
            let (to, round) = if *route == "/round" { (*signer, &answer["documentId"]) } else { (1 - signer, &answer["sale"]) };
            let part = &statement["confidential"];
            let sent = part["quantity"].as_f64().unwrap_or_else(|| super::number(&part["pickups"][0]["quantity"]) + 333.3).round();
            let into = json!([{"store": STORES[store], "quantity": sent * [1.0, 1.0, 2.0, 0.5][pick % 4] + 1.0}]);
            (if pick % 7 == 0 { who } else { to }, "/receive", json!({"round": round, "confidential": {"into": into}}))
        }),
        5..=7 => Some((who, "/init_new_batch", island.opening(dairies[who], &format!("LOT-{number:04}"), &[(STORES[store], amount / 2.0)]))),
        8 => event("moved"),
        9 => event("sold"),
        _ => earlier(&|route, _| route != "/init_new_batch").map(|(signer, route, statement, answer)| {
            let mut corrected = with(statement.clone(), json!({"documentId": answer["documentId"], "corrects": index_in(answer)}));
            corrected["confidential"]["reason"] = json!("Misread");
            for at in ["/pickups/0/quantity", "/into/0/quantity", "/quantity"] {
                corrected["confidential"].pointer_mut(at).into_iter().for_each(|quantity| *quantity = json!(litres / 2));
            }
            (*signer, *route, corrected)
        }),
    }
}

/// Plays `steps` on two servers, `at_once` at a time, and holds the books to what was signed.
async fn play(seed: u64, at_once: usize) {
    let island = Island::new().await;
    let twin = Fixture::by_clock(island.clock(), tempfile::tempdir().unwrap(), |config| {
        *config = island.server.config.clone()
    })
    .await;
    let (dairies, mut accepted) = ([&island.dairy, &island.rival], Accepted::new());
    for (turn, some) in steps(seed).chunks(at_once).enumerate() {
        let requests = some
            .iter()
            .enumerate()
            .filter_map(|(place, step)| request(&island, &accepted, turn * at_once + place, *step));
        let send = async |(place, (who, route, statement)): (usize, (usize, &'static str, Value))| {
            let body =
                island.sign(dairies[who], if route == "/round" { "collect" } else { MADE }, &statement);
            let answer = [&island.fixture, &twin][place % 2].post(route, &body).await;
            assert!(answer.status < 500, "{answer:?}");
            (answer.status == 200).then(|| (who, route, statement, answer.json()))
        };
        let answers = join_all(requests.enumerate().map(send)).await;
        accepted.extend(answers.into_iter().flatten());
    }

    let mut latest = std::collections::BTreeMap::new();
    accepted.sort_by_key(|(.., answer)| index_in(answer).as_u64());
    for (.., statement, answer) in accepted.iter().filter(|(_, route, ..)| *route == "/round") {
        latest.insert(
            text(&answer["documentId"]),
            number(&statement["confidential"]["pickups"][0]["quantity"]),
        );
    }
    let (delivered, mut found, mut drawn) = (latest.values().sum::<f64>().min(3000.0), 0.0, 0);
    for dairy in dairies {
        let plant = island.look(dairy, "/supply/plant").await.ok();
        let vats = plant["vats"].as_array().unwrap();
        let mixes = plant["stores"]
            .as_array()
            .unwrap()
            .iter()
            .map(|store| &store["mix"])
            .chain(vats.iter().map(|vat| &vat["goods"][0][1]));
        for mix in mixes {
            assert!(
                mix["kinds"]
                    .as_object()
                    .unwrap()
                    .values()
                    .chain([&mix["doubtful"]])
                    .all(|amount| number(amount) >= 0.0),
                "{mix}"
            );
            found += mix["kinds"].get("sheep").map_or(0.0, number);
        }
        drawn += vats.len();
    }
    assert!(found <= delivered * 1.02 + 1e-6, "seed {seed}: {found} L of {delivered}");
    assert!(found > 0.0 && drawn > 0, "seed {seed} tests nothing");
    island.audit().await.unwrap();
}

#[tokio::test]
async fn no_order_of_events_and_corrections_spends_more_than_was_delivered() {
    for seed in 1..=3 {
        play(seed, 1).await;
    }
}

#[tokio::test]
async fn nor_does_a_race_between_two_dairies_on_two_servers() {
    for seed in 4..=6 {
        play(seed, 4).await;
    }
}

#[tokio::test]
async fn of_racing_draws_and_receptions_only_those_that_fit_are_recorded() {
    let island = Island::new().await;
    let twin = Fixture::by_clock(island.clock(), tempfile::tempdir().unwrap(), |config| {
        *config = island.server.config.clone()
    })
    .await;
    let race = async |route: &str, bodies: Vec<Value>| {
        let answers = join_all(
            bodies
                .iter()
                .enumerate()
                .map(|(place, body)| [&island.fixture, &twin][place % 2].post(route, body)),
        )
        .await;
        assert!(answers.iter().all(|answer| [200, 409].contains(&answer.status)), "{answers:?}");
        answers.iter().filter(|answer| answer.status == 200).count()
    };
    let dairy = &island.dairy;
    let round = id_in(island.try_round(&island.trip("A", dairy, &[("SHEEP-1", "sheep", 1000.0)])).await);
    let reception = |more: u32| json!({"round": round, "confidential": {"into": [{"store": "Silo", "quantity": 1000 + more}]}});
    assert_eq!(
        race("/receive", (0..6).map(|more| island.sign(dairy, MADE, &reception(more))).collect()).await,
        1
    );
    let draw = |lot: u32| {
        island.sign(dairy, MADE, &island.opening(dairy, &format!("LOT-000{lot}"), &[("Silo", 300.0)]))
    };
    assert_eq!(race("/init_new_batch", (0..8).map(draw).collect()).await, 3);
}

#[tokio::test]
async fn selling_goods_to_and_fro_makes_no_more_of_them() {
    let island = Island::new().await;
    let (mut dairies, mut litres) = ([&island.dairy, &island.rival], 1000.0);
    island.deliver(dairies[0], "A", "Silo", &[("SHEEP-1", "sheep", litres)]).await;
    for _ in 0..4 {
        let sale = island
            .event(dairies[0], "sold", json!({"store": "Silo", "to": dairies[1].id, "quantity": litres}))
            .await
            .ok();
        litres += 20.0;
        island.receive(dairies[1], text(&sale["sale"]), "Silo", litres).await.ok();
        dairies.reverse();
    }
    assert!(number(&island.held(dairies[0], "Silo").await["sheep"]) <= 1000.0);
}

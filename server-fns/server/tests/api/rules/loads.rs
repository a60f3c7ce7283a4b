//! Shares and their limits, held against loads of which some are mixtures.

use sealmark_service::product;
use sealmark_store::{
    db::{sql, to_json},
    log::Writer,
};
use sealmark_verifier::{
    bundle::{Bundle, Verdict},
    log::Content,
    name::ProductName,
    product::{Definition, Product},
};
use serde_json::{Value, json};

use super::{breaks, rules_shown, shares};
use crate::{
    bundles::rewritten,
    chain::{Chain, EVENTS, MILK, PRODUCED, details, licensed, with},
    fixture::text,
};

/// A batch that awaits only its producer, with a farm for each of `loads`.
async fn loaded(chain: &Chain, lot: &str, loads: &[(&str, u32)]) -> String {
    let (mut opening, mut farms) = (chain.opening(lot), Vec::new());
    let actions = opening["requiredActions"].as_array_mut().unwrap();
    actions.remove(0);
    for (kind, _) in loads {
        farms.push(licensed(chain, kind, MILK).await);
        actions.push(json!({"type": MILK, "from": farms.last().unwrap().did()}));
    }
    let id = text(&chain.post("/init_new_batch", &chain.sign(PRODUCED, &opening)).await.ok()["documentId"])
        .to_owned();
    for (farm, (kind, litres)) in farms.iter().zip(loads) {
        let load = with(details(MILK), json!({"milk-type": kind, "milk-volume": litres}));
        let statement = json!({"documentId": id, "eventDetails": load});
        chain.update(&farm.sign(&chain.server.log, MILK, &statement).unwrap()).await.ok();
    }
    for event in &EVENTS[1..4] {
        chain.update(&chain.event(&id, event)).await.ok();
    }
    id
}

/// Logs Halloumi as servers did before definitions had a rules version.
async fn define_unstamped(chain: &Chain, change: impl FnOnce(&mut Definition)) {
    let mut write = Writer::begin(&chain.server.log).await.unwrap();
    let mut definition: Definition =
        product::require(write.db(), &ProductName::parse("HALLOUMI").unwrap()).await.unwrap().into();
    change(&mut definition);
    let old = Product::try_from(definition).unwrap();
    let index = write.append(Content::Product(old.clone())).unwrap();
    let row = sql!(
        "UPDATE products SET log_index = $1, definition = $2, licences_from = 0 WHERE product = $3",
        index,
        to_json(&old).unwrap(),
        old.name()
    );
    row.run(write.db()).await.unwrap();
    write.commit().await.unwrap();
}

async fn definition(chain: &Chain) -> Value {
    chain.get("/products?productName=HALLOUMI").await.ok()["definition"].clone()
}

#[tokio::test]
async fn shares_that_no_make_up_of_the_mixed_loads_could_give_are_refused() {
    let chain = Chain::new().await;
    let id = loaded(&chain, "LOT-0001", &[("cow", 20_000), ("mixed", 1)]).await;
    breaks(&chain, chain.event_with(&id, PRODUCED, shares(50.0, 50.0, 0.0)), "Cow in the loads is 100%")
        .await;

    let id = loaded(&chain, "LOT-0002", &[("cow", 600), ("sheep", 1200), ("mixed", 200)]).await;
    let produced = |changes| chain.event_with(&id, PRODUCED, changes);
    breaks(&chain, produced(shares(70.0, 3.0, 27.0)), "Cow is declared as 27%, but is 30% of the loads")
        .await;
    breaks(
        &chain,
        produced(shares(58.0, 14.0, 28.0)),
        "Goat is 14%, but Mixed in the loads is 10%, which allows at most 12%",
    )
    .await;
    chain.update(&produced(shares(60.0, 12.0, 28.0))).await.ok();
    // Even if all of the mixed load is cow's milk, that is 40%.
    let (held, unchecked) = rules_shown(&chain, &id).await;
    assert!(held.contains("within the limit") && unchecked.contains("match the loads"), "{held}");
}

#[tokio::test]
async fn the_limit_is_held_against_the_loads_with_no_tolerance() {
    let chain = Chain::new().await;
    let half = |id: &str| chain.event_with(id, PRODUCED, shares(50.0, 0.0, 50.0));
    let over = loaded(&chain, "LOT-0001", &[("cow", 1040), ("sheep", 960)]).await;
    breaks(&chain, half(&over), "Cow in the loads is 52%, and the limit on 25 March 2026 is 50%.").await;
    let within = loaded(&chain, "LOT-0002", &[("cow", 1000), ("sheep", 1000)]).await;
    chain.update(&half(&within)).await.ok();

    let unknown = loaded(&chain, "LOT-0003", &[("cow", 900), ("mixed", 1100)]).await;
    chain.update(&half(&unknown)).await.ok();
    let (held, unchecked) = rules_shown(&chain, &unknown).await;
    assert!(!held.contains("within the limit") && unchecked.contains("within the limit"));
}

#[tokio::test]
async fn a_replay_is_strict_only_with_a_definition_that_was_logged_as_strict() {
    for is_strict in [true, false] {
        let chain = Chain::new().await;
        if !is_strict {
            define_unstamped(&chain, |_| ()).await;
        }
        let id = loaded(&chain, "LOT-0001", &[("cow", 800), ("mixed", 1200)]).await;
        let untrue = chain.event_with(&id, PRODUCED, shares(100.0, 0.0, 0.0));
        breaks(&chain, untrue.clone(), "Cow is declared as 0%").await;
        chain.update(&chain.event(&id, PRODUCED)).await.ok();
        let logged_all_the_same = rewritten(&chain, &chain.bundle(&id).await, |bundle: &mut Bundle| {
            let entry = &mut bundle.entries.last_mut().unwrap().entry["content"]["statement"];
            entry["statement"]["eventDetails"] = untrue["eventDetails"].clone();
            entry["presentation"] = untrue["vp_token"].clone();
        });
        let verdict = chain.check(&logged_all_the_same).map_or(Verdict::Failed, |checked| checked.verdict());
        assert_eq!(verdict, if is_strict { Verdict::Failed } else { Verdict::Verified });
    }
}

#[tokio::test]
async fn a_start_upgrades_a_built_in_product_once_unless_it_was_edited() {
    let mut chain = Chain::new().await;
    define_unstamped(&chain, |_| ()).await;
    let (finished, open) = (chain.finish("LOT-0001").await, chain.supplied(&chain.opening("LOT-0002")).await);
    chain.fixture = chain.fixture.restart(|_| ()).await;
    assert_eq!(definition(&chain).await["rulesVersion"], 2);
    let stored = chain.stored().await;
    chain.fixture = chain.fixture.restart(|_| ()).await;
    assert_eq!(chain.stored().await, stored);
    chain.update(&chain.event(&open, PRODUCED)).await.ok();
    for (id, is_strict) in [(finished, false), (open, true)] {
        let checked = chain.check(&chain.bundle(&id).await).unwrap();
        assert_eq!((checked.verdict(), checked.record.product.is_strict()), (Verdict::Verified, is_strict));
    }

    define_unstamped(&chain, |definition| drop(definition.rules.remove(0))).await;
    let edited = definition(&chain).await;
    chain.fixture = chain.fixture.restart(|_| ()).await;
    assert_eq!(definition(&chain).await, edited);
}

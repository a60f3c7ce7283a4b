//! Other materials and products, and confidential details, need no code.

use super::{
    super::chain::{Chain, EVENTS, MILK, details},
    *,
};

fn grapes() -> Value {
    let kind = |kind, most| json!({"kind": kind, "label": kind, "ceiling": {"most": most, "per": "year"}});
    json!({"name": "GRAPES", "material": {"unit": "kg", "keepsHours": 240, "kinds": [kind("xynisteri", 5), kind("mavro", 4)]}})
}

#[tokio::test]
async fn grapes_become_wine_by_data_alone() {
    let mut island = Island::new().await;
    island.staff("POST", "/materials", grapes()).await.ok();
    let details = json!([{"key": "pressed-on", "type": "date"}, {"key": "must", "type": "quantity", "unit": "L", "confidential": true}]);
    let wine = json!({"productName": "WINE", "requiredEvents": ["pressed"], "lastInChainEvent": "pressed", "eventsDetails": [{"type": "pressed", "details": details}]});
    island.staff("POST", "/newProduct", wine).await.ok();
    let draws = json!([{"material": "GRAPES", "limited": "mavro", "limits": [{"most": 15}], "yields": {"xynisteri": 70, "mavro": 65}}]);
    let recipe = json!({"weight": "must", "date": "pressed-on", "draws": draws});
    island.staff("PUT", "/productRecipe", json!({"productName": "WINE", "recipe": recipe})).await.ok();
    let licences = json!([{"productName": "GRAPES", "allowedEvent": "supply"}]);
    let vineyard = json!({"businessId": "V1", "legalName": "Omodos Vines", "district": "Limassol", "holdings": {"xynisteri": 1000}, "licences": licences});
    island.staff("POST", "/businesses", json!({"businesses": [vineyard]})).await.ok();
    island.tanker = enrol(&island, "T1", &[("GRAPES", "collect")]).await;
    let winery = enrol(&island, "D3", &[("WINE", "pressed")]).await;

    for name in ["First", "Second"] {
        let trip =
            with(island.trip(name, &winery, &[("V1", "xynisteri", 3000.0)]), json!({"material": "GRAPES"}));
        let reception = json!({"round": id_in(island.try_round(&trip).await), "confidential": {"into": [{"store": name, "quantity": 3000}]}});
        island.by(&winery, "pressed", "/receive", &reception).await.ok();
    }
    assert_eq!(island.held(&winery, "Second").await, json!({"xynisteri": 2000.0, "doubtful": 1000.0}));
    let opening = |material| json!({"productName": "WINE", "batchId": "LOT-0001", "requiredActions": [], "confidential": {"draws": [{"material": material, "store": "First", "quantity": 3000}]}});
    island.by(&winery, "pressed", "/init_new_batch", &opening("MILK")).await.refused(
        400,
        "NotAnIngredient",
        "MILK",
    );
    let id = id_in(island.by(&winery, "pressed", "/init_new_batch", &opening("GRAPES")).await);
    let step = |must| json!({"documentId": id, "eventDetails": {"pressed-on": island.day(0)}, "confidential": {"eventDetails": {"must": must}}});
    island.by(&winery, "pressed", "/update_batch", &step(2101)).await.refused(
        400,
        "OverYield",
        "at most 2,100 L",
    );
    island.by(&winery, "pressed", "/update_batch", &step(2100)).await.ok();
    assert!(island.is_verified(&id).await);
    island.audit().await.unwrap();
}

#[tokio::test]
async fn a_definition_that_does_not_fit_is_refused_with_its_cause() {
    let island = Island::new().await;
    let milk = island
        .get("/materials")
        .await
        .ok()
        .as_array()
        .unwrap()
        .iter()
        .find(|one| one["name"] == "MILK")
        .unwrap()
        .clone();
    let define = async |at: &str, value: Value| {
        let mut changed = milk.clone();
        *changed.pointer_mut(at).unwrap() = value;
        island.staff("POST", "/materials", changed).await
    };
    define("/material/unit", json!("kg")).await.refused(400, "UnitChanged", "counted in L");
    define("/material/keepsHours", json!(0)).await.refused(400, "EmptyMaterial", "");
    define("/material/kinds/3/kind", json!("buffalo")).await.refused(400, "RecipeBroken", "no kind “cow”");
    define("/name", json!("HALLOUMI")).await.refused(409, "MaterialNameInUse", "");
    island.staff("DELETE", "/products?productName=MILK", Value::Null).await.refused(
        400,
        "RecipeBroken",
        "MILK",
    );
    island.post("/materials", &grapes()).await.refused(401, "NotSignedIn", "");
    let recipe = json!({"weight": "weight", "date": "production-date", "draws": [{"material": "MILK", "yields": {"cow": 13}}]});
    island
        .staff("PUT", "/productRecipe", json!({"productName": "HALLOUMI", "recipe": recipe}))
        .await
        .refused(400, "SeveralSteps", "one step");

    define("/material/kinds/0/ceiling/most", json!(1)).await.ok();
    island.deliver(&island.dairy, "A", "Silo", &[("SHEEP-1", "sheep", 1200.0)]).await;
    assert_eq!(island.held(&island.dairy, "Silo").await, json!({"sheep": 1000.0, "doubtful": 200.0}));
}

#[tokio::test]
async fn any_detail_can_be_confidential_and_its_rules_still_hold() {
    let chain = Chain::new().await;
    let keys = json!(["milk-production-date", "milk-type", {"key": "milk-volume", "type": "quantity", "unit": "L", "confidential": true}]);
    chain
        .admin(
            "PATCH",
            "/eventDetails",
            &json!({"productName": "HALLOUMI", "eventsDetails": [{"type": MILK, "details": keys}]}),
        )
        .await
        .ok();
    let id = chain.open("LOT-0001").await;
    let step = |event: &str, hidden: Value| {
        let mut public = details(event);
        public.as_object_mut().unwrap().retain(|key, _| hidden.get(key).is_none());
        chain.sign(
            event,
            &json!({"documentId": id, "eventDetails": public, "confidential": {"eventDetails": hidden}}),
        )
    };
    assert_eq!(chain.update(&chain.event(&id, MILK)).await.status, 400);
    chain.refuses("/update_batch", &step(MILK, json!({"milk-volume": "much"})), 400, "BadDetail", "").await;
    chain.update(&step(MILK, json!({"milk-volume": 1197.75}))).await.ok();
    let excess = json!({"documentId": id, "eventDetails": with(details(EVENTS[2]), json!({"milk-volume": 5000})), "confidential": {}});
    chain
        .refuses(
            "/update_batch",
            &chain.sign(EVENTS[2], &excess),
            400,
            "BrokenConfidentialRule",
            "ask its producer",
        )
        .await;
    assert!(
        !chain.update(&chain.sign(EVENTS[2], &excess)).await.text.contains("197.75"),
        "a haulier is not told the farm's figure"
    );
    for event in &EVENTS[1..] {
        chain.update(&step(event, json!({}))).await.ok();
    }
    assert!(chain.cautions(&id).await.is_empty());
    for route in ["/bundle", "/document", "/epcis", "/log/entries"] {
        let answer = chain.get(&format!("{route}?id={id}")).await;
        assert!(answer.status == 200 && !answer.text.contains("197.75"), "{route}");
    }
    assert!(
        chain.admin("GET", &format!("/supply/batch?id={id}"), &Value::Null).await.text.contains("1197.75")
    );
}

//! The register of businesses.

mod invitations;
mod mistakes;
mod sheets;
mod wallets;

use std::ops::Deref;

use sealmark_client::{offer, register::WalletAct};
use sealmark_server::demo::Business;
use sealmark_verifier::{licence::VerifiedLicence, time::DAY};
use serde_json::{Value, json};

use super::{
    chain::{Chain, MILK, MINT, PRODUCED, details, with},
    fixture::{Answer, Fixture, URL, text},
};

/// A chain, with an admin signed in.
struct Ministry {
    chain: Chain,
    token: String,
}

impl Deref for Ministry {
    type Target = Chain;

    fn deref(&self) -> &Chain {
        &self.chain
    }
}

fn business(id: &str, name: &str, events: &[&str]) -> Value {
    let licences: Value =
        events.iter().map(|event| json!({"productName": "halloumi", "allowedEvent": event})).collect();
    json!({"businessId": id, "legalName": name, "district": "Πάφος", "licences": licences})
}

fn counts(added: usize, changed: usize, unchanged: usize) -> Value {
    json!({"added": added, "changed": changed, "unchanged": unchanged})
}

impl Ministry {
    async fn new() -> Self {
        Self::on(Fixture::new().await).await
    }

    async fn on(fixture: Fixture) -> Self {
        let chain = Chain::on(fixture).await;
        Self { token: chain.sign_in().await, chain }
    }

    async fn wait(&mut self, days: i64) {
        self.server.log.clock.set_shift(days * DAY);
        self.token = self.sign_in().await;
    }

    async fn order(&self, route: &str, body: Value) -> Answer {
        self.request("POST", route, &self.token, body.to_string()).await
    }

    async fn read(&self, route: &str) -> Answer {
        self.request("GET", route, &self.token, ()).await
    }

    async fn app(&self, function: &str, arguments: Value) -> Answer {
        self.call(function, &self.token, arguments).await
    }

    async fn save(&self, businesses: Value) -> Answer {
        self.order("/businesses", json!({"businesses": businesses})).await
    }

    async fn find(&self, id: &str) -> Value {
        self.app("business_page", json!({"id": id})).await.ok()["business"].clone()
    }

    async fn ids(&self, route: &str) -> Value {
        self.read(route).await.ok().as_array().unwrap().iter().map(|row| row["businessId"].clone()).collect()
    }

    async fn invite(&self, id: &str) -> Value {
        self.order("/invite_business", json!({"businessId": id})).await.ok()
    }

    async fn ask(&self, wallet: &Business, function: &str, act: WalletAct) -> Answer {
        let request = act.sign(wallet.wallet.key(), URL, self.server.log.now()).unwrap();
        self.call(function, "", json!({"request": request})).await
    }

    async fn try_to_join(&self, wallet: &Business, invitation: &Value) -> Answer {
        let code = text(&invitation["link"]).split_once('#').unwrap().1;
        self.ask(
            wallet,
            "join_business",
            WalletAct::Join(code.to_owned(), text(&invitation["pin"]).to_owned()),
        )
        .await
    }

    /// A new wallet that has taken up `invitation`.
    async fn join(&self, invitation: &Value) -> Business {
        let mut wallet = Business::new("Phone").unwrap();
        self.try_to_join(&wallet, invitation).await.ok();
        self.catch_up(&mut wallet).await;
        wallet
    }

    /// A new business, and its owner's wallet.
    async fn enrol(&self, id: &str, name: &str, events: &[&str]) -> Business {
        self.save(json!([business(id, name, events)])).await.ok();
        self.join(&self.invite(id).await).await
    }

    /// Has `wallet` fetch its licences, and gives how many it was sent.
    async fn catch_up(&self, wallet: &mut Business) -> usize {
        let proof = offer::proof(wallet.wallet.key(), URL, None, self.server.log.now());
        let held = self
            .post("/held_licences", &json!({"walletDID": wallet.did(), "proof": {"jwt": proof}}))
            .await
            .ok();
        for token in held.as_array().unwrap() {
            wallet
                .wallet
                .add_licence(VerifiedLicence::verify(text(token)).unwrap(), &self.server.log.operator);
        }
        held.as_array().unwrap().len()
    }

    async fn by(&self, wallet: &Business, event: &str, route: &str, statement: &Value) -> Answer {
        self.post(route, &wallet.sign(&self.server.log, event, statement).unwrap()).await
    }

    async fn step(&self, wallet: &Business, event: &str, id: &str) -> Answer {
        self.by(wallet, event, "/update_batch", &json!({"documentId": id, "eventDetails": details(event)}))
            .await
    }

    /// An opening in which `farm` is asked for the milk.
    fn opening_with(&self, lot: &str, farm: &Business) -> Value {
        let mut opening = self.opening(lot);
        opening["requiredActions"][0]["from"] = json!(farm.did());
        opening
    }

    async fn open_with(&self, lot: &str, farm: &Business) -> String {
        let opened =
            self.by(self.actor(PRODUCED), PRODUCED, "/init_new_batch", &self.opening_with(lot, farm)).await;
        text(&opened.ok()["documentId"]).to_owned()
    }

    /// Has the chain's own businesses sign their steps of `id`, but for the milk and the last.
    async fn supply(&self, id: &str) {
        for event in [MINT, "milk_delivered", "mint_delivered"] {
            self.update(&self.event(id, event)).await.ok();
        }
    }

    async fn finish_with(&self, lot: &str, farm: &Business) -> String {
        let id = self.open_with(lot, farm).await;
        self.step(farm, MILK, &id).await.ok();
        self.supply(&id).await;
        self.update(&self.event(&id, PRODUCED)).await.ok();
        id
    }
}

#[tokio::test]
async fn a_known_business_is_updated_a_field_left_out_is_kept_and_the_list_can_be_sent_back() {
    let ministry = Ministry::new().await;
    let more = json!({"email": " Hill@Example.ORG", "phone": "+357 99 123456", "holdings": {"Sheep": 300, "goat": "120"}, "language": "Ελληνικά"});
    let rows = json!([
        with(business("007", "Hill Farm", &[MILK]), more),
        business("7", "Seventh", &[]),
        business("ab-1", "Ağıl", &[])
    ]);
    assert_eq!(
        ministry.order("/businesses", json!({"businesses": rows, "dryRun": true})).await.ok(),
        counts(3, 0, 0)
    );
    assert_eq!(ministry.ids("/businesses?district=παφος").await, json!([]));
    assert_eq!(ministry.save(rows.clone()).await.ok(), counts(3, 0, 0));
    let stored = ministry.stored().await;
    assert_eq!(ministry.save(rows).await.ok(), counts(0, 0, 3));
    assert_eq!(ministry.save(ministry.read("/businesses").await.ok()).await.ok(), counts(0, 0, 8));
    assert_eq!(ministry.stored().await, stored);

    let changes = json!([{"businessId": " AB-1 ", "district": "Lefke"}, {"businessId": "007", "phone": null, "holdings": {"sheep": 280}}]);
    assert_eq!(ministry.save(changes).await.ok(), counts(0, 2, 0));
    let hill = ministry.find("007").await;
    assert_eq!(
        [&hill["email"], &hill["phone"], &hill["language"], &hill["holdings"]],
        [&json!("hill@example.org"), &Value::Null, &json!("el"), &json!({"sheep": 280})]
    );
    assert_eq!(hill["licences"][0]["productName"], "HALLOUMI");
    assert_eq!(ministry.ids("/businesses?q=AGIL").await, json!(["ab-1"]));
    assert_eq!(ministry.ids("/businesses?district=παφος&limit=1").await, json!(["7"]));
    let history = ministry.app("business_page", json!({"id": "007"})).await.ok()["history"].clone();
    assert_eq!((history.as_array().unwrap().len(), &history[0][1]), (2, &json!("admin")));
    ministry.get("/businesses").await.refused(401, "NotSignedIn", "");
}

#[tokio::test]
async fn every_faulty_row_is_named_and_nothing_is_saved() {
    let ministry = Ministry::new().await;
    let row = |id: &str, changes| with(business(id, "Farm", &[]), changes);
    let rows = json!([
        row("1", json!({"gs1Prefixes": ["5290001"]})),
        row("2", json!({"email": "nobody", "gln": "5290001000001"})),
        {"businessId": "3", "district": "Πάφος"},
        row("1", json!({})),
        row("5", json!({"gs1Prefixes": ["52900012"], "holdings": {"cow": -1}})),
        business("6", "Farm", &["no_such_step"]),
        {"businessId": 7, "legalname": "Farm"},
        {"businessId": "8", "legalName": "Farm"},
    ]);
    let stored = ministry.stored().await;
    let answer = ministry.save(rows).await;
    answer.refused(400, "FaultyRows", "Row 4, Business ID: 1 is also in row 1.");
    let faults: Vec<String> = answer.json()["faults"]
        .as_array()
        .unwrap()
        .iter()
        .map(|fault| format!("{} {}", fault["row"], text(&fault["field"])))
        .collect();
    let wanted = [
        "2 email",
        "2 gln",
        "3 legalName",
        "4 businessId",
        "5 holdings",
        "5 gs1Prefixes",
        "6 licences",
        "7 businessId",
        "7 ",
        "8 district",
    ];
    assert_eq!(faults, wanted);
    assert_eq!(ministry.stored().await, stored);
}

#[tokio::test]
async fn the_log_has_only_salted_hashes_of_the_register() {
    let ministry = Ministry::new().await;
    let private =
        json!({"email": "secret@example.org", "phone": "+35799654321", "holdings": {"sheep": 4321}});
    ministry.save(json!([with(business("CY-98765", "Unlisted Farm", &[MILK]), private)])).await.ok();
    ministry
        .order(
            "/business_status",
            json!({"businessId": "CY-98765", "status": "suspended", "reason": "Brucellosis"}),
        )
        .await
        .ok();
    let log: String = ministry.stored().await.into_iter().map(|(row,)| row).collect();
    assert_eq!(log.matches(r#""kind":"register""#).count(), 2);
    for secret in ["secret@", "99654321", "CY-98765", "Unlisted", "Brucellosis", "Πάφος"] {
        assert!(!log.contains(secret), "{secret}");
    }
    assert!(!ministry.get("/log/entries").await.text.contains("register"));
}

#[tokio::test]
async fn tables_are_searched_filtered_sorted_and_paged_on_any_server() {
    let ministry = Ministry::new().await;
    let twin = ministry.twin().await;
    let table = async |name: &str, query: Value| {
        twin.call(
            name,
            &ministry.token,
            json!({"query": with(json!({"q": "", "filters": [], "sort": "", "page": 0}), query)}),
        )
        .await
        .ok()
    };
    assert_eq!(table("business_table", json!({})).await["total"], 5);
    let farms: Vec<Value> = (1..=120)
        .map(|n| business(&n.to_string(), &format!("Φάρμα Işık {n:03}"), &[MILK, MINT][..=n % 2]))
        .collect();
    ministry.save(farms.into()).await.ok();
    let found = table("business_table", json!({"q": "işik φαρμα", "sort": "-id", "page": 7})).await;
    assert_eq!(
        [&found["total"], &found["page"], &found["rows"][0]["id"], &found["rows"][19]["id"]],
        [&json!(120), &json!(2), &json!("20"), &json!("1")]
    );
    let filters = json!([["licence", format!("HALLOUMI\t{MINT}")], ["wallet", "notInvited"]]);
    assert_eq!(table("business_table", json!({"filters": filters})).await["total"], 60);
    assert_eq!(
        table("business_table", json!({"q": ministry.actor(MILK).did()})).await["rows"][0]["name"],
        "Farm"
    );
    assert_eq!(
        table("licence_table", json!({"filters": [["district", "ΠΑΦΟΣ"], ["state", "active"]]})).await["total"],
        180
    );

    let ids = [ministry.open("LOT-0002").await, ministry.open("LOT-0001").await];
    let open = table("batch_table", json!({"sort": "-number"})).await;
    assert_eq!([&open["total"], &open["rows"][0]["number"]], [&json!(2), &json!("LOT-0002")]);
    for recalled in [2, 0] {
        assert_eq!(
            ministry.app("recall_batches", json!({"ids": ids, "reason": "Glass"})).await.ok(),
            recalled
        );
    }
    assert_eq!(
        table("batch_table", json!({"filters": [["stage", "withdrawn"], ["product", "halloumi"]]})).await["total"],
        2
    );
}

#[tokio::test]
async fn a_gtin_under_a_prefix_is_one_businesss_and_staff_move_any_other() {
    let ministry = Ministry::new().await;
    let (own, rival) = (ministry.enrol("D1", "Own Dairy", &[PRODUCED]).await, ministry.actor(PRODUCED));
    let open = async |dairy: &Business, lot: &str, gtin: &str| {
        ministry
            .by(dairy, PRODUCED, "/init_new_batch", &with(ministry.opening(lot), json!({"gtin": gtin})))
            .await
    };
    let (prefixed, case, free) = ("9521234567899", "19521234567896", "9529999000002");
    open(rival, "LOT-0001", prefixed).await.ok();
    ministry.save(json!([{"businessId": "D1", "gs1Prefixes": ["9521234"]}])).await.ok();
    for gtin in [prefixed, case] {
        open(rival, "LOT-0002", gtin).await.refused(403, "GtinOfAnother", "");
    }
    open(&own, "LOT-0002", prefixed).await.ok();
    let rivals = ministry.find(rival.did().as_str()).await["businessId"].clone();
    ministry.app("move_gtin", json!({"gtin": prefixed, "id": rivals})).await.refused(
        409,
        "UnderPrefix",
        "Own Dairy",
    );

    open(rival, "LOT-0003", free).await.ok();
    open(&own, "LOT-0004", free).await.refused(403, "GtinOfAnother", "");
    ministry.app("move_gtin", json!({"gtin": free, "id": "d1"})).await.ok();
    open(rival, "LOT-0005", free).await.refused(403, "GtinOfAnother", "");
    let second = ministry.join(&ministry.invite("D1").await).await;
    open(&second, "LOT-0004", free).await.ok();
}

//! Rounds, stores, and the batches that draw from them.

mod control;
mod corrections;
mod definitions;
mod doubts;
mod forged_proofs;
mod formats;
mod frauds;
mod limits;
mod proofs;
mod races;
mod receipts;
mod secrecy;
mod sheets;

use std::ops::Deref;

use sealmark_client::register::WalletAct;
use sealmark_server::demo::Business;
use sealmark_tools::audit::Audit;
use sealmark_verifier::{
    batch::Batch,
    bundle::{self, Checked},
    json as canonical,
    product::Product,
    time::{DAY, MINUTE},
};
use serde_json::{Value, json};

use super::{
    audits::audit_by,
    chain::with,
    fixture::{Answer, Fixture, URL, text},
};

const MADE: &str = "halloumi_made";
const HOUR: i64 = 60 * MINUTE;
const GTIN: &str = "09521000000018";

/// A pickup: the farm's number, the kind and the litres.
type Line<'a> = (&'a str, &'a str, f64);

/// Farms, a haulier and three dairies, at six in the morning.
struct Island {
    fixture: Fixture,
    token: String,
    tanker: Business,
    dairy: Business,
    rival: Business,
    third: Business,
    /// The only farm that has a wallet.
    shepherd: Business,
    /// The definitions, if its businesses commit to their amounts as wallets do.
    commits: Option<Vec<Product>>,
}

impl Deref for Island {
    type Target = Fixture;

    fn deref(&self) -> &Fixture {
        &self.fixture
    }
}

fn pickups(lines: &[Line<'_>]) -> Value {
    lines
        .iter()
        .map(|(id, kind, quantity)| json!({"businessId": id, "kind": kind, "quantity": quantity}))
        .collect()
}

fn id_in(answer: Answer) -> String {
    text(&answer.ok()["documentId"]).to_owned()
}

/// The log position of what was just recorded.
fn index_in(answer: &Value) -> Value {
    answer["receipt"]["index"].clone()
}

async fn enrol(fixture: &Fixture, id: &str, licences: &[(&str, &str)]) -> Business {
    let mut business = Business { id: Some(id.to_owned()), ..Business::new("Phone").unwrap() };
    for (product, event) in licences {
        business.get_licence(&fixture.server.licences, product, event).await.unwrap();
    }
    business
}

impl Island {
    async fn new() -> Self {
        Self::on(Fixture::new().await).await
    }

    async fn committing() -> Self {
        let island = Self::new().await;
        Self { commits: Some(sealmark_service::product::all(&island.server.log).await.unwrap()), ..island }
    }

    async fn on(fixture: Fixture) -> Self {
        let log = &fixture.server.log;
        log.clock.advance(log.now().date().start().plus(DAY + 6 * HOUR).unix() - log.now().unix());
        let token = fixture.sign_in().await;
        let farm = |id, name, district, holdings| {
            let licences = json!([{"productName": "MILK", "allowedEvent": "supply"}]);
            json!({"businessId": id, "legalName": name, "district": district, "holdings": holdings, "licences": licences})
        };
        let other = |id, name| json!({"businessId": id, "legalName": name, "district": "Nicosia"});
        let businesses = json!([
            farm("SHEEP-1", "Anogyra Flock", "Limassol", json!({"sheep": 1000})),
            with(
                farm("SHEEP-2", "Pachna Flock", "Limassol", json!({"sheep": 1000})),
                json!({"phone": "+35799123456"})
            ),
            farm("GOAT-1", "Kouklia Goats", "Paphos", json!({"goat": 1000})),
            farm("MIXED-1", "Tochni Pastures", "Larnaca", json!({"sheep": 100, "goat": 100})),
            farm("COW-1", "Athienou Herd", "Larnaca", json!({"cow": 500})),
            with(other("NONE-1", "Unlicensed Flock"), json!({"holdings": {"sheep": 1000}})),
            other("T1", "Coast Tankers"),
            other("D1", "Hill Dairy"),
            other("D2", "Plain Dairy"),
            other("D3", "Shore Dairy"),
        ]);
        fixture
            .request("POST", "/businesses", &token, json!({"businesses": businesses}).to_string())
            .await
            .ok();
        let producer = [("HALLOUMI_PDO", MADE), ("MILK", "collect")];
        Self {
            tanker: enrol(&fixture, "T1", &[("MILK", "collect")]).await,
            dairy: enrol(&fixture, "D1", &producer).await,
            rival: enrol(&fixture, "D2", &producer).await,
            third: enrol(&fixture, "D3", &producer).await,
            shepherd: enrol(&fixture, "SHEEP-1", &[("MILK", "supply")]).await,
            commits: None,
            token,
            fixture,
        }
    }

    async fn wait(&mut self, seconds: i64) {
        self.server.log.clock.advance(seconds);
        self.token = self.sign_in().await;
    }

    /// So many days from today.
    fn day(&self, days: i64) -> String {
        self.server.log.now().plus(days * DAY).date().to_string()
    }

    fn sign(&self, business: &Business, event: &str, statement: &Value) -> Value {
        match &self.commits {
            Some(catalogue) => {
                business.sign_committed(&self.server.log, catalogue, event, statement).unwrap()
            }
            None => business.sign(&self.server.log, event, statement).unwrap(),
        }
    }

    async fn by(&self, business: &Business, event: &str, route: &str, statement: &Value) -> Answer {
        self.post(route, &self.sign(business, event, statement)).await
    }

    async fn staff(&self, method: &str, route: &str, body: Value) -> Answer {
        self.request(method, route, &self.token, body.to_string()).await
    }

    fn token_of(&self, business: &Business) -> String {
        WalletAct::Look.sign(business.wallet.key(), URL, self.server.log.now()).unwrap()
    }

    async fn look(&self, business: &Business, route: &str) -> Answer {
        self.request("GET", route, &self.token_of(business), ()).await
    }

    fn trip(&self, name: &str, to: &Business, lines: &[Line<'_>]) -> Value {
        json!({"material": "MILK", "roundId": name, "date": self.day(0), "confidential": {"to": to.id, "pickups": pickups(lines)}})
    }

    async fn try_round(&self, statement: &Value) -> Answer {
        self.by(&self.tanker, "collect", "/round", statement).await
    }

    async fn receive(&self, dairy: &Business, round: &str, store: &str, litres: f64) -> Answer {
        let into = json!([{"store": store, "quantity": litres}]);
        self.by(dairy, MADE, "/receive", &json!({"round": round, "confidential": {"into": into}})).await
    }

    /// A round that `dairy` has received whole.
    async fn deliver(&self, dairy: &Business, name: &str, store: &str, lines: &[Line<'_>]) -> String {
        let round = id_in(self.try_round(&self.trip(name, dairy, lines)).await);
        self.receive(dairy, &round, store, lines.iter().map(|line| line.2).sum()).await.ok();
        round
    }

    async fn event(&self, dairy: &Business, act: &str, part: Value) -> Answer {
        self.by(dairy, MADE, "/store_event", &json!({"material": "MILK", "act": act, "confidential": part}))
            .await
    }

    fn opening(&self, dairy: &Business, lot: &str, draws: &[(&str, f64)]) -> Value {
        let draws: Value = draws
            .iter()
            .map(|(store, litres)| json!({"material": "MILK", "store": store, "quantity": litres}))
            .collect();
        let gtins = Vec::from_iter((dairy.id == self.dairy.id).then_some(GTIN));
        json!({"productName": "HALLOUMI_PDO", "batchId": lot, "requiredActions": [], "gtins": gtins, "confidential": {"draws": draws}})
    }

    async fn draw(&self, dairy: &Business, lot: &str, draws: &[(&str, f64)]) -> Answer {
        self.by(dairy, MADE, "/init_new_batch", &self.opening(dairy, lot, draws)).await
    }

    /// The last step of a batch that was made `days` from today.
    fn finishing(&self, id: &str, kg: f64, days: i64) -> Value {
        let dates = json!({"production-date": self.day(days), "expiry-date": self.day(365)});
        json!({"documentId": id, "eventDetails": dates, "confidential": {"eventDetails": {"weight": kg}}})
    }

    async fn finish(&self, dairy: &Business, id: &str, kg: f64) -> Answer {
        self.by(dairy, MADE, "/update_batch", &self.finishing(id, kg, 0)).await
    }

    async fn make(&self, dairy: &Business, lot: &str, draws: &[(&str, f64)], kg: f64) -> String {
        let id = id_in(self.draw(dairy, lot, draws).await);
        self.finish(dairy, &id, kg).await.ok();
        id
    }

    /// The litres of each kind in a store, and any that are `doubtful`.
    async fn held(&self, dairy: &Business, store: &str) -> Value {
        let plant = self.look(dairy, "/supply/plant").await.ok();
        let mix =
            &plant["stores"].as_array().unwrap().iter().find(|known| known["name"] == store).unwrap()["mix"];
        let all = with(mix["kinds"].clone(), json!({"doubtful": mix["doubtful"]}));
        let amounts = all.as_object().unwrap().iter().filter(|(_, amount)| number(amount) != 0.0);
        amounts.map(|(kind, amount)| (kind.clone(), canonical::write(&number(amount)))).collect()
    }

    /// What the open alerts say, newest first.
    async fn alerts(&self) -> Vec<String> {
        let alerts = self.staff("GET", "/alerts", Value::Null).await.ok();
        alerts.as_array().unwrap().iter().map(|alert| text(&alert["detail"]).to_owned()).collect()
    }

    async fn assert_alert(&self, words: &str) {
        let alerts = self.alerts().await;
        assert!(alerts.iter().any(|alert| alert.contains(words)), "{alerts:?}");
    }

    /// A batch, as a phone checks it.
    async fn scan(&self, id: &str) -> Checked<Batch> {
        let bundle = self.get(&format!("/bundle?id={id}")).await;
        bundle::check(&bundle.bytes, &self.server.log.operator.did, None).unwrap()
    }

    async fn is_verified(&self, id: &str) -> bool {
        self.scan(id).await.cautions.is_empty()
    }

    /// What a batch's page says of its first material.
    async fn sourced(&self, id: &str) -> Value {
        let checked = self.scan(id).await;
        json!(checked.record.assessment(&checked.annexes).unwrap().unwrap())["materials"][0].clone()
    }

    /// Replays the log with its confidential parts.
    async fn audit(&self) -> Result<(), String> {
        let (state, trust) = (tempfile::tempdir().unwrap(), &self.server.log.operator.did);
        audit_by(self, async |url| Audit::open_as_staff(url, trust, state.path(), self.token.clone()).await)
            .await
            .map(drop)
    }
}

/// An amount, which is a number or the text of one.
fn number(amount: &Value) -> f64 {
    amount.as_f64().unwrap_or_else(|| text(amount).parse().unwrap())
}

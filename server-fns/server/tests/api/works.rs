//! A maker of an intermediate product, and the farms that supply it.

use std::ops::Deref;

use sealmark_server::demo::Business;
use sealmark_service::product;
use sealmark_store::{db::from_json, log::Writer};
use serde_json::{Value, json};

use super::{
    chain::Chain,
    fixture::{Answer, text},
};

const COLLECTED: &str = "milk_collected";
pub const MADE: &str = "curd_made";

pub struct Works {
    pub chain: Chain,
    pub farms: Vec<Business>,
    maker: Business,
}

impl Deref for Works {
    type Target = Chain;

    fn deref(&self) -> &Chain {
        &self.chain
    }
}

impl Works {
    pub async fn new(farms: usize) -> Self {
        let chain = Chain::new().await;
        let mut write = Writer::begin(&chain.server.log).await.unwrap();
        product::define(&mut write, &from_json(include_str!("../../../service/products/curd.json")).unwrap())
            .await
            .unwrap();
        write.commit().await.unwrap();
        let mut all = Vec::new();
        for (number, event) in std::iter::repeat_n(COLLECTED, farms).chain([MADE]).enumerate() {
            let mut business = Business::new(&format!("Business {number}")).unwrap();
            business.get_licence(&chain.server.licences, "CURD", event).await.unwrap();
            all.push(business);
        }
        Self { chain, maker: all.pop().unwrap(), farms: all }
    }

    pub fn by_maker(&self, statement: &Value) -> Value {
        self.maker.sign(&self.server.log, MADE, statement).unwrap()
    }

    /// `inputs` are batches, with kilograms of each.
    pub fn curd_opening(&self, name: &str, farms: &[usize], inputs: &[(&str, u32)]) -> Value {
        let actions: Value =
            farms.iter().map(|farm| json!({"type": COLLECTED, "from": self.farms[*farm].did()})).collect();
        let inputs: Value =
            inputs.iter().map(|(id, quantity)| json!({"documentId": id, "quantity": quantity})).collect();
        json!({"productName": "CURD", "batchId": format!("CURD-{name:0>4}"), "requiredActions": actions, "inputs": inputs})
    }

    pub async fn try_open(&self, name: &str, farms: &[usize], inputs: &[(&str, u32)]) -> Answer {
        self.post("/init_new_batch", &self.by_maker(&self.curd_opening(name, farms, inputs))).await
    }

    pub async fn load(&self, id: &str, farm: usize, day: &str) {
        let statement = json!({"documentId": id, "eventDetails": {"milking-date": day, "milk-type": "goat", "milk-volume": 600}});
        self.update(&self.farms[farm].sign(&self.server.log, COLLECTED, &statement).unwrap()).await.ok();
    }

    /// Finishes it as 100 kg.
    pub async fn make(&self, id: &str) {
        self.update(&self.by_maker(
            &json!({"documentId": id, "eventDetails": {"production-date": "2026-03-10", "curd-weight": 100}}),
        ))
        .await
        .ok();
    }

    pub async fn curd(&self, name: &str, inputs: &[(&str, u32)]) -> String {
        let id = text(&self.try_open(name, &[0], inputs).await.ok()["documentId"]).to_owned();
        self.load(&id, 0, "2026-03-01").await;
        self.make(&id).await;
        id
    }
}

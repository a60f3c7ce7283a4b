//! From the pack to the shelf, and the ministry's view of it.

mod dispatches;
mod figures;
mod holds;
mod inspections;
mod packs;
mod resolver;

use sealmark_service::control;

use super::*;

const SHOP: &str = "Harbour Supermarket";

impl Island {
    /// A finished batch of the dairy's, with 100 packs.
    async fn pack(&self, lot: &str) -> String {
        self.deliver(&self.dairy, lot, "Silo", &[("SHEEP-1", "sheep", 200.0)]).await;
        let id = id_in(self.draw(&self.dairy, lot, &[("Silo", 200.0)]).await);
        self.by(&self.dairy, MADE, "/update_batch", &self.packing(&id, 100)).await.ok();
        id
    }

    fn packing(&self, id: &str, count: u32) -> Value {
        let mut finishing = self.finishing(id, 40.0, 0);
        finishing["confidential"]["packs"] = json!([{"gtin": GTIN, "grams": 250, "count": count}]);
        finishing
    }

    fn sending(&self, id: &str, customer: Value, count: u32, more: Value) -> Value {
        let part =
            json!({"date": self.day(0), "customer": customer, "packs": [{"gtin": GTIN, "count": count}]});
        json!({"documentId": id, "confidential": with(part, more)})
    }

    async fn dispatch(&self, id: &str, name: &str, count: u32) -> Answer {
        self.by(&self.dairy, MADE, "/dispatch", &self.sending(id, json!({"name": name}), count, json!({})))
            .await
    }

    async fn read_as_staff(&self, route: &str) -> Value {
        self.staff("GET", route, Value::Null).await.ok()
    }

    async fn alert_kinds(&self) -> Vec<String> {
        let alerts = self.read_as_staff("/alerts").await;
        alerts.as_array().unwrap().iter().map(|alert| text(&alert["kind"]).to_owned()).collect()
    }

    async fn cautions(&self, id: &str) -> String {
        self.scan(id).await.cautions.iter().map(ToString::to_string).collect()
    }
}

fn path_of(link: &Value) -> &str {
    text(link).strip_prefix(URL).unwrap()
}

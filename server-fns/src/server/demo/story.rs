//! What has happened in the demo before anybody opens it.

use anyhow::Context;
use sealmark_verifier::{
    batch::DocumentId,
    text,
    text::Text,
    time::{DAY, MINUTE},
};
use serde_json::{Value, json};

use super::Business;
use crate::server::{Server, batch, record::Submission};

/// How long ago the story starts, in seconds.
pub(super) const START: i64 = -30 * DAY;

const PRODUCT: &str = "HALLOUMI";
const MILK_LOADED: &str = "milk_loaded_to_track";
const MINT_LOADED: &str = "mint_loaded_to_track";
const MILK_DELIVERED: &str = "milk_delivered";
const MINT_DELIVERED: &str = "mint_delivered";
const PRODUCED: &str = "halloumi_produced";
const EVENTS: [&str; 5] = [MILK_LOADED, MINT_LOADED, MILK_DELIVERED, MINT_DELIVERED, PRODUCED];

pub(super) struct Role {
    pub file: &'static str,
    pub title: fn() -> Text,
    pub name: &'static str,
    events: &'static [&'static str],
}

pub(super) const ROLES: [Role; 4] = [
    Role { file: "farm", title: || text!("Farm"), name: "Troodos Hill Farm", events: &[MILK_LOADED] },
    Role {
        file: "mint-grower",
        title: || text!("Mint grower"),
        name: "Solea Valley Herbs",
        events: &[MINT_LOADED],
    },
    Role {
        file: "haulier",
        title: || text!("Haulier"),
        name: "Mesaoria Haulage",
        events: &[MILK_DELIVERED, MINT_DELIVERED],
    },
    Role { file: "dairy", title: || text!("Dairy"), name: "Old Carob Dairy", events: &[PRODUCED] },
];

/// Leaves one batch finished, one that awaits only the dairy, and one that awaits everybody.
pub(super) async fn play(server: &Server) -> anyhow::Result<(Vec<Business>, DocumentId)> {
    let mut story = Story { server, businesses: Vec::new() };
    for role in &ROLES {
        let mut business = Business::new(role.name)?;
        for event in role.events {
            business.get_licence(server, PRODUCT, event).await?;
        }
        story.businesses.push(business);
    }
    let finished = story.batch(-3 * DAY, EVENTS.len()).await?;
    story.batch(-DAY, EVENTS.len() - 1).await?;
    story.batch(0, 0).await?;
    Ok((story.businesses, finished))
}

struct Story<'a> {
    server: &'a Server,
    businesses: Vec<Business>,
}

impl Story<'_> {
    /// Opens a batch at `start`, and has the first `signed` of its events signed in the hours after.
    async fn batch(&self, start: i64, signed: usize) -> anyhow::Result<DocumentId> {
        self.server.clock.set_shift(start);
        let notes = [
            (MILK_LOADED, "About 1,200 L, please. The truck comes at six."),
            (MINT_LOADED, "Fresh spearmint, one crate."),
            (MILK_DELIVERED, "Use the north gate."),
            (MINT_DELIVERED, ""),
        ];
        let assign = |(event, note): (&str, &str)| {
            Ok(json!({"type": event, "from": self.actor(event)?.did(), "notesToActor": note}))
        };
        let actions = notes.into_iter().map(assign).collect::<anyhow::Result<Value>>()?;
        let batch_id = format!("OCD-{}", self.server.now().date());
        let opening = json!({"productName": PRODUCT, "batchId": batch_id, "requiredActions": actions});
        let id = batch::open(self.server, self.signed(PRODUCED, &opening)?).await?.document_id;
        for (step, event) in (1..).zip(EVENTS).take(signed) {
            self.server.clock.set_shift(start + step * 47 * MINUTE);
            let statement = json!({"documentId": id, "eventDetails": self.details(event)});
            batch::add_event(self.server, self.signed(event, &statement)?).await?;
        }
        Ok(id)
    }

    fn details(&self, event: &str) -> Value {
        let now = self.server.now();
        let today = now.date();
        match event {
            MILK_LOADED => json!({"milk-production-date": today, "milk-type": "mixed", "milk-volume": 1200}),
            MINT_LOADED => json!({"mint-production-date": today, "mint-weight": 12.5}),
            MILK_DELIVERED => json!({"milk-delivery-date": today, "milk-volume": 1195}),
            MINT_DELIVERED => json!({"mint-delivery-date": today, "mint-volume": 12.5}),
            _ => json!({
                "production-date": today,
                "expiry-date": now.plus(180 * DAY).date(),
                "milk-proportions": {"sheep": 45, "goat": 35, "cow": 20},
            }),
        }
    }

    fn actor(&self, event: &str) -> anyhow::Result<&Business> {
        self.businesses.iter().find(|business| business.licence(event).is_ok()).context("nobody is licensed")
    }

    fn signed(&self, event: &str, statement: &Value) -> anyhow::Result<Submission> {
        Ok(Submission::parse(self.actor(event)?.sign(self.server, event, statement)?)?)
    }
}

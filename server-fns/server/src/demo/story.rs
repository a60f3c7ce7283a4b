//! What has happened in the demo before anybody opens it.

use anyhow::Context;
use sealmark_service::{
    batch::{Batches, write},
    control::Control,
    product,
    register::Registrar,
};
use sealmark_store::{db::from_json, log::Writer, record::Submission};
use sealmark_verifier::{
    batch::{DocumentId, Recall},
    time::{DAY, MINUTE},
};
use serde_json::{Value, json};

use super::{Business, month::Month, register};
use crate::cast::{
    CURD_MADE, MILK_COLLECTED, MILK_DELIVERED, MILK_LOADED, MINT_DELIVERED, MINT_LOADED, PRODUCED, ROLES,
};

/// How long ago the story starts, in seconds.
pub(super) const START: i64 = -31 * DAY;

/// A product, and its events in order.
type Chain = (&'static str, &'static [&'static str]);
const HALLOUMI: Chain = ("HALLOUMI", &[MILK_LOADED, MINT_LOADED, MILK_DELIVERED, MINT_DELIVERED, PRODUCED]);
const CURD: Chain = ("CURD", &[MILK_COLLECTED, CURD_MADE]);

/// From the range that GS1 keeps for examples.
const GTIN: &str = "9521234567899";

/// The batches that the demo points to.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Showcase {
    /// A batch with every step signed.
    pub finished: DocumentId,
    /// One that is made from another.
    pub with_input: DocumentId,
    /// One that the ministry has recalled.
    pub recalled: DocumentId,
    /// One that was drawn from a silo.
    pub drawn: Option<DocumentId>,
    /// One that is not made of milk.
    pub oil: Option<DocumentId>,
}

/// Besides the showcase, it leaves something waiting for each role. `with_rounds` adds a month of a dairy's work.
pub(super) async fn play(
    registrar: &Registrar,
    control: &Control,
    with_rounds: bool,
) -> anyhow::Result<(Vec<Business>, Showcase)> {
    let (licences, batches) = (&registrar.licences, &*control.batches);
    let mut write = Writer::begin(&batches.log).await?;
    product::define(&mut write, &from_json(include_str!("../../../service/products/curd.json"))?).await?;
    write.commit().await?;
    let mut story = Story { batches, businesses: Vec::new(), month: None };
    for (name, events) in ROLES
        .iter()
        .map(|role| (role.name, role.events))
        .chain([("Akamas Goat Farm", [MILK_COLLECTED].as_slice())])
    {
        let mut business = register::enrol(registrar, name, "Nicosia", story.businesses.len() + 1).await?;
        for event in events {
            business
                .get_licence(licences, if CURD.1.contains(event) { CURD.0 } else { HALLOUMI.0 }, event)
                .await?;
        }
        story.businesses.push(business);
    }

    if with_rounds {
        story.month = Some(Month::begin(registrar, control).await?);
    }

    let recalled = story.batch(HALLOUMI, -9, 5, json!({})).await?;
    story.reach(-7).await?;
    let reason = "Listeria was found in a routine sample.".to_owned();
    write::order_recall(&batches.log, &Recall { document_id: recalled.clone(), reason }).await?;
    let curd = story.batch(CURD, -6, 2, json!({})).await?;
    let with_input = story
        .batch(HALLOUMI, -5, 5, json!({"gtin": GTIN, "inputs": [{"documentId": curd, "quantity": 80}]}))
        .await?;
    let finished = story.batch(HALLOUMI, -3, 5, json!({})).await?;
    story.batch(CURD, -2, 1, json!({})).await?;
    story.batch(HALLOUMI, -1, 4, json!({})).await?;
    story.batch(HALLOUMI, 0, 0, json!({})).await?;
    let (cast, drawn, oil) = story.month.map(Month::end).unwrap_or_default();
    story.businesses.truncate(ROLES.len());
    story.businesses.extend(cast);
    Ok((story.businesses, Showcase { finished, with_input, recalled, drawn, oil }))
}

struct Story<'a> {
    batches: &'a Batches,
    businesses: Vec<Business>,
    month: Option<Month<'a>>,
}

impl Story<'_> {
    /// Takes the clock on to `day`, with all the rounds up to then.
    async fn reach(&mut self, day: i64) -> anyhow::Result<()> {
        if let Some(month) = &mut self.month {
            month.play_until(day).await?;
        }
        self.batches.log.clock.set_shift(day * DAY);
        Ok(())
    }

    /// Opens a batch on `day`, with `more` in its opening, and has the first `signed` of its events signed in the hours after.
    async fn batch(
        &mut self,
        (product, events): Chain,
        day: i64,
        signed: usize,
        mut more: Value,
    ) -> anyhow::Result<DocumentId> {
        self.reach(day).await?;
        let (last, others) = events.split_last().context("a chain has events")?;
        let assign = |event: &&str| {
            Ok(json!({"type": event, "from": self.actor(event)?.did(), "notesToActor": note(event)}))
        };
        let actions = others.iter().map(assign).collect::<anyhow::Result<Value>>()?;
        let initials: String =
            self.actor(last)?.name.as_str().chars().filter(char::is_ascii_uppercase).collect();
        let batch_id = format!("{initials}-{}", self.batches.log.now().date());
        let members =
            [("productName", product.into()), ("batchId", batch_id.into()), ("requiredActions", actions)];
        more.as_object_mut()
            .context("an opening is an object")?
            .extend(members.map(|(name, value)| (name.to_owned(), value)));
        let id = write::open(self.batches, self.signed(last, &more)?).await?.document_id;
        for (step, event) in (1..).zip(events).take(signed) {
            self.batches.log.clock.set_shift(day * DAY + step * 47 * MINUTE);
            let statement = json!({"documentId": id, "eventDetails": self.details(event)});
            write::add_event(self.batches, self.signed(event, &statement)?).await?;
        }
        Ok(id)
    }

    fn details(&self, event: &str) -> Value {
        let now = self.batches.log.now();
        let today = now.date();
        match event {
            MILK_LOADED => json!({"milk-production-date": today, "milk-type": "mixed", "milk-volume": 1200}),
            MINT_LOADED => json!({"mint-production-date": today, "mint-weight": 12.5}),
            MILK_DELIVERED => json!({"milk-delivery-date": today, "milk-volume": 1195}),
            MINT_DELIVERED => json!({"mint-delivery-date": today, "mint-volume": 12.5}),
            MILK_COLLECTED => json!({"milking-date": today, "milk-type": "goat", "milk-volume": 900}),
            CURD_MADE => json!({"production-date": today, "curd-weight": 140}),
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
        Ok(Submission::parse(self.actor(event)?.sign(&self.batches.log, event, statement)?)?)
    }
}

fn note(event: &str) -> &'static str {
    match event {
        MILK_LOADED => "About 1,200 L, please. The truck comes at six.",
        MINT_LOADED => "Fresh spearmint, one crate.",
        MILK_DELIVERED => "Use the north gate.",
        _ => "",
    }
}

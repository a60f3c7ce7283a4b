//! Tells a batch's producer and its customers of a recall or a hold, and keeps their answers.
//!
//! The recall's own transaction only marks the batch as due, so that a recall of thousands stays quick, and a kill loses no notice.

use std::collections::BTreeMap;

use sealmark_client::control::NoticeStatus;
use sealmark_store::{
    Result,
    db::{Connection, sql},
    log::{Log, Writer},
};
use sealmark_verifier::{
    batch::{Batch, DocumentId},
    supply::statement::{Customer, PackCount},
    text,
    text::Text,
    time::{DAY, MINUTE, Timestamp},
};
use serde::{Deserialize, Serialize};

use super::{Control, link_key, producer_of, unknown_link};
use crate::{
    batch::{
        state::Row,
        stops::{self, Stop},
        trace,
    },
    books::{self, fault},
    business::{Business, Field},
    contact,
    identity::Officer,
    language::locale,
    outbox::{self, Message},
    supply::{
        alerts::{self, Topic},
        register::Scheme,
    },
};

const TRIED_FOR: i64 = 14 * DAY;
/// A second press within this time reminds nobody again.
const BETWEEN_REMINDERS: i64 = 10 * MINUTE;
/// How many batches a request sees to before it answers. The rest are a moment later.
const AT_ONCE: u64 = 20;

/// One business's side of one stop.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Told {
    /// Those of the messages that have been posted to it.
    topics: Vec<String>,
    /// How many packs it had been sent then. If more come to light, its answer does not cover them.
    packs: u64,
    reminded: Option<Timestamp>,
    answer: Option<(Timestamp, u32)>,
}

#[derive(Default, Serialize, Deserialize)]
struct Page {
    stop: Option<Stop>,
    /// By the key of each one's link.
    told: BTreeMap<String, Told>,
    /// The customers among them, who stay on the list even if their dispatches are then taken back.
    customers: BTreeMap<String, Customer>,
}

/// The producer, or a customer with all that it was sent.
pub(super) struct Holder {
    pub customer: Customer,
    pub packs: Vec<PackCount>,
    pub is_producer: bool,
    key: String,
}

/// A batch, whoever may hold it, and what they have been told.
pub(super) struct Notices {
    pub batch: Batch,
    pub holders: Vec<Holder>,
    producer: Business,
    page: Page,
}

/// The ways to reach `customer`, best first.
pub(super) fn messages(
    control: &Control,
    customer: &Customer,
    [subject, advice]: [String; 2],
    url: &str,
) -> Vec<Message> {
    let (outbox, body) =
        (&control.outbox, format!("{subject}\n\n{advice}\n{url}\n\n{}", control.log.operator.name));
    let email = outbox.mail.as_ref().and_then(|_| contact::email(customer.email.as_deref()?).ok());
    let phone = outbox.sms.as_ref().and_then(|_| contact::phone(customer.phone.as_deref()?).ok());
    // A reason can be long, and can have line breaks.
    let subject: String = subject.replace(char::is_control, " ").chars().take(200).collect();
    let text = phone.map(|to| Message::Sms { to, body: format!("{subject} {url}") });
    email.map(|to| Message::Mail { to, subject, body }).into_iter().chain(text).collect()
}

fn page_key(id: &DocumentId) -> String {
    format!("Notices {id}")
}

impl Notices {
    pub async fn read(log: &Log, db: &mut Connection, batch: Batch) -> Result<Self> {
        let (producer, id) = (producer_of(db, &batch).await?, &batch.document_id);
        let (mut books, key) = (books::open(log, db), |who: &str| {
            format!("{}.{}", batch.opened.index, link_key(log, &["notice", id.as_str(), who]))
        });
        let detail = |field| Some(producer.detail(field).to_owned()).filter(|detail| !detail.is_empty());
        let own = Customer {
            name: producer.name.clone(),
            email: detail(Field::Email),
            phone: detail(Field::Phone),
            gln: detail(Field::Gln),
        };
        let mut holders = vec![Holder { customer: own, packs: Vec::new(), is_producer: true, key: key("") }];
        for part in books
            .dispatches(id)
            .await
            .map_err(fault)?
            .into_iter()
            .map(|dispatch| dispatch.part)
            .filter(|part| !part.packs.is_empty())
        {
            let key = key(&part.customer.key());
            match holders.iter_mut().find(|holder| holder.key == key) {
                Some(holder) => holder.packs = PackCount::totals(holder.packs.iter().chain(&part.packs)),
                None => holders.push(Holder {
                    customer: part.customer,
                    packs: PackCount::totals(&part.packs),
                    is_producer: false,
                    key,
                }),
            }
        }
        let page: Page = books::page(&mut books, &page_key(id)).await?;
        for (key, customer) in page.customers.clone() {
            if holders.iter().all(|holder| holder.key != key) {
                holders.push(Holder { customer, packs: Vec::new(), is_producer: false, key });
            }
        }
        Ok(Self { page, batch, holders, producer })
    }

    /// Those that the link `key` is to, and the place of its holder among them.
    pub async fn at_link(log: &Log, db: &mut Connection, key: &str) -> Result<(Self, usize)> {
        let index = key.split_once('.').and_then(|(index, _)| index.parse().ok()).ok_or_else(unknown_link)?;
        let Row { batch, .. } = trace::load(db, &[index]).await?.pop().ok_or_else(unknown_link)?;
        let (notices, secret) = (Self::read(log, db, batch).await?, &log.keys.secret);
        // Comparing under a MAC takes the same time however much of the key is right.
        let given = secret.mac(&["notice key", key]);
        let place =
            notices.holders.iter().position(|holder| secret.matches(&["notice key", &holder.key], &given));
        Ok((notices, place.ok_or_else(unknown_link)?))
    }

    pub fn stop(&self) -> Option<&Stop> {
        self.page.stop.as_ref()
    }

    /// When `holder` answered, and how many packs it had left.
    pub fn answer_of(&self, holder: &Holder) -> Option<(Timestamp, u32)> {
        self.page.told.get(&holder.key)?.answer
    }

    /// The producer's first. It is empty unless the batch is stopped.
    pub async fn statuses(
        &self,
        log: &Log,
        db: &mut Connection,
        with_links: bool,
    ) -> Result<Vec<NoticeStatus>> {
        let mut statuses = Vec::new();
        for holder in Vec::from_iter(self.holders.iter().filter(|_| self.page.stop.is_some())) {
            let Told { topics, answer, .. } = self.page.told.get(&holder.key).cloned().unwrap_or_default();
            let waiting = outbox::undelivered_among(db, topics.clone()).await?;
            statuses.push(NoticeStatus {
                customer: holder.customer.clone(),
                packs: holder.packs.clone(),
                notified: waiting.len() < topics.len(),
                reachable: waiting.values().filter(|message| message.given_up).count() < topics.len(),
                acknowledged: answer.is_some(),
                acknowledged_at: answer.map(|(time, _)| time),
                left: answer.map(|(_, left)| left),
                link: with_links.then(|| log.url(&format!("/n/{}", holder.key))),
            });
        }
        Ok(statuses)
    }

    /// Posts `words` to `holder` by every way, since one may fail, and gives the topics. One takes the place of the last of its `sort`.
    fn post(
        &self,
        control: &Control,
        write: &mut Writer<'_>,
        holder: &Holder,
        sort: &str,
        words: [Text; 2],
    ) -> Result<Vec<String>> {
        let (log, locale, now) = (
            &control.log,
            locale(&control.time_zone, self.producer.detail(Field::Language)),
            write.next().time,
        );
        let (url, mut topics) = (log.url(&format!("/n/{}", holder.key)), Vec::new());
        for message in messages(control, &holder.customer, words.map(|text| locale.say(&text)), &url) {
            let way = if matches!(message, Message::Mail { .. }) { "mail" } else { "text" };
            let topic = format!("{sort} {}", link_key(log, &["topic", way, &holder.key]));
            outbox::post(log, write, &topic, &message, now..now.plus(TRIED_FOR))?;
            topics.push(topic);
        }
        Ok(topics)
    }

    fn warning(&self, stop: &Stop) -> [Text; 2] {
        let advice = match stop.is_recall {
            true => text!(
                "Take it off sale now. Then say that you have read this, and how many packs you still have:"
            ),
            false => text!(
                "Keep it off sale until you hear from us. Say that you have read this, and how many packs you still have:"
            ),
        };
        [stop.sentence(&self.batch), advice]
    }

    /// Tells whoever has not heard how the batch stands now.
    async fn follow(&mut self, control: &Control, write: &mut Writer<'_>) -> Result<()> {
        let stop = Stop::of(write.db(), &self.batch).await?;
        let gravity = |stop: &Option<Stop>| stop.as_ref().map(|stop| stop.is_recall);
        if gravity(&stop) != gravity(&self.page.stop) {
            let before = std::mem::take(&mut self.page);
            for topic in Vec::from_iter(before.told.values().flat_map(|told| &told.topics)) {
                outbox::withdraw(write, topic).await?;
            }
            let (id, name) = (&self.batch.batch_id, &self.batch.opened.actor.name);
            let released = [
                text!("Batch {id} of {name} is no longer on hold.", id = id, name = name),
                text!("You may sell it again. See how it stands:"),
            ];
            let is_released = stop.is_none() && self.batch.closed.is_none();
            for holder in
                self.holders.iter().filter(|holder| is_released && before.told.contains_key(&holder.key))
            {
                self.post(control, write, holder, "stop", released.clone())?;
            }
            self.save(control, write).await?;
        }
        for holder in &self.holders {
            let packs = PackCount::sum(&holder.packs);
            let is_news = self.page.told.get(&holder.key).is_none_or(|told| told.packs < packs);
            if let Some(stop) = stop.as_ref().filter(|_| is_news) {
                let topics = self.post(control, write, holder, "stop", self.warning(stop))?;
                self.page.told.insert(holder.key.clone(), Told { topics, packs, ..Told::default() });
                let customer = (holder.key.clone(), holder.customer.clone());
                self.page.customers.extend((!holder.is_producer).then_some(customer));
            }
        }
        stops::set(
            write.db(),
            self.batch.opened.index,
            if stop.is_some() { stops::STANDING } else { stops::LIFTED },
        );
        self.page.stop = stop;
        self.save(control, write).await
    }

    /// How many customers there are, and how many of them have answered.
    pub fn tally(&self) -> (usize, usize) {
        let customers = || self.holders.iter().filter(|holder| !holder.is_producer);
        (customers().count(), customers().filter(|holder| self.answer_of(holder).is_some()).count())
    }

    /// Keeps the page, and an alert for as long as any customer has not answered.
    async fn save(&self, control: &Control, write: &mut Writer<'_>) -> Result<()> {
        let (id, scheme, (all, answered)) = (
            &self.batch.document_id,
            Scheme::read(control, write.db(), control.log.now()).await?,
            self.tally(),
        );
        let line = text!(
            "Batch {id}: {count} of its {total} customers have not answered.",
            id = self.batch.batch_id,
            count = all - answered,
            total = all
        );
        let mut books = books::open(&control.log, write.db());
        for (kind, is_recall) in [("recall", true), ("hold", false)] {
            let is_open = answered < all && self.stop().is_some_and(|stop| stop.is_recall == is_recall);
            let topic = Topic::on(kind, id, self.producer.number, &scheme);
            alerts::set(&mut books, &topic, Vec::from_iter(is_open.then(|| line.clone()))).await?;
        }
        books::put(&mut books, page_key(id), &self.page)?;
        books::save(books)
    }
}

async fn due(log: &Log) -> Result<Vec<u64>> {
    let query = sql!(
        "SELECT batch_index FROM stops WHERE state = $1 ORDER BY batch_index DESC LIMIT $2",
        stops::DUE,
        AT_ONCE
    );
    query.indexes(&mut log.db.read().await?).await
}

/// One batch that is damaged must not keep the others' customers from being told.
async fn send(control: &Control, indexes: &[u64]) -> Result<()> {
    let mut outcome = Ok(());
    for index in indexes {
        let one = async {
            let mut write = Writer::begin(&control.log).await?;
            for Row { batch, .. } in trace::load(write.db(), &[*index]).await? {
                Notices::read(&control.log, write.db(), batch).await?.follow(control, &mut write).await?;
            }
            write.commit().await
        };
        outcome = outcome.and(one.await);
    }
    control.outbox.wake();
    outcome
}

/// Sends all that are due, the newest batches' first.
pub(super) async fn send_due(control: &Control) -> Result<()> {
    loop {
        match due(&control.log).await? {
            indexes if indexes.is_empty() => return Ok(()),
            indexes => send(control, &indexes).await?,
        }
    }
}

/// Sends some of those that are due, after a commit. A failure is not the request's, and is tried again.
pub async fn send_soon(control: &Control) {
    if let Err(fault) = async { send(control, &due(&control.log).await?).await }.await {
        tracing::warn!(%fault, "notices will be tried again");
    }
}

/// Sends those of `batch` if they are due, so that what is read next is up to date.
pub(super) async fn catch_up_with(control: &Control, batch: &Batch) -> Result<()> {
    let query = sql!(
        "SELECT batch_index FROM stops WHERE batch_index = $1 AND state = $2",
        batch.opened.index,
        stops::DUE
    );
    let indexes = query.indexes(&mut control.log.db.read().await?).await?;
    send(control, &indexes).await
}

/// Writes again to those who have not answered. Gives how many that is.
pub async fn remind(control: &Control, _: &Officer, id: &DocumentId) -> Result<usize> {
    let mut write = Writer::begin(&control.log).await?;
    let (Row { batch, .. }, now, mut count) =
        (Row::require(write.db(), id.as_str()).await?, write.next().time, 0);
    let mut notices = Notices::read(&control.log, write.db(), batch).await?;
    for holder in &notices.holders {
        let is_due = |told: &&Told| {
            told.answer.is_none() && told.reminded.is_none_or(|last| last.plus(BETWEEN_REMINDERS) < now)
        };
        let Some((stop, mut told)) =
            notices.stop().zip(notices.page.told.get(&holder.key).filter(is_due).cloned())
        else {
            continue;
        };
        let [subject, advice] = notices.warning(stop);
        let topics = notices.post(
            control,
            &mut write,
            holder,
            "reminder",
            [text!("Reminder: {subject}", subject = subject), advice],
        )?;
        count += usize::from(!topics.is_empty());
        told.topics.retain(|topic| !topics.contains(topic));
        told.topics.extend(topics);
        notices.page.told.insert(holder.key.clone(), Told { reminded: Some(now), ..told });
    }
    notices.save(control, &mut write).await?;
    write.commit().await?;
    control.outbox.wake();
    Ok(count)
}

/// Records that the holder of the link `key` has read its notice, and has `left` packs.
pub(super) async fn acknowledge(control: &Control, key: &str, left: u32) -> Result<()> {
    let mut write = Writer::begin(&control.log).await?;
    let ((mut notices, _), now) = (Notices::at_link(&control.log, write.db(), key).await?, write.next().time);
    if let Some(told) = notices.page.told.get_mut(key) {
        told.answer = Some((told.answer.map_or(now, |(first, _)| first), left));
    }
    notices.save(control, &mut write).await?;
    write.commit().await
}

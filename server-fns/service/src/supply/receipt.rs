//! Receipts for suppliers that have no wallet: a message for each pickup and for each month, with a link to answer by.
//!
//! A link is for one supplier and one month. Whoever has it can read those pickups, and confirm or dispute them.

use sealmark_client::{Site, register::Delivery, supply::PickupView};
use sealmark_store::{
    Error, ErrorKind, Result,
    log::{Log, Writer},
};
use sealmark_verifier::{
    batch::DocumentId,
    digest::base64url,
    errors,
    supply::{
        Pickup, Round,
        statement::{ANSWERED, AnswerPart},
    },
    text,
    text::{Locale, Text, ToText},
    time::{DAY, Date, MINUTE, Timestamp},
};

use super::{Supply, orders, read, receipt_page, register::Scheme};
use crate::{
    business::{Business, Field},
    language::locale,
    outbox::{self, Message},
    register::ways,
    time_zone::calendar_date,
};

/// How long after its month a link works.
const LIFETIME: i64 = 400 * DAY;
/// A month's statement waits for the rounds that may still be signed in time, and goes in the morning.
const STATEMENT_DELAY: i64 = 2 * DAY + 8 * 60 * MINUTE;

errors! {
    enum LinkError {
        NoSuchReceipt => "This receipt's link is cut short, or too old. Open it again from the latest message.",
    }
}

/// One supplier's month.
struct Link {
    supplier: u64,
    days: (Date, Date),
}

impl Link {
    fn new(supplier: u64, day: Date) -> Option<Self> {
        let day = calendar_date(day)?;
        let [first, last] =
            [day.first_of_month(), day.last_of_month()].map(|day| Date::parse(&day.to_string()).ok());
        Some(Self { supplier, days: first.zip(last)? })
    }

    /// It is under the first secret, so that replacing the keys spoils no message that has been sent.
    fn key(&self, log: &Log) -> String {
        let month: String = self.days.0.to_string().chars().filter(char::is_ascii_digit).take(6).collect();
        let named = format!("{}.{month}", self.supplier);
        let mac = log.keys.first_secret().derive(&["receipt", &named]);
        format!("{named}.{}", base64url(mac.first_chunk::<15>().unwrap_or(&[0; 15])))
    }

    fn read(log: &Log, key: &str) -> Result<Self> {
        let parse = || {
            let (supplier, rest) = key.split_once('.')?;
            let link = Self::new(
                supplier.parse().ok()?,
                Date::new(rest.get(..4)?.parse().ok()?, rest.get(4..6)?.parse().ok()?, 1)?,
            )?;
            // Comparing under a MAC takes the same time however much of the key is right.
            let is_genuine = log
                .keys
                .secret
                .matches(&["receipt key", key], &log.keys.secret.mac(&["receipt key", &link.key(log)]));
            (is_genuine && log.now() < link.days.1.start().plus(LIFETIME)).then_some(link)
        };
        parse().ok_or_else(|| Error::new(ErrorKind::NotFound, &LinkError::NoSuchReceipt))
    }
}

fn message(supply: &Supply, business: &Business, subject: &Text, link: &Link) -> Option<Message> {
    let (log, locale) = (&supply.log, locale(&supply.time_zone, business.detail(Field::Language)));
    let (subject, url) = (locale.say(subject), log.url(&format!("/r/{}", link.key(log))));
    match ways(&supply.outbox, business).next()? {
        Delivery::Sms => Some(Message::Sms {
            to: business.detail(Field::Phone).to_owned(),
            body: format!("{subject} {url}"),
        }),
        _ => {
            let advice =
                locale.say(&text!("If this is right, you need do nothing. To confirm or dispute it, open:"));
            let body = format!("{subject}\n\n{advice}\n{url}\n\n{}", log.operator.name);
            Some(Message::Mail { to: business.detail(Field::Email).to_owned(), subject, body })
        }
    }
}

/// Posts the receipts for the pickups that `round` has and `before` had not, and has each supplier's month follow.
pub(super) fn post(
    supply: &Supply,
    write: &mut Writer<'_>,
    scheme: &Scheme,
    before: Option<&Round>,
    round: &Round,
) -> Result<()> {
    let Some((product, material)) = scheme.material(&round.material) else { return Ok(()) };
    let (log, carrier) = (&supply.log, &scheme.business(round.from)?.name);
    for supplier in &round.named {
        let lines = |round: &Round| {
            let line = |pickup: &Pickup| {
                text!(
                    "{kind} {amount}",
                    kind = material.label_of(&pickup.line.kind).text(),
                    amount = material.say(pickup.line.quantity)
                )
            };
            (
                round.date,
                Vec::from_iter(round.pickups.iter().filter(|pickup| pickup.supplier == *supplier).map(line)),
            )
        };
        let (business, (date, own)) = (scheme.business(*supplier)?, lines(round));
        let is_known = before.is_some_and(|before| lines(before) == (date, own.clone()));
        let Some(link) = Link::new(*supplier, date).filter(|_| !is_known && !business.has_wallet()) else {
            continue;
        };
        let what = if own.is_empty() { material.say(Default::default()) } else { own.to_text() };
        let receipt = text!(
            "{material}, {date}: {what}, collected by {name}.",
            material = product.label().text(),
            date = date,
            what = what,
            name = carrier
        );
        let statement = text!(
            "Your statement of deliveries from {first} to {last}.",
            first = link.days.0,
            last = link.days.1
        );
        let month_end = scheme.zone.start_of(link.days.1).unwrap_or(scheme.now).plus(DAY + STATEMENT_DELAY);
        let messages: [(String, Text, Timestamp); 2] = [
            (round.id.to_string(), receipt, scheme.now),
            (link.days.0.to_string(), statement, month_end.max(scheme.now)),
        ];
        for (about, subject, due) in messages {
            // A topic is not encrypted.
            let topic = format!(
                "receipt {}",
                log.keys.first_secret().mac(&["receipt topic", &supplier.to_string(), &about])
            );
            if let Some(message) = message(supply, business, &subject, &link) {
                outbox::post(log, write, &topic, &message, due..due.plus(3 * DAY))?;
            }
        }
    }
    Ok(())
}

/// The page at the link `key`, with `problem` as the outcome of what was last asked there.
pub async fn page(
    supply: &Supply,
    site: &Site,
    key: &str,
    problem: Option<(&Text, &AnswerPart)>,
    locale: &Locale,
) -> Result<String> {
    let link = Link::read(&supply.log, key)?;
    let deliveries = read::deliveries_of(supply, link.supplier, link.days).await?;
    Ok(receipt_page::write(
        site,
        &deliveries,
        link.days,
        &crate::product::all(&supply.log).await?,
        problem,
        locale,
    ))
}

/// Records what the holder of the link `key` says.
pub async fn answer(supply: &Supply, key: &str, answer: &AnswerPart) -> Result<()> {
    let link = Link::read(&supply.log, key)?;
    let deliveries = read::deliveries_of(supply, link.supplier, link.days).await?;
    // A link speaks only for its own month, and a button that is pressed twice logs one entry.
    let stands = |id: &DocumentId, is_so: fn(&PickupView) -> bool| {
        deliveries
            .rounds
            .iter()
            .find(|round| round.document_id == *id)
            .is_none_or(|round| round.pickups.iter().all(is_so))
    };
    let answer = AnswerPart {
        confirm: answer
            .confirm
            .iter()
            .filter(|seen| !stands(&seen.round, |pickup| pickup.confirmed))
            .cloned()
            .collect(),
        dispute: answer.dispute.as_ref().filter(|id| !stands(id, |pickup| pickup.disputed)).cloned(),
        named: answer.named.filter(|named| *named != deliveries.named),
        reason: answer.reason.clone(),
    };
    if answer.confirm.is_empty() && answer.dispute.is_none() && answer.named.is_none() {
        return Ok(());
    }
    let mut write = Writer::begin(&supply.log).await?;
    let supplier = Business::require(write.db(), &deliveries.supplier.business_id).await?.number;
    orders::enter(supply, &mut write, ANSWERED, ("", supplier), &answer).await?;
    write.commit().await
}

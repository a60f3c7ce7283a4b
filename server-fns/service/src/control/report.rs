//! "Report this pack": a shopper's words go to the ministry's alerts. Nothing says whose they are.

use maud::html;
use sealmark_client::Site;
use sealmark_store::{Error, ErrorKind, Result, log::Writer};
use sealmark_verifier::{
    batch::DocumentId,
    errors, text,
    text::{Locale, Text},
};

use super::{Control, producer_of};
use crate::{
    batch::state::Row,
    books, plain_page,
    supply::{
        alerts::{self, Topic},
        register::Scheme,
    },
};

const MOST_CHARS: usize = 500;

errors! {
    enum ReportError {
        EmptyReport => "Say what is wrong with the pack.",
        LongReport { most: usize } => "Write at most {most} characters in each field.",
        EnoughReports => "The ministry has many reports of this batch that it has yet to read, so this one was not added.",
    }
}

/// What a shopper says of a pack.
pub struct Report {
    /// Its batch.
    pub id: DocumentId,
    /// Its serial number, or empty.
    pub serial: String,
    /// What is wrong.
    pub what: String,
    /// Where it was seen, or empty.
    pub place: String,
}

impl Report {
    fn serial(&self) -> String {
        self.serial.chars().filter(char::is_ascii_alphanumeric).take(20).collect()
    }

    /// The query of its form.
    pub fn query(&self) -> String {
        format!("id={}&serial={}&", self.id, self.serial())
    }
}

/// Adds `report` to its batch's alert. The same words on the same day count once.
pub async fn send(control: &Control, report: &Report) -> Result<()> {
    let [what, place] =
        [&report.what, &report.place].map(|text| text.replace(char::is_control, " ").trim().to_owned());
    if what.is_empty() {
        return Err(Error::bad_field("what", &ReportError::EmptyReport));
    } else if what.chars().count().max(place.chars().count()) > MOST_CHARS {
        return Err(Error::bad_field("what", &ReportError::LongReport { most: MOST_CHARS }));
    }
    let (log, batch) =
        (&control.log, Row::require(&mut control.log.db.read().await?, report.id.as_str()).await?.batch);
    let mut write = Writer::begin(log).await?;
    let (scheme, producer) =
        (Scheme::read(control, write.db(), log.now()).await?, producer_of(write.db(), &batch).await?);
    let about =
        [batch.batch_id.to_string(), report.serial(), place].into_iter().filter(|part| !part.is_empty());
    let about = Text::List(about.map(Text::Verbatim).collect());
    let line = text!("{date}, batch {about}: “{words}”", date = scheme.today(), about = about, words = what);
    let mut books = books::open(log, write.db());
    if !alerts::append(&mut books, &Topic::on("report", &report.id, producer.number, &scheme), line).await? {
        return Err(Error::new(ErrorKind::Conflict, &ReportError::EnoughReports));
    }
    books::save(books)?;
    write.commit().await
}

/// Its form, with what was typed and any `problem`; or the thanks once it `is_sent`.
pub async fn page(
    control: &Control,
    site: &Site,
    report: &Report,
    (is_sent, problem): (bool, Option<&Text>),
    locale: &Locale,
) -> Result<String> {
    let batch = Row::require(&mut control.log.db.read().await?, report.id.as_str()).await?.batch;
    let say = |text: Text| locale.say(&text);
    let body = html! {
        @if is_sent {
            div.notice.good role="status" { p { (say(text!("Thank you. {operator} has your report. Keep the pack and the receipt if you can.", operator = site.operator.name))) } }
        } @else {
            (plain_page::problem(problem, locale))
            form.card method="post" action={ "?" (report.query()) "lang=" (locale.language().tag()) } {
                div.field { label for="what" { (say(text!("What is wrong?"))) } textarea #what name="what" rows="4" required maxlength=(MOST_CHARS) { (report.what) } }
                div.field {
                    label for="place" { (say(text!("Where did you find it? (optional)"))) }
                    div.control { input #place name="place" maxlength=(MOST_CHARS) value=(report.place); }
                }
                p.muted { (say(text!("Only {operator} reads this. It is not told who you are, so it cannot reply.", operator = site.operator.name))) }
                button.button { (say(text!("Send the report"))) }
            }
        }
    };
    let lead = text!("{product}, batch {id}", product = batch.product.label().text(), id = batch.batch_id);
    let query = report.query() + if is_sent { "sent=1&" } else { "" };
    Ok(plain_page::write(site, (&text!("Report this pack"), &lead), &query, &body, locale))
}

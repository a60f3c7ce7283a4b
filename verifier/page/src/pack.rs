//! What the server says of one pack, and the batch's published inspections.

use maud::{Markup, html};
use sealmark_verifier::{
    batch::{
        Batch, Link,
        marks::{InspectionOutcome, Marks},
    },
    bundle::Checked,
    text,
    text::{Locale, Text, ToText},
};

/// What only the server can know of the serial number in a link. It can add a warning, and never takes one away.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(hidden)]
pub enum PackNote {
    #[default]
    Nothing,
    /// The batch is numbered, and this is none of its serials.
    Unknown,
    /// It has been scanned far more often than one pack is.
    Often,
}

#[doc(hidden)]
impl PackNote {
    pub fn name(self) -> &'static str {
        match self {
            Self::Nothing => "",
            Self::Unknown => "unknown",
            Self::Often => "often",
        }
    }

    pub fn parse(name: &str) -> Self {
        [Self::Unknown, Self::Often].into_iter().find(|note| note.name() == name).unwrap_or_default()
    }

    /// Anybody can inflate a count, so that is never a caution.
    pub fn caution(self) -> Option<Text> {
        (self == Self::Unknown).then(|| text!("This pack's serial number is not one that was issued for this batch. The label may be false. Tell the shop, and report the pack."))
    }
}

fn marks(checked: &Checked<Batch>) -> Marks {
    Marks::of(checked.record.document_id.as_str(), &checked.annexes)
}

/// Whether the batch, or any that it is made from, is on hold.
pub(crate) fn is_held(checked: &Checked<Batch>) -> bool {
    let mut open = checked.sources.iter().chain([&checked.record]).filter(|batch| batch.closed.is_none());
    open.any(|batch| Marks::of(batch.document_id.as_str(), &checked.annexes).hold.is_some())
}

fn serial(checked: &Checked<Batch>, page_url: &str) -> Option<Option<String>> {
    let is_own =
        |link: &Link| matches!(link, Link::Gs1 { lot, .. } if lot == checked.record.batch_id.as_str());
    Some(Link::readings(page_url).into_iter().find(is_own)?.serial_in(page_url))
}

/// A note beside the verdict, which it does not change.
pub(crate) fn note(checked: &Checked<Batch>, pack: PackNote, page_url: &str, locale: &Locale) -> Markup {
    let note = match pack {
        PackNote::Often => Some(text!(
            "This code has been scanned far more often than one pack usually is. It may have been copied, or just shared. If you doubt the pack, report it."
        )),
        _ if marks(checked).is_numbered && serial(checked, page_url) == Some(None) => Some(text!(
            "This batch's packs are numbered, but this code has no serial number. If it is on a pack, report it."
        )),
        _ => None,
    };
    html! { @if let Some(note) = note { p.expired.warn { (locale.say(&note)) } } }
}

pub(crate) fn inspections(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    let all = marks(checked).inspections;
    html! {
        @if !all.is_empty() {
            section.card {
                h2 { (locale.say(&text!("Inspections"))) }
                @for one in all.iter().rev() {
                    @let tone = match one.outcome { InspectionOutcome::Passed => "good", InspectionOutcome::Failed => "bad", InspectionOutcome::Pending => "plain" };
                    div {
                        h3 { (locale.say(&one.kind.to_text())) " " span.badge.(tone) { (locale.say(&one.outcome.to_text())) } }
                        p { (one.finding) }
                        p.muted { (one.certifier.as_ref().unwrap_or(&checked.operator.name)) " · " (locale.date(one.date)) }
                    }
                }
            }
        }
    }
}

/// It leads to a form beside the bundle's route.
pub(crate) fn report_link(
    checked: &Checked<Batch>,
    page_url: &str,
    bundle_url: &str,
    locale: &Locale,
) -> Markup {
    let (base, _) = bundle_url.rsplit_once("/bundle").unwrap_or_default();
    let serial = serial(checked, page_url).flatten().unwrap_or_default();
    let serial: String = serial.chars().filter(char::is_ascii_alphanumeric).take(20).collect();
    html! {
        a.report href={ (base) "/report?id=" (checked.record.document_id) "&serial=" (serial) "&lang=" (locale.language().tag()) } {
            (locale.say(&text!("Report this pack")))
        }
    }
}

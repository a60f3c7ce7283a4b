//! The verdict, and how it was reached.

use maud::{Markup, html};
use sealmark_verifier::{
    batch::Batch,
    bundle::{Checked, Verdict},
    text,
    text::{Locale, Text},
};

const ALERT: &str = "M12 7v6m0 3.5v.5";

/// What is known about the batch where the page is being written.
pub(crate) enum Outcome<'a> {
    /// The server's word, which the reader's device has not checked.
    Unchecked(Option<&'a Checked<Batch>>),
    /// This device has checked it.
    Checked(&'a Checked<Batch>),
    /// This device could not verify it. No fact is shown.
    Failed(Text),
}

impl Outcome<'_> {
    /// Whether the batch, or any that it is made from, is recalled.
    fn is_recalled(&self) -> bool {
        self.batch().is_some_and(|checked| {
            checked.sources.iter().chain([&checked.record]).any(|batch| batch.recall().is_some())
        })
    }

    /// Whether it must not be eaten, for good or for now. That is said before all else.
    pub(crate) fn is_stopped(&self) -> bool {
        self.stop().is_some()
    }

    /// The heading and the advice for a batch that is recalled or on hold.
    pub(crate) fn stop(&self) -> Option<[Text; 2]> {
        if self.is_recalled() {
            return Some(recall_words());
        }
        let is_held = self.batch().is_some_and(crate::pack::is_held);
        is_held.then(|| {
            [
                text!("On hold"),
                text!("Do not consume or sell it for now. It is being looked into. Scan it again later."),
            ]
        })
    }

    pub(crate) fn batch(&self) -> Option<&Checked<Batch>> {
        match self {
            Self::Unchecked(batch) => *batch,
            Self::Checked(batch) => Some(batch),
            Self::Failed(_) => None,
        }
    }
}

pub(crate) fn seal() -> Markup {
    html! {
        svg.seal viewBox="0 0 48 48" aria-hidden="true" {
            circle cx="24" cy="24" r="22" stroke-dasharray="1 3.6" stroke-width="2.5" {}
            circle cx="24" cy="24" r="17" {}
            path d="M24 35V21m0 6c-5 0-8-3-8-8 5 0 8 3 8 8Zm0-4c0-5 3-9 8-9 0 5-3 9-8 9Z" {}
        }
    }
}

pub(crate) fn panel(outcome: &Outcome<'_>, locale: &Locale) -> Markup {
    let (verdict, icon, heading, summary) = match outcome {
        Outcome::Unchecked(_) => (
            "checking",
            "M12 7v5l3 2",
            text!("Not checked yet"),
            text!("This device has not checked this batch yet. What follows is only the server's word."),
        ),
        Outcome::Checked(batch) if batch.verdict() == Verdict::Verified => (
            "verified",
            "m7.5 12.5 3 3 6-7",
            text!("Verified"),
            match batch.record.product.has_recipe() {
                true if batch.is_proved() => text!(
                    "Your device has just checked that a licensed producer signed this batch, and that its amounts add up."
                ),
                true => text!(
                    "Your device has just checked that a licensed producer signed this batch, and that the ministry vouches for what went into it."
                ),
                false => {
                    text!("Every step was signed by a licensed business. Your device has just checked it.")
                }
            },
        ),
        Outcome::Checked(_) => {
            ("caution", ALERT, text!("Take note"), text!("The records are authentic, but:"))
        }
        Outcome::Failed(cause) => {
            ("failed", "m8.5 8.5 7 7m0-7-7 7", text!("Could not be verified"), cause.clone())
        }
    };
    // A warning is worth showing even on the server's word alone.
    let stop = outcome.stop();
    let (icon, heading) = stop.as_ref().map_or((icon, &heading), |[heading, _]| (ALERT, heading));
    html! {
        section.verdict.recalled[stop.is_some()] data-verdict=(verdict) {
            svg viewBox="0 0 24 24" aria-hidden="true" { circle cx="12" cy="12" r="11" {} path d=(icon) {} }
            div {
                h2 { (locale.say(heading)) }
                @if let Some([_, advice]) = &stop { p { (locale.say(advice)) } }
                @if stop.is_none() || matches!(outcome, Outcome::Unchecked(_)) { p { (locale.say(&summary)) } }
                @match outcome {
                    Outcome::Unchecked(_) => {
                        noscript { p { (locale.say(&text!("Turn on JavaScript to have it checked."))) } }
                        p.late { (locale.say(&text!("If this stays, reload the page. Checking needs at least Safari 16, Chrome 97 or Firefox 102."))) }
                    },
                    Outcome::Checked(_) => {},
                    Outcome::Failed(_) => p { (locale.say(&text!("Try again. If this stays, do not rely on the pack's claim of origin."))) },
                }
                @if let Some(batch) = outcome.batch() {
                    @if !batch.cautions.is_empty() {
                        ul { @for caution in &batch.cautions { li { (locale.say(caution)) } } }
                    }
                    @if !batch.witnesses.is_empty() {
                        @let names: Vec<Text> = batch.witnesses.iter().map(|witness| Text::Verbatim(witness.name().to_owned())).collect();
                        p.witnesses { (locale.say(&text!("Witnessed by {names}", names = names))) }
                    }
                    p.as-of { (locale.say(&text!("As of {time}", time = batch.as_of))) }
                }
            }
        }
    }
}

pub(crate) fn recall_words() -> [Text; 2] {
    [text!("Recalled"), text!("Do not consume or sell it. Take it back to the shop.")]
}

/// A note once the expiry date is over where the reader is. The verdict is about origin, and does not change.
pub(crate) fn expiry(checked: &Checked<Batch>, locale: &Locale) -> Markup {
    html! {
        @if let Some(date) = checked.record.expiry().filter(|date| *date < locale.date_at(checked.as_of)) {
            p.expired.warn { (locale.say(&text!("This pack is past its expiry date, which was {date}.", date = date))) }
        }
    }
}

pub(crate) fn method(outcome: &Outcome<'_>, bundle_url: &str, locale: &Locale) -> Markup {
    html! {
        details.card.method {
            summary { (locale.say(&text!("How was this checked?"))) }
            @if let Outcome::Checked(batch) = outcome {
                p { (locale.say(&text!("Your device downloaded this batch's records, and found that:"))) }
                ul.checks { @for check in checks(batch) { li { (locale.say(&check)) } } }
                @if !batch.witnesses.is_empty() {
                    p { (locale.say(&text!("A witness remembers the log, so that it cannot be rewritten unnoticed. The operator names them."))) }
                }
                p { (locale.say(&text!("A signature shows who claimed something, not that it happened. The key trusted for {operator} is:", operator = batch.operator.name))) }
                p { code { (batch.operator.did) } }
            } @else {
                p { (locale.say(&text!("Your device downloads this batch's records and checks every signature, licence and log proof in them. That has not succeeded here."))) }
            }
            p { (locale.say(&text!("To check without relying on this page, download the records and run “sealmark verify” on them."))) }
            a.button.secondary href=(bundle_url) download="sealmark-bundle.json" { (locale.say(&text!("Download the records"))) }
        }
    }
}

fn checks(batch: &Checked<Batch>) -> [Text; 6] {
    [
        text!("They are for the batch in this link, and the operator signed them as complete."),
        text!("Every signature on its statements is genuine ({count} checked).", count = batch.statements),
        text!("Every signer held a valid licence for its step when it signed."),
        text!(
            "Every step came from the business assigned to it and kept to the rules about public details, and the producer's came last."
        ),
        text!(
            "Every entry is in the operator's tamper-evident log ({count} checked).",
            count = batch.entries
        ),
        text!("The licences' status agrees with the operator's signed list of revocations."),
    ]
}

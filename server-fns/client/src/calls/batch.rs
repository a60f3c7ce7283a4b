//! Inputs, GTINs, news, and tracing.

use sealmark_verifier::{
    batch::{Gtin, Input},
    digest::Digest,
    identity::Did,
    time::Date,
};

use crate::batch::{News, Reach, Suspect};

calls! {
    /// What is left of the intermediates that a batch could be made from.
    "stock" => fn stock() -> Vec<Input>;

    /// What has befallen `actor`'s batches after the log position `after`, and the licences with these digests. All of it is public.
    #[doc(hidden)]
    "actor_news" => fn actor_news(actor: Did, licences: Vec<Digest>, after: u64) -> News;

    /// Gives a GTIN to a producer, whoever had it.
    "assign_gtin" => fn assign_gtin(gtin: Gtin, producer: Did) -> ();

    /// The batches that `suspect` reaches.
    "trace" => fn trace(suspect: Suspect) -> Reach;

    /// Recalls those batches, if `expected` of them are not yet recalled.
    "recall_traced" => fn recall_traced(suspect: Suspect, expected: usize, reason: String) -> ();

    /// The batches that the business `id` reaches with what it supplied, carried or signed on some days.
    #[doc(hidden)]
    "trace_business" => fn trace_business(id: String, from: Date, to: Date) -> Reach;

    /// Recalls those batches, if `expected` of them are not yet recalled.
    #[doc(hidden)]
    "recall_business" => fn recall_business(id: String, from: Date, to: Date, expected: usize, reason: String) -> ();
}

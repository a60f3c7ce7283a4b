//! Answers that are bundles: a search, a resource's history, and all that a patient has.

use std::cmp::Reverse;

use axum::{
    extract::{Request, State},
    http::StatusCode,
    response::Response,
};
use sealmark_client::{
    device::Wire,
    fhir::{self, set},
    health::Scope,
};
use serde_json::{Value, json};

use super::{
    Base, Gateway, Named,
    outcome::{Outcome, Result, answer},
    parameters,
    query::{CURSOR, Query, Target},
    rest,
    shown::{self, Shown},
};

const SEARCH_PAGE: usize = 50;
const EVERYTHING_PAGE: usize = 1_000;

async fn query(gateway: &Gateway, request: Request, target: Target<'_>) -> Result<Query> {
    let count = if target == Target::Everything { EVERYTHING_PAGE } else { SEARCH_PAGE };
    Query::parse(parameters::of(request).await?, target, count, gateway.device.wire.now())
}

/// What a query matches in some records.
#[derive(Default)]
struct Found {
    shown: Vec<Shown>,
    /// The records that have updates which the doctor's keys do not open.
    incomplete: Vec<String>,
}

impl Found {
    async fn add(&mut self, gateway: &Gateway, record: &str, scope: &Scope, query: &Query) -> Result<()> {
        let chart = gateway.read(record, scope).await?;
        let entries =
            chart.entries(scope).into_iter().map(|version| Shown { record: record.to_owned(), version });
        self.shown.extend(entries.filter(|shown| query.matches(shown)));
        self.incomplete.extend((!chart.unreadable().is_empty()).then(|| record.to_owned()));
        Ok(())
    }

    /// The newest comes first.
    fn sort(&mut self, query: &Query) {
        self.shown.sort_by_cached_key(|shown| match query.by_update {
            true => Reverse(Some(shown.version.by.time.unix())),
            false => Reverse(fhir::span(shown.resource().date()).map(|span| span.start)),
        });
    }
}

pub(super) async fn search(
    State(gateway): State<Gateway>,
    Base(base): Base,
    named: Named,
    request: Request,
) -> Result<Response> {
    let (query, scope) =
        (query(&gateway, request, Target::Kind(&named.kind)).await?, Scope::Kind(named.kind.clone()));
    let is_patients = named.kind == "Patient";
    let mut records = match &query.records {
        Some(records) => records.clone(),
        None => gateway.patients().await?,
    };
    // Each patient sees a read in their history, so a list opens only the records on its page.
    let total = (is_patients && !query.has_filters()).then_some(records.len());
    let mut has_more = false;
    if total.is_some() {
        records
            .retain(|record| query.after.as_ref().is_none_or(|after| format!("Patient/{record}") > *after));
        has_more = records.len() > query.count;
        records.truncate(query.count);
    }
    let mut found = Found::default();
    for record in &records {
        match found.add(&gateway, record, &scope, &query).await {
            // The access has ended since the list was made.
            Err(refusal) if refusal.is_forbidden() && query.records.is_none() => {}
            outcome => outcome?,
        }
    }
    // An imported `Patient` is the same person again.
    found.shown.retain(|shown| !is_patients || shown.id() == shown.record);
    let page = match total {
        Some(total) => Page { total, has_more, found },
        None => {
            found.sort(&query);
            Page::of(found, &query, Shown::path)?
        }
    };
    Ok(page.bundle("searchset", &base, &named.kind, &query, Shown::path))
}

pub(super) async fn everything(
    State(gateway): State<Gateway>,
    Base(base): Base,
    named: Named,
    request: Request,
) -> Result<Response> {
    if named.kind != "Patient" || named.operation.as_deref() != Some("$everything") {
        return Err(Outcome::new(
            StatusCode::NOT_FOUND,
            "not-supported",
            "The only operation is Patient/ID/$everything.",
        ));
    }
    let (query, mut found) = (query(&gateway, request, Target::Everything).await?, Found::default());
    found.add(&gateway, shown::record_of(&named.id), &Scope::All, &query).await?;
    found.sort(&query);
    found.shown.sort_by_key(|shown| shown.id() != shown.record);
    let path = format!("Patient/{}/$everything", shown::record_of(&named.id));
    Ok(Page::of(found, &query, Shown::path)?.bundle("searchset", &base, &path, &query, Shown::path))
}

pub(super) async fn history(
    State(gateway): State<Gateway>,
    Base(base): Base,
    named: Named,
    request: Request,
) -> Result<Response> {
    let query = query(&gateway, request, Target::Kind(&named.kind)).await?;
    let chart = gateway.read(shown::record_of(&named.id), &Scope::Kind(named.kind.clone())).await?;
    let mut versions: Vec<Shown> = rest::versions(&chart, &named.kind, &named.id).into_iter().rev().collect();
    let path = format!("{}/_history", versions.first().ok_or_else(Outcome::not_found)?.path());
    let number = |shown: &Shown| shown.version.number.to_string();
    versions.retain(|shown| query.matches(shown));
    let found = Found { shown: versions, incomplete: Vec::new() };
    Ok(Page::of(found, &query, number)?.bundle("history", &base, &path, &query, number))
}

/// The entry by which a search says that it could not see all of `record`.
fn incomplete(record: &str) -> Value {
    let cause = format!(
        "Some updates of Patient/{record} do not open with this wallet's keys, so results may be missing."
    );
    let issue = json!({"severity": "warning", "code": "incomplete", "diagnostics": cause});
    json!({"resource": {"resourceType": "OperationOutcome", "issue": [issue]}, "search": {"mode": "outcome"}})
}

struct Page {
    found: Found,
    total: usize,
    has_more: bool,
}

impl Page {
    /// The cursor names a resource, so a page neither skips nor repeats when something is added meanwhile.
    fn of(
        Found { shown: mut all, incomplete }: Found,
        query: &Query,
        cursor: fn(&Shown) -> String,
    ) -> Result<Self> {
        if query.oldest_first {
            all.reverse();
        }
        let gone = || {
            Outcome::new(
                StatusCode::GONE,
                "conflict",
                "The results have changed since the page before. Search again.",
            )
        };
        let start = match &query.after {
            Some(after) => all.iter().position(|shown| cursor(shown) == *after).ok_or_else(gone)? + 1,
            None => 0,
        };
        let (total, has_more) = (all.len(), all.len() > start + query.count);
        let shown = all.into_iter().skip(start).take(query.count).collect();
        Ok(Self { found: Found { shown, incomplete }, total, has_more })
    }

    fn bundle(
        &self,
        kind: &str,
        base: &str,
        path: &str,
        query: &Query,
        cursor: fn(&Shown) -> String,
    ) -> Response {
        let link = |relation: &str, after: Option<String>| {
            let kept = query.pairs.iter().filter(|(name, _)| name != CURSOR).cloned();
            let pairs = kept.chain(after.map(|after| (CURSOR.to_owned(), after)));
            let pairs = form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
            json!({"relation": relation, "url": format!("{base}/{path}?{pairs}").trim_end_matches('?')})
        };
        let next =
            self.found.shown.last().filter(|_| self.has_more).map(|last| link("next", Some(cursor(last))));
        let links: Value = [link("self", query.after.clone())].into_iter().chain(next).collect();
        let entry = |shown: &Shown| {
            let mut entry = json!({"fullUrl": format!("{base}/{}", shown.path()), "resource": shown.json()});
            if kind == "history" {
                let (method, url, status) = match shown.version.number {
                    1 => ("POST", shown.resource().kind().to_owned(), "201 Created"),
                    _ => ("PUT", shown.path(), "200 OK"),
                };
                set(&mut entry, "request", Some(json!({"method": method, "url": url})));
                set(
                    &mut entry,
                    "response",
                    Some(
                        json!({"status": status, "etag": shown.etag(), "lastModified": shown.version.by.time}),
                    ),
                );
            } else {
                set(&mut entry, "search", Some(json!({"mode": "match"})));
            }
            entry
        };
        let mut bundle = json!({"resourceType": "Bundle", "type": kind, "total": self.total, "link": links});
        let warnings = self.found.incomplete.iter().map(|record| incomplete(record));
        let entries: Vec<Value> = self.found.shown.iter().map(entry).chain(warnings).collect();
        // FHIR has no empty lists.
        set(&mut bundle, "entry", (!entries.is_empty()).then(|| entries.into()));
        answer(StatusCode::OK, &bundle)
    }
}

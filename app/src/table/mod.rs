//! The portal's tables: search, filters, sorting, a total, pages, a selection with actions, and export.
//!
//! On a phone each row is a card. What is asked for is kept in the address, for the back button and for links.

mod bulk;
mod grid;

pub use bulk::{Bulk, progress};
pub use grid::{Cell, Line};
use leptos::prelude::*;
use sealmark_client::{
    calls::register as calls,
    register::{self as wire, PAGE_ROWS, Query},
};
use sealmark_verifier::{json, product::Amount, text::Text};

use crate::{
    failure::Result,
    language::locale,
    session::Staff,
    ui::{Button, Empty, Icon, Input, Job, Navigation, Notice, Remote, Select, TextField, Tone},
};

/// A filter's name, its label and its options.
pub type Filter = (&'static str, String, Signal<Vec<(String, String)>>);
/// A button's words, and the form that it opens.
pub type Action = (String, fn(Bulk) -> AnyView);

pub struct Table {
    /// What the server calls it.
    pub name: &'static str,
    pub search_hint: String,
    /// Each with what it sorts by, or empty. The first heads its row.
    pub columns: Vec<(&'static str, String)>,
    pub filters: Vec<Filter>,
    /// A filter that makes it this table, and cannot be changed.
    pub fixed: Option<(&'static str, &'static str)>,
    pub actions: Vec<Action>,
    /// In place of it, while it has no row at all.
    pub empty: fn() -> AnyView,
}

/// `count` as the reader writes numbers.
pub fn number(count: usize) -> Text {
    Text::Number(Amount::parse(&count.to_string()).unwrap_or_default())
}

/// What the person has asked for and chosen.
#[derive(Clone, Copy)]
struct State {
    name: &'static str,
    /// The search and the filters.
    narrowing: Memo<Query>,
    sort: RwSignal<String>,
    page: RwSignal<usize>,
    chosen: RwSignal<Vec<String>>,
    job: Job,
}

impl State {
    fn query(self) -> Query {
        Query { sort: self.sort.get(), page: self.page.get(), ..self.narrowing.get() }
    }

    fn export(self, staff: Staff) {
        let chosen = Some(self.chosen.get_untracked()).filter(|chosen| !chosen.is_empty());
        let members = [
            ("table", self.name.into()),
            ("query", json::write(&untrack(|| self.query()))),
            ("chosen", json::write(&chosen)),
        ];
        let body = json::object(members.into_iter().chain([("language", locale().language().tag().into())]));
        self.job.run(async move {
            staff.download_for("/app/tables/export", &body, &format!("{}.xlsx", self.name)).await
        });
    }

    fn choose_all(self, staff: Staff) {
        let asked = untrack(|| self.query());
        let ids = staff.call(calls::TableIds { table: self.name.to_owned(), query: asked.clone() });
        self.job.run(async move {
            let ids = ids.await?;
            // The search may have been changed meanwhile.
            if self
                .narrowing
                .try_get_untracked()
                .is_some_and(|now| (now.q, now.filters) == (asked.q, asked.filters))
            {
                self.chosen.set(ids);
            }
            Ok(())
        });
    }
}

impl Table {
    pub fn view<Row, F>(
        self,
        fetch: impl Fn(Query) -> F + 'static,
        line: impl Fn(Row) -> Line + Send + Sync + 'static,
    ) -> AnyView
    where
        Row: Clone + Send + Sync + 'static,
        F: Future<Output = Result<wire::Table<Row>>> + 'static,
    {
        let (state, fields) = self.begin();
        let rows = Remote::new(move || fetch(state.query()));
        let lines = Memo::new(move |_| {
            let wire::Table { total, is_cut, page, rows } = rows.get()?;
            Some(Page { total, is_cut, page, lines: rows.into_iter().map(&line).collect() })
        });
        // This shows the wait and any failure. The table itself stays in place, so that no button loses the focus.
        self.assemble(
            state,
            fields,
            lines,
            rows.view(|_| ().into_any()),
            Callback::new(move |()| rows.reload()),
        )
    }

    fn begin(&self) -> (State, AnyView) {
        let navigation = Navigation::get();
        let given = |name| navigation.param(name).unwrap_or_default();
        let (search, fixed) = (Input::new(given("q")), self.fixed);
        let inputs: Vec<_> = self.filters.iter().map(|(name, ..)| (*name, Input::new(given(name)))).collect();
        let select = |((_, label, options), (_, input)): (&Filter, &(_, Input))| {
            let options = *options;
            let options = Signal::derive(move || [vec![(String::new(), t!("All"))], options.get()].concat());
            view! { <Select label=label.clone() input=*input options=options /> }
        };
        let selects = self.filters.iter().zip(&inputs).map(select).collect_view();
        let narrowing = Memo::new(move |_| {
            let filters = inputs.iter().map(|(name, input)| ((*name).to_owned(), input.value.get()));
            let filters = filters.chain(fixed.map(|(name, value)| (name.to_owned(), value.to_owned())));
            Query {
                q: search.value.get().trim().to_owned(),
                filters: filters.filter(|(_, value)| !value.is_empty()).collect(),
                ..Query::default()
            }
        });
        let (sort, page) =
            (RwSignal::new(given("sort")), RwSignal::new(given("page").parse().unwrap_or_default()));
        let state = State {
            name: self.name,
            narrowing,
            sort,
            page,
            chosen: RwSignal::new(Vec::new()),
            job: Job::new(),
        };
        // No action may reach a row that is no longer listed.
        let start_again = move |_: &Query, _: Option<&Query>, _| {
            state.chosen.set(Vec::new());
            page.maybe_update(|page| std::mem::take(page) != 0);
        };
        Effect::watch(move || narrowing.get(), start_again, false);
        let remember = move |Query { q, filters, sort, page }: &Query, _: Option<&Query>, _| {
            let page = page.to_string();
            let params = filters.iter().map(|(name, value)| (name.as_str(), value.as_str())).chain([
                ("q", q.as_str()),
                ("sort", sort),
                ("page", &page),
            ]);
            navigation.remember(
                &params
                    .filter(|(name, value)| !value.is_empty() && (*name, *value) != ("page", "0"))
                    .collect::<Vec<_>>(),
            );
        };
        Effect::watch(move || state.query(), remember, false);
        let hint = self.search_hint.clone();
        (state, view! { <div class="filters" role="search"><TextField label=t!("Search") hint=hint input=search kind="search" /> {selects}</div> }.into_any())
    }

    fn assemble(
        self,
        state: State,
        fields: AnyView,
        page: Memo<Option<Page>>,
        waiting: AnyView,
        reload: Callback<()>,
    ) -> AnyView {
        let (staff, Self { columns, actions, empty, fixed, .. }) = (Staff::get(), self);
        let total = Memo::new(move |_| page.read().as_ref().map(|page| page.total));
        let is_narrowed = move || {
            state
                .narrowing
                .with(|query| !query.q.is_empty() || query.filters.len() > usize::from(fixed.is_some()))
        };
        let (has_rows, is_blank) = (
            Memo::new(move |_| total.get() > Some(0)),
            Memo::new(move |_| total.get() == Some(0) && !is_narrowed()),
        );
        let nothing = move || {
            match is_blank.get() {
            true => Some(empty()),
            false => (total.get() == Some(0)).then(|| view! { <Empty icon=Icon::Scan title=t!("Nothing matches") text=t!("Try fewer letters, or fewer filters.") /> }.into_any()),
        }
        };
        let count = move || {
            let (all, chosen) = (number(total.get().unwrap_or_default()), state.chosen.read().len());
            if chosen == 0 {
                t!("Total: {count}", count = all)
            } else {
                t!("Selected: {chosen} of {count}", chosen = number(chosen), count = all)
            }
        };
        let cut = move || {
            let text = t!(
                "Only the newest {count} are taken in. Search to find older ones.",
                count = number(page.get().filter(|page| page.is_cut)?.total)
            );
            Some(view! { <Notice tone=Tone::Plain text=text /> })
        };
        let is_all = move || total.get().is_some_and(|total| state.chosen.read().len() >= total);
        let toggle =
            move |_| if untrack(is_all) { state.chosen.set(Vec::new()) } else { state.choose_all(staff) };
        let (buttons, form) = bulk::actions(actions, state.chosen, reload);
        view! {
            <div class="tabled" hidden=move || is_blank.get()>{fields}</div>
            {form}
            {waiting}
            {nothing}
            <div class="stack" hidden=move || !has_rows.get()>
                <div class="toolbar">
                    <strong role="status">{count}</strong>
                    <button type="button" class="quiet" on:click=toggle>{move || if is_all() { t!("Select none") } else { t!("Select all") }}</button>
                    <button type="button" class="quiet" on:click=move |_| state.export(staff)>{Icon::Download.view()} {t!("Export")}</button>
                </div>
                {buttons}
                {state.job.view()}
                {cut}
                {grid::grid(columns, state, page)}
                {pager(state, page)}
            </div>
        }
        .into_any()
    }
}

#[derive(Clone, PartialEq)]
struct Page {
    total: usize,
    is_cut: bool,
    page: usize,
    lines: Vec<Line>,
}

fn pager(state: State, shown: Memo<Option<Page>>) -> AnyView {
    let place = Memo::new(move |_| {
        shown.read().as_ref().map_or((0, 1), |shown| (shown.page, shown.total.div_ceil(PAGE_ROWS).max(1)))
    });
    let turn = move |step: isize| {
        let (page, pages) = place.get_untracked();
        state.page.set(page.saturating_add_signed(step).min(pages - 1));
        crate::browser::focus_soon("table");
    };
    let words = move || t!("Page {page} of {pages}", page = place.get().0 + 1, pages = place.get().1);
    view! {
        <div class="pager" hidden=move || place.get().1 == 1>
            <span class:unseen=move || place.get().0 == 0><Button text=t!("Previous") press=move || turn(-1) /></span>
            <span>{words}</span>
            <span class:unseen=move || place.get().0 + 1 == place.get().1><Button text=t!("Next") press=move || turn(1) /></span>
        </div>
    }
    .into_any()
}

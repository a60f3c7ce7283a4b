//! Gathers rows into statements. A row is a pickup, a line of a reception, a store's event, a part of a batch, or packs that left.

mod batch;
mod dispatch;

use batch::BatchRows;
use sealmark_client::{
    register::Scope,
    supply::{Planned, WantedRound},
};
use sealmark_store::db::searchable;
use sealmark_verifier::{
    json::{self, excerpt},
    name::{Label, ProductName},
    product::{Amount, Product},
    supply::{
        COLLECT, Deed, Kind, Material, Recipe, SupplyRefusal,
        statement::{Intake, PickupLine, RoundStatement, StoreAct, StorePart},
    },
    text,
    text::{Text, ToText},
    time::Date,
};
use serde_json::{Value, json};

use super::{
    Signer,
    cells::{Cells, Fault, Read},
    columns::*,
};
use crate::sheet::Notes;

#[derive(Clone, Copy)]
enum What {
    Pickup,
    Receive,
    Batch,
    Dispatch,
    Store(StoreAct),
}

#[rustfmt::skip]
const RECORDS: [(What, &[&str]); 9] = [
    (What::Dispatch, &["dispatch", "dispatched", "shipped", "shipment", "αποστολή", "sevk", "sevkiyat"]),
    (What::Pickup, &["pickup", "collect", "collected", "collection", "round", "συλλογή", "toplama"]),
    (What::Receive, &["receive", "received", "reception", "receipt", "intake", "παραλαβή", "kabul"]),
    (What::Batch, &["batch", "draw", "drawn", "pack", "packs", "packed", "made", "production", "παρτίδα", "parti"]),
    (What::Store(StoreAct::Moved), &["moved", "move", "transfer", "μεταφορά", "aktarma"]),
    (What::Store(StoreAct::Sold), &["sold", "sale", "πώληση", "satış"]),
    (What::Store(StoreAct::Used), &["used", "use", "χρήση", "kullanım"]),
    (What::Store(StoreAct::Discarded), &["discarded", "discard", "waste", "απόρριψη", "imha"]),
    (What::Store(StoreAct::Cleaned), &["cleaned", "clean", "cleaning", "CIP", "καθαρισμός", "temizlik"]),
];

/// Letter case, accents and punctuation do not count.
fn plain(word: &str) -> String {
    searchable(word).replace(|c: char| !c.is_alphanumeric(), "")
}

fn is_called(typed: &str, name: &str, label: &Label) -> bool {
    spellings(&label.text()).chain([name.to_owned()]).any(|spelling| plain(&spelling) == plain(typed))
}

fn kind_in<'a>(material: &'a Material, typed: &str) -> Result<&'a Kind, SupplyRefusal> {
    let found = material
        .kind(typed)
        .or_else(|| material.kinds.iter().find(|kind| is_called(typed, kind.kind.as_str(), &kind.label)));
    found.ok_or_else(|| SupplyRefusal::UnknownKind {
        kind: excerpt(typed),
        kinds: material.kinds.iter().map(|kind| kind.kind.clone()).collect(),
    })
}

fn fault<T>(column: &str, cause: Text) -> Read<T> {
    Err((column.to_owned(), cause))
}

enum Draft<'a> {
    Round { statement: RoundStatement, to: Option<String>, pickups: Vec<PickupLine>, material: Material },
    Reception { round: WantedRound, into: Vec<Intake> },
    Event { material: ProductName, act: StoreAct, part: StorePart },
    Batch(BatchRows<'a>),
    Dispatch(dispatch::DispatchRows),
}

struct Step<'a> {
    /// Rows that have the same one make one statement.
    key: String,
    rows: Vec<usize>,
    licence: Scope,
    draft: Draft<'a>,
}

pub(super) struct Steps<'a> {
    signer: &'a Signer,
    catalogue: &'a [Product],
    /// The materials that the signer may collect.
    carried: Vec<(&'a Scope, &'a Product, Material)>,
    /// The products that it may make.
    made: Vec<(&'a Scope, &'a Product, Recipe)>,
    /// The materials of those, each with the licence that lets it store them.
    stored: Vec<(&'a Scope, &'a Product, Material)>,
    steps: Vec<Step<'a>>,
}

impl<'a> Steps<'a> {
    pub fn new(catalogue: &'a [Product], signer: &'a Signer) -> Self {
        let find = |name: &ProductName| catalogue.iter().find(|product| product.name() == name);
        let material = |scope, name: &ProductName| Some((scope, find(name)?, Material::of(find(name)?)?));
        let product = |scope: &'a Scope| {
            Some((scope, find(&scope.product_name)?, Recipe::of(find(&scope.product_name)?)?))
        };
        let collects = signer.licences.iter().filter(|scope| scope.allowed_event.as_str() == COLLECT);
        let made = Vec::from_iter(signer.licences.iter().filter_map(product));
        let stored = made
            .iter()
            .flat_map(|(scope, _, recipe)| {
                recipe.draws.iter().filter_map(|one| material(*scope, &one.material))
            })
            .collect();
        Self {
            signer,
            catalogue,
            carried: collects.filter_map(|scope| material(scope, &scope.product_name)).collect(),
            made,
            stored,
            steps: Vec::new(),
        }
    }

    /// The step that has `key`, which is `new` if there is none yet.
    fn step(&mut self, key: String, licence: &Scope, new: Draft<'a>) -> Option<&mut Step<'a>> {
        let place = self.steps.iter().rposition(|step| step.key == key).unwrap_or(self.steps.len());
        if place == self.steps.len() {
            self.steps.push(Step { key, rows: Vec::new(), licence: licence.clone(), draft: new });
        }
        self.steps.get_mut(place)
    }

    pub fn add(&mut self, cells: &Cells<'_>, notes: &mut Notes) -> Read<()> {
        let (has, row) = (|key| cells.get(key).is_some(), cells.record.row);
        // A row of totals may have added up the GTINs too.
        let is_dated_line = has(DATE) && (has(KIND) || has(GTIN));
        let what = match cells.get(RECORD) {
            _ if !is_dated_line && ![ROUND, SUPPLIER, STORE, BATCH].into_iter().any(has) => {
                notes.on_row(row, text!("Left out, as it names no round, supplier, store or batch."));
                return Ok(());
            }
            Some(typed) => {
                let known =
                    RECORDS.iter().find(|(_, names)| names.iter().any(|name| plain(name) == plain(typed)));
                let options = RECORDS
                    .iter()
                    .filter_map(|(_, names)| Some(names.first()?.to_text()))
                    .collect::<Vec<_>>();
                known
                    .ok_or_else(|| {
                        (
                            RECORD.to_owned(),
                            text!(
                                "“{typed}” is not one of: {options}.",
                                typed = excerpt(typed),
                                options = options
                            ),
                        )
                    })?
                    .0
            }
            None if has(CUSTOMER) => What::Dispatch,
            None if has(BATCH) => What::Batch,
            None if has(SUPPLIER) || has(ROUND) && !has(STORE) => What::Pickup,
            None if has(ROUND) => What::Receive,
            None => return fault(RECORD, text!("Say what this row is, or give its round or its batch.")),
        };
        match what {
            What::Pickup => self.add_pickups(cells, notes),
            What::Receive => self.add_intake(cells),
            What::Dispatch => self.add_dispatch(cells),
            What::Batch => self.add_to_batch(cells),
            What::Store(act) => self.add_event(cells, act),
        }
    }

    fn add_pickups(&mut self, cells: &Cells<'_>, notes: &mut Notes) -> Read<()> {
        let (licence, product, material) =
            choose(&self.carried, cells, text!("This wallet has no licence to collect that."))?;
        let statement = RoundStatement {
            material: product.name().clone(),
            round_id: cells.name(ROUND)?,
            date: cells.date(DATE)?,
        };
        let (business_id, mut lines) = (cells.name(SUPPLIER)?.to_string(), Vec::new());
        for kind in &material.kinds {
            let key = format!("{OF_KIND}{}", kind.kind.key());
            lines.extend(
                cells
                    .get(&key)
                    .map(|_| cells.amount(&key, &material.unit))
                    .transpose()?
                    .map(|amount| (kind, amount)),
            );
        }
        // Beside columns for the kinds, a quantity is their total.
        if lines.is_empty() {
            let kind = match material.kinds.as_slice() {
                [only] if cells.get(KIND).is_none() => only,
                _ => cells.parse(KIND, |typed| kind_in(&material, typed))?,
            };
            lines.push((kind, cells.amount(QUANTITY, &material.unit)?));
        }
        lines.retain(|(_, quantity)| *quantity > Amount::ZERO);
        if lines.is_empty() {
            notes.on_row(cells.record.row, text!("Left out, as nothing was collected."));
            return Ok(());
        }
        let degrees = cells.get(TEMPERATURE).map(|typed| {
            let read = Label::parse("°C").ok().and_then(|unit| cells.amount(TEMPERATURE, &unit).ok());
            read.map_or(typed.into(), Amount::to_json)
        });
        let lines = Vec::from_iter(lines.into_iter().map(|(kind, quantity)| PickupLine {
            business_id: business_id.clone(),
            kind: kind.kind.key(),
            quantity,
            time: cells.get(TIME).map(Value::from),
            temperature: degrees.clone(),
            sample: cells.get(SAMPLE).map(Value::from),
        }));
        let key = format!(
            "round {} {} {}",
            statement.material,
            statement.date,
            statement.round_id.as_str().to_uppercase()
        );
        let new = Draft::Round { statement, to: None, pickups: Vec::new(), material };
        let Some(Step { rows, draft: Draft::Round { to, pickups, .. }, .. }) = self.step(key, licence, new)
        else {
            return Ok(());
        };
        if let Some(said) = cells
            .get(TO)
            .filter(|said| to.get_or_insert_with(|| (*said).to_owned()).to_uppercase() != said.to_uppercase())
        {
            return fault(TO, differs(said));
        }
        if lines.iter().any(|line| pickups.contains(line)) {
            notes.on_row(cells.record.row, text!("It repeats an earlier pickup of its round, and both are counted. Check that there were two."));
        }
        rows.extend(lines.iter().map(|_| cells.record.row));
        pickups.extend(lines);
        Ok(())
    }

    fn add_intake(&mut self, cells: &Cells<'_>) -> Read<()> {
        let (licence, product, material) = choose(&self.stored, cells, no_product())?;
        let round = WantedRound {
            name: cells.name(ROUND)?,
            date: cells.date(DATE)?,
            material: cells.get(MATERIAL).map(|_| product.name().clone()),
        };
        let kinds = cells.get(KIND).into_iter().flat_map(|typed| typed.split(['+', ',', ';']));
        let kinds = kinds
            .map(|typed| Ok(kind_in(&material, typed.trim())?.kind.key()))
            .collect::<Result<_, SupplyRefusal>>();
        let kinds = kinds.map_err(|cause| (KIND.to_owned(), cause.to_text()))?;
        let line =
            Intake { store: cells.name(STORE)?, quantity: cells.positive(QUANTITY, &material.unit)?, kinds };
        let key = format!("receive {} {} {}", product.name(), round.date, round.name.as_str().to_uppercase());
        if let Some(Step { rows, draft: Draft::Reception { into, .. }, .. }) =
            self.step(key, licence, Draft::Reception { round, into: Vec::new() })
        {
            rows.push(cells.record.row);
            into.push(line);
        }
        Ok(())
    }

    fn add_event(&mut self, cells: &Cells<'_>, act: StoreAct) -> Read<()> {
        let (licence, product, material) = choose(&self.stored, cells, no_product())?;
        let (store, date): (Label, Date) = (cells.name(STORE)?, cells.date(DATE)?);
        // A file has no name for an event, so it is known as the first, or second, of its kind on its day and at any time.
        let key = format!(
            "{date} {} {} {} {}\n",
            cells.get(TIME).unwrap_or_default(),
            product.name().key(),
            json::write(&act),
            store.as_str().to_uppercase()
        );
        let key = format!("{key}{}", self.steps.iter().filter(|step| step.key.starts_with(&key)).count());
        let part = StorePart {
            store,
            quantity: (act != StoreAct::Cleaned)
                .then(|| cells.positive(QUANTITY, &material.unit))
                .transpose()?,
            to_store: (act == StoreAct::Moved).then(|| cells.name(TO_STORE)).transpose()?,
            to: (act == StoreAct::Sold).then(|| cells.name(TO)).transpose()?.map(|id| id.to_string()),
            reference: Some(key.clone()),
        };
        let draft = Draft::Event { material: product.name().clone(), act, part };
        self.steps.push(Step { key, rows: vec![cells.record.row], licence: licence.clone(), draft });
        Ok(())
    }

    /// The statements, in the order of their first rows. Rounds come first and dispatches last, wherever their rows are.
    pub fn finish(mut self, faults: &mut Notes, notes: &mut Notes) -> Vec<Planned> {
        self.steps.sort_by_key(|step| {
            (matches!(step.draft, Draft::Dispatch(_)), !matches!(step.draft, Draft::Round { .. }))
        });
        let (mut planned, mut own) = (Vec::new(), Vec::new());
        for Step { rows, licence, draft, .. } in self.steps {
            let first = rows.first().copied().unwrap_or_default();
            let (route, title, request, wanted) = match draft {
                Draft::Round { statement, to, pickups, material } => {
                    let RoundStatement { round_id, date, .. } = &statement;
                    if to.is_none() && !pickups.is_empty() {
                        faults.on_cell(
                            first,
                            &text!("To"),
                            text!("Give the number of the producer that the round is for."),
                        );
                    }
                    let total = material.say(pickups.iter().map(|line| line.quantity).sum());
                    let title = text!(
                        "Round {name} of {date}: {count} pickups, {total}",
                        name = round_id,
                        date = date,
                        count = pickups.len(),
                        total = total
                    );
                    let request = json!({"material": statement.material, "roundId": round_id, "date": date, "confidential": {"to": to, "pickups": pickups}});
                    own.push(statement);
                    ("/round", title, request, None)
                }
                Draft::Reception { round, into } => {
                    let is_it = |own: &&RoundStatement| {
                        (own.date, own.round_id.as_str().to_uppercase())
                            == (round.date, round.name.as_str().to_uppercase())
                            && round.material.as_ref().is_none_or(|material| *material == own.material)
                    };
                    let found = Vec::from_iter(
                        own.iter().filter(is_it).map(|own| Deed::id_of_round(own, &self.signer.address)),
                    );
                    let found = found.first().filter(|_| found.len() == 1);
                    let stores =
                        Vec::from_iter(into.iter().map(|line| with_amount(&line.store, line.quantity)));
                    let title = text!(
                        "Round {name} of {date}, received into {stores}",
                        name = round.name,
                        date = round.date,
                        stores = stores
                    );
                    (
                        "/receive",
                        title,
                        json!({"round": found, "confidential": {"into": into}}),
                        found.is_none().then_some(round),
                    )
                }
                Draft::Event { material, act, part } => {
                    let store =
                        part.quantity.map_or(part.store.to_text(), |amount| with_amount(&part.store, amount));
                    let title = text!("{store}: {act}", store = store, act = act);
                    (
                        "/store_event",
                        title,
                        json!({"material": material, "act": act, "confidential": part}),
                        None,
                    )
                }
                Draft::Dispatch(dispatch) => ("/dispatch", dispatch.title(), dispatch.request(), None),
                Draft::Batch(batch) => {
                    planned.extend(batch.into_steps(&licence, &self.signer.address, (faults, notes)));
                    continue;
                }
            };
            planned.push(Planned { rows, title, route: route.to_owned(), licence, request, wanted });
        }
        planned
    }
}

/// For a preview, in which the person sees how a number was read.
fn with_amount(store: &Label, amount: Amount) -> Text {
    text!("{store} ({amount})", store = store, amount = amount)
}

fn no_product() -> Text {
    text!("This wallet has no licence for a product that is made from that.")
}

fn differs(said: &str) -> Text {
    text!("“{value}” is not what an earlier row says of the same thing.", value = excerpt(said))
}

/// The material among `known` that a row names. If it names none, it is the one that has its kind, or else the first.
fn choose<'a>(
    known: &[(&'a Scope, &'a Product, Material)],
    cells: &Cells<'_>,
    otherwise: Text,
) -> Result<(&'a Scope, &'a Product, Material), Fault> {
    let has_kind = |material: &Material| match cells.get(KIND) {
        Some(typed) => kind_in(material, typed).is_ok(),
        None => {
            material.kinds.iter().any(|kind| cells.get(&format!("{OF_KIND}{}", kind.kind.key())).is_some())
        }
    };
    let found = match cells.get(MATERIAL) {
        Some(typed) => {
            known.iter().find(|(_, product, _)| is_called(typed, product.name().as_str(), product.label()))
        }
        None => known.iter().find(|(.., material)| has_kind(material)).or(known.first()),
    };
    found.cloned().ok_or((MATERIAL.to_owned(), otherwise))
}

//! Businesses as programs and the portal's form send them: JSON objects.

use sealmark_client::register::Scope;
use sealmark_store::{Error, ErrorKind, Result};
use sealmark_verifier::{
    errors,
    json::{self, excerpt},
    name::Label,
    product::read_quantity,
    text::{Text, ToText},
};
use serde_json::Value;

use super::{
    Deadline, Registrar,
    patch::{self, Patch, RowError},
    plan::{Counts, Fault},
    store::{Author, Plan},
};
use crate::{
    business::{Field, Products},
    identity::Admin,
    sheet::{MAX_RECORDS, SheetError},
};

/// What `GET /businesses` gives besides, so that its rows can be sent back.
const READ_ONLY: [&str; 2] = ["wallets", "revokedLicences"];

errors! {
    pub(super) enum ShapeError {
        NotAnObject => "It must be a JSON object.",
        NotText => "It must be text, in quotation marks.",
        NotAList => "It must be a list.",
        UnknownMember { name: String } => "A business has no “{name}”.",
        UnknownLicence { value: String } => "“{value}” is no step of any product.",
        IdTaken { name: Label } => "This is the number of {name}.",
        Refused { cause: Text } => "{cause}",
    }
}

fn text(value: &Value) -> Result<&str, Text> {
    if value.is_null() { Ok("") } else { value.as_str().ok_or_else(|| ShapeError::NotText.to_text()) }
}

fn items(value: &Value) -> Result<&[Value], Text> {
    if value.is_null() {
        Ok(&[])
    } else {
        value.as_array().map(Vec::as_slice).ok_or_else(|| ShapeError::NotAList.to_text())
    }
}

fn set_holdings(patch: &mut Patch, value: &Value) -> Result<(), Text> {
    if !value.is_object() && !value.is_null() {
        return Err(ShapeError::NotAnObject.to_text());
    }
    patch.has_all_holdings = true;
    for (kind, count) in value.as_object().into_iter().flatten().filter(|(_, count)| !count.is_null()) {
        let kind = patch::kind(kind)?;
        let count = read_quantity(count, &Label::from_name(&kind), None).map_err(|cause| cause.to_text())?;
        patch.holdings.insert(kind, count);
    }
    patch.check_kinds()
}

fn licence(listed: &Value, products: &Products) -> Result<(Scope, Option<Deadline>), Text> {
    let scope: Scope = json::read(listed).map_err(|cause| cause.to_text())?;
    let unknown = || {
        ShapeError::UnknownLicence { value: format!("{}: {}", scope.product_name, scope.allowed_event) }
            .to_text()
    };
    let end = listed.get("validUntil").filter(|end| !end.is_null());
    let end = end.map(|end| Deadline::parse(text(end)?).map_err(|cause| cause.to_text())).transpose()?;
    Ok((products.spelling(&scope).ok_or_else(unknown)?, end))
}

fn set(patch: &mut Patch, field: Field, value: &Value, products: &Products) -> Result<(), Text> {
    match field {
        Field::Holdings => set_holdings(patch, value),
        Field::Gs1Prefixes => {
            patch.set_prefixes(items(value)?.iter().map(text).collect::<Result<Vec<_>, _>>()?.into_iter())
        }
        Field::Licences => {
            patch.has_all_licences = true;
            items(value)?
                .iter()
                .try_for_each(|listed| licence(listed, products).map(|licence| patch.licences.push(licence)))
        }
        _ => patch.set(field, text(value)?, drop),
    }
}

/// The patch, if it has an id, and what is wrong with the row.
fn read(row: usize, sent: &Value, products: &Products) -> (Option<Patch>, Vec<Fault>) {
    let of_row =
        |cause: ShapeError| Fault { row, field: String::new(), heading: None, cause: cause.to_text() };
    let Some(members) = sent.as_object() else { return (None, vec![of_row(ShapeError::NotAnObject)]) };
    let (mut patch, mut faults) = (Patch { row, ..Patch::default() }, Vec::new());
    for (name, value) in members.iter().filter(|(name, _)| !READ_ONLY.contains(&name.as_str())) {
        match Field::of(name) {
            Some(field) => faults.extend(
                set(&mut patch, field, value, products).err().map(|cause| Fault::new(row, field, &cause)),
            ),
            None => faults.push(of_row(ShapeError::UnknownMember { name: excerpt(name) })),
        }
    }
    faults.extend(
        (!members.contains_key("businessId")).then(|| Fault::new(row, Field::BusinessId, &RowError::Missing)),
    );
    ((!patch.id.is_empty()).then_some(patch), faults)
}

/// `more`, but for those about a cell that `faults` has already, among `faults` in the order of their rows.
pub(super) fn with_more(mut faults: Vec<Fault>, more: Vec<Fault>) -> Vec<Fault> {
    let known: std::collections::HashSet<_> =
        faults.iter().map(|fault| (fault.row, fault.field.clone())).collect();
    faults.extend(more.into_iter().filter(|fault| !known.contains(&(fault.row, fault.field.clone()))));
    faults.sort_by_key(|fault| fault.row);
    faults
}

/// Adds or changes a business for each of `rows`, or with any fault none.
pub async fn save_rows(
    registrar: &Registrar,
    admin: &Admin,
    rows: &[Value],
    dry_run: bool,
) -> Result<Result<Counts, Vec<Fault>>> {
    if rows.len() > MAX_RECORDS {
        return Err(Error::bad_field("businesses", &SheetError::TooManyRows { most: MAX_RECORDS }));
    }
    let (snapshot, products) = registrar.now().await?;
    let (patches, faults): (Vec<_>, Vec<_>) =
        (1..).zip(rows).map(|(row, sent)| read(row, sent, &products)).unzip();
    let patches: Vec<Patch> = patches.into_iter().flatten().collect();
    let mut plan = Plan::new(registrar, (&snapshot, &products), &patches, false).await?;
    plan.faults = with_more(faults.concat(), plan.faults);
    if plan.faults.is_empty() && !dry_run {
        let author = Author { name: &admin.name(), licences: Some(&registrar.licences) };
        plan.store(registrar, author, usize::MAX, drop).await?;
    }
    Ok(if plan.faults.is_empty() { Ok(plan.counts) } else { Err(plan.faults) })
}

/// Adds or changes one business, and blames the first field at fault. One that `is_new` must not be there yet.
pub async fn save_one(registrar: &Registrar, admin: &Admin, row: Value, is_new: bool) -> Result<()> {
    let (snapshot, _) = registrar.now().await?;
    if let Some(other) = row.get("businessId").and_then(|id| snapshot.find(id.as_str()?)).filter(|_| is_new) {
        return Err(Error::new(ErrorKind::Conflict, &ShapeError::IdTaken { name: other.name.clone() })
            .in_field(Field::BusinessId.key()));
    }
    let first =
        save_rows(registrar, admin, &[row], false).await?.err().and_then(|faults| faults.into_iter().next());
    first.map_or(Ok(()), |Fault { field, cause, .. }| {
        Err(Error::bad_field(&field, &ShapeError::Refused { cause }))
    })
}

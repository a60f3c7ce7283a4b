//! Reads one row of a sheet, and undoes what a spreadsheet has done to it, or says what cannot be undone.

use std::collections::{HashMap, HashSet};

use sealmark_client::register::Scope;
use sealmark_store::db::searchable;
use sealmark_verifier::{
    errors,
    json::excerpt,
    name::Label,
    product::{Amount, read_quantity},
    text::{Language, Locale, Text, ToText},
    time::Date,
};

use super::headings::Column;
use crate::{
    business::{Field, KINDS, Products, Snapshot, id_key},
    language,
    register::{Deadline, patch::Patch, plan::Fault, rows::ShapeError},
    sheet::{Notes, Record, letters, numbering::CountryCode, phone},
    time_zone::TimeZone,
};

/// Comes between a licence and its last day.
pub(in crate::register) const UNTIL: &str = " until ";

errors! {
    enum CellError {
        LooksConverted { value: String } => "{value} looks like a number or a date that the spreadsheet has made of it. Format the column as text, and type it again.",
        ZerosLost { value: String, known: String } => "{value} may be {known}, whose leading zeros the spreadsheet has dropped. Format the column as text. If it is another business, list both.",
        NotWhole { value: String } => "“{value}” is not a whole number of animals.",
        SeveralLicences { value: String } => "Several products have the step “{value}”. Put the product and a colon before it.",
    }
}

/// What every row of one sheet is read with.
pub(super) struct Reader<'a> {
    snapshot: &'a Snapshot,
    country: Option<CountryCode>,
    /// Each way of writing a licence. One that several have leads to none.
    licences: HashMap<String, Option<Scope>>,
    /// The registered numbers that the sheet lacks and that begin with zeros, by what they are without those.
    padded: HashMap<&'a str, &'a str>,
}

fn spelling(licence: &str) -> String {
    searchable(licence).replace(|c: char| !c.is_alphanumeric(), "")
}

/// What people put in a cell to say that there is none.
fn is_none(cell: &str) -> bool {
    ["-", "–", "—", "n/a", "none"].iter().any(|none| cell.eq_ignore_ascii_case(none))
}

/// Whether `id` is written as spreadsheets write a date, a fraction or a long number.
fn looks_converted(id: &str) -> bool {
    let is_number = |text: &str| text.replace(',', ".").parse::<f64>().is_ok();
    let is_short_date = id.split_once('-').is_some_and(|(one, other)| {
        let months = "jan feb mar apr may jun jul aug sep oct nov dec";
        [(one, other), (other, one)].iter().any(|(number, month)| {
            number.parse::<u8>().is_ok() && months.split(' ').any(|name| month.eq_ignore_ascii_case(name))
        })
    });
    let has_decimals = [".0", ".00", ",0", ",00"].iter().any(|end| id.ends_with(end));
    is_short_date
        || id.len() == 10 && Date::parse(id).is_ok()
        || is_number(id) && (id.contains("E+") || has_decimals)
}

impl<'a> Reader<'a> {
    /// `ids` are all that the sheet has.
    pub fn new(
        snapshot: &'a Snapshot,
        products: &Products,
        country: Option<CountryCode>,
        ids: &HashSet<String>,
    ) -> Self {
        let locales: Vec<Locale> =
            Language::ALL.map(|language| language::locale(&TimeZone::utc(), language.tag())).into();
        let names = |name: &str, label: &Label| {
            Vec::from_iter(locales.iter().map(|locale| locale.say(&label.text())).chain([name.to_owned()]))
        };
        let mut licences = HashMap::new();
        for (product, event) in
            products.0.iter().flat_map(|product| product.events().iter().map(move |event| (product, event)))
        {
            let scope = Scope { product_name: product.name().clone(), allowed_event: event.name.clone() };
            for start in names(product.name().as_str(), product.label()).into_iter().chain([String::new()]) {
                for end in names(event.name.as_str(), &event.label) {
                    let known: &mut Option<Scope> =
                        licences.entry(spelling(&format!("{start}{end}"))).or_insert(Some(scope.clone()));
                    known.take_if(|known| *known != scope);
                }
            }
        }
        let lacking = snapshot
            .by_age()
            .map(|listing| listing.business.id.as_str())
            .filter(|id| !ids.contains(&id_key(id)));
        let padded =
            lacking.filter(|id| id.starts_with('0')).map(|id| (id.trim_start_matches('0'), id)).collect();
        Self { snapshot, country, licences, padded }
    }

    /// The patch, if it has an id, and what is wrong with the row. `columns` has `None` for one that the sheet lacks.
    pub fn read(
        &self,
        record: Record,
        columns: &[Option<&Column>],
        notes: &mut Notes,
    ) -> (Option<Patch>, Vec<Fault>) {
        let (row, mut faults) = (record.row, Vec::new());
        let mut patch = Patch { row, ..Patch::default() };
        for (column, cell) in
            columns.iter().zip(&record.cells).filter_map(|(column, cell)| Some(((*column)?, cell)))
        {
            let outcome =
                self.set(&mut patch, column, cell, |note| notes.on_cell(row, &column.title(), note));
            faults.extend(outcome.err().map(|cause| Fault {
                row,
                field: column.key(),
                heading: Some(column.title()),
                cause,
            }));
        }
        faults.extend(patch.check_kinds().err().map(|cause| Fault::new(row, Field::Holdings, &cause)));
        ((!patch.id.is_empty()).then_some(patch), faults)
    }

    fn set(
        &self,
        patch: &mut Patch,
        column: &Column,
        cell: &str,
        mut note: impl FnMut(Text),
    ) -> Result<(), Text> {
        let known = self.snapshot.find(&patch.id);
        let field = match column {
            Column::Holding(kind) => {
                letters::damage(cell, true).map_or(Ok(()), Err)?;
                let kept =
                    known.and_then(|known| known.kept().get(kind)).filter(|kept| kept.to_string() == cell);
                let count = kept.map_or_else(|| count(kind, cell), |kept| Ok(*kept))?;
                patch.holdings.insert(kind.clone(), count);
                return Ok(());
            }
            Column::Field(field) => *field,
        };
        // Whatever the register has already is no damage, and needs no remark.
        let stored = known
            .map(|known| if field == Field::LegalName { known.name.as_str() } else { known.detail(field) });
        if stored == Some(cell) {
            return Ok(());
        }
        letters::damage(cell, field != Field::LegalName).map_or(Ok(()), Err)?;
        let cell = match field {
            Field::BusinessId => return self.check_id(cell).and_then(|()| patch.set(field, cell, note)),
            Field::LegalName => cell,
            _ if cell.is_empty() => return Ok(()),
            _ if is_none(cell) => "",
            _ => cell,
        };
        match field {
            Field::Phone if !cell.is_empty() => {
                let (restored, assumed) =
                    phone::restore(cell, self.country).map_err(|cause| cause.to_text())?;
                assumed.into_iter().for_each(&mut note);
                patch.set(field, &restored, note)
            }
            Field::Gln | Field::Gs1Prefixes if looks_converted(cell) => {
                Err(CellError::LooksConverted { value: excerpt(cell) }.to_text())
            }
            Field::Gs1Prefixes => patch
                .set_prefixes(cell.split([',', ';', '/', '\n']).filter(|prefix| !prefix.trim().is_empty())),
            Field::Licences => self.set_licences(patch, cell),
            Field::Status if cell.is_empty() => Ok(()),
            _ => patch.set(field, cell, note),
        }
    }

    /// A number that is new to the register may be an old one that a spreadsheet has changed.
    fn check_id(&self, id: &str) -> Result<(), Text> {
        let longer = self.padded.get(id.trim_start_matches('0')).filter(|known| known.len() > id.len());
        match longer {
            _ if self.snapshot.find(id).is_some() => Ok(()),
            _ if looks_converted(id) => Err(CellError::LooksConverted { value: excerpt(id) }.to_text()),
            Some(known) if !id.is_empty() => {
                Err(CellError::ZerosLost { value: excerpt(id), known: (*known).to_owned() }.to_text())
            }
            _ => Ok(()),
        }
    }

    fn set_licences(&self, patch: &mut Patch, cell: &str) -> Result<(), Text> {
        patch.has_all_licences = true;
        for line in cell.lines().filter(|line| !line.trim().is_empty()) {
            // A name may itself have a semicolon.
            match self.licence(line) {
                Ok(licence) => patch.licences.push(licence),
                Err(_) => {
                    let parts = line.split(';').filter(|part| !part.trim().is_empty());
                    patch
                        .licences
                        .extend(parts.map(|part| self.licence(part)).collect::<Result<Vec<_>, _>>()?);
                }
            }
        }
        Ok(())
    }

    fn licence(&self, written: &str) -> Result<(Scope, Option<Deadline>), Text> {
        let dated = written.rsplit_once(UNTIL).filter(|_| !self.licences.contains_key(&spelling(written)));
        let (name, end) = dated.map_or((written, None), |(name, end)| (name, Some(end.trim())));
        let scope = match self.licences.get(&spelling(name)) {
            Some(Some(scope)) => scope.clone(),
            Some(None) => return Err(CellError::SeveralLicences { value: excerpt(name.trim()) }.to_text()),
            None => return Err(ShapeError::UnknownLicence { value: excerpt(name.trim()) }.to_text()),
        };
        Ok((scope, end.map(Deadline::parse).transpose().map_err(|cause| cause.to_text())?))
    }
}

/// A blank cell is none. Animals come whole, so in their columns both 1,200 and 1.200 are twelve hundred.
fn count(kind: &str, cell: &str) -> Result<Amount, Text> {
    if cell.is_empty() || is_none(cell) {
        return Ok(Amount::ZERO);
    }
    let read = |mark| read_quantity(&cell.into(), &Label::from_name(kind), mark);
    if !KINDS.contains(&kind) {
        return read(None).map_err(|cause| cause.to_text());
    }
    if cell.contains("E+") && looks_converted(cell) {
        return Err(CellError::LooksConverted { value: excerpt(cell) }.to_text());
    }
    let is_whole = |count: &Amount| !count.to_string().contains('.');
    let grouped = read_quantity(&cell.replace(['.', ','], " ").into(), &Label::from_name(kind), None);
    grouped
        .ok()
        .or(read(None).ok())
        .filter(is_whole)
        .ok_or_else(|| CellError::NotWhole { value: excerpt(cell) }.to_text())
}

//! Labels for a dairy's own printer: as ZPL, or as CSV for label software.

use sealmark_client::control::MAX_LABELS;
use sealmark_store::{Error, ErrorKind, Result, compute, log::Log};
use sealmark_verifier::{
    batch::Batch,
    errors,
    supply::statement::PackCount,
    text,
    text::{Locale, Text},
};

use super::{Control, serials::Serials};
use crate::{
    batch::{
        code::{self, Printable},
        stops,
    },
    books::{self, fault},
    sheet::{self, Format},
    supply::read::Reader,
};

errors! {
    enum LabelError {
        LabelCount { most: u32 } => "Ask for 1 to {most} labels at a time, from number 1 or later.",
        NumberedLabels => "This batch's packs are numbered, so only its producer's wallet can have their labels.",
        MoreThanPacked { last: u64, packed: u32 } => "That goes up to pack {last}, but the batch has {packed} packs of this size.",
        UnknownResolution => "A printer has 203, 300 or 600 dots to the inch.",
    }
}

/// Which labels are wanted.
pub struct Run {
    /// The batch, and the size.
    pub printable: Printable,
    /// The place of the first numbered pack, from 1.
    pub from: u32,
    /// How many.
    pub count: u32,
}

/// A link, the place and the serial in it if it has one, and how many copies to print.
type Line = (String, Option<(u32, String)>, u32);

async fn lines(
    control: &Control,
    reader: Option<&Reader>,
    Run { printable, from, count }: &Run,
) -> Result<Vec<Line>> {
    let (log, batch, link) = (&control.log, &printable.batch, printable.link());
    let last = u64::from(*from) + u64::from(*count).saturating_sub(1);
    let Some(end) = u32::try_from(last).ok().filter(|_| *from > 0 && (1..=MAX_LABELS).contains(count)) else {
        return Err(Error::bad_field("count", &LabelError::LabelCount { most: MAX_LABELS }));
    };
    let mut db = log.db.read().await?;
    let is_numbered = stops::marks(&mut db, &batch.document_id).await?.is_numbered;
    let Some(gtin) = printable.gtin.as_ref().filter(|_| is_numbered) else {
        return Ok(vec![(link.url(&log.public_url), None, *count)]);
    };
    if !reader.is_some_and(|reader| reader.has_made(batch)) {
        return Err(Error::new(ErrorKind::Forbidden, &LabelError::NumberedLabels));
    }
    let vat = books::open(log, &mut db).vat(&batch.document_id).await.map_err(fault)?;
    let packed = vat.map_or(0, |vat| PackCount::count_of(&vat.packed(), gtin));
    if batch.is_complete() && end > packed {
        return Err(Error::bad_field("count", &LabelError::MoreThanPacked { last, packed }));
    }
    let (serials, url, places) =
        (Serials::of(log, &batch.document_id, gtin)?, log.public_url.clone(), *from..=end);
    let line = move |place| {
        serials.at(place).map(|serial| (link.url_with_serial(&url, &serial), Some((place, serial)), 1))
    };
    compute(move || places.map(line).collect()).await
}

/// Refuses a sheet of labels without serials, if the packs of `batch` are numbered.
pub async fn require_unnumbered(log: &Log, batch: &Batch) -> Result<()> {
    match stops::marks(&mut log.db.read().await?, &batch.document_id).await?.is_numbered {
        true => Err(Error::new(ErrorKind::Forbidden, &LabelError::NumberedLabels)),
        false => Ok(()),
    }
}

/// One row for each numbered pack, or else one row with a number of copies. Its headings are for a program, and stay in English.
pub async fn csv(control: &Control, reader: Option<&Reader>, run: &Run, locale: &Locale) -> Result<Vec<u8>> {
    let Printable { batch, gtin, expiry } = &run.printable;
    let common = [
        gtin.iter().map(ToString::to_string).collect(),
        batch.batch_id.to_string(),
        expiry.iter().map(ToString::to_string).collect(),
        locale.say(&batch.product.label().text()),
        batch.opened.actor.name.to_string(),
    ];
    let row = |(link, serial, copies): Line| {
        let (place, serial) = serial.map(|(place, serial)| (place.to_string(), serial)).unwrap_or_default();
        [link, serial, place, copies.to_string()].into_iter().chain(common.clone()).collect()
    };
    let headings = ["Link", "Serial", "Number", "Copies", "GTIN", "Lot", "Expiry", "Product", "Producer"];
    sheet::write(
        "Labels",
        headings.map(str::to_owned).to_vec(),
        lines(control, reader, run).await?.into_iter().map(row),
        0..0,
        Format::Csv,
    )
}

/// A field's data, with all that ZPL could take for a command written in hexadecimal.
fn field(text: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'^' | b'~' | b'_' | b'\\' | ..b' ' | 0x7f.. => format!("_{byte:02X}"),
        plain => char::from(plain).to_string(),
    };
    format!("^FH^FD{}^FS", text.bytes().map(escaped).collect::<String>())
}

/// Labels of 60 by 40 mm, for a printer with `dpi` dots to the inch.
pub async fn zpl(
    control: &Control,
    reader: Option<&Reader>,
    run: &Run,
    dpi: u32,
    locale: &Locale,
) -> Result<Vec<u8>> {
    let dots = [(203, 8), (300, 12), (600, 24)].into_iter().find(|(known, _)| *known == dpi);
    let (_, mm) = dots.ok_or_else(|| Error::bad_field("dpi", &LabelError::UnknownResolution))?;
    let (lines, Printable { batch, expiry, .. }) = (lines(control, reader, run).await?, &run.printable);
    // The square of 30 mm holds the code with its blank border. The printer draws the code without that.
    let side = code::code(lines.first().map_or("", |(link, ..)| link))?.side();
    let module = (30 * mm / side).clamp(1, 10 * mm / 8);
    // A block wraps its text, and would read a backslash as a command.
    let block = |(x, y): (usize, usize), (height, rows): (usize, usize), text: &Text| {
        let words = field(&locale.say(text).replace('\\', "\\\\"));
        format!("^FO{},{}^A0N,{height},{height}^FB{},{rows},0,L{words}\n", x * mm, y * mm, (58 - x) * mm)
    };
    let (large, small) = (3 * mm, 5 * mm / 2);
    let mut common = block((31, 3), (large, 2), &batch.product.label().text());
    common += &block((31, 10), (small, 3), &Text::Verbatim(batch.opened.actor.name.to_string()));
    common += &block((31, 19), (small, 2), &text!("Batch {id}", id = batch.batch_id));
    common.extend(expiry.map(|date| block((31, 25), (small, 2), &text!("Expires {date}", date = date))));
    common += &block((3, 35), (small, 1), &text!("Scan to see where it came from"));
    let label = |(link, serial, copies): Line| {
        let serial =
            serial.map(|(_, serial)| block((3, 31), (small, 1), &Text::Verbatim(format!("(21) {serial}"))));
        let (border, code) = (4 * module, field(&format!("MA,{link}")));
        format!(
            "^XA^CI28^PW{}^LL{}\n^FO{border},{}^BQN,2,{module}{code}\n{common}{}^PQ{copies}^XZ\n",
            60 * mm,
            40 * mm,
            border.saturating_sub(10),
            serial.unwrap_or_default()
        )
    };
    Ok(lines.into_iter().map(label).collect::<String>().into())
}

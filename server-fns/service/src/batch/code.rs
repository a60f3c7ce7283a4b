//! A batch's QR code, as SVG and as PNG.

use sealmark_client::qr::Code;
use sealmark_store::{Error, ErrorKind, Result, log::Log, record::Table};
use sealmark_verifier::{
    batch::{Batch, BatchRefusal, DocumentId, Gtin, Link},
    errors,
    supply::SupplyRefusal,
    time::Date,
};

use super::{BatchTable, links, state::Row};

/// Both files give this as their size, blank border included.
const MILLIMETRES: usize = 20;
const PIXELS_PER_MODULE: usize = 16;

errors! {
    enum CodeError {
        LinkTooLong => "This is too long for a QR code.",
    }
}

/// A batch that may be sold, and the link for one size of its packs. Labels are often printed before it is finished.
pub struct Printable {
    /// The batch.
    pub batch: Batch,
    /// The size, if the batch has a GTIN.
    pub gtin: Option<Gtin>,
    /// The date that was signed, or else the one that was asked for.
    pub expiry: Option<Date>,
}

impl Printable {
    /// Without a `gtin` it is for the batch's first.
    pub async fn of(log: &Log, id: &DocumentId, gtin: Option<Gtin>, expiry: Option<Date>) -> Result<Self> {
        let Row { batch, withdrawn } = Row::require(&mut log.db.read().await?, id.as_str()).await?;
        if batch.closed.as_ref().is_some_and(|closure| !closure.recalled) {
            return Err(BatchTable::refuse(&BatchRefusal::BatchCancelled));
        } else if withdrawn {
            return Err(BatchTable::refuse(&BatchRefusal::BatchRecalled));
        }
        if let Some(gtin) = &gtin
            && links::find(log, &Link::of_size(&batch, gtin.clone(), None)).await?.as_ref() != Some(id)
        {
            return Err(Error::bad_field("gtin", &SupplyRefusal::UnknownPack { gtin: gtin.to_string() }));
        }
        let expiry = if batch.is_complete() { batch.expiry() } else { expiry };
        Ok(Self { gtin: gtin.or(batch.gtin.clone()), expiry, batch })
    }

    pub(crate) fn link(&self) -> Link {
        self.gtin
            .clone()
            .map_or_else(|| Link::of(&self.batch), |gtin| Link::of_size(&self.batch, gtin, self.expiry))
    }
}

pub(crate) fn code(url: &str) -> Result<Code> {
    Code::new(url).ok_or_else(|| Error::new(ErrorKind::Conflict, &CodeError::LinkTooLong))
}

/// Gives a batch's code as SVG.
pub fn svg(log: &Log, label: &Printable) -> Result<String> {
    let code = code(&label.link().url(&log.public_url))?;
    let (side, path) = (code.side(), code.path());
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{MILLIMETRES}mm" height="{MILLIMETRES}mm" viewBox="0 0 {side} {side}" shape-rendering="crispEdges"><rect width="{side}" height="{side}" fill="#fff"/><path d="{path}"/></svg>"##
    ))
}

/// Gives a batch's code as PNG.
pub fn png(log: &Log, label: &Printable) -> Result<Vec<u8>> {
    let code = code(&label.link().url(&log.public_url))?;
    let side = code.side() * PIXELS_PER_MODULE;
    let mut pixels = vec![u8::MAX; side * side];
    for (x, y) in code.dark() {
        let rows = pixels.chunks_mut(side).skip(y * PIXELS_PER_MODULE).take(PIXELS_PER_MODULE);
        rows.filter_map(|row| row.chunks_mut(PIXELS_PER_MODULE).nth(x)).for_each(|run| run.fill(0));
    }
    let (mut file, per_metre) = (Vec::new(), (side * 1000 / MILLIMETRES) as u32);
    let mut encoder = png::Encoder::new(&mut file, side as u32, side as u32);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let written = encoder.write_header().and_then(|mut writer| {
        writer.write_image_data(&pixels)?;
        writer.finish()
    });
    written.map(|()| file).map_err(Error::fault)
}

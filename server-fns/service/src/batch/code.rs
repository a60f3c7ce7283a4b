//! A finished batch's QR code, as SVG and as PNG.

use sealmark_client::qr::Code;
use sealmark_store::{Error, ErrorKind, Result, log::Log, record::Table};
use sealmark_verifier::{
    batch::{Batch, BatchRefusal, DocumentId, Link},
    errors,
};

use super::{BatchTable, state::Row};

/// Both files give this as their size, blank border included.
const MILLIMETRES: usize = 20;
const PIXELS_PER_MODULE: usize = 16;

errors! {
    enum CodeError {
        NotFinished => "A batch gets its QR code when its last step is signed.",
        LinkTooLong => "This is too long for a QR code.",
    }
}

/// The batch, if it is finished and may be sold.
pub async fn printable(log: &Log, id: &DocumentId) -> Result<Batch> {
    match Row::require(&mut log.db.read().await?, id.as_str()).await? {
        Row { batch, .. } if batch.closed.as_ref().is_some_and(|closure| !closure.recalled) => {
            Err(BatchTable::refuse(&BatchRefusal::BatchCancelled))
        }
        Row { withdrawn: true, .. } => Err(BatchTable::refuse(&BatchRefusal::BatchRecalled)),
        Row { batch, .. } if !batch.is_complete() => {
            Err(Error::new(ErrorKind::Conflict, &CodeError::NotFinished))
        }
        Row { batch, .. } => Ok(batch),
    }
}

fn code(log: &Log, batch: &Batch) -> Result<Code> {
    let code = Code::new(&Link::of(batch).url(&log.public_url));
    code.ok_or_else(|| Error::new(ErrorKind::Conflict, &CodeError::LinkTooLong))
}

/// Gives a batch's code as SVG.
pub fn svg(log: &Log, batch: &Batch) -> Result<String> {
    let code = code(log, batch)?;
    let (side, path) = (code.side(), code.path());
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{MILLIMETRES}mm" height="{MILLIMETRES}mm" viewBox="0 0 {side} {side}" shape-rendering="crispEdges"><rect width="{side}" height="{side}" fill="#fff"/><path d="{path}"/></svg>"##
    ))
}

/// Gives a batch's code as PNG.
pub fn png(log: &Log, batch: &Batch) -> Result<Vec<u8>> {
    let code = code(log, batch)?;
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

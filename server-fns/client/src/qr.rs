//! QR codes, as a square of modules.

use qrcode::{Color, EcLevel, QrCode};

/// The blank border that the standard asks for, in modules.
const QUIET_ZONE: usize = 4;

/// A code, with its blank border.
pub struct Code(QrCode);

impl Code {
    /// `None` if `text` is too long for one.
    pub fn new(text: &str) -> Option<Self> {
        QrCode::with_error_correction_level(text, EcLevel::M).ok().map(Self)
    }

    /// Its width in modules.
    pub fn side(&self) -> usize {
        self.0.width() + 2 * QUIET_ZONE
    }

    /// The column and row of each dark module.
    pub fn dark(&self) -> impl Iterator<Item = (usize, usize)> {
        let width = self.0.width();
        let dark = self.0.to_colors().into_iter().enumerate().filter(|(_, colour)| *colour == Color::Dark);
        dark.map(move |(at, _)| (at % width + QUIET_ZONE, at / width + QUIET_ZONE))
    }

    /// The dark modules, as the data of an SVG path.
    pub fn path(&self) -> String {
        self.dark().map(|(x, y)| format!("M{x} {y}h1v1h-1z")).collect()
    }
}

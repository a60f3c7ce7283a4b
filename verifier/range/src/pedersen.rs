//! Pedersen commitments in [ristretto255](https://www.rfc-editor.org/rfc/rfc9496), with the bases of `bulletproofs`.

use curve25519_dalek::{
    RistrettoPoint, Scalar, constants::RISTRETTO_BASEPOINT_POINT, ristretto::CompressedRistretto,
};

/// The base of blindings: the element derived from the SHA3-512 of the group's generator.
const BLINDING_BASE: CompressedRistretto = CompressedRistretto([
    0x8c, 0x92, 0x40, 0xb4, 0x56, 0xa9, 0xe6, 0xdc, 0x65, 0xc3, 0x77, 0xa1, 0x04, 0x8d, 0x74, 0x5f, 0x94,
    0xa0, 0x8c, 0xdb, 0x7f, 0x44, 0xcb, 0xcd, 0x7b, 0x46, 0xf3, 0x40, 0x48, 0x87, 0x11, 0x34,
]);

/// The secret that hides an amount.
#[derive(Clone, Copy)]
pub struct Blinding(pub(crate) Scalar);

impl Blinding {
    /// A new one, from random bytes.
    pub fn new(random: &[u8; 64]) -> Self {
        Self(Scalar::from_bytes_mod_order_wide(random))
    }

    /// Reads a scalar in its canonical form. One that is too small to hide anything is refused.
    pub fn from_bytes(bytes: [u8; 32]) -> Option<Self> {
        let is_large = bytes.iter().skip(16).any(|byte| *byte != 0);
        Option::from(Scalar::from_canonical_bytes(bytes)).filter(|_| is_large).map(Self)
    }

    /// Its canonical form.
    pub fn to_bytes(self) -> [u8; 32] {
        self.0.to_bytes()
    }
}

/// Binds its maker to an amount, and shows nothing of it. Bytes that are no element of the group fail in a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Commitment(pub [u8; 32]);

impl Commitment {
    /// The commitment to `amount`. A negative one is taken modulo the group's order.
    pub fn new(amount: i128, blinding: Blinding) -> Self {
        let base: RistrettoPoint = BLINDING_BASE.decompress().unwrap_or_default();
        Self((RISTRETTO_BASEPOINT_POINT * scalar(amount) + base * blinding.0).compress().0)
    }
}

pub(crate) fn scalar(number: i128) -> Scalar {
    let size = Scalar::from(number.unsigned_abs());
    if number < 0 { -size } else { size }
}

//! Serial numbers that cannot be guessed, and that need no row.
//!
//! A pack's serial is its place in the lot, encrypted with [FF1](https://csrc.nist.gov/pubs/sp/800/38/g/upd1/final) into 60
//! bits. So a serial is genuine if it decrypts to a place that exists, and it says nothing of how many there are.

use aes::Aes256;
use fpe::ff1::{FF1, FlexibleNumeralString};
use sealmark_store::{Error, Result, log::Log};
use sealmark_verifier::batch::{DocumentId, Gtin};

/// Crockford's, which has no letters that are mistaken for digits.
const ALPHABET: &str = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const LENGTH: usize = 12;

/// Those of one size of pack in one batch.
pub(super) struct Serials(FF1<Aes256>);

impl Serials {
    /// They are under the first secret, since printed labels outlast the keys.
    pub fn of(log: &Log, id: &DocumentId, gtin: &Gtin) -> Result<Self> {
        Self::with_key(&log.keys.first_secret().derive(&["serials 1", id.as_str(), &gtin.to_string()]))
    }

    fn with_key(key: &[u8; 32]) -> Result<Self> {
        FF1::new(key, 32).map(Self).map_err(Error::fault)
    }

    /// That of the pack at `place`, from 1.
    pub fn at(&self, place: u32) -> Result<String> {
        let digits =
            Vec::from_iter((0..LENGTH).rev().map(|digit| (u64::from(place) >> (5 * digit) & 31) as u16));
        let digits: Vec<u16> =
            self.0.encrypt(&[], &FlexibleNumeralString::from(digits)).map_err(Error::fault)?.into();
        Ok(digits.into_iter().filter_map(|digit| ALPHABET.chars().nth(digit.into())).collect())
    }

    /// The place that `serial` stands for, in either letter case.
    pub fn place_of(&self, serial: &str) -> Option<u32> {
        let digits: Option<Vec<u16>> =
            serial.chars().map(|c| Some(ALPHABET.find(c.to_ascii_uppercase())? as u16)).collect();
        let digits = FlexibleNumeralString::from(digits.filter(|digits| digits.len() == LENGTH)?);
        let digits: Vec<u16> = self.0.decrypt(&[], &digits).ok()?.into();
        u32::try_from(digits.into_iter().fold(0, |sum, digit| sum << 5 | u64::from(digit)))
            .ok()
            .filter(|place| *place > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_serial_stands_for_its_place_under_its_own_key_alone() {
        let (own, other) = (Serials::with_key(&[1; 32]).unwrap(), Serials::with_key(&[2; 32]).unwrap());
        for place in [1, 2, 31, 32, 10_000, u32::MAX] {
            let serial = own.at(place).unwrap();
            assert_eq!((serial.len(), own.place_of(&serial.to_lowercase())), (12, Some(place)));
            assert_eq!((other.place_of(&serial), own.place_of(&format!("{serial}0"))), (None, None));
        }
        assert_eq!(
            ["", "000000000001", "ÄÄÄÄÄÄ", "UUUUUUUUUUUU"].map(|serial| own.place_of(serial)),
            [None; 4]
        );
    }
}

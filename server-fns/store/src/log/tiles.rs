//! The tree as [C2SP tlog-tiles](https://c2sp.org/tlog-tiles). An entry there is the digest of one of ours.

use tlog_tiles::stored_hash_index;

use super::{Log, entries, erasure, latest, tree};
use crate::{Result, compute};

const HEIGHT: u8 = 8;
const FULL: u64 = 1 << HEIGHT;
/// A tile of a higher level would stand for more than 2^64 entries.
const LEVELS: u8 = 8;

#[derive(Debug, PartialEq)]
struct Tile {
    /// `None` for a bundle of entries.
    level: Option<u8>,
    number: u64,
    width: u64,
}

impl Tile {
    /// Takes only the one spelling that the standard allows.
    fn parse(path: &str) -> Option<Self> {
        let (level, rest) = path.split_once('/')?;
        let (number, width) =
            rest.split_once(".p/").map_or((rest, Ok(FULL)), |(number, width)| (number, width.parse()));
        let tile = Self {
            level: if level == "entries" {
                None
            } else {
                Some(level.parse().ok().filter(|level| *level < LEVELS)?)
            },
            number: number.replace(['x', '/'], "").parse().ok()?,
            width: width.ok().filter(|width| (1..=FULL).contains(width))?,
        };
        (tile.path() == path).then_some(tile)
    }

    fn path(&self) -> String {
        let (mut number, mut above) = (format!("{:03}", self.number % 1000), self.number / 1000);
        while above > 0 {
            (number, above) = (format!("x{:03}/{number}", above % 1000), above / 1000);
        }
        let level = self.level.map_or("entries".to_owned(), |level| level.to_string());
        if self.width == FULL {
            format!("{level}/{number}")
        } else {
            format!("{level}/{number}.p/{}", self.width)
        }
    }

    fn tree_level(&self) -> u8 {
        self.level.unwrap_or(0) * HEIGHT
    }

    /// Which hashes of its level it holds, if a tree of `size` has them all.
    fn within(&self, size: u64) -> Option<Vec<u64>> {
        let start = self.number.checked_mul(FULL)?;
        start
            .checked_add(self.width)
            .filter(|end| *end <= size >> self.tree_level())
            .map(|end| (start..end).collect())
    }
}

/// The tile at `path`, such as `0/x001/234.p/5`, if the log has it.
pub async fn tile(log: &Log, path: &str) -> Result<Option<Vec<u8>>> {
    let Some(tile) = Tile::parse(path) else { return Ok(None) };
    let Some(positions) = tile.within(latest(log).await?.size) else { return Ok(None) };
    if tile.level.is_some() {
        let indexes: Vec<u64> =
            positions.iter().map(|at| stored_hash_index(tile.tree_level(), *at)).collect();
        let hashes = tree::stored(&mut log.db.read().await?, &indexes).await?;
        return Ok(Some(hashes.iter().flat_map(|hash| hash.0).collect()));
    }
    let entries = entries(&mut log.db.read().await?, &positions).await?;
    let prefixed = |(_, entry): &(u64, _)| {
        Ok([32_u16.to_be_bytes().as_slice(), erasure::digest(entry)?.as_bytes()].concat())
    };
    Ok(Some(compute(move || entries.iter().map(prefixed).collect::<Result<Vec<_>>>()).await?.concat()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tile_has_one_path() {
        assert_eq!(
            Tile::parse("1/x001/x234/067.p/17"),
            Some(Tile { level: Some(1), number: 1_234_067, width: 17 })
        );
        assert_eq!(Tile::parse("entries/000"), Some(Tile { level: None, number: 0, width: 256 }));
        for wrong in [
            "0/0",
            "00/000",
            "0/x000/001",
            "0/001/000",
            "0/000.p/0",
            "0/000.p/256",
            "0/000.p/01",
            "64/000",
            "0/+00",
            "0/",
        ] {
            assert_eq!(Tile::parse(wrong), None, "{wrong}");
        }
    }

    #[test]
    fn a_tree_of_70_000_has_the_tiles_that_the_standard_lists() {
        let has = |path| Tile::parse(path).unwrap().within(70_000).is_some();
        assert!(["0/272", "0/273.p/112", "1/000", "1/001.p/17", "2/000.p/1"].map(has) == [true; 5]);
        assert!(
            ["0/273", "0/273.p/113", "1/001.p/18", "3/000.p/1", "7/x018/x446/x744/x073/x709/x551/615"]
                .map(has)
                == [false; 5]
        );
    }
}

//! Requests go in lanes by what they cost. Each lane has places of its own, so that a flood or a stall in one leaves
//! room in the others, and in each a client has only so many turns at once.

use std::thread::available_parallelism;

/// The most signed statements that are in hand at once.
pub const WRITES: usize = 384;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    /// What a shopper's phone asks for.
    Scan,
    /// A business's signed statements, and their files.
    Sign,
    /// Lists, exports and passwords: whatever can take a core for more than a moment.
    Costly,
    /// All else.
    Other,
}

/// How much a lane takes.
pub(super) struct Size {
    /// The requests in hand, running or waiting. Every queue in the server holds requests, so these bound them all.
    pub places: usize,
    /// As many of those as can be one client's. Many honest phones share an address, so they wait, and are not refused.
    pub places_each: usize,
    /// As many of one client's as run at once.
    pub turns_each: usize,
}

pub(super) fn cores() -> usize {
    available_parallelism().map_or(1, usize::from)
}

impl Lane {
    pub(super) const ALL: [Self; 4] = [Self::Scan, Self::Sign, Self::Costly, Self::Other];

    pub(super) fn size(self, cores: usize) -> Size {
        let (places, places_each, turns_each) = match self {
            Self::Scan => (512, 384, 2 * cores),
            // Statements that arrive together share a wait for the disk, so one sender needs many turns.
            Self::Sign => (WRITES, 256, 192),
            Self::Costly => (256, 64, 1),
            Self::Other => (512, 64, 8),
        };
        Size { places, places_each, turns_each }
    }
}

/// One `T` for each lane.
pub(super) struct PerLane<T>([T; 4]);

impl<T> PerLane<T> {
    pub fn new(make: impl FnMut(Lane) -> T) -> Self {
        Self(Lane::ALL.map(make))
    }

    pub fn of(&self, lane: Lane) -> &T {
        let [scan, sign, costly, other] = &self.0;
        match lane {
            Lane::Scan => scan,
            Lane::Sign => sign,
            Lane::Costly => costly,
            Lane::Other => other,
        }
    }
}

//! The order of records in the files, as one number.
//!
//! Within a target it depends on nothing but the data. So the bytes of a map depend neither on
//! threads or memory, nor on the other targets. Records with equal keys are pieces of one object,
//! which one thread makes in a fixed order.

use crate::assemble::Origin;
use crate::encode::map::target::TargetId;
use crate::limits::mapsforge::TILES_WRITTEN;
use crate::limits::osm::MAPS_PER_READ;
use crate::store::sorter::Keys;

// Where each field starts. The id takes the lowest 64 bits.
const OPEN_SEA: u32 = 64;
const RANK: u32 = OPEN_SEA + 1;
const ZOOM: u32 = RANK + 3;
const POSITION: u32 = ZOOM + 5;
const SUB_FILE: u32 = POSITION + TILES_WRITTEN.ilog2();
const TARGET: u32 = SUB_FILE + 7;
const _: () = assert!(MAPS_PER_READ <= 1 << (u128::BITS - TARGET));

/// The low bits in which the keys of one tile differ.
pub(super) const BITS_WITHIN_TILE: u32 = POSITION;

/// The low bits in which keys of one tile, zoom level and kind of origin differ.
pub(super) const BITS_WITHIN_KIND: u32 = OPEN_SEA;

/// A sub-file, and a position in its grid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Slot {
    pub sub_file: usize,
    pub position: u64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct RecordKey {
    pub target: TargetId,
    pub slot: Slot,
    /// The first zoom level. It comes before the kind, so that thinning a tile is cutting off its end.
    pub zoom: u8,
    pub origin: Origin,
    /// Set on the sea of a tile that has no land.
    pub is_open_sea: bool,
}

impl RecordKey {
    #[inline]
    pub fn pack(self) -> u128 {
        // With the sign flipped, negative ids sort first.
        let id = (self.origin.id() ^ i64::MIN) as u64;
        u128::from(self.target.0) << TARGET
            | (self.slot.sub_file as u128) << SUB_FILE
            | u128::from(self.slot.position) << POSITION
            | u128::from(self.zoom) << ZOOM
            | u128::from(self.origin.rank()) << RANK
            | u128::from(self.is_open_sea) << OPEN_SEA
            | u128::from(id)
    }

    #[inline]
    pub fn unpack(key: u128) -> Self {
        let field = |start: u32, end: u32| (key >> start) as u64 & ((1 << (end - start)) - 1);
        RecordKey {
            target: TargetId((key >> TARGET) as u32),
            slot: Slot {
                sub_file: field(SUB_FILE, TARGET) as usize,
                position: field(POSITION, SUB_FILE),
            },
            zoom: field(ZOOM, POSITION) as u8,
            origin: Origin::from_rank_and_id(field(RANK, ZOOM) as u8, key as i64 ^ i64::MIN),
            is_open_sea: field(OPEN_SEA, RANK) == 1,
        }
    }
}

pub(super) fn keys_of(target: TargetId) -> Keys {
    let first = u128::from(target.0) << TARGET;
    first..=first | ((1 << TARGET) - 1)
}

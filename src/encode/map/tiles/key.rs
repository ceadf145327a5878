//! The order of records in the file, as one number.
//!
//! It depends on nothing but the data, so neither do the bytes of the map. Records with equal keys are pieces of
//! one object, which one thread makes in a fixed order.

use crate::encode::map::tally::Origin;

/// A sub-file, and a position in its grid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Slot {
    pub sub_file: usize,
    pub position: u64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct RecordKey {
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
        let (rank, id) = self.origin.rank_and_id();
        let tile = (self.slot.sub_file as u64) << 40 | self.slot.position;
        let high = tile << 16
            | u64::from(self.zoom) << 8
            | u64::from(rank) << 1
            | u64::from(self.is_open_sea);
        u128::from(high) << 64 | u128::from((id ^ i64::MIN) as u64)
    }

    #[inline]
    pub fn unpack(key: u128) -> Self {
        let high = (key >> 64) as u64;
        RecordKey {
            slot: Slot {
                sub_file: (high >> 56) as usize,
                position: high >> 16 & ((1 << 40) - 1),
            },
            zoom: (high >> 8) as u8,
            origin: Origin::from_rank_and_id(high as u8 >> 1, key as i64 ^ i64::MIN),
            is_open_sea: high & 1 == 1,
        }
    }
}

//! Limits on Mapsforge maps. Unless a comment says otherwise, they are those of the official readers.

use std::ops::RangeInclusive;

/// Bytes in the header, after the magic and the size field.
pub(crate) const HEADER_BYTES: RangeInclusive<u32> = 70..=1_000_000;

pub(crate) const VERSIONS: RangeInclusive<u32> = 3..=5;

/// The earliest creation date, in milliseconds since 1970: 10 January 2008.
pub(crate) const EARLIEST_DATE: i64 = 1_200_000_000_000;

/// Entries in one tag table.
pub(crate) const TAG_TABLE_ENTRIES: usize = 32_767;

pub(crate) const SUB_FILES: usize = 127;

pub(crate) const BASE_ZOOM: u8 = 20;

pub(crate) const ZOOM: u8 = 22;

/// Bytes in one tile. Readers skip a larger one.
pub(crate) const TILE_BYTES: u64 = 10_000_000;

/// Bytes in a tile that every release of the official reader takes. A larger one is a warning.
pub(crate) const PORTABLE_TILE_BYTES: u64 = 2_500_000;

/// Tags on one object: the count has four bits.
pub(crate) const TAGS_PER_OBJECT: usize = 15;

/// Points in one line or ring.
pub(crate) const PATH_POINTS: usize = 32_767;

/// Rings in one polygon.
pub(crate) const POLYGON_RINGS: usize = 32_767;

/// The largest offset inside a sub-file: an index entry has 39 bits for it.
pub(crate) const TILE_OFFSET: u64 = (1 << 39) - 1;

/// Tiles in a map that we write. Ours: twice the planet at zoom 14, and an index of 2.7 GB.
pub(crate) const TILES_WRITTEN: u64 = 1 << 29;

/// Bytes in the MD5 list of an iGPSPORT folder. Ours: room for 70,000 maps, where a device has a few hundred.
#[cfg(feature = "map")]
pub(crate) const MD5_LIST_BYTES: u64 = 4 << 20;

/// Limits on a map inside LZMA, gzip or zip. All are ours.
#[cfg(feature = "unpack")]
pub(crate) mod packed {
    /// Unpacked bytes. The largest maps that are offered for download have a few gigabytes.
    pub(crate) const BYTES: u64 = 16 << 30;

    /// How many times its packed size a map may be. Maps of land stay under 2, and a bomb reaches 1,000 or more.
    pub(crate) const RATIO: u64 = 200;

    /// Unpacked bytes up to which a map may have any ratio. Open sea and empty tiles pack to almost nothing.
    pub(crate) const RATIO_FREE_BYTES: u64 = 256 << 20;

    /// Unpacked bytes that stay in memory. A full tile for a Wahoo has about 40 MB.
    pub(crate) const BYTES_IN_MEMORY: usize = 64 << 20;

    /// The LZMA dictionary, which the decoder keeps in memory. Wahoo maps have 8 or 128 MiB, and `xz -9` has 64.
    pub(crate) const LZMA_DICTIONARY_BYTES: u32 = 256 << 20;
}

//! Limits on elevation files, and on the contours that are traced from them.

use std::ops::RangeInclusive;

/// Heights in metres that land can have. Files mark voids with all sorts of numbers outside this range.
pub(crate) const HEIGHTS: RangeInclusive<f32> = -1_000.0..=9_000.0;

/// Grids in the sources of one map. The land of the planet has about 26,000 tiles.
pub(crate) const RASTERS: usize = 200_000;

/// Levels of folders that are searched. Copernicus has its files two folders down. A pipeline's stamp
/// looks as deep.
pub(crate) const FOLDER_DEPTH: usize = 3;

/// Samples in one degree. The finest national models in degrees have 10,800.
pub(crate) const SAMPLES_PER_DEGREE: RangeInclusive<f64> = 1.0..=14_401.0;

/// Samples in one strip or tile of a GeoTIFF, which is decoded whole. A 1" tile in one strip has 13 million.
pub(crate) const CHUNK_SAMPLES: u64 = 1 << 24;

/// Samples in a row of a strip or tile: 36 degrees at 1". A small window costs whole rows.
pub(crate) const CHUNK_COLUMNS: u32 = 1 << 17;

/// Points of the contours in one block, of an eighth of a degree each way. High mountains have a million
/// at 1" and 10 m. Noise could have billions.
pub(crate) const BLOCK_POINTS: u64 = 8_000_000;

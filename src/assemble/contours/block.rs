//! The fixed parts of the globe in which contours are traced.

use std::fmt;

use crate::geometry::{BoundingBox, Point};

const DEGREE: i32 = 1_000_000;

/// The samples of SRTM and Copernicus, at every latitude, fall on the edges of eighths of a degree.
pub(super) const BLOCKS_PER_DEGREE: i32 = 8;

/// In microdegrees.
pub(super) const BLOCK_SIDE: i32 = DEGREE / BLOCKS_PER_DEGREE;

/// A square degree, by its south-west corner. It displays as the name of its .hgt tile.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Square {
    pub lat: i32,
    pub lon: i32,
}

impl Square {
    pub const BLOCKS: usize = (BLOCKS_PER_DEGREE * BLOCKS_PER_DEGREE) as usize;

    /// Those that share more than an edge with a box.
    pub fn under(bounds: BoundingBox) -> impl Iterator<Item = Square> {
        let degrees = |min: i32, max: i32| min.div_euclid(DEGREE)..=(max - 1).div_euclid(DEGREE);
        let lons = degrees(bounds.min.lon, bounds.max.lon);
        degrees(bounds.min.lat, bounds.max.lat)
            .flat_map(move |lat| lons.clone().map(move |lon| Square { lat, lon }))
    }

    /// `number` is below [`BLOCKS`](Self::BLOCKS).
    pub fn block(self, number: usize) -> Block {
        Block {
            row: self.lat * BLOCKS_PER_DEGREE + number as i32 / BLOCKS_PER_DEGREE,
            column: self.lon * BLOCKS_PER_DEGREE + number as i32 % BLOCKS_PER_DEGREE,
        }
    }

    /// A box that takes in every grid that bears on its blocks, or on their neighbours.
    pub fn surroundings(self) -> BoundingBox {
        let last = self.block(Self::BLOCKS - 1);
        let bounds = self.block(0).bounds().union(last.bounds());
        bounds.grown(BLOCK_SIDE, BLOCK_SIDE)
    }
}

impl fmt::Display for Square {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let north = if self.lat < 0 { 'S' } else { 'N' };
        let east = if self.lon < 0 { 'W' } else { 'E' };
        write!(f, "{north}{:02}{east}{:03}", self.lat.abs(), self.lon.abs())
    }
}

/// Rows count north from the equator, and columns east from Greenwich.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Block {
    pub(super) row: i32,
    pub(super) column: i32,
}

impl Block {
    pub fn bounds(self) -> BoundingBox {
        let min = Point::new(self.row * BLOCK_SIDE, self.column * BLOCK_SIDE);
        BoundingBox {
            min,
            max: Point::new(min.lat + BLOCK_SIDE, min.lon + BLOCK_SIDE),
        }
    }

    pub(super) fn moved(self, north: i32, east: i32) -> Self {
        Block {
            row: self.row + north,
            column: self.column + east,
        }
    }
}

//! The points at which a block takes its heights.
//!
//! Where two blocks differ in resolution, both let the ground along their common edge run straight between
//! the points of the coarser. Then their contours cross that edge at the same places.

use super::block::{BLOCK_SIDE, BLOCKS_PER_DEGREE, Block};
use crate::ingest::elevation::{Axis, Raster};

/// How many cells a block has each way.
#[derive(Clone, Copy)]
struct Resolution {
    columns: u32,
    rows: u32,
}

impl Resolution {
    /// The finest among the grids up to the first that covers the block. `None` if none reaches into it.
    fn of(block: Block, rasters: &[&Raster]) -> Option<Self> {
        let cells = |axis: Axis| {
            let cells = 1.0 / (axis.step.abs() * f64::from(BLOCKS_PER_DEGREE));
            (cells.round() as u32).max(1)
        };
        // A grid that only touches the block, give or take rounding, has no say in it.
        let interior = block.bounds().grown(-2, -2);

        let mut finest = None;
        for raster in rasters {
            if !raster.reach.intersects(interior) || !raster.layout.bounds(0.0).intersects(interior)
            {
                continue;
            }
            let finest = finest.get_or_insert(Resolution {
                columns: 1,
                rows: 1,
            });
            finest.columns = finest.columns.max(cells(raster.layout.columns));
            finest.rows = finest.rows.max(cells(raster.layout.rows));
            if raster.reach.covers(interior) {
                break;
            }
        }
        finest
    }
}

/// The columns of a lattice from west to east, or its rows from south to north.
pub(super) struct Divisions {
    /// The block's own column or row.
    block: i32,
    /// From 0 to 1. Equal fractions give equal floats, so neighbours agree on these to the bit.
    shares: Vec<f64>,
    /// The number of straight stretches in the two edges that these divide: south and north, or west and east.
    edge_cells: [u32; 2],
}

impl Divisions {
    fn new(block: i32, cells: u32, neighbours: [Option<u32>; 2]) -> Self {
        let edge_cells = neighbours.map(|theirs| theirs.map_or(cells, |theirs| theirs.min(cells)));
        let mut shares: Vec<_> = [cells, edge_cells[0], edge_cells[1]]
            .into_iter()
            .flat_map(even_shares)
            .collect();
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        Divisions {
            block,
            shares,
            edge_cells,
        }
    }

    pub fn len(&self) -> usize {
        self.shares.len()
    }

    pub fn degrees(&self) -> impl Iterator<Item = f64> {
        let shares = self.shares.iter();
        shares.map(|share| (f64::from(self.block) + share) / f64::from(BLOCKS_PER_DEGREE))
    }

    /// In microdegrees from the block's south-west corner.
    pub fn offsets(&self) -> impl Iterator<Item = f64> {
        self.shares
            .iter()
            .map(|share| share * f64::from(BLOCK_SIDE))
    }

    /// Straightens one of the two edges. `place` says where each of its points is among the heights.
    fn straighten(&self, edge: usize, heights: &mut [f32], place: impl Fn(usize) -> usize) {
        let shares = &self.shares;
        let mut start = 0;
        for corner in even_shares(self.edge_cells[edge]).skip(1) {
            let end = shares.partition_point(|&share| share < corner);
            let low = f64::from(heights[place(start)]);
            let rise = f64::from(heights[place(end)]) - low;
            // Next to a void, the neighbour has no line to meet.
            if !rise.is_nan() {
                for index in start + 1..end {
                    let along = (shares[index] - shares[start]) / (corner - shares[start]);
                    heights[place(index)] = (low + rise * along) as f32;
                }
            }
            start = end;
        }
    }
}

fn even_shares(cells: u32) -> impl Iterator<Item = f64> {
    (0..=cells).map(move |index| f64::from(index) / f64::from(cells))
}

pub(super) struct Lattice {
    pub columns: Divisions,
    pub rows: Divisions,
}

impl Lattice {
    /// `None` if no grid reaches into the block.
    pub fn new(block: Block, rasters: &[&Raster]) -> Option<Self> {
        let own = Resolution::of(block, rasters)?;
        let beside = |north, east| Resolution::of(block.moved(north, east), rasters);
        let south_and_north = [-1, 1].map(|north| Some(beside(north, 0)?.columns));
        let west_and_east = [-1, 1].map(|east| Some(beside(0, east)?.rows));
        Some(Lattice {
            columns: Divisions::new(block.column, own.columns, south_and_north),
            rows: Divisions::new(block.row, own.rows, west_and_east),
        })
    }

    /// Makes the four edges of `heights`, which are in rows, agree with those of the neighbours.
    pub fn match_neighbours(&self, heights: &mut [f32]) {
        let width = self.columns.len();
        for (edge, row) in [0, self.rows.len() - 1].into_iter().enumerate() {
            self.columns
                .straighten(edge, heights, |column| row * width + column);
        }
        for (edge, column) in [0, width - 1].into_iter().enumerate() {
            self.rows
                .straighten(edge, heights, |row| row * width + column);
        }
    }
}

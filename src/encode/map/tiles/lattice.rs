//! The edges of one sub-file's tiles and of their 4 × 4 cells, worked out once.

use std::f64::consts::PI;

use crate::format::mapsforge::grid::{TileGrid, north_edge, west_edge};
use crate::format::mapsforge::{TileId, ZoomInterval};
use crate::geometry::index::Chain;
use crate::geometry::ring::{fills, rectangle};
use crate::geometry::{BoundingBox, Figure, Point, Shape};

const EARTH_RADIUS_METRES: f64 = 6_378_137.0;
const TILE_PIXELS: f64 = 256.0;

/// Segments that are passed over together if their box meets no new cell.
const CHAIN_SEGMENTS: usize = 16;

pub(in crate::encode::map) struct Lattice {
    pub interval: ZoomInterval,
    pub grid: TileGrid,
    /// The north edge of each row of cells and the west edge of each column, and one more of each.
    cell_tops: Vec<i32>,
    cell_lefts: Vec<i32>,
    /// Every fourth of those.
    tops: Vec<i32>,
    lefts: Vec<i32>,
    lat_margin: i32,
    /// For each row.
    lon_margins: Vec<i32>,
}

impl Lattice {
    pub fn new(bounds: BoundingBox, interval: ZoomInterval, margin_metres: u32) -> Self {
        let grid = TileGrid::covering(bounds, interval.base);
        let edges = |first: u32, last: u32, edge: fn(u32, u8) -> f64| -> Vec<i32> {
            (4 * first..=4 * (last + 1))
                .map(|cell| (edge(cell, interval.base + 2) * 1e6) as i32)
                .collect()
        };
        let (cell_tops, cell_lefts) = (
            edges(grid.first.y, grid.last.y, north_edge),
            edges(grid.first.x, grid.last.x, west_edge),
        );
        let [tops, lefts] = [&cell_tops, &cell_lefts]
            .map(|cells| cells.iter().copied().step_by(4).collect::<Vec<_>>());
        let margin = margin_in_microdegrees(margin_metres);
        let lon_margins = tops
            .iter()
            .map(|&top| (margin / (f64::from(top) / 1e6).to_radians().cos()).round() as i32)
            .collect();
        Lattice {
            interval,
            grid,
            cell_tops,
            cell_lefts,
            tops,
            lefts,
            lat_margin: margin.round() as i32,
            lon_margins,
        }
    }

    /// A box around all that a lattice over `bounds` would take, without the cost of making it.
    pub fn reach(bounds: BoundingBox, base_zoom: u8, margin_metres: u32) -> BoundingBox {
        /// Of the margin in longitude to that in latitude, at the edge of the projection.
        const WIDEST_STRETCH: i32 = 12;
        let TileGrid { first, last } = TileGrid::covering(bounds, base_zoom);
        let margin = margin_in_microdegrees(margin_metres) as i32 + 4;
        let mut reach = first
            .bounds()
            .union(last.bounds())
            .grown(margin, WIDEST_STRETCH * margin);

        // A node beyond the edge of the projection goes into the outermost row.
        if first.y == 0 {
            reach.max.lat = Point::MAX_LAT;
        }
        if last.y + 1 == 1 << base_zoom {
            reach.min.lat = -Point::MAX_LAT;
        }
        reach
    }

    #[inline]
    fn row_and_column(&self, tile: TileId) -> (usize, usize) {
        (
            (tile.y - self.grid.first.y) as usize,
            (tile.x - self.grid.first.x) as usize,
        )
    }

    #[inline]
    pub fn origin(&self, tile: TileId) -> Point {
        let (row, column) = self.row_and_column(tile);
        Point::new(self.tops[row], self.lefts[column])
    }

    /// The box around a range of tiles and their margins.
    #[inline]
    pub fn frame(&self, TileGrid { first, last }: TileGrid) -> BoundingBox {
        let ((top, left), (bottom, right)) =
            (self.row_and_column(first), self.row_and_column(last));
        let (min, max) = (
            Point::new(self.tops[bottom + 1], self.lefts[left]),
            Point::new(self.tops[top], self.lefts[right + 1]),
        );
        BoundingBox { min, max }.grown(
            self.lat_margin,
            self.lon_margins[top].max(self.lon_margins[bottom]),
        )
    }

    #[inline]
    pub fn tile_frame(&self, tile: TileId) -> BoundingBox {
        self.frame(TileGrid {
            first: tile,
            last: tile,
        })
    }

    /// The tiles whose frames may meet a box.
    #[inline]
    pub fn tiles_near(&self, bounds: BoundingBox) -> Option<TileGrid> {
        let top = self.tops[1..].partition_point(|&south| south - self.lat_margin > bounds.max.lat);
        let rows = &self.tops[..self.tops.len() - 1];
        let bottom = top
            + count_while(&rows[top..], |north| {
                north + self.lat_margin >= bounds.min.lat
            })
            .checked_sub(1)?;
        let margin = self.lon_margins[top].max(self.lon_margins[bottom]);
        let left = self.lefts[1..].partition_point(|&east| east + margin < bounds.min.lon);
        let columns = &self.lefts[..self.lefts.len() - 1];
        let right = left
            + count_while(&columns[left..], |west| west - margin <= bounds.max.lon)
                .checked_sub(1)?;
        let first = self.grid.first;
        let tile = |row: usize, column: usize| TileId {
            x: first.x + column as u32,
            y: first.y + row as u32,
            ..first
        };
        Some(TileGrid {
            first: tile(top, left),
            last: tile(bottom, right),
        })
    }

    /// The height in microdegrees of a pixel at the interval's highest zoom level, where a box is nearest a pole.
    pub fn pixel(&self, bounds: BoundingBox) -> f64 {
        let lat = f64::from(bounds.min.lat.abs().max(bounds.max.lat.abs())) / 1e6;
        360e6 / (TILE_PIXELS * f64::from(1u32 << self.interval.max))
            * lat.min(85.06).to_radians().cos()
    }

    /// Which cells of a tile, margins included, a shape touches or covers.
    pub fn sub_tiles(
        &self,
        tile: TileId,
        shape: &Shape,
        bounds: BoundingBox,
        figure: Figure,
    ) -> u16 {
        let frame = self.tile_frame(tile);
        // Most tiles of a coastal map are all sea or all land.
        if bounds == frame && figure == Figure::Area && shape.points() == rectangle(frame) {
            return u16::MAX;
        }
        let (row, column) = self.row_and_column(tile);
        let cells = Cells {
            tops: std::array::from_fn(|index| self.cell_tops[4 * row + index]),
            lefts: std::array::from_fn(|index| self.cell_lefts[4 * column + index]),
            margins: (self.lat_margin, self.lon_margins[row]),
        };
        let possible = cells.meeting(bounds);
        // One connected path reaches every cell of a single row or column that its box does.
        let is_strip = in_one_row(possible) || in_one_column(possible);
        if is_strip && shape.paths().len() == 1 && frame.covers(bounds) {
            return possible;
        }

        let mut found = 0;
        for chain in Chain::cut(shape, CHAIN_SEGMENTS) {
            if found == possible {
                return found;
            }
            let near = cells.meeting(chain.bounds) & !found;
            found |= cells.select(near, |frame| chain.meets(shape, frame));
        }
        if figure == Figure::Area {
            found |= cells.select(possible & !found, |frame| {
                fills(shape.paths(), frame.centre())
            });
        }
        found
    }
}

/// Of latitude.
fn margin_in_microdegrees(metres: u32) -> f64 {
    f64::from(metres) * 180e6 / (PI * EARTH_RADIUS_METRES)
}

/// Like `partition_point`, but quick when the answer is small, as it nearly always is.
#[inline]
fn count_while(edges: &[i32], holds: impl Fn(i32) -> bool) -> usize {
    let near = edges
        .iter()
        .take(3)
        .take_while(|&&edge| holds(edge))
        .count();
    if near < 3 {
        near
    } else {
        edges.partition_point(|&edge| holds(edge))
    }
}

struct Cells {
    tops: [i32; 5],
    lefts: [i32; 5],
    margins: (i32, i32),
}

impl Cells {
    fn frame(&self, cell: usize) -> BoundingBox {
        let (row, column) = (cell / 4, cell % 4);
        let (min, max) = (
            Point::new(self.tops[row + 1], self.lefts[column]),
            Point::new(self.tops[row], self.lefts[column + 1]),
        );
        BoundingBox { min, max }.grown(self.margins.0, self.margins.1)
    }

    /// Those of some cells whose frames pass a test.
    #[inline]
    fn select(&self, mut cells: u16, test: impl Fn(BoundingBox) -> bool) -> u16 {
        let mut passed = 0;
        while cells != 0 {
            let cell = cells.leading_zeros() as usize;
            cells &= !(0x8000 >> cell);
            if test(self.frame(cell)) {
                passed |= 0x8000 >> cell;
            }
        }
        passed
    }

    #[inline]
    fn meeting(&self, bounds: BoundingBox) -> u16 {
        let BoundingBox { min, max } = bounds.grown(self.margins.0, self.margins.1);
        let (mut rows, mut columns) = (0, 0);
        for index in 0..4 {
            rows |= u16::from((min.lat <= self.tops[index]) & (max.lat >= self.tops[index + 1]))
                * (0xf000 >> (4 * index));
            columns |=
                u16::from((max.lon >= self.lefts[index]) & (min.lon <= self.lefts[index + 1]))
                    * (0x8888 >> index);
        }
        rows & columns
    }
}

/// A set of cells has four bits for each row, and bit 15 is the north-west corner.
fn in_one_row(cells: u16) -> bool {
    const ROWS: [u16; 4] = [0xf000, 0x0f00, 0x00f0, 0x000f];
    ROWS.iter().any(|row| cells & !row == 0)
}

fn in_one_column(cells: u16) -> bool {
    const COLUMNS: [u16; 4] = [0x8888, 0x4444, 0x2222, 0x1111];
    COLUMNS.iter().any(|column| cells & !column == 0)
}

//! The 4 × 4 cells of a tile, for checking a way's sub-tile bitmap against its geometry.

use std::array;

use crate::format::mapsforge::TileId;
use crate::format::mapsforge::grid::{north_edge, west_edge};
use crate::geometry::ring::{segment_bounds, segment_meets};
use crate::geometry::{BoundingBox, Point};

/// Microdegrees by which writers' rounding can move a point across a border.
pub(super) const ROUNDING: i32 = 3;

/// Segments that are passed over together if their box meets no cell in question.
const STRETCH_SEGMENTS: usize = 8;

/// The least and greatest latitude of each row and longitude of each column, less the doubtful rim.
pub(super) struct Cells {
    rows: [(i32, i32); 4],
    columns: [(i32, i32); 4],
}

impl Cells {
    pub fn of(tile: TileId) -> Self {
        let edges = |edge: fn(u32, u8) -> f64, first: u32| -> [i32; 5] {
            array::from_fn(|step| (edge(4 * first + step as u32, tile.zoom + 2) * 1e6) as i32)
        };
        let (lats, lons) = (edges(north_edge, tile.y), edges(west_edge, tile.x));
        Cells {
            rows: array::from_fn(|row| (lats[row + 1] + ROUNDING, lats[row] - ROUNDING)),
            columns: array::from_fn(|column| {
                (lons[column] + ROUNDING, lons[column + 1] - ROUNDING)
            }),
        }
    }

    /// The row and column of a cell that the path runs through although `bitmap` leaves it out.
    #[inline]
    pub fn missed(
        &self,
        path: &[Point],
        bounds: BoundingBox,
        bitmap: u16,
    ) -> Option<(usize, usize)> {
        let suspects = self.touched_by(bounds) & !bitmap;
        if suspects == 0 {
            return None;
        }
        self.first_met(path, suspects)
    }

    fn first_met(&self, path: &[Point], suspects: u16) -> Option<(usize, usize)> {
        let starts = (0..path.len() - 1).step_by(STRETCH_SEGMENTS);
        let stretches =
            starts.map(|start| &path[start..path.len().min(start + STRETCH_SEGMENTS + 1)]);
        let is_near =
            |points: &&[Point]| self.touched_by(BoundingBox::around(points)) & suspects != 0;
        let mut segments = stretches
            .filter(is_near)
            .flat_map(|points| points.windows(2));
        segments.find_map(|pair| {
            let mut near = self.touched_by(segment_bounds(pair[0], pair[1])) & suspects;
            while near != 0 {
                let cell = near.leading_zeros() as usize;
                let ((south, north), (west, east)) = (self.rows[cell / 4], self.columns[cell % 4]);
                let frame = BoundingBox {
                    min: Point::new(south, west),
                    max: Point::new(north, east),
                };
                if segment_meets(pair[0], pair[1], frame) {
                    return Some((cell / 4, cell % 4));
                }
                near &= !(0x8000 >> cell);
            }
            None
        })
    }

    #[inline]
    fn touched_by(&self, BoundingBox { min, max }: BoundingBox) -> u16 {
        let bits = |spans: &[(i32, i32); 4], low: i32, high: i32, width: u32| {
            spans.iter().fold(0, |bits, &(from, to)| {
                bits << width | u16::from((low <= to) & (high >= from))
            })
        };
        // One bit at the foot of each row, times the four bits of the columns.
        bits(&self.rows, min.lat, max.lat, 4) * bits(&self.columns, min.lon, max.lon, 1)
    }
}

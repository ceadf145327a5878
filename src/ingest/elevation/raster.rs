//! Where the samples of a grid of heights lie, and a part of them in memory.

use std::ops::Range;

use crate::geometry::{BoundingBox, Point};
use crate::limits::elevation::HEIGHTS;

/// Stands for a sample without a height.
pub(crate) const VOID: f32 = f32::NAN;

/// Evenly spaced samples along a meridian or a parallel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Axis {
    /// The position of the first sample, in degrees.
    pub first: f64,
    /// In degrees. Negative for rows, which run from north to south.
    pub step: f64,
    pub len: usize,
}

impl Axis {
    /// The position in samples from the first.
    pub fn index_of(self, degrees: f64) -> f64 {
        (degrees - self.first) / self.step
    }

    /// The least and the greatest position, with a margin of this many samples.
    fn ends(self, margin: f64) -> [f64; 2] {
        let last = self.first + self.step * (self.len - 1) as f64;
        let margin = margin * self.step.abs();
        [self.first.min(last) - margin, self.first.max(last) + margin]
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Layout {
    pub columns: Axis,
    pub rows: Axis,
}

impl Layout {
    /// Samples on all four edges of the square degree with this south-west corner.
    pub(super) fn of_tile(corner: Point, columns: usize, rows: usize) -> Self {
        Layout {
            columns: Axis {
                first: corner.lon_degrees(),
                step: 1.0 / (columns - 1) as f64,
                len: columns,
            },
            rows: Axis {
                first: corner.lat_degrees() + 1.0,
                step: -1.0 / (rows - 1) as f64,
                len: rows,
            },
        }
    }

    /// The box around the samples, with a margin of this many samples.
    pub fn bounds(&self, margin: f64) -> BoundingBox {
        let micro = |degrees: f64| (degrees * 1e6).round() as i32;
        let [south, north] = self.rows.ends(margin).map(micro);
        let [west, east] = self.columns.ends(margin).map(micro);
        BoundingBox {
            min: Point::new(south, west),
            max: Point::new(north, east),
        }
    }
}

/// Some rows and columns of a grid, in metres.
pub(crate) struct Window {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    heights: Vec<f32>,
}

impl Window {
    /// All void.
    pub(super) fn new(columns: Range<usize>, rows: Range<usize>) -> Self {
        Window {
            heights: vec![VOID; columns.len() * rows.len()],
            columns,
            rows,
        }
    }

    /// Columns and rows count from those of the whole grid.
    #[inline]
    pub fn height(&self, column: usize, row: usize) -> f32 {
        self.heights[self.offset(column, row)]
    }

    pub(super) fn row_mut(&mut self, row: usize, columns: &Range<usize>) -> &mut [f32] {
        let start = self.offset(columns.start, row);
        &mut self.heights[start..start + columns.len()]
    }

    #[inline]
    fn offset(&self, column: usize, row: usize) -> usize {
        (row - self.rows.start) * self.columns.len() + column - self.columns.start
    }
}

#[inline]
pub(super) fn height_or_void(metres: f32) -> f32 {
    if HEIGHTS.contains(&metres) {
        metres
    } else {
        VOID
    }
}

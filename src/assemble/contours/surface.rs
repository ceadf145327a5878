//! The heights of one block, gathered from the grids in order of preference.

use std::ops::Range;

use super::block::Block;
use super::lattice::{Divisions, Lattice};
use super::voids::{self, LONGEST_VOID};
use crate::error::Result;
use crate::geometry::Point;
use crate::ingest::elevation::{Axis, Raster, Reader, VOID};

/// A point this near to a sample, in samples, is on it. Files round their spacing.
const SNAP: f64 = 0.01;

/// Every grid is asked for what it has measured before any is asked to guess.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Measured,
    Bridged,
}

impl Pass {
    /// How far beyond its outermost samples a grid counts, in samples.
    fn reach(self) -> f64 {
        match self {
            // The area of its pixels.
            Pass::Measured => 0.5 + SNAP,
            // Up to where the next tile would have its first sample.
            Pass::Bridged => 1.0 - SNAP,
        }
    }
}

/// What is known of the height at a point of the lattice.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Knowledge {
    Uncovered,
    Void,
    Bridged,
    Measured,
}

/// The points of a lattice that have no measured height.
#[derive(Default)]
pub(crate) struct Gaps {
    /// No grid reaches them.
    pub uncovered: Vec<Point>,
    pub void: Vec<Point>,
    pub bridged: Vec<Point>,
}

pub(crate) struct Surface {
    pub(super) corner: Point,
    pub(super) lattice: Lattice,
    /// In metres, in rows from the south.
    pub(super) heights: Vec<f32>,
    knowledge: Vec<Knowledge>,
}

impl Surface {
    /// `rasters` must include all in the [surroundings](super::Square::surroundings) of the block's square.
    /// `None` if none of them reaches into the block. Fails if one that is needed cannot be read.
    pub fn new<'a>(
        block: Block,
        rasters: &[&'a Raster],
        reader: &Reader<'a>,
    ) -> Result<Option<Self>> {
        let Some(lattice) = Lattice::new(block, rasters) else {
            return Ok(None);
        };
        let bounds = block.bounds();
        let points = lattice.columns.len() * lattice.rows.len();
        let mut surface = Surface {
            corner: bounds.min,
            lattice,
            heights: vec![VOID; points],
            knowledge: vec![Knowledge::Uncovered; points],
        };

        for pass in [Pass::Measured, Pass::Bridged] {
            for raster in rasters
                .iter()
                .filter(|raster| raster.reach.intersects(bounds))
            {
                surface.take_from(raster, reader, pass)?;
            }
        }
        surface.lattice.match_neighbours(&mut surface.heights);
        Ok(Some(surface))
    }

    /// Gives the points that still lack a height that of one grid, which is read only if there are any.
    fn take_from<'a>(&mut self, raster: &'a Raster, reader: &Reader<'a>, pass: Pass) -> Result<()> {
        let layout = raster.layout;
        let columns = Tap::all(&self.lattice.columns, layout.columns, pass);
        let rows = Tap::all(&self.lattice.rows, layout.rows, pass);
        let width = self.lattice.columns.len();
        let lacks_height = |row: &Tap| {
            let heights = &self.heights[row.point * width..];
            columns.iter().any(|column| heights[column.point].is_nan())
        };
        if !rows.iter().any(lacks_height) {
            return Ok(());
        }

        let window = reader.window(
            raster,
            span(&columns, layout.columns),
            span(&rows, layout.rows),
        )?;
        for row in &rows {
            for column in &columns {
                let point = row.point * width + column.point;
                if !self.heights[point].is_nan() {
                    continue;
                }
                let height = match pass {
                    Pass::Measured => row.mix(|y| column.mix(|x| window.height(x, y))),
                    Pass::Bridged => row.mix(|y| column.mix(|x| voids::bridged(&window, x, y))),
                };
                self.heights[point] = height;
                self.knowledge[point] = match (pass, self.knowledge[point]) {
                    _ if height.is_nan() => Knowledge::Void,
                    (Pass::Bridged, Knowledge::Void) => Knowledge::Bridged,
                    _ => Knowledge::Measured,
                };
            }
        }
        Ok(())
    }

    /// The south and east edges count for the neighbours, as they do in Copernicus's tiles.
    pub fn gaps(&self) -> Gaps {
        let width = self.lattice.columns.len();
        let lons: Vec<_> = self.lattice.columns.offsets().take(width - 1).collect();
        let rows = self
            .lattice
            .rows
            .offsets()
            .zip(self.knowledge.chunks(width));

        let mut gaps = Gaps::default();
        for (lat, row) in rows.skip(1) {
            for (&lon, knowledge) in lons.iter().zip(row) {
                let list = match knowledge {
                    Knowledge::Measured => continue,
                    Knowledge::Uncovered => &mut gaps.uncovered,
                    Knowledge::Void => &mut gaps.void,
                    Knowledge::Bridged => &mut gaps.bridged,
                };
                list.push(Point::new(
                    self.corner.lat + lat as i32,
                    self.corner.lon + lon as i32,
                ));
            }
        }
        gaps
    }
}

/// Where a column or a row of the lattice lies among those of a grid.
struct Tap {
    /// In the lattice.
    point: usize,
    sample: usize,
    /// How far it is on towards the next sample, from 0 to below 1.
    share: f32,
}

impl Tap {
    /// For those within reach of the grid.
    fn all(divisions: &Divisions, axis: Axis, pass: Pass) -> Vec<Tap> {
        let last = (axis.len - 1) as f64;
        let mut taps = Vec::new();
        for (point, degrees) in divisions.degrees().enumerate() {
            let index = axis.index_of(degrees);
            if index < -pass.reach() || index > last + pass.reach() {
                continue;
            }
            let index = index.clamp(0.0, last);
            let sample = (index + SNAP) as usize;
            let share = index - sample as f64;
            let share = if share < SNAP { 0.0 } else { share as f32 };
            taps.push(Tap {
                point,
                sample,
                share,
            });
        }
        taps
    }

    /// Interpolates linearly. A point right on a sample does not depend on the next, which may be void.
    #[inline]
    fn mix(&self, height_of: impl Fn(usize) -> f32) -> f32 {
        let height = height_of(self.sample);
        if self.share == 0.0 {
            return height;
        }
        height + (height_of(self.sample + 1) - height) * self.share
    }
}

/// The samples that some taps need, with those that bridge a void among them.
fn span(taps: &[Tap], axis: Axis) -> Range<usize> {
    let samples = || taps.iter().map(|tap| tap.sample);
    let first = samples().min().unwrap_or(0);
    let last = samples().max().unwrap_or(0) + 1;
    first.saturating_sub(LONGEST_VOID)..axis.len.min(last + LONGEST_VOID + 1)
}

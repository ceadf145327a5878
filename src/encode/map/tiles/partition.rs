//! The R-tree tile partitioner: finds the tiles that a shape touches or covers, and the pieces in each.
//!
//! It halves the range of tiles again and again. A range that the outline does not meet is wholly inside or wholly
//! outside, and a tile that it meets is clipped from the few segments that the tree returns. So the cost follows
//! points plus tiles, never points times tiles.

use super::Lattice;
use crate::error::Result;
use crate::format::mapsforge::TileId;
use crate::format::mapsforge::grid::TileGrid;
use crate::geometry::clip::Clipper;
use crate::geometry::index::{Gap, Probe, ShapeIndex};
use crate::geometry::{Figure, Shape};

/// What a shape is to some tiles, margins included.
pub(in crate::encode::map) enum Cover<'s> {
    /// It has nothing in these tiles.
    Outside(TileGrid),
    /// It fills these tiles.
    Inside(TileGrid),
    /// It has these pieces in this tile.
    Pieces(TileId, &'s Shape),
}

/// Holds buffers between calls.
#[derive(Default)]
pub(in crate::encode::map) struct Partitioner {
    clipper: Clipper,
    pieces: Shape,
    pending: Vec<(TileGrid, Option<Probe>)>,
}

impl Partitioner {
    /// Reports each tile of `tiles` once.
    pub fn partition(
        &mut self,
        index: &ShapeIndex<'_>,
        figure: Figure,
        lattice: &Lattice,
        tiles: TileGrid,
        mut visit: impl FnMut(Cover<'_>) -> Result<()>,
    ) -> Result<()> {
        self.pending.clear();
        self.pending.push((tiles, None));
        while let Some((tiles, near)) = self.pending.pop() {
            let frame = lattice.frame(tiles);
            if tiles.first == tiles.last && frame.covers(index.bounds) {
                visit(Cover::Pieces(tiles.first, index.shape))?;
                continue;
            }
            // Whether the corner is filled follows from the corner of the enclosing range, which is close by.
            let corner = Gap::around(frame)[0];
            let probe = (figure == Figure::Area).then(|| {
                near.map_or_else(
                    || index.probe(corner),
                    |near| index.probe_from(near, corner),
                )
            });
            let is_filled = probe.is_some_and(|probe| probe.filled);
            if !index.outline_meets(frame.grown(1, 1)) {
                visit(if is_filled {
                    Cover::Inside(tiles)
                } else {
                    Cover::Outside(tiles)
                })?;
            } else if tiles.first != tiles.last {
                self.pending.extend(halves(tiles).map(|half| (half, probe)));
            } else {
                match figure {
                    Figure::Line => self.clipper.lines(index, frame, &mut self.pieces),
                    Figure::Area => self.clipper.area(index, frame, is_filled, &mut self.pieces),
                }
                visit(if self.pieces.is_empty() {
                    Cover::Outside(tiles)
                } else {
                    Cover::Pieces(tiles.first, &self.pieces)
                })?;
            }
        }
        Ok(())
    }
}

/// Cuts across the longer side.
fn halves(TileGrid { first, last }: TileGrid) -> [TileGrid; 2] {
    let (end, start) = if last.x - first.x > last.y - first.y {
        let x = first.x.midpoint(last.x);
        (TileId { x, ..last }, TileId { x: x + 1, ..first })
    } else {
        let y = first.y.midpoint(last.y);
        (TileId { y, ..last }, TileId { y: y + 1, ..first })
    };
    [
        TileGrid { first: start, last },
        TileGrid { first, last: end },
    ]
}

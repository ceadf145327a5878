//! Makes the low zoom levels smaller: drops what is under a pixel, and joins lines that continue one
//! another.

use foldhash::HashMap;
use rayon::prelude::*;

use super::emitter::Piece;
use super::key::{BITS_WITHIN_KIND, RecordKey};
use super::{Emitter, Feature, SubFileTile, Tiler};
use crate::encode::map::codec::{Fields, put_shape, read_shape};
use crate::encode::map::describe::Description;
use crate::error::Result;
use crate::geometry::join::{Loops, head_to_tail};
use crate::geometry::ring::twice_area;
use crate::geometry::{BoundingBox, Point, Shape};
use crate::store::sorter::Runs;

/// A sub-file that reaches this zoom level is left as it is.
pub(super) const FIRST_EXACT_ZOOM: u8 = 14;

/// Points joined at a time, which bounds memory and the size of a record.
const BATCH_POINTS: usize = 1 << 18;

/// Bytes of loose lines in one task, at least.
const TASK_BYTES: usize = 64 << 10;

/// The area without its polygons and holes of under a pixel, or `None` if it has none. `pixel` is a
/// pixel's height.
pub(super) fn without_specks(area: &Shape, pixel: f64, frame: BoundingBox) -> Option<Shape> {
    let pixel_area = pixel * pixel / area.points()[0].lat_degrees().to_radians().cos();
    // A sliver on the frame is the edge of something larger.
    let is_cut = |ring: &[Point]| !frame.grown(-1, -1).covers(BoundingBox::around(ring));
    let is_visible =
        |ring: &[Point]| twice_area(ring).unsigned_abs() as f64 >= 2.0 * pixel_area || is_cut(ring);
    if area.paths().all(is_visible) {
        return None;
    }

    let mut visible = Shape::default();
    for rings in area.polygons() {
        if rings.clone().next().is_some_and(is_visible) {
            visible.push_polygon(rings.filter(|ring| is_visible(ring)));
        }
    }
    Some(visible)
}

/// The record of a line that waits until all other lines of its tile are known.
pub(super) fn write_loose_line(out: &mut Vec<u8>, piece: &Piece<'_>) {
    let start = out.len();
    out.extend([0; 4]);
    piece.feature.description.write(out);
    let len = (out.len() - start - 4) as u32;
    out[start..start + 4].copy_from_slice(&len.to_le_bytes());
    put_shape(out, piece.shape);
}

/// The loose lines of one tile and zoom level that are described alike.
struct Group<'r> {
    /// That of its first line.
    key: RecordKey,
    description: &'r [u8],
    shapes: Vec<Fields<'r>>,
}

/// Writes the loose lines: in each tile, one record for all that are described alike.
pub(super) fn join_lines(tiler: &Tiler<'_>, lines: &Runs) -> Result<()> {
    let tasks = lines.split(0..=u128::MAX, TASK_BYTES, BITS_WITHIN_KIND);
    tasks.into_par_iter().with_max_len(1).try_for_each(|keys| {
        lines.prefetch(&keys);
        let mut lines = lines.merged(keys).peekable();
        while let Some(&(first, _)) = lines.peek() {
            let is_alike =
                |line: &(u128, _)| line.0 >> BITS_WITHIN_KIND == first >> BITS_WITHIN_KIND;
            let groups = group(std::iter::from_fn(|| lines.next_if(is_alike)));
            // Groups with one key keep their order only if they pass through one buffer.
            let by_key = groups.par_chunk_by(|a, b| a.key.origin == b.key.origin);
            by_key.try_for_each(|groups| {
                tiler.with_emitter(|emitter| {
                    groups
                        .iter()
                        .try_for_each(|group| join_group(emitter, group))
                })
            })?;
        }
        Ok(())
    })
}

fn group<'r>(lines: impl Iterator<Item = (u128, &'r [u8])>) -> Vec<Group<'r>> {
    let mut index_of = HashMap::default();
    let mut groups = Vec::new();
    for (key, record) in lines {
        let mut fields = Fields(record);
        let len: u32 = bytemuck::pod_read_unaligned(fields.take(4));
        let description = fields.take(u32::from_le(len) as usize);
        let index = *index_of.entry(description).or_insert_with(|| {
            groups.push(Group {
                key: RecordKey::unpack(key),
                description,
                shapes: Vec::new(),
            });
            groups.len() - 1
        });
        groups[index].shapes.push(fields);
    }
    groups
}

fn join_group(emitter: &mut Emitter<'_>, group: &Group<'_>) -> Result<()> {
    let RecordKey {
        target,
        slot,
        origin,
        ..
    } = group.key;
    let target = emitter.target(target);
    let place = SubFileTile {
        sub_file: slot.sub_file,
        tile: target.lattices()[slot.sub_file].grid.tile(slot.position),
    };
    let description = Description::read(&mut Fields(group.description));

    let mut lines = Shape::default();
    for (index, &shape) in group.shapes.iter().enumerate() {
        read_shape(shape, &mut lines);
        if lines.points().len() >= BATCH_POINTS || index + 1 == group.shapes.len() {
            let joined = head_to_tail(&lines, Loops::KeepOpen);
            let feature = Feature::line(origin, &description, &joined);
            emitter.encode(Piece::new(target, &feature, place))?;
            lines.clear();
        }
    }
    Ok(())
}

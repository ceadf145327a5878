//! Makes the low zoom levels smaller: drops what is under a pixel, and joins lines that continue one another.

use foldhash::HashMap;
use rayon::prelude::*;

use super::key::RecordKey;
use super::{Emitter, Feature, Tiler};
use crate::encode::map::codec::{Fields, put_shape, put_unsigned};
use crate::encode::map::describe::Description;
use crate::error::Result;
use crate::geometry::join::{Loops, head_to_tail};
use crate::geometry::ring::twice_area;
use crate::geometry::{BoundingBox, Figure, Point, Shape};
use crate::store::pool::Pool;

/// Points joined at a time, which bounds memory and the size of a record.
const BATCH_POINTS: usize = 1 << 18;

/// The area without its polygons and holes of under a pixel, or `None` if it has none. `pixel` is a pixel's height.
pub(super) fn without_specks(area: &Shape, pixel: f64, frame: BoundingBox) -> Option<Shape> {
    let pixel_area = pixel * pixel / area.points()[0].lat_degrees().to_radians().cos();
    // A sliver on the frame is the edge of something larger.
    let is_cut = |ring: &[Point]| !frame.grown(-1, -1).covers(BoundingBox::around(ring));
    let is_visible = |ring: &&[Point]| {
        twice_area(ring).unsigned_abs() as f64 >= 2.0 * pixel_area || is_cut(ring)
    };
    if area.paths().all(|ring| is_visible(&ring)) {
        return None;
    }
    let mut visible = Shape::default();
    for rings in area
        .polygons()
        .filter(|rings| rings.clone().next().as_ref().is_some_and(is_visible))
    {
        visible.push_polygon(rings.filter(is_visible));
    }
    Some(visible)
}

/// Keeps the pieces of a line in one tile until all other lines of the tile are known.
pub(super) fn hold_back(
    emitter: &mut Emitter<'_>,
    key: RecordKey,
    description: &Description<'_>,
    lines: &Shape,
) -> Result<()> {
    let mut described = Vec::new();
    description.write(&mut described);
    emitter
        .tiler
        .loose_lines
        .push(&mut emitter.loose_lines, key.pack(), |out| {
            put_unsigned(out, described.len() as u64);
            out.extend(described);
            put_shape(out, lines);
        })
}

/// Writes the held-back lines: in each tile, one record for all that are described alike.
pub(in crate::encode::map) fn join_lines<'a>(
    tiler: &'a Tiler<'a>,
    emitters: &Pool<Emitter<'a>>,
) -> Result<()> {
    let runs = tiler.loose_lines.take_runs();
    let mut lines = runs.merged().peekable();
    // The high half of a key is the tile, the zoom level and the kind of origin.
    let batches = std::iter::from_fn(|| {
        let group = lines.peek()?.0 >> 64;
        Some(std::iter::from_fn(|| lines.next_if(|line| line.0 >> 64 == group)).collect::<Vec<_>>())
    });
    batches.par_bridge().try_for_each(|batch| {
        emitters.with(
            || Emitter::new(tiler),
            |emitter| join_batch(emitter, &batch),
        )
    })
}

fn join_batch(emitter: &mut Emitter<'_>, batch: &[(u128, &[u8])]) -> Result<()> {
    let mut group_of = HashMap::default();
    let mut groups: Vec<(u128, &[u8], Vec<Fields<'_>>)> = Vec::new();
    for &(key, record) in batch {
        let mut fields = Fields(record);
        let described = fields.sized();
        let group = *group_of.entry(described).or_insert_with(|| {
            groups.push((key, described, Vec::new()));
            groups.len() - 1
        });
        groups[group].2.push(fields);
    }
    let mut lines = Shape::default();
    for (key, described, members) in groups {
        let (key, description) = (
            RecordKey::unpack(key),
            &Description::read(&mut Fields(described)),
        );
        let feature = Feature {
            origin: key.origin,
            description,
            figure: Figure::Line,
            shape: &Shape::default(),
            label: None,
        };
        let mut record = emitter.record(&feature);
        for (index, member) in members.iter().enumerate() {
            member.shape(&mut lines);
            if lines.points().len() >= BATCH_POINTS || index == members.len() - 1 {
                emitter.encode(
                    key,
                    Figure::Line,
                    &mut record,
                    &head_to_tail(&lines, Loops::KeepOpen),
                )?;
                lines.clear();
            }
        }
    }
    Ok(())
}

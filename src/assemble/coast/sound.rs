//! The land of a box in which the coast has no loose end.

use super::closure::close_against_box;
use super::{Land, frame, islands};
use crate::geometry::clip::Clipper;
use crate::geometry::index::ShapeIndex;
use crate::geometry::join::{Loops, head_to_tail};
use crate::geometry::ring::{is_closed, segment_bounds, side, twice_area};
use crate::geometry::{BoundingBox, Point, Role, Shape};

/// So many buildings may stand in a box of open sea.
const OFFSHORE_MARKS: usize = 3;

/// `None` if the coast needs a repair after all, because its lines disagree or are too tangled.
/// `is_whole` says that the coast has no loose end outside the box either.
pub(super) fn land(
    coast: &ShapeIndex<'_>,
    bounds: BoundingBox,
    is_whole: bool,
    marks: &[Point],
) -> Option<Land> {
    let mut inside = Shape::default();
    Clipper::default().lines(coast, bounds, &mut inside);
    if inside.is_empty() {
        // With a broken coast this is an inference, which more than a lighthouse or two refutes.
        let is_refuted = !is_whole && marks.len() > OFFSHORE_MARKS;
        let is_open_sea = !is_refuted && is_at_sea(coast, bounds.centre());
        return Some(Land {
            polygons: is_open_sea.then(Shape::default),
            remarks: Vec::new(),
        });
    }

    let mut rings = Shape::default();
    let mut crossing = Shape::default();
    // Clipping may cut a ring at its first point.
    for line in head_to_tail(&inside, Loops::Close).paths() {
        if is_closed(line) {
            rings.push_ring(line, Role::Outer);
        } else {
            crossing.push_line(line);
        }
    }
    let islands_outweigh_lagoons = rings.paths().map(twice_area).sum::<i128>() > 0;
    // Islands run anticlockwise, and from here on land is what clockwise rings enclose.
    rings.reverse();

    match close_against_box(&crossing, bounds, false) {
        Some(mainland) if !mainland.is_unanimous => return None,
        Some(mainland) => rings.append(&mainland.polygons()?),
        None if islands_outweigh_lagoons => {}
        None => rings.append(&frame(bounds)),
    }
    Some(Land {
        polygons: Some(islands::fill(&rings)?),
        remarks: Vec::new(),
    })
}

/// Looks north, east, south and west. True if there is coast in sight, and all of it faces this way.
fn is_at_sea(coast: &ShapeIndex<'_>, at: Point) -> bool {
    let BoundingBox { min, max } = coast.bounds.union(BoundingBox::at(at)).grown(1, 1);
    let horizons = [
        Point { lat: max.lat, ..at },
        Point { lon: max.lon, ..at },
        Point { lat: min.lat, ..at },
        Point { lon: min.lon, ..at },
    ];
    let mut in_sight = horizons
        .into_iter()
        .filter_map(|horizon| first_crossed(coast, at, horizon))
        .peekable();
    in_sight.peek().is_some() && in_sight.all(|[from, to]| side(from, to, at) < 0)
}

/// The segment of coast that a straight line meets first.
fn first_crossed(coast: &ShapeIndex<'_>, start: Point, end: Point) -> Option<[Point; 2]> {
    let mut first: Option<(f64, [Point; 2])> = None;
    coast.any_chain(segment_bounds(start, end), |chain| {
        for segment in chain.points(coast.shape).windows(2) {
            let [from, to] = [segment[0], segment[1]];
            let before = side(from, to, start);
            let after = side(from, to, end);
            let straddles = (side(start, end, from) > 0) != (side(start, end, to) > 0);
            if straddles && (before > 0) != (after > 0) {
                let share = before as f64 / (before - after) as f64;
                if first.is_none_or(|(nearest, _)| share < nearest) {
                    first = Some((share, [from, to]));
                }
            }
        }
        false
    });
    first.map(|(_, segment)| segment)
}

//! Closes open stretches of coast against the box of the map.

use super::gaps::{cuts, distance, exits, length};
use crate::geometry::clip::Clipper;
use crate::geometry::index::ShapeIndex;
use crate::geometry::ring::{corners, segment_bounds};
use crate::geometry::{BoundingBox, Point, Shape, join};

/// Continues each end that lies inside the box straight out of it. Also returns those ends.
pub(super) fn extend_to_box(
    open: &Shape,
    coast: &Shape,
    bounds: BoundingBox,
    witnesses: &[Point],
) -> (Shape, Vec<Point>) {
    let (mut extended, mut loose_ends) = (Shape::default(), Vec::new());
    if open.is_empty() {
        return (extended, loose_ends);
    }
    let coast = ShapeIndex::new(coast);
    let corridor = (
        (bounds.max.lat - bounds.min.lat) / 200,
        (bounds.max.lon - bounds.min.lon) / 200,
    );
    let mut way_out = |end: Point| {
        // The coast goes on where the extract has no data, so a way out past houses is the wrong one.
        let cost = |&exit: &Point| {
            let passed = segment_bounds(end, exit).grown(corridor.0, corridor.1);
            let houses = witnesses.iter().filter(|&&at| passed.contains(at)).count();
            (distance(end, exit)
                * (1.0 + (houses as f64).sqrt())
                * if cuts(&coast, end, exit) { 20.0 } else { 1.0 }) as u64
        };
        loose_ends.extend(
            bounds
                .grown(-corridor.0, -corridor.1)
                .contains(end)
                .then_some(end),
        );
        exits(end, bounds)
            .into_iter()
            .filter(|_| bounds.contains(end))
            .min_by_key(cost)
    };
    for line in open.paths() {
        let (before, after) = (way_out(line[0]), way_out(line[line.len() - 1]));
        before
            .iter()
            .chain(line)
            .chain(&after)
            .for_each(|&point| extended.line_to(point));
        extended.end_line();
    }
    (extended, loose_ends)
}

/// Rings that fill the land by the even-odd rule, or `None` if no line passes through the box.
/// The lines must start and end outside the box.
///
/// The edge of the box is land and sea by turns between the places where the coast crosses it. That leaves two
/// readings, and the lines vote by their length, so one that runs the wrong way is outvoted.
pub(super) fn close_against_box(
    lines: &Shape,
    bounds: BoundingBox,
    is_inverted: bool,
) -> Option<Shape> {
    let mut outline = Shape::default();
    Clipper::default().lines(&ShapeIndex::new(lines), bounds, &mut outline);
    // (place on the edge, point, vote). Going clockwise, land begins where a line starts.
    let mut crossings = Vec::new();
    for line in outline.paths() {
        let (weight, start, end) = (length(line), line[0], line[line.len() - 1]);
        crossings.extend([
            (place(start, bounds), start, weight),
            (place(end, bounds), end, -weight),
        ]);
    }
    crossings.sort_by_key(|crossing| crossing.0);
    let for_even: f64 = crossings.chunks(2).map(|pair| pair[0].2 - pair[1].2).sum();
    let (corners, count) = (corners(bounds), crossings.len());
    for from in (usize::from((for_even < 0.0) != is_inverted)..count).step_by(2) {
        let (((first_edge, _), start, _), ((last_edge, _), end, _)) =
            (crossings[from], crossings[(from + 1) % count]);
        let passed = first_edge + 1..=last_edge + if from + 1 == count { 4 } else { 0 };
        [start]
            .into_iter()
            .chain(passed.map(|corner| corners[corner % 4]))
            .chain([end])
            .for_each(|point| outline.line_to(point));
        outline.end_line();
    }
    (count > 0).then(|| join::rings(&outline).shape)
}

/// The edge that a point is on, clockwise from the north, and how far along it.
fn place(at: Point, BoundingBox { min, max }: BoundingBox) -> (usize, i32) {
    match at {
        _ if at.lat == max.lat => (0, at.lon),
        _ if at.lon == max.lon => (1, -at.lat),
        _ if at.lat == min.lat => (2, -at.lon),
        _ => (3, at.lat),
    }
}

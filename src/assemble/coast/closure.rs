//! Closes open stretches of coast against a box.

use super::gaps::{cuts, distance, exits, length};
use crate::geometry::index::ShapeIndex;
use crate::geometry::polygonise::{Outcome, polygonise_even_odd};
use crate::geometry::ring::{corners, segment_bounds};
use crate::geometry::{BoundingBox, Point, Shape, join};

/// The corridor beside a way out, and the strip along the edge in which an end counts as having
/// reached it, are the box's size over this.
const CORRIDORS_ACROSS: i32 = 200;

/// How many times as long a way out may be, if that saves it from cutting through the coast.
const CUTTING_COST: f64 = 20.0;

pub(super) struct Extended {
    pub lines: Shape,
    /// The ends that were well inside the box.
    pub loose_ends: Vec<Point>,
}

/// Continues each end that lies inside the box straight out of it.
pub(super) fn extend_to_box(
    open: &Shape,
    coast: &Shape,
    bounds: BoundingBox,
    marks: &[Point],
) -> Extended {
    let mut extended = Extended {
        lines: Shape::default(),
        loose_ends: Vec::new(),
    };
    if open.is_empty() {
        return extended;
    }
    let coast = ShapeIndex::new(coast);
    let lat_corridor = (bounds.max.lat - bounds.min.lat) / CORRIDORS_ACROSS;
    let lon_corridor = (bounds.max.lon - bounds.min.lon) / CORRIDORS_ACROSS;

    // The coast goes on where the extract has no data, so a way out past houses is the wrong one.
    let cost = |end: Point, exit: Point| {
        let passed = segment_bounds(end, exit).grown(lat_corridor, lon_corridor);
        let houses = marks.iter().filter(|&&at| passed.contains(at)).count();
        let cutting = if cuts(&coast, end, exit) {
            CUTTING_COST
        } else {
            1.0
        };
        (distance(end, exit) * (1.0 + (houses as f64).sqrt()) * cutting) as u64
    };
    let way_out = |end: Point| {
        let exits = exits(end, bounds)
            .into_iter()
            .filter(|_| bounds.contains(end));
        exits.min_by_key(|&exit| cost(end, exit))
    };

    let well_inside = bounds.grown(-lat_corridor, -lon_corridor);
    for line in open.paths() {
        let ends = [line[0], line[line.len() - 1]];
        let [before, after] = ends.map(way_out);
        for &point in before.iter().chain(line).chain(&after) {
            extended.lines.line_to(point);
        }
        extended.lines.end_line();
        let loose = ends.into_iter().filter(|&end| well_inside.contains(end));
        extended.loose_ends.extend(loose);
    }
    extended
}

/// The land that reaches the edge of a box.
pub(super) struct Mainland {
    /// They fill the land by the even-odd rule.
    rings: Shape,
    /// Every line has the land on its left.
    pub is_unanimous: bool,
}

impl Mainland {
    /// `None` if the rings are too tangled.
    pub fn polygons(&self) -> Option<Shape> {
        let mut polygons = self.rings.clone();
        (polygonise_even_odd(&mut polygons) != Outcome::Hopeless).then_some(polygons)
    }
}

/// Where a line starts or ends on the edge of the box.
struct Crossing {
    /// Clockwise from the north.
    edge: usize,
    /// Grows clockwise along the edge.
    along: i32,
    at: Point,
    /// The line's length at its start, and minus that at its end.
    vote: f64,
}

impl Crossing {
    fn new(at: Point, vote: f64, BoundingBox { min, max }: BoundingBox) -> Self {
        let (edge, along) = match at {
            _ if at.lat == max.lat => (0, at.lon),
            _ if at.lon == max.lon => (1, -at.lat),
            _ if at.lat == min.lat => (2, -at.lon),
            _ => (3, at.lat),
        };
        Crossing {
            edge,
            along,
            at,
            vote,
        }
    }
}

/// The lines must start and end on the edge of the box. `None` if there is none.
///
/// The edge is land and sea by turns between the places where the coast crosses it. That leaves two
/// readings, and the lines vote by their length, so one that runs the wrong way is outvoted.
pub(super) fn close_against_box(
    lines: &Shape,
    bounds: BoundingBox,
    is_turned: bool,
) -> Option<Mainland> {
    if lines.is_empty() {
        return None;
    }
    let mut crossings = Vec::new();
    for line in lines.paths() {
        let weight = length(line);
        crossings.push(Crossing::new(line[0], weight, bounds));
        crossings.push(Crossing::new(line[line.len() - 1], -weight, bounds));
    }
    crossings.sort_by_key(|crossing| (crossing.edge, crossing.along));

    // Going clockwise, land begins where a line starts.
    let for_even: f64 = crossings
        .chunks(2)
        .map(|pair| pair[0].vote - pair[1].vote)
        .sum();
    let first_shore = usize::from((for_even < 0.0) != is_turned);
    let corners = corners(bounds);
    let mut outline = lines.clone();
    let mut is_unanimous = true;
    for index in (first_shore..crossings.len()).step_by(2) {
        let wraps = index + 1 == crossings.len();
        let from = &crossings[index];
        let to = &crossings[if wraps { 0 } else { index + 1 }];
        // Two crossings at one point are in no particular order, but still one starts and one ends.
        is_unanimous &=
            (from.vote > 0.0) != (to.vote > 0.0) && (from.vote > 0.0 || from.at == to.at);

        outline.line_to(from.at);
        for corner in from.edge + 1..=to.edge + if wraps { 4 } else { 0 } {
            outline.line_to(corners[corner % 4]);
        }
        outline.line_to(to.at);
        outline.end_line();
    }
    Some(Mainland {
        rings: join::rings(&outline).shape,
        is_unanimous,
    })
}

//! Closes an area whose outline leaves the input, where that can be done outside the map.
//!
//! An extract lacks the members of a lake that lie wholly beyond its edge. If every loose end is at
//! or beyond the edge of the map, the lost stretches cannot be seen on it, and any line that stays
//! outside serves as well. That leaves the question of which side is the lake. It is certain only
//! where the ends pair up over a short way: along one edge of the map, or round one corner.

use foldhash::HashMap;

use super::multipolygon::{Outline, Paths, Polygons, without_orphans};
use crate::geometry::clip_area::ClipArea;
use crate::geometry::polygonise::Outcome;
use crate::geometry::ring::{corners, segment_meets};
use crate::geometry::{BoundingBox, Figure, Point, Shape};

/// Pairing looks at every two ends. A real lake leaves an extract a few times.
const MOST_ENDS: usize = 256;

/// The way round a corner is the short one if it takes at most this share of the map's edge.
const LONGEST_DETOUR: f64 = 1.0 / 3.0;

/// Where a map ends: at its box, or at the polygon inside it to which it is cut.
#[derive(Clone, Copy)]
pub(crate) struct MapEdge<'a> {
    pub bounds: BoundingBox,
    pub clip: Option<&'a ClipArea<'a>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct LooseEnd {
    at: Point,
    is_inner: bool,
}

impl Outline<'_> {
    /// The polygons with every loose line closed, or `None` if that would be a guess or if no loose
    /// line is on the map.
    pub fn closed_outside(&self, edge: MapEdge<'_>) -> Option<Polygons> {
        if !self.loose.shape.paths().any(|line| edge.shows(line)) {
            return None;
        }
        let mut lines = self.loose.clone();
        add_bridges(&loose_ends(&self.loose), edge, &mut lines)?;

        let mut rings = self.rings.clone();
        let still_loose = lines.join_into(&mut rings);
        let rings = without_orphans(&rings);
        // An island on the map that is not in the lake shows that the lake is on the other side.
        let is_contradicted = rings
            .dropped_boxes
            .iter()
            .any(|ring| ring.intersects(edge.bounds));
        if !still_loose.shape.is_empty() || is_contradicted {
            return None;
        }
        Some(Polygons::of(rings.shape))
            .filter(|polygons| polygons.outcome != Outcome::Hopeless && !polygons.shape.is_empty())
    }
}

/// The points at which an odd number of lines end.
fn loose_ends(lines: &Paths) -> Vec<LooseEnd> {
    let mut ends = HashMap::<Point, LooseEnd>::default();
    for (line, is_inner) in lines.iter() {
        for at in [line[0], line[line.len() - 1]] {
            if ends.remove(&at).is_none() {
                ends.insert(at, LooseEnd { at, is_inner });
            }
        }
    }
    let mut ends: Vec<_> = ends.into_values().collect();
    ends.sort_unstable();
    ends
}

/// Joins the ends in pairs, nearest first. `None` if one is left over.
fn add_bridges(ends: &[LooseEnd], edge: MapEdge<'_>, lines: &mut Paths) -> Option<()> {
    if ends.len() > MOST_ENDS {
        return None;
    }
    let mut pairs = Vec::new();
    for (a, from) in ends.iter().enumerate() {
        for (b, to) in ends.iter().enumerate().skip(a + 1) {
            if from.is_inner == to.is_inner {
                pairs.push((steps_between(from.at, to.at), a, b));
            }
        }
    }
    pairs.sort_unstable();

    let mut is_paired = vec![false; ends.len()];
    for (_, a, b) in pairs {
        if is_paired[a] || is_paired[b] {
            continue;
        }
        if let Some(bridge) = edge.bridge(ends[a].at, ends[b].at) {
            lines.push(&bridge, ends[a].is_inner);
            is_paired[a] = true;
            is_paired[b] = true;
        }
    }
    is_paired.iter().all(|&paired| paired).then_some(())
}

/// The distance along the axes, in microdegrees.
fn steps_between(a: Point, b: Point) -> u64 {
    u64::from(a.lat.abs_diff(b.lat)) + u64::from(a.lon.abs_diff(b.lon))
}

impl MapEdge<'_> {
    /// Whether any of a line is on the map. The very edge does not count.
    fn shows(&self, line: &[Point]) -> bool {
        let inside = self.bounds.grown(-1, -1);
        let meets_box = line
            .windows(2)
            .any(|pair| segment_meets(pair[0], pair[1], inside));
        let is_cut_away = |clip: &ClipArea<'_>| {
            let part = clip.cut(&Shape::from_path(line), Figure::Line);
            part.is_some_and(|part| part.is_empty())
        };
        meets_box && !self.clip.is_some_and(is_cut_away)
    }

    /// A short line between two points that is nowhere on the map.
    fn bridge(&self, from: Point, to: Point) -> Option<Vec<Point>> {
        if !self.shows(&[from, to]) {
            return Some(vec![from, to]);
        }
        let BoundingBox { min, max } = self.bounds;
        let onto_box = |at: Point| {
            Point::new(
                at.lat.clamp(min.lat, max.lat),
                at.lon.clamp(min.lon, max.lon),
            )
        };
        let perimeter = 2 * steps_between(min, max);
        let is_short = |corner: &Point| {
            let detour =
                steps_between(onto_box(from), *corner) + steps_between(*corner, onto_box(to));
            detour as f64 <= LONGEST_DETOUR * perimeter as f64
        };
        corners(self.bounds)
            .into_iter()
            .filter(is_short)
            .map(|corner| {
                let mut bridge = vec![from, corner, to];
                bridge.dedup();
                bridge
            })
            .find(|bridge| !self.shows(bridge))
    }
}

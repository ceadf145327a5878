//! Joins stretches of coast across gaps, and turns those that run against their neighbours.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geometry::index::ShapeIndex;
use crate::geometry::ring::{is_closed, segment_bounds, side};
use crate::geometry::{BoundingBox, Point, Shape};

/// Gaps that are closed whatever lies between their ends, in microdegrees of latitude: about 200 m.
const SMALL_GAP: f64 = 2_000.0;

/// Two starts or two ends this close belong to a reversed way: about 20 m.
const SAME_PLACE: f64 = 200.0;

/// Ends considered as a partner for each end.
const NEIGHBOURS: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// Only small gaps.
    Near,
    /// Any gap that is shorter than the way from its ends to the edge of the map.
    Far,
}

pub(super) struct Mended {
    pub lines: Shape,
    pub gaps: Vec<Point>,
    pub reversals: Vec<Point>,
}

/// On a local plane, in microdegrees of latitude.
pub(super) fn distance(a: Point, b: Point) -> f64 {
    (f64::from(a.lon - b.lon) * a.lat_degrees().to_radians().cos()).hypot(f64::from(a.lat - b.lat))
}

pub(super) fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|pair| distance(pair[0], pair[1])).sum()
}

/// The points just outside each edge of the box that are nearest to a point inside it.
pub(super) fn exits(at: Point, bounds: BoundingBox) -> [Point; 4] {
    let BoundingBox { min, max } = bounds.grown(2, 2);
    [
        Point { lat: max.lat, ..at },
        Point { lon: max.lon, ..at },
        Point { lat: min.lat, ..at },
        Point { lon: min.lon, ..at },
    ]
}

/// Whether a new segment would cut through the coast.
pub(super) fn cuts(coast: &ShapeIndex<'_>, from: Point, to: Point) -> bool {
    let separates = |a, b, c, d| side(a, b, c).signum() * side(a, b, d).signum() < 0;
    coast.any_chain(segment_bounds(from, to), |chain| {
        chain.points(coast.shape).windows(2).any(|edge| {
            separates(from, to, edge[0], edge[1]) && separates(edge[0], edge[1], from, to)
        })
    })
}

pub(super) fn bridge(lines: &Shape, bounds: BoundingBox, reach: Reach) -> Mended {
    let mut mended = Mended {
        lines: Shape::default(),
        gaps: Vec::new(),
        reversals: Vec::new(),
    };
    let (closed, open): (Vec<_>, Vec<_>) = lines.paths().partition(|line| is_closed(line));
    closed
        .into_iter()
        .for_each(|ring| mended.lines.push_line(ring));
    // End `2 × line` is the line's start, and the next one is its end.
    let ends: Vec<_> = open
        .iter()
        .flat_map(|line| [line[0], line[line.len() - 1]])
        .collect();
    let partners = pair_up(&ends, lines, bounds, reach);

    let mut used = vec![false; open.len()];
    // Chains first, from a free end. Whatever is left then is a ring.
    for first in (0..ends.len())
        .filter(|&end| partners[end].is_none())
        .chain(0..ends.len())
    {
        let mut walk: Vec<usize> = Vec::new();
        let mut next = Some(first);
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut used[end / 2], true)) {
            walk.push(end);
            next = partners[end ^ 1];
            mended.gaps.extend(
                next.filter(|&next| ends[next] != ends[end ^ 1])
                    .map(|next| ends[next]),
            );
        }
        // The direction of the greater length is taken for the right one.
        let forwards: f64 = walk
            .iter()
            .map(|&end| length(open[end / 2]) * if end % 2 == 0 { 1.0 } else { -1.0 })
            .sum();
        if forwards < 0.0 {
            walk = walk.into_iter().rev().map(|end| end ^ 1).collect();
        }
        for &end in &walk {
            let points = open[end / 2].iter();
            if end % 2 == 0 {
                points.for_each(|&point| mended.lines.line_to(point));
            } else {
                points.rev().for_each(|&point| mended.lines.line_to(point));
                mended.reversals.push(ends[end]);
            }
        }
        if let Some(&start) = walk.first().filter(|_| next.is_some()) {
            mended.lines.line_to(ends[start]);
        }
        mended.lines.end_line();
    }
    mended
}

/// For each end, the end to which it is joined. The shortest gaps are closed first.
fn pair_up(ends: &[Point], lines: &Shape, bounds: BoundingBox, reach: Reach) -> Vec<Option<usize>> {
    let mut partners = vec![None; ends.len()];
    if ends.is_empty() {
        return partners;
    }
    let plane = |at: Point| [i64::from(at.lon), i64::from(at.lat)];
    let tree = RTree::bulk_load(
        ends.iter()
            .enumerate()
            .map(|(end, &at)| GeomWithData::new(plane(at), end))
            .collect(),
    );
    let to_edge = |at: Point| {
        let distances = exits(at, bounds).map(|exit| distance(at, exit));
        if bounds.contains(at) {
            distances.into_iter().fold(f64::MAX, f64::min)
        } else {
            0.0
        }
    };
    let widest = if reach == Reach::Near {
        SMALL_GAP
    } else {
        f64::MAX
    };
    let mut candidates = Vec::new();
    for (end, &at) in ends.iter().enumerate() {
        for other in tree
            .nearest_neighbor_iter(plane(at))
            .map(|found| found.data)
            .filter(|&other| other != end)
            .take(NEIGHBOURS)
        {
            let is_reversal = end % 2 == other % 2;
            // Two ends near the edge are more likely the two banks of a strait that leaves the map.
            let allowed = if is_reversal {
                SAME_PLACE
            } else {
                to_edge(at)
                    .midpoint(to_edge(ends[other]))
                    .clamp(SAME_PLACE, widest)
            };
            let gap = distance(at, ends[other]);
            // Two ends beyond the map are no gap in it, and a line between them could cut its corner.
            let matters = gap == 0.0 || bounds.contains(at) || bounds.contains(ends[other]);
            candidates.extend((gap <= allowed && matters).then_some((
                gap as u64,
                is_reversal,
                end,
                other,
            )));
        }
    }
    candidates.sort_unstable();
    let coast = ShapeIndex::new(lines);
    for (gap, _, a, b) in candidates {
        if partners[a].is_none()
            && partners[b].is_none()
            && (gap as f64 <= SMALL_GAP || !cuts(&coast, ends[a], ends[b]))
        {
            (partners[a], partners[b]) = (Some(b), Some(a));
        }
    }
    partners
}

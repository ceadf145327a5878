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

/// The start or the end of an open line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct End(usize);

impl End {
    fn line(self) -> usize {
        self.0 / 2
    }

    fn is_start(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// The other end of the same line.
    fn opposite(self) -> End {
        End(self.0 ^ 1)
    }
}

struct OpenLines<'s>(Vec<&'s [Point]>);

impl OpenLines<'_> {
    fn ends(&self) -> impl Iterator<Item = End> + Clone + use<> {
        (0..2 * self.0.len()).map(End)
    }

    fn line(&self, end: End) -> &[Point] {
        self.0[end.line()]
    }

    fn position(&self, end: End) -> Point {
        let line = self.line(end);
        if end.is_start() {
            line[0]
        } else {
            line[line.len() - 1]
        }
    }
}

pub(super) fn bridge(lines: &Shape, bounds: BoundingBox, reach: Reach) -> Mended {
    let mut mended = Mended {
        lines: Shape::default(),
        gaps: Vec::new(),
        reversals: Vec::new(),
    };
    let (closed, open): (Vec<_>, Vec<_>) = lines.paths().partition(|line| is_closed(line));
    for ring in closed {
        mended.lines.push_line(ring);
    }
    let open = OpenLines(open);
    let partners = pair_up(&open, lines, bounds, reach);

    let mut is_used = vec![false; open.0.len()];
    // Chains first, from a free end. Whatever is left then is a ring.
    let free_ends = open.ends().filter(|end| partners[end.0].is_none());
    for first in free_ends.chain(open.ends()) {
        let mut entries = Vec::new();
        let mut next = Some(first);
        while let Some(entry) = next.filter(|entry| !is_used[entry.line()]) {
            is_used[entry.line()] = true;
            entries.push(entry);
            let exit = entry.opposite();
            next = partners[exit.0];
            let onward = next.map(|next| open.position(next));
            mended
                .gaps
                .extend(onward.filter(|&at| at != open.position(exit)));
        }
        mended.add_chain(&open, entries, next.is_some());
    }
    mended
}

impl Mended {
    /// `entries` are the ends at which the chain enters its lines.
    fn add_chain(&mut self, open: &OpenLines<'_>, mut entries: Vec<End>, is_ring: bool) {
        // The direction of the greater length is taken for the right one.
        let length_forwards = |&entry: &End| {
            let length = length(open.line(entry));
            if entry.is_start() { length } else { -length }
        };
        if entries.iter().map(length_forwards).sum::<f64>() < 0.0 {
            entries = entries.into_iter().rev().map(End::opposite).collect();
        }

        for &entry in &entries {
            let points = open.line(entry).iter();
            if entry.is_start() {
                points.for_each(|&point| self.lines.line_to(point));
            } else {
                points.rev().for_each(|&point| self.lines.line_to(point));
                self.reversals.push(open.position(entry));
            }
        }
        if is_ring && let Some(&first) = entries.first() {
            self.lines.line_to(open.position(first));
        }
        self.lines.end_line();
    }
}

/// Two ends that could be joined. The least is the best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    gap: u64,
    is_reversal: bool,
    ends: [End; 2],
}

/// For each end, the end to which it is joined. The shortest gaps are closed first.
fn pair_up(
    open: &OpenLines<'_>,
    lines: &Shape,
    bounds: BoundingBox,
    reach: Reach,
) -> Vec<Option<End>> {
    let mut partners = vec![None; open.ends().count()];
    if partners.is_empty() {
        return partners;
    }
    let plane = |end| {
        let at = open.position(end);
        [i64::from(at.lon), i64::from(at.lat)]
    };
    let tree = RTree::bulk_load(
        open.ends()
            .map(|end| GeomWithData::new(plane(end), end))
            .collect(),
    );
    let mut candidates = Vec::new();
    for end in open.ends() {
        let nearest = tree
            .nearest_neighbor_iter(plane(end))
            .map(|found| found.data);
        for other in nearest.filter(|&other| other != end).take(NEIGHBOURS) {
            candidates.extend(candidate(open, [end, other], bounds, reach));
        }
    }
    candidates.sort_unstable();

    let coast = ShapeIndex::new(lines);
    for Candidate {
        gap, ends: [a, b], ..
    } in candidates
    {
        let are_free = partners[a.0].is_none() && partners[b.0].is_none();
        let is_clear =
            || gap as f64 <= SMALL_GAP || !cuts(&coast, open.position(a), open.position(b));
        if are_free && is_clear() {
            partners[a.0] = Some(b);
            partners[b.0] = Some(a);
        }
    }
    partners
}

fn candidate(
    open: &OpenLines<'_>,
    ends: [End; 2],
    bounds: BoundingBox,
    reach: Reach,
) -> Option<Candidate> {
    let [from, to] = ends.map(|end| open.position(end));
    let gap = distance(from, to);
    // Two ends beyond the map are no gap in it, and a line between them could cut its corner.
    if gap > 0.0 && !bounds.contains(from) && !bounds.contains(to) {
        return None;
    }

    let is_reversal = ends[0].is_start() == ends[1].is_start();
    // Two ends near the edge are more likely the two banks of a strait that leaves the map.
    let from_edge = distance_to_edge(from, bounds).midpoint(distance_to_edge(to, bounds));
    let widest = match reach {
        _ if is_reversal => SAME_PLACE,
        Reach::Near => from_edge.clamp(SAME_PLACE, SMALL_GAP),
        Reach::Far => from_edge.max(SAME_PLACE),
    };
    (gap <= widest).then_some(Candidate {
        gap: gap as u64,
        is_reversal,
        ends,
    })
}

/// Zero outside the box.
fn distance_to_edge(at: Point, bounds: BoundingBox) -> f64 {
    if !bounds.contains(at) {
        return 0.0;
    }
    let distances = exits(at, bounds).map(|exit| distance(at, exit));
    distances.into_iter().fold(f64::MAX, f64::min)
}

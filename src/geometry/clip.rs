//! Cuts lines and areas to a box.
//!
//! An area's outline is cut into strands inside the box. The box's edge is filled and unfilled by turns between
//! the strands' ends, so joining neighbouring ends gives separate rings and never a bridge along the edge. This
//! needs no particular winding, and fills a tangled outline by the even-odd rule.

use super::index::{Chain, Gap, ShapeIndex};
use super::ring::{corners, encloses, rectangle};
use super::{BoundingBox, Point, Role, Shape};

/// Where the outline passes the edge of the box.
#[derive(Debug, Clone, Copy)]
struct Crossing {
    /// Clockwise from the north edge.
    edge: usize,
    /// Grows clockwise along the edge.
    along: f64,
    point: Point,
}

/// A stretch of one path inside the box: `Clipper::points[start..end]`.
#[derive(Debug, Clone, Copy)]
struct Strand {
    path: u32,
    start: usize,
    end: usize,
    /// `None` at the path's own first or last point.
    ends: [Option<Crossing>; 2],
}

/// Holds buffers between calls.
#[derive(Default)]
pub(crate) struct Clipper {
    chains: Vec<Chain>,
    points: Vec<Point>,
    strands: Vec<Strand>,
}

impl Clipper {
    /// Replaces `out` with the parts of the lines that are inside the box, each in its own direction.
    pub fn lines(&mut self, index: &ShapeIndex<'_>, bounds: BoundingBox, out: &mut Shape) {
        self.cut(index, bounds);
        out.clear();
        self.strands
            .iter()
            .for_each(|strand| out.push_line(&self.points[strand.start..strand.end]));
    }

    /// Replaces `out` with the part of the area that is inside the box. `corner_filled` tells whether the area
    /// fills the first of [`Gap::around`] the box.
    pub fn area(
        &mut self,
        index: &ShapeIndex<'_>,
        bounds: BoundingBox,
        corner_filled: bool,
        out: &mut Shape,
    ) {
        self.cut(index, bounds);
        out.clear();
        self.close_strands(bounds, corner_filled, out);
        let mut holes = Vec::new();
        for strand in self
            .strands
            .iter()
            .filter(|strand| strand.ends[0].is_none())
        {
            let ring = &self.points[strand.start..strand.end];
            match index.shape.role(strand.path as usize) {
                Role::Outer => out.push_path(ring, Role::Outer),
                Role::Hole => holes.push(ring),
            }
        }
        place_holes(out, &holes);
        out.orient();
    }

    fn cut(&mut self, index: &ShapeIndex<'_>, bounds: BoundingBox) {
        let Clipper {
            chains,
            points,
            strands,
        } = self;
        chains.clear();
        points.clear();
        strands.clear();
        index.any_chain(bounds.grown(1, 1), |chain| {
            chains.push(*chain);
            false
        });
        chains.sort_unstable_by_key(|chain| (chain.path, chain.start));
        for of_path in chains.chunk_by(|a, b| a.path == b.path) {
            let (path, first_strand) = (of_path[0].path, strands.len());
            let whole = index.shape.path(path as usize);
            let mut open = bounds.contains(whole[0]).then_some((points.len(), None));
            points.extend(open.map(|_| whole[0]));
            for chain in of_path {
                let run = chain.points(index.shape);
                if bounds.covers(chain.bounds) {
                    points.extend_from_slice(&run[1..]);
                    continue;
                }
                for pair in run.windows(2) {
                    let ends_inside = bounds.contains(pair[1]);
                    if open.is_none() || !ends_inside {
                        let [entry, exit] = crossings(pair[0], pair[1], bounds);
                        if let Some(entry) = entry {
                            open = Some((points.len(), Some(entry)));
                            points.push(entry.point);
                        }
                        if let Some((exit, (start, entry))) =
                            exit.and_then(|exit| Some((exit, open.take()?)))
                        {
                            points.push(exit.point);
                            strands.push(Strand {
                                path,
                                start,
                                end: points.len(),
                                ends: [entry, Some(exit)],
                            });
                        }
                    }
                    if ends_inside {
                        points.push(pair[1]);
                    }
                }
            }
            let Some((start, entry)) = open else { continue };
            match strands.get(first_strand).copied() {
                // A ring that starts inside the box: its last strand goes on into its first.
                Some(first) if whole.first() == whole.last() => {
                    points.extend_from_within(first.start + 1..first.end);
                    strands[first_strand] = Strand {
                        path,
                        start,
                        end: points.len(),
                        ends: [entry, first.ends[1]],
                    };
                }
                _ => strands.push(Strand {
                    path,
                    start,
                    end: points.len(),
                    ends: [entry, None],
                }),
            }
        }
    }

    /// Adds the rings that run partly along the edge of the box.
    fn close_strands(&self, bounds: BoundingBox, corner_filled: bool, out: &mut Shape) {
        // Each end of each strand, as (crossing, 2 × strand + end), clockwise around the box.
        let all_ends = self.strands.iter().flat_map(|strand| strand.ends).zip(0..);
        let mut ends: Vec<(Crossing, usize)> =
            all_ends.filter_map(|(end, id)| Some((end?, id))).collect();
        if ends.is_empty() && corner_filled {
            out.push_ring(&rectangle(bounds), Role::Outer);
        }
        ends.sort_by(|(a, _), (b, _)| a.edge.cmp(&b.edge).then(a.along.total_cmp(&b.along)));
        let mut rank_of = vec![0; 2 * self.strands.len()];
        ends.iter()
            .enumerate()
            .for_each(|(rank, &(_, id))| rank_of[id] = rank);

        let corners = corners(bounds);
        let mut drawn = vec![false; self.strands.len()];
        for mut rank in 0..ends.len() {
            while !std::mem::replace(&mut drawn[ends[rank].1 / 2], true) {
                let id = ends[rank].1;
                let strand = &self.strands[id / 2];
                let points = self.points[strand.start..strand.end].iter();
                if id.is_multiple_of(2) {
                    points.for_each(|&point| out.line_to(point));
                } else {
                    points.rev().for_each(|&point| out.line_to(point));
                }
                let left = rank_of[id ^ 1];
                let clockwise = left.is_multiple_of(2) != corner_filled;
                rank = (left + if clockwise { 1 } else { ends.len() - 1 }) % ends.len();
                let (before, after) = if clockwise {
                    (left, rank)
                } else {
                    (rank, left)
                };
                let passed = ends[before].0.edge + 1
                    ..=ends[after].0.edge + if after < before { 4 } else { 0 };
                if clockwise {
                    passed.for_each(|corner| out.line_to(corners[corner % 4]));
                } else {
                    passed
                        .rev()
                        .for_each(|corner| out.line_to(corners[corner % 4]));
                }
            }
            out.end_ring(Role::Outer);
        }
    }
}

/// Where a segment enters the box and where it leaves, if it does.
fn crossings(from: Point, to: Point, bounds: BoundingBox) -> [Option<Crossing>; 2] {
    let mut found = [None; 2];
    if !super::ring::segment_bounds(from, to).intersects(bounds) {
        return found;
    }
    let (BoundingBox { min, max }, gaps) = (bounds, Gap::around(bounds));
    let starts_beyond = [
        from.lat > max.lat,
        from.lon > max.lon,
        from.lat < min.lat,
        from.lon < min.lon,
    ];
    for edge in (0..4).filter(|&edge| gaps[edge].is_cut_from(gaps[(edge + 1) % 4], from, to)) {
        let at = |line: i32, (a, b): (i32, i32), (c, d): (i32, i32)| {
            let share = (f64::from(line) + 0.5 - f64::from(a)) / (f64::from(b) - f64::from(a));
            f64::from(c) + share * (f64::from(d) - f64::from(c))
        };
        let (lats, lons) = ((from.lat, to.lat), (from.lon, to.lon));
        let (along, point) = if edge % 2 == 0 {
            let lon = at(gaps[edge].0.lat, lats, lons);
            let point = Point::new(
                if edge == 0 { max.lat } else { min.lat },
                (lon.round() as i32).clamp(min.lon, max.lon),
            );
            (if edge == 0 { lon } else { -lon }, point)
        } else {
            let lat = at(gaps[edge].0.lon, lons, lats);
            let point = Point::new(
                (lat.round() as i32).clamp(min.lat, max.lat),
                if edge == 1 { max.lon } else { min.lon },
            );
            (if edge == 1 { -lat } else { lat }, point)
        };
        found[usize::from(!starts_beyond[edge])] = Some(Crossing { edge, along, point });
    }
    found
}

/// Puts each hole after the smallest of the outer rings around it.
fn place_holes(shape: &mut Shape, holes: &[&[Point]]) {
    if holes.is_empty() || shape.is_empty() {
        return;
    }
    if shape.paths().len() == 1 {
        return holes
            .iter()
            .for_each(|hole| shape.push_path(hole, Role::Hole));
    }
    let outers = std::mem::take(shape);
    let boxes: Vec<_> = outers.paths().map(BoundingBox::around).collect();
    let mut by_size: Vec<_> = (0..boxes.len()).collect();
    by_size.sort_by_key(|&outer| boxes[outer].area());
    let mut polygons: Vec<_> = outers.paths().map(|outer| vec![outer]).collect();
    for &hole in holes {
        let bounds = BoundingBox::around(hole);
        let around: Vec<_> = by_size
            .iter()
            .copied()
            .filter(|&outer| boxes[outer].covers(bounds))
            .collect();
        let Some((&largest, smaller)) = around.split_last() else {
            continue;
        };
        // A hole may touch an outer ring at one point, so two of three points decide.
        let holds = |&outer: &usize| {
            hole.iter()
                .take(3)
                .filter(|&&at| encloses(outers.path(outer), at))
                .count()
                >= 2
        };
        polygons[smaller.iter().copied().find(holds).unwrap_or(largest)].push(hole);
    }
    polygons
        .into_iter()
        .for_each(|rings| shape.push_polygon(rings));
}

/// The part of an area inside one box.
pub(crate) fn area_within(shape: &Shape, bounds: BoundingBox) -> Shape {
    indexed_area_within(&ShapeIndex::new(shape), bounds)
}

pub(crate) fn indexed_area_within(index: &ShapeIndex<'_>, bounds: BoundingBox) -> Shape {
    let mut out = Shape::default();
    Clipper::default().area(
        index,
        bounds,
        index.probe(Gap::around(bounds)[0]).filled,
        &mut out,
    );
    out
}

//! From node ids to points.

use crate::encode::map::gather::{Cursor, Gathered, InputId, WayRecord, is_near};
use crate::encode::map::{Excerpt, Input, Step};
use crate::geometry::index::ShapeIndex;
use crate::geometry::{Point, Shape};
use crate::ingest::osm::{NodeId, RelationId, WayId};

/// The gathered data, and the area filters of each input.
pub(in crate::encode::map) struct Sources<'a> {
    pub data: &'a Gathered,
    excerpts: Vec<Vec<(&'a Excerpt, ShapeIndex<'a>)>>,
}

impl<'a> Sources<'a> {
    pub fn new(data: &'a Gathered, inputs: &'a [Input]) -> Self {
        let excerpt = |step: &'a Step| match step {
            Step::Excerpt(excerpt) => Some((&**excerpt, ShapeIndex::new(&excerpt.area))),
            Step::Transform(_) => None,
        };
        Sources {
            data,
            excerpts: inputs
                .iter()
                .map(|input| input.steps.iter().filter_map(excerpt).collect())
                .collect(),
        }
    }

    /// The way that a relation of `input` means by this id. Extracts lack members all the time, so a generated file's
    /// way counts only for a new relation, or one from a file without ways.
    pub fn member(&self, id: WayId, relation: RelationId, input: InputId) -> Option<WayRecord<'a>> {
        let data = self.data;
        let takes_any = relation.0 < 0 || !data.kinds[usize::from(input.0)].ways;
        let candidates = data
            .ways
            .get(id.0)
            .map(WayRecord::read)
            .filter(|way| takes_any || data.lends(way.input, input));
        candidates.max_by_key(|way| (way.input == input, data.lends(way.input, input)))
    }
}

/// How much of a way was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::encode::map) enum Found {
    All,
    /// Nodes are missing.
    Part,
    /// An area filter leaves the way out.
    Excluded,
}

pub(in crate::encode::map) struct Resolver<'a> {
    sources: &'a Sources<'a>,
    cursors: Vec<Cursor<'a>>,
}

impl<'a> Resolver<'a> {
    pub fn new(sources: &'a Sources<'a>) -> Self {
        Resolver {
            sources,
            cursors: sources
                .data
                .locations
                .iter()
                .map(|locations| locations.cursor())
                .collect(),
        }
    }

    /// Looks in the given input alone.
    #[inline(always)]
    pub fn node(&mut self, input: InputId, NodeId(id): NodeId) -> Option<Point> {
        self.cursors[usize::from(input.0)].get(id)
    }

    /// The points of a way. Those that its own input lacks are looked for in the others, but in a generated file only
    /// if they lie next to one of the way's own, or it has none.
    fn points(&mut self, way: &WayRecord<'_>) -> Vec<Option<Point>> {
        let (data, locations) = (self.sources.data, &self.sources.data.locations);
        let mut points: Vec<_> = way.nodes().map(|node| self.node(way.input, node)).collect();
        if points.iter().all(Option::is_some) {
            return points;
        }
        let mut neighbour = points.iter().find_map(|point| *point);
        for (point, node) in points.iter_mut().zip(way.nodes()) {
            let found_in = |input: usize| {
                let is_trusted = data.lends(InputId(input as u16), way.input);
                locations[input]
                    .get(node.0)
                    .filter(|&at| is_trusted || neighbour.is_none_or(|near| is_near(near, at)))
            };
            *point = point.or_else(|| (0..locations.len()).rev().find_map(found_in));
            neighbour = neighbour.and(point.or(neighbour));
        }
        points
    }

    /// Whether the input's area filters keep a node.
    pub fn is_kept(&self, input: InputId, position: Point) -> bool {
        self.sources.excerpts[usize::from(input.0)]
            .iter()
            .all(|(_, area)| area.fills(position))
    }

    /// Adds a line to `out` for each run of a way's nodes that are there.
    pub fn lines(&mut self, way: &WayRecord<'_>, out: &mut Shape) -> Found {
        self.member_lines(way, false, out)
    }

    /// As `lines`. `in_kept_relation` is set for a member of a relation that the area filters keep.
    pub fn member_lines(
        &mut self,
        way: &WayRecord<'_>,
        in_kept_relation: bool,
        out: &mut Shape,
    ) -> Found {
        let excerpts = &self.sources.excerpts[usize::from(way.input.0)];
        if excerpts.is_empty() && self.cursors.len() == 1 {
            return trace(way.nodes().map(|node| self.node(way.input, node)), out);
        }
        let mut points = self.points(way);
        for (excerpt, area) in excerpts
            .iter()
            .filter(|(excerpt, _)| !(in_kept_relation && excerpt.complete_relations))
        {
            let inside: Vec<_> = points
                .iter()
                .map(|point| point.filter(|&point| area.fills(point)))
                .collect();
            if inside.iter().all(Option::is_none) {
                return Found::Excluded;
            }
            if !excerpt.complete_ways {
                points = inside;
            }
            points.retain(|point| point.is_some() || !excerpt.clip_incomplete);
        }
        trace(points.into_iter(), out)
    }

    /// Whether the area filters keep a way for its own sake.
    pub fn is_way_kept(&mut self, way: &WayRecord<'_>) -> bool {
        self.sources.excerpts[usize::from(way.input.0)].is_empty()
            || self.lines(way, &mut Shape::default()) != Found::Excluded
    }
}

#[inline]
fn trace(points: impl Iterator<Item = Option<Point>>, out: &mut Shape) -> Found {
    let mut found = Found::All;
    for point in points {
        match point {
            // Repeats are removed afterwards: a test here would make each look-up wait for the one before.
            Some(point) => out.push(point),
            None => {
                found = Found::Part;
                out.end_line_without_repeats();
            }
        }
    }
    out.end_line_without_repeats();
    found
}

//! Osmosis's `--bounding-box` and `--bounding-polygon`, applied as an extract is walked.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::nodes::NodeStore;
use super::{AreaFilter, Extract, InputId, Relation, Way};
use crate::geometry::Point;
use crate::geometry::index::ShapeIndex;
use crate::ingest::osm::{Member, NodeId, RelationId, WayId};

const WAYS_PER_TASK: usize = 4096;

/// For each input, the filters that it passes.
#[derive(Default)]
pub(super) struct AreaFilters<'a>(Vec<Vec<Applied<'a>>>);

/// One filter on one input.
struct Applied<'a> {
    filter: &'a AreaFilter,
    area: ShapeIndex<'a>,
    /// What is kept although it lies outside, because a kept way or relation needs it.
    needed_nodes: HashSet<NodeId>,
    needed_ways: HashSet<WayId>,
}

impl<'a> AreaFilters<'a> {
    pub fn new(extract: &Extract<'a>, stores: &[NodeStore]) -> Self {
        let mut all = Vec::new();
        for (input, id) in extract.inputs.iter().zip((0..=u16::MAX).map(InputId)) {
            let apply = |filter| Applied::new(filter, id, extract, stores);
            all.push(input.filters().map(apply).collect());
        }
        AreaFilters(all)
    }

    #[inline]
    pub fn apply_to(&self, input: InputId) -> bool {
        !self.0[input.index()].is_empty()
    }

    #[inline]
    pub fn keep_node(&self, input: InputId, id: NodeId, position: Point) -> bool {
        let mut filters = self.0[input.index()].iter();
        filters.all(|applied| applied.area.fills(position) || applied.needed_nodes.contains(&id))
    }

    /// The positions that the filters leave of a way, or `None` if they drop it.
    pub fn cut(&self, way: &Way<'_>) -> Option<Vec<Option<Point>>> {
        let mut positions: Vec<_> = way.positions.iter().collect();
        for applied in &self.0[way.input.index()] {
            if !applied.keeps_way(way.id, positions.iter().copied()) {
                return None;
            }
            if !applied.filter.complete_ways {
                for position in &mut positions {
                    position.take_if(|point| !applied.area.fills(*point));
                }
            }
            if applied.filter.clip_incomplete {
                positions.retain(Option::is_some);
            }
        }
        Some(positions)
    }
}

impl<'a> Applied<'a> {
    fn new(
        filter: &'a AreaFilter,
        input: InputId,
        extract: &Extract<'_>,
        stores: &[NodeStore],
    ) -> Self {
        let mut applied = Applied {
            filter,
            area: ShapeIndex::new(&filter.area),
            needed_nodes: HashSet::default(),
            needed_ways: HashSet::default(),
        };
        if filter.complete_relations {
            applied.complete_relations(input, extract, stores);
        }
        if filter.complete_ways {
            applied.complete_ways(input, extract);
        }
        applied
    }

    fn keeps_way(&self, id: WayId, positions: impl Iterator<Item = Option<Point>>) -> bool {
        self.needed_ways.contains(&id) || positions.flatten().any(|point| self.area.fills(point))
    }

    /// A relation is kept if a member lies inside. So are the relations above those, and then
    /// every member of all of them, down through relations inside relations.
    fn complete_relations(&mut self, input: InputId, extract: &Extract<'_>, stores: &[NodeStore]) {
        let spans = extract.relation_spans(usize::MAX);
        let relations = spans.iter().flat_map(|span| extract.relations(span));
        let relations: HashMap<RelationId, Relation<'_>> = relations
            .filter(|relation| relation.input == input)
            .map(|relation| (relation.id, relation))
            .collect();

        let mut children = Links::default();
        let mut parents = Links::default();
        for relation in relations.values() {
            for member in relation.members() {
                if let Member::Relation(child) = member {
                    children.entry(relation.id).or_default().push(child);
                    parents.entry(child).or_default().push(relation.id);
                }
            }
        }

        let is_inside = |relation: &Relation<'_>, member: Member| match member {
            Member::Node(id) => {
                let store = &stores[extract.spaces.of(input, id.0).0 as usize];
                store.cursor().get(id).is_some_and(|at| self.area.fills(at))
            }
            Member::Way { id, .. } => extract
                .member(relation, id)
                .is_some_and(|way| self.keeps_way(id, way.positions.iter())),
            Member::Relation(_) => false,
        };
        let inside = relations
            .values()
            .filter(|relation| relation.members().any(|member| is_inside(relation, member)))
            .map(|relation| relation.id)
            .collect();
        let kept = follow(follow(inside, &parents), &children);

        let kept = kept.iter().filter_map(|id| relations.get(id));
        for member in kept.flat_map(Relation::members) {
            match member {
                Member::Node(id) => _ = self.needed_nodes.insert(id),
                Member::Way { id, .. } => _ = self.needed_ways.insert(id),
                Member::Relation(_) => {}
            }
        }
    }

    /// The outer nodes of a kept way keep their tags, so they may be on the map themselves.
    fn complete_ways(&mut self, input: InputId, extract: &Extract<'_>) {
        let outer_nodes = |way: Way<'_>| {
            let is_outside =
                |position: Option<Point>| position.is_some_and(|at| !self.area.fills(at));
            let nodes = way.record.nodes().zip(way.positions.iter());
            let outer = nodes.filter(|&(_, position)| is_outside(position));
            outer.map(|(id, _)| id).collect::<Vec<_>>()
        };
        let needed: Vec<NodeId> = extract
            .way_spans(WAYS_PER_TASK)
            .par_iter()
            .flat_map_iter(|span| extract.ways(span))
            .filter(|way| way.input == input && self.keeps_way(way.id, way.positions.iter()))
            .flat_map_iter(outer_nodes)
            .collect();
        self.needed_nodes.extend(needed);
    }
}

pub(super) type Links = HashMap<RelationId, Vec<RelationId>>;

/// Adds all that can be reached through the links. A cycle does no harm.
pub(super) fn follow(mut reached: HashSet<RelationId>, links: &Links) -> HashSet<RelationId> {
    let mut pending: Vec<_> = reached.iter().copied().collect();
    while let Some(id) = pending.pop() {
        let linked = links.get(&id).into_iter().flatten();
        pending.extend(linked.filter(|&&next| reached.insert(next)));
    }
    reached
}

//! `--bounding-box` and `--bounding-polygon`: which objects they keep.

use foldhash::HashSet;
use rayon::prelude::*;

use super::select::{Clipping, Selection, insert_parts};
use super::{Stream, Workspace};
use crate::assemble::AreaFilter;
use crate::assemble::area_filter::{Links, follow};
use crate::error::Result;
use crate::format::osm::{Batch, Kind, Object, Position};
use crate::geometry::index::ShapeIndex;
use crate::geometry::{BoundingBox, Point};
use crate::ingest::osm::{RelationId, on_globe};
use crate::store::id_set::{IdSet, IdSetBuilder};

/// `open` starts a pass over the data. Only `completeRelations` needs more than one.
pub(super) fn select<'f>(
    filter: &AreaFilter,
    open: impl Fn() -> Result<Stream<'f>>,
    workspace: &Workspace<'_>,
) -> Result<Selection> {
    let builder = || IdSetBuilder::new(&workspace.spool, workspace.buffer_bytes());
    let mut survey = Survey {
        filter,
        area: ShapeIndex::new(&filter.area),
        kind: Kind::Node,
        found: builder(),
        inside: Default::default(),
        needed_nodes: builder(),
        relations: HashSet::default(),
        parents: Links::default(),
        children: Links::default(),
    };
    survey.read(open()?)?;
    let Survey {
        inside: [nodes, mut ways],
        found: mut spare,
        mut needed_nodes,
        mut relations,
        ..
    } = survey;

    let holds_relations_back = filter.complete_ways || filter.cascading_relations;
    if holds_relations_back {
        relations = follow(relations, &survey.parents);
    }
    if filter.complete_relations {
        relations = follow(relations, &survey.children);
        spare.insert_all(&ways)?;
        for_each_of_kind(open()?, Kind::Relation, |batch, relation| {
            if relations.contains(&RelationId(relation.id)) {
                insert_parts(batch, relation, Kind::Node, &mut needed_nodes)?;
                insert_parts(batch, relation, Kind::Way, &mut spare)?;
            }
            Ok(())
        })?;
        ways = spare.finish()?;
        for_each_of_kind(open()?, Kind::Way, |batch, way| {
            if ways.contains(way.id) {
                insert_parts(batch, way, Kind::Node, &mut needed_nodes)?;
            }
            Ok(())
        })?;
    }

    needed_nodes.insert_all(&nodes)?;
    for RelationId(id) in relations {
        spare.insert(id)?;
    }
    Ok(Selection {
        kept: [needed_nodes.finish()?, ways, spare.finish()?].map(Some),
        clipping: match (filter.clip_incomplete, holds_relations_back) {
            (false, _) => Clipping::None,
            (true, true) => Clipping::Removed,
            (true, false) => Clipping::RemovedWithLaterRelations,
        },
    })
}

fn for_each_of_kind(
    mut stream: Stream<'_>,
    kind: Kind,
    mut visit: impl FnMut(&Batch, &Object) -> Result<()>,
) -> Result<()> {
    while let Some(batch) = stream.next()? {
        for object in batch.objects.iter().filter(|object| object.kind == kind) {
            visit(&batch, object)?;
        }
    }
    Ok(())
}

/// The first pass, which finds the objects that have a part inside the area.
struct Survey<'a> {
    filter: &'a AreaFilter,
    area: ShapeIndex<'a>,
    /// What is being read, and those of that kind that were found so far.
    kind: Kind,
    found: IdSetBuilder<'a>,
    /// The nodes, and the ways, once they are all read.
    inside: [IdSet; 2],
    /// Those of the ways that are to be complete.
    needed_nodes: IdSetBuilder<'a>,
    /// Relations are few enough for plain memory.
    relations: HashSet<RelationId>,
    parents: Links,
    children: Links,
}

impl Survey<'_> {
    fn read(&mut self, mut stream: Stream<'_>) -> Result<()> {
        let mut last_key = (Kind::Node, 0);
        while let Some(batch) = stream.next()? {
            for objects in batch.objects.chunk_by(|a, b| a.kind == b.kind) {
                let kind = objects[0].kind;
                if kind < self.kind {
                    return Err(stream.disorder("an area filter", last_key, &objects[0]));
                }
                last_key = objects[objects.len() - 1].key();
                self.move_on_to(kind)?;
                self.add(&batch, objects)?;
            }
        }
        self.move_on_to(Kind::Relation)
    }

    fn move_on_to(&mut self, kind: Kind) -> Result<()> {
        if self.kind < kind {
            self.inside[self.kind as usize] = self.found.finish()?;
            self.kind = kind;
        }
        Ok(())
    }

    /// The objects are of the current kind.
    fn add(&mut self, batch: &Batch, objects: &[Object]) -> Result<()> {
        if self.kind == Kind::Relation {
            for relation in objects {
                self.add_relation(batch, relation);
            }
            return Ok(());
        }
        let is_inside = |object: &&Object| match object.position {
            Some(position) => self.holds(position),
            None => {
                let mut nodes = batch.nodes_of(object).iter();
                nodes.any(|&id| self.inside[Kind::Node as usize].contains(id))
            }
        };
        let inside: Vec<_> = objects.par_iter().filter(is_inside).collect();
        for object in inside {
            self.found.insert(object.id)?;
            if self.filter.complete_ways {
                insert_parts(batch, object, Kind::Node, &mut self.needed_nodes)?;
            }
        }
        Ok(())
    }

    fn add_relation(&mut self, batch: &Batch, relation: &Object) {
        let id = RelationId(relation.id);
        let mut is_inside = false;
        for member in batch.members_of(relation) {
            if member.kind == Kind::Relation {
                let child = RelationId(member.id);
                self.parents.entry(child).or_default().push(id);
                self.children.entry(id).or_default().push(child);
                is_inside |= self.relations.contains(&child);
            } else {
                is_inside = is_inside || self.inside[member.kind as usize].contains(member.id);
            }
        }
        if is_inside {
            self.relations.insert(id);
        }
    }

    fn holds(&self, position: Position) -> bool {
        if let Some([least, most]) = self.filter.exact_box {
            return (least.lat..=most.lat).contains(&position.lat)
                && (least.lon..=most.lon).contains(&position.lon);
        }
        let Some(point) = on_globe(position) else {
            return false;
        };
        // The index works in microdegrees, and a position has a further decimal.
        if self.area.outline_meets(BoundingBox::at(point).grown(2, 2)) {
            self.holds_exactly(position, point)
        } else {
            self.area.fills(point)
        }
    }

    /// Counts the edges that a ray to the east crosses.
    fn holds_exactly(&self, position: Position, rounded: Point) -> bool {
        let relative = |corner: Point| {
            let [lat, lon] = [corner.lat, corner.lon].map(|micro| i128::from(micro) * 1000);
            (
                lat - i128::from(position.lat),
                lon - i128::from(position.lon),
            )
        };
        let crosses = |edge: &&[Point]| {
            let (from_lat, from_lon) = relative(edge[0]);
            let (to_lat, to_lon) = relative(edge[1]);
            let turn = from_lon * to_lat - to_lon * from_lat;
            (from_lat > 0) != (to_lat > 0) && turn != 0 && (turn > 0) == (to_lat > 0)
        };
        let mut ray = BoundingBox::at(rounded).grown(2, 2);
        ray.max.lon = Point::MAX_LON;
        let mut crossings = 0;
        self.area.any_chain(ray, |chain| {
            let edges = chain.points(&self.filter.area).windows(2);
            crossings += edges.filter(crosses).count();
            false
        });
        crossings % 2 == 1
    }
}

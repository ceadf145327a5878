//! Assembles a multipolygon by geometry. Roles count only where the outline is incomplete.

use foldhash::HashMap;

use super::resolve::{Found, Resolver, Sources};
use crate::encode::map::gather::{RelationRecord, WayRecord};
use crate::geometry::polygonise::{Outcome, polygonise};
use crate::geometry::ring::{is_closed, twice_area};
use crate::geometry::{BoundingBox, Point, Shape, join};
use crate::ingest::osm::{RelationId, WayId};
use crate::limits::osm::RELATION_POINTS;

/// What a ring is known by after it has been turned, or redrawn from another start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Fingerprint([Point; 2], u128);

impl Fingerprint {
    fn of(ring: &[Point]) -> Self {
        let BoundingBox { min, max } = BoundingBox::around(ring);
        Fingerprint([min, max], twice_area(ring).unsigned_abs())
    }
}

pub(super) struct Assembly<'a> {
    /// Valid polygons, unless the outcome is hopeless.
    pub shape: Shape,
    pub outcome: Outcome,
    /// Some members are missing or do not close.
    pub is_incomplete: bool,
    /// A member that is there, to stand for the relation where a way's id is needed.
    pub first_member: WayId,
    /// The members that are a whole ring by themselves.
    closed_ways: HashMap<Fingerprint, (WayId, WayRecord<'a>)>,
}

pub(super) enum Unusable {
    /// An area filter leaves the relation out.
    Excluded,
    Enormous,
}

impl<'a> Assembly<'a> {
    pub fn of(
        id: RelationId,
        relation: &RelationRecord<'_>,
        sources: &'a Sources<'a>,
        resolver: &mut Resolver<'a>,
    ) -> Result<Self, Unusable> {
        let mut members = relation.members.clone();
        members.sort_by_key(|member| member.way);
        members.dedup_by_key(|member| member.way);
        let found: Vec<_> = members
            .iter()
            .filter_map(|member| Some((member, sources.member(member.way, id, relation.input)?)))
            .collect();
        if !found.is_empty() && !found.iter().any(|(_, way)| resolver.is_way_kept(way)) {
            return Err(Unusable::Excluded);
        }
        let mut is_incomplete = found.len() < members.len();
        let (mut rings, mut open, mut line) =
            (Shape::default(), Shape::default(), Shape::default());
        // For each ring and each open line, whether its member has the role `inner`.
        let (mut inner_rings, mut inner_lines) = (Vec::new(), Vec::new());
        let mut closed_ways = HashMap::default();
        for &(member, way) in &found {
            line.clear();
            is_incomplete |= resolver.member_lines(&way, true, &mut line) != Found::All;
            for path in line.paths() {
                if !is_closed(path) {
                    open.push_line(path);
                    inner_lines.push(member.is_inner);
                } else if rings.push_ring(path, crate::geometry::Role::Outer) {
                    closed_ways.insert(Fingerprint::of(path), (member.way, way));
                    inner_rings.push(member.is_inner);
                }
            }
            if rings.points().len() + open.points().len() > RELATION_POINTS {
                return Err(Unusable::Enormous);
            }
        }
        let joined = join::rings(&open);
        is_incomplete |= joined.loose > 0;
        joined
            .shape
            .paths()
            .for_each(|ring| rings.push_polygon([ring]));
        inner_rings.extend(joined.sources.iter().map(|&line| inner_lines[line]));
        if is_incomplete {
            rings = without_orphans(&rings, &inner_rings);
        }
        let outcome = polygonise(&mut rings);
        let first_member = found.first().map_or(WayId(0), |(member, _)| member.way);
        Ok(Assembly {
            shape: rings,
            outcome,
            is_incomplete,
            first_member,
            closed_ways,
        })
    }

    /// The way that is this ring, if one way is.
    pub fn way_of(&self, ring: &[Point]) -> Option<(WayId, WayRecord<'a>)> {
        (!self.closed_ways.is_empty())
            .then(|| self.closed_ways.get(&Fingerprint::of(ring)).copied())?
    }
}

/// Drops the inner rings whose outer ring is lost. They would turn a clearing into a forest.
fn without_orphans(rings: &Shape, is_inner: &[bool]) -> Shape {
    let (mut kept, with_roles) = (Shape::default(), || rings.paths().zip(is_inner));
    with_roles()
        .filter(|(_, is_inner)| !**is_inner)
        .for_each(|(ring, _)| kept.push_polygon([ring]));
    let outers = kept.clone();
    let index = crate::geometry::index::ShapeIndex::new(&outers);
    for (ring, _) in with_roles().filter(|(_, is_inner)| **is_inner) {
        // An inner ring may touch the outer one, so two of three points decide.
        if ring
            .iter()
            .take(3)
            .filter(|&&point| index.fills(point))
            .count()
            >= 2
        {
            kept.push_polygon([ring]);
        }
    }
    kept
}

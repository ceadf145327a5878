//! Assembles a multipolygon by geometry. Roles count only where the outline is incomplete.

use foldhash::HashMap;

use super::{Completeness, Extract, Relation, Way};
use crate::geometry::index::ShapeIndex;
use crate::geometry::polygonise::{Outcome, polygonise};
use crate::geometry::ring::{is_closed, twice_area};
use crate::geometry::{BoundingBox, Point, Role, Shape, join};
use crate::ingest::osm::{Member, WayId};
use crate::limits::osm::RELATION_POINTS;

/// Rings or lines, each with the role of the member that it comes from.
#[derive(Clone, Default)]
pub(super) struct Paths {
    pub shape: Shape,
    pub is_inner: Vec<bool>,
}

impl Paths {
    pub fn push(&mut self, path: &[Point], is_inner: bool) {
        self.shape.push_path(path, Role::Outer);
        self.is_inner.push(is_inner);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Point], bool)> {
        self.shape.paths().zip(self.is_inner.iter().copied())
    }

    /// Joins these lines, adds the rings that come of it, and returns the lines that are left.
    pub fn join_into(&self, rings: &mut Paths) -> Paths {
        let joined = join::rings(&self.shape);
        for (ring, &line) in joined.shape.paths().zip(&joined.sources) {
            rings.push(ring, self.is_inner[line]);
        }
        let mut loose = Paths::default();
        for &line in &joined.loose {
            loose.push(self.shape.path(line), self.is_inner[line]);
        }
        loose
    }
}

/// What a ring is known by after it has been turned, or redrawn from another start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Fingerprint {
    corners: [Point; 2],
    twice_area: u128,
}

impl Fingerprint {
    fn of(ring: &[Point]) -> Self {
        let BoundingBox { min, max } = BoundingBox::around(ring);
        Fingerprint {
            corners: [min, max],
            twice_area: twice_area(ring).unsigned_abs(),
        }
    }
}

/// The members of an area, joined as far as they go.
pub(crate) struct Outline<'e> {
    pub(super) rings: Paths,
    /// The lines that are part of no ring.
    pub(super) loose: Paths,
    /// Some members or nodes are missing, or some lines do not close.
    pub is_incomplete: bool,
    /// Around all that is there.
    pub bounds: BoundingBox,
    /// A member that is there, to stand for the relation where a way's id is needed.
    pub first_member: WayId,
    /// The members that are a whole ring by themselves.
    closed_ways: HashMap<Fingerprint, Way<'e>>,
}

pub(crate) enum Unusable {
    /// An area filter leaves the relation out.
    Excluded,
    Enormous,
}

pub(crate) struct Polygons {
    /// Valid, unless the outcome is hopeless.
    pub shape: Shape,
    pub outcome: Outcome,
}

impl Polygons {
    pub(super) fn of(mut rings: Shape) -> Self {
        let outcome = polygonise(&mut rings);
        Polygons {
            shape: rings,
            outcome,
        }
    }
}

impl<'e> Outline<'e> {
    pub fn of_relation(
        extract: &'e Extract<'_>,
        relation: &Relation<'_>,
    ) -> Result<Self, Unusable> {
        let mut members = Vec::new();
        for member in relation.members() {
            if let Member::Way { id, is_inner } = member {
                members.push((id, is_inner));
            }
        }
        members.sort_by_key(|&(id, _)| id);
        members.dedup_by_key(|&mut (id, _)| id);

        let mut outline = Outline::empty();
        let mut open = Paths::default();
        let mut lines = Shape::default();
        let mut found = 0;
        let mut excluded = 0;
        for &(id, is_inner) in &members {
            let Some(way) = extract.member(relation, id) else {
                outline.is_incomplete = true;
                continue;
            };
            if found == 0 {
                outline.first_member = id;
            }
            found += 1;

            lines.clear();
            let completeness = extract.add_lines(&way, &mut lines);
            outline.is_incomplete |= completeness != Completeness::Whole;
            excluded += usize::from(completeness == Completeness::Excluded);
            outline.add_member(way, &lines, is_inner, &mut open);
            if outline.rings.shape.points().len() + open.shape.points().len() > RELATION_POINTS {
                return Err(Unusable::Enormous);
            }
        }
        if found > 0 && excluded == found {
            return Err(Unusable::Excluded);
        }
        Ok(outline.joined(&open))
    }

    /// For a closed way that has lost nodes. `lines` is what is left of it.
    pub fn of_broken_ring(way: Way<'e>, lines: &Shape) -> Self {
        let mut outline = Outline {
            is_incomplete: true,
            first_member: way.id,
            ..Outline::empty()
        };
        let mut open = Paths::default();
        outline.add_member(way, lines, false, &mut open);
        outline.joined(&open)
    }

    fn empty() -> Self {
        Outline {
            rings: Paths::default(),
            loose: Paths::default(),
            is_incomplete: false,
            bounds: BoundingBox::EMPTY,
            first_member: WayId(0),
            closed_ways: HashMap::default(),
        }
    }

    fn add_member(&mut self, way: Way<'e>, lines: &Shape, is_inner: bool, open: &mut Paths) {
        self.bounds = self.bounds.union(lines.bounds());
        for path in lines.paths() {
            if !is_closed(path) {
                open.push(path, is_inner);
            } else if self.rings.shape.push_ring(path, Role::Outer) {
                self.rings.is_inner.push(is_inner);
                self.closed_ways.insert(Fingerprint::of(path), way);
            }
        }
    }

    fn joined(mut self, open: &Paths) -> Self {
        self.loose = open.join_into(&mut self.rings);
        self.is_incomplete |= !self.loose.shape.is_empty();
        self
    }

    /// The polygons that its closed rings make.
    pub fn polygons(&self) -> Polygons {
        if self.is_incomplete {
            Polygons::of(without_orphans(&self.rings).shape)
        } else {
            Polygons::of(self.rings.shape.clone())
        }
    }

    /// The way that is this ring, if one way is.
    pub fn way_of(&self, ring: &[Point]) -> Option<Way<'e>> {
        if self.closed_ways.is_empty() {
            return None;
        }
        self.closed_ways.get(&Fingerprint::of(ring)).copied()
    }
}

pub(super) struct KeptRings {
    pub shape: Shape,
    pub dropped_boxes: Vec<BoundingBox>,
}

/// Drops the inner rings whose outer ring is lost. They would turn a clearing into a forest.
pub(super) fn without_orphans(rings: &Paths) -> KeptRings {
    let mut outers = Shape::default();
    for (ring, _) in rings.iter().filter(|&(_, is_inner)| !is_inner) {
        outers.push_polygon([ring]);
    }
    let mut kept = KeptRings {
        shape: outers.clone(),
        dropped_boxes: Vec::new(),
    };

    let outers = ShapeIndex::new(&outers);
    for (ring, _) in rings.iter().filter(|&(_, is_inner)| is_inner) {
        // An inner ring may touch the outer one, so two of three points decide.
        let inside = ring.iter().take(3).filter(|&&point| outers.fills(point));
        if inside.count() >= 2 {
            kept.shape.push_polygon([ring]);
        } else {
            kept.dropped_boxes.push(BoundingBox::around(ring));
        }
    }
    kept
}

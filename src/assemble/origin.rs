//! Names the object behind a feature or a notice.

use std::fmt;

use crate::format::osm::Kind;
use crate::geometry::Point;
use crate::ingest::osm::{NodeId, RelationId, WayId};

pub(crate) type Tally = crate::notice::Tally<Origin>;

/// Where a feature comes from. Features are drawn in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    Sea,
    Land,
    Node(NodeId),
    Relation(RelationId),
    Way(WayId),
    /// The contour lines of the block with this south-west corner.
    Contours(Point),
}

impl Origin {
    pub fn of((kind, id): (Kind, i64)) -> Self {
        match kind {
            Kind::Node => Origin::Node(NodeId(id)),
            Kind::Way => Origin::Way(WayId(id)),
            Kind::Relation => Origin::Relation(RelationId(id)),
        }
    }

    /// The place of its kind in the order: below 8.
    #[inline]
    pub fn rank(self) -> u8 {
        match self {
            Origin::Sea => 0,
            Origin::Land => 1,
            Origin::Node(_) => 2,
            Origin::Relation(_) => 3,
            Origin::Way(_) => 4,
            Origin::Contours(_) => 5,
        }
    }

    #[inline]
    pub fn id(self) -> i64 {
        match self {
            Origin::Sea | Origin::Land => 0,
            Origin::Node(NodeId(id))
            | Origin::Relation(RelationId(id))
            | Origin::Way(WayId(id)) => id,
            Origin::Contours(at) => i64::from(at.lat) << 32 | i64::from(at.lon as u32),
        }
    }

    #[inline]
    pub fn from_rank_and_id(rank: u8, id: i64) -> Self {
        match rank {
            0 => Origin::Sea,
            1 => Origin::Land,
            2 => Origin::Node(NodeId(id)),
            3 => Origin::Relation(RelationId(id)),
            5 => Origin::Contours(Point::new((id >> 32) as i32, id as i32)),
            _ => Origin::Way(WayId(id)),
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::Sea => f.write_str("the sea"),
            Origin::Land => f.write_str("the land"),
            Origin::Node(NodeId(id)) => write!(f, "node {id}"),
            Origin::Relation(RelationId(id)) => write!(f, "relation {id}"),
            Origin::Way(WayId(id)) => write!(f, "way {id}"),
            Origin::Contours(corner) => write!(f, "north-east of {corner}"),
        }
    }
}

//! Counts what is skipped or mended. One bad object costs a counter, never the run.

use std::collections::BTreeMap;
use std::fmt;

use super::NoticeKind::{Ignored, Mended, Skipped};
use super::{Notice, NoticeKind};
use crate::ingest::osm::{NodeId, RelationId, WayId};

const SAMPLES: usize = 3;

/// Where something on the map comes from. At one zoom level, records are stored in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Sea,
    Land,
    Node(NodeId),
    Relation(RelationId),
    Way(WayId),
}

impl Origin {
    /// The rank of its kind, below 8, and its id.
    pub fn rank_and_id(self) -> (u8, i64) {
        match self {
            Origin::Sea => (0, 0),
            Origin::Land => (1, 0),
            Origin::Node(NodeId(id)) => (2, id),
            Origin::Relation(RelationId(id)) => (3, id),
            Origin::Way(WayId(id)) => (4, id),
        }
    }

    pub fn from_rank_and_id(rank: u8, id: i64) -> Self {
        match rank {
            0 => Origin::Sea,
            1 => Origin::Land,
            2 => Origin::Node(NodeId(id)),
            3 => Origin::Relation(RelationId(id)),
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
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Incident {
    OffGlobe,
    MissingNodes,
    NoExtent,
    NoClosedRing,
    Enormous,
    Thinned,
    PartlyMissing,
    OpenRing,
    SelfCrossing,
    Tangled,
    TooManyTags,
    LongText,
    BadUtf8,
    Split,
    Conflict,
    Outside,
    Duplicate,
    ForeignBlob,
}

impl Incident {
    fn meaning(self) -> (&'static str, NoticeKind, &'static str) {
        match self {
            Self::OffGlobe => ("off-globe", Skipped, "nodes with no position on the globe"),
            Self::MissingNodes => (
                "missing-nodes",
                Skipped,
                "ways whose nodes are missing from the input",
            ),
            Self::NoExtent => ("no-extent", Skipped, "ways with no length or no area"),
            Self::NoClosedRing => (
                "incomplete-relation",
                Skipped,
                "multipolygons whose outline is incomplete",
            ),
            Self::Enormous => (
                "enormous",
                Skipped,
                "relations of more than 20 million points",
            ),
            Self::Thinned => ("thinned", Skipped, "records shed from oversized tiles"),
            Self::PartlyMissing => (
                "partly-missing",
                Mended,
                "lines drawn without their missing nodes",
            ),
            Self::OpenRing => (
                "open-ring",
                Mended,
                "multipolygons drawn without their incomplete rings",
            ),
            Self::SelfCrossing => (
                "self-crossing",
                Mended,
                "areas whose outlines touch or cross",
            ),
            Self::Tangled => (
                "tangled",
                Mended,
                "areas too tangled to repair, written as they are",
            ),
            Self::TooManyTags => (
                "too-many-tags",
                Mended,
                "objects cut to the format's 15 tags",
            ),
            Self::LongText => ("long-text", Mended, "objects with a text cut to 16 KiB"),
            Self::BadUtf8 => ("bad-utf8", Mended, "strings that are not valid UTF-8"),
            Self::Split => ("split", Mended, "shapes split to stay under 32,767 points"),
            Self::Conflict => (
                "conflict",
                Mended,
                "objects whose copies differ, of which the later was used",
            ),
            Self::Outside => ("outside", Ignored, "objects outside the map"),
            Self::Duplicate => ("duplicate", Ignored, "further copies of an object"),
            Self::ForeignBlob => ("foreign-blob", Ignored, "PBF blobs of an unknown type"),
        }
    }
}

/// The samples are the lowest ids, so they do not depend on the order of work.
#[derive(Debug, Default)]
pub(super) struct Tally(BTreeMap<Incident, (u64, Vec<Origin>)>);

impl Tally {
    pub fn note(&mut self, incident: Incident, origin: Origin) {
        self.add(incident, 1, &[origin]);
    }

    pub fn add(&mut self, incident: Incident, count: u64, samples: &[Origin]) {
        if count > 0 {
            let (total, kept) = self.0.entry(incident).or_default();
            *total += count;
            kept.extend(samples);
            kept.sort_unstable();
            kept.dedup();
            kept.truncate(SAMPLES);
        }
    }

    pub fn absorb(&mut self, other: Tally) {
        other
            .0
            .into_iter()
            .for_each(|(incident, (count, samples))| self.add(incident, count, &samples));
    }

    pub fn into_notices(self) -> Vec<Notice> {
        let notice = |(incident, (count, samples)): (Incident, (u64, Vec<Origin>))| {
            let (code, kind, description) = incident.meaning();
            Notice {
                code,
                kind,
                description,
                count,
                samples: samples.iter().map(ToString::to_string).collect(),
            }
        };
        self.0.into_iter().map(notice).collect()
    }
}

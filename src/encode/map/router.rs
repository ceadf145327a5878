//! Finds the targets that a feature may be on.

use std::ops::ControlFlow;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::style::StyleId;
use super::target::{Target, TargetId};
use crate::geometry::BoundingBox;
use crate::geometry::index::envelope;

type Reach = GeomWithData<Rectangle<[i64; 2]>, TargetId>;

/// For the targets of one style.
pub(super) struct Router {
    /// In order of zoom level.
    levels: Vec<Level>,
}

/// A target reaches further for the features of its low zoom intervals than for the rest. With one
/// tree for all, every building would be offered to every map within a thousand kilometres.
struct Level {
    /// It serves the features that start at this zoom level or before.
    last_zoom: u8,
    reaches: RTree<Reach>,
}

impl Router {
    pub fn new(style: StyleId, targets: &[Target<'_>]) -> Self {
        let targets = || targets.iter().filter(|target| target.style.id == style);
        let intervals = targets().flat_map(|target| &target.settings.intervals().0);
        let mut last_zooms: Vec<u8> = intervals.map(|interval| interval.max).collect();
        last_zooms.sort_unstable();
        last_zooms.dedup();

        let level = |last_zoom| {
            let reaches = targets().filter_map(|target| {
                let reach = Some(target.reach(last_zoom)).filter(|reach| !reach.is_empty())?;
                Some(Reach::new(Rectangle::from_aabb(envelope(reach)), target.id))
            });
            Level {
                last_zoom,
                reaches: RTree::bulk_load(reaches.collect()),
            }
        };
        Router {
            levels: last_zooms.into_iter().map(level).collect(),
        }
    }

    /// Whether any target has this zoom level.
    pub fn has_zoom(&self, zoom: u8) -> bool {
        self.levels
            .last()
            .is_some_and(|level| zoom <= level.last_zoom)
    }

    /// Replaces `out` with the targets near a feature that starts at this zoom level.
    #[inline]
    pub fn find(&self, bounds: BoundingBox, zoom: u8, out: &mut Vec<TargetId>) {
        out.clear();
        let Some(level) = self.levels.iter().find(|level| zoom <= level.last_zoom) else {
            return;
        };
        let _ = level
            .reaches
            .locate_in_envelope_intersecting_int(envelope(bounds), |reach| {
                out.push(reach.data);
                ControlFlow::<()>::Continue(())
            });
    }
}

//! An area whose outline leaves the input, on the maps outside which it can be closed.

use super::Drawer;
use super::active_style::ActiveStyle;
use super::place::{Audience, Object};
use crate::assemble::topics::CLOSED_AT_EDGE;
use crate::assemble::{MapEdge, Outline};
use crate::encode::map::describe::Description;
use crate::encode::map::header;
use crate::encode::map::target::TargetId;
use crate::error::Result;
use crate::geometry::Shape;
use crate::geometry::polygonise::separate;

impl Drawer<'_, '_, '_> {
    /// Calls `draw` for each polygon on each map that gets the area. Returns those maps.
    pub(super) fn close_at_edges(
        &mut self,
        active: &ActiveStyle<'_>,
        outline: &Outline<'_>,
        description: &Description<'_>,
        mut object: Object,
        mut draw: impl FnMut(&mut Self, &Shape, Audience<'_>) -> Result<()>,
    ) -> Result<Vec<TargetId>> {
        let mut served = Vec::new();
        if !outline.is_incomplete
            || !active.style.closes_cut_areas
            || description.style.building_part
        {
            return Ok(served);
        }

        // A map in the middle of a lake sees no shore, so it has to go by the input as a whole.
        let of_input = header::input_bounds(self.extract).ok().and_then(|bounds| {
            let polygons = outline.closed_outside(MapEdge { bounds, clip: None })?;
            Some((bounds, polygons))
        });
        if let Some((_, polygons)) = &of_input {
            object.bounds = object.bounds.union(polygons.shape.bounds());
        }

        for target in self.placer.targets_near(active, object) {
            let of_target;
            let polygons = match &of_input {
                Some((bounds, polygons)) if bounds.covers(target.bounds) => polygons,
                _ => match outline.closed_outside(target.edge()) {
                    Some(polygons) => {
                        of_target = polygons;
                        &of_target
                    }
                    None => continue,
                },
            };
            let only = Audience::Only(target.id);
            self.placer.report(active, CLOSED_AT_EDGE, object, only);
            for polygon in separate(&polygons.shape) {
                draw(self, &polygon, only)?;
            }
            served.push(target.id);
        }
        Ok(served)
    }
}

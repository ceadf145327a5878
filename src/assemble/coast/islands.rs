//! Makes land of closed rings of coast, and redraws only those that touch or cross.
//!
//! Redrawing costs ten times as much as checking, and has one thread. So two islands that touch
//! must not send a whole country's coast that way.

use std::ops::ControlFlow;

use crate::geometry::polygonise::fill_windings;
use crate::geometry::ring::encloses;
use crate::geometry::tangle::{self, Unfinished};
use crate::geometry::{BoundingBox, Role, Shape};

/// Boxes and points looked at for each point of the coast, before all rings are redrawn after all.
const EFFORT_PER_POINT: usize = 50;

/// Valid polygons that fill wherever the rings wind around a point, or `None` if they are too tangled.
pub(super) fn fill(rings: &Shape) -> Option<Shape> {
    let Some(is_involved) = touching(rings).and_then(|found| with_nested(rings, found)) else {
        return fill_windings(rings);
    };
    let mut apart = Shape::default();
    let mut involved = Shape::default();
    for (ring, is_involved) in rings.paths().zip(is_involved) {
        let group = if is_involved {
            &mut involved
        } else {
            &mut apart
        };
        group.push_path(ring, Role::Outer);
    }

    let mut land = fill_windings(&apart)?;
    land.append(&fill_windings(&involved)?);
    Some(land)
}

/// For each ring, whether it meets itself or another. `None` if none does, or if they meet too often.
fn touching(rings: &Shape) -> Option<Vec<bool>> {
    let mut is_touching = vec![false; rings.paths().len()];
    let mut contacts = 0;
    let search = tangle::contacts(rings, |first, second, _| {
        is_touching[first.path as usize] = true;
        is_touching[second.path as usize] = true;
        contacts += 1;
        if contacts > rings.points().len() {
            return ControlFlow::Break(Unfinished);
        }
        ControlFlow::Continue(())
    });
    (search.is_continue() && contacts > 0).then_some(is_touching)
}

/// Adds the rings that lie around a chosen one, or may lie in it. What they fill depends on it.
fn with_nested(rings: &Shape, mut is_chosen: Vec<bool>) -> Option<Vec<bool>> {
    let boxes: Vec<_> = rings.paths().map(BoundingBox::around).collect();
    let mut effort = EFFORT_PER_POINT * rings.points().len();
    // A ring that runs over itself can go round a point twice, which `encloses` takes for outside.
    let is_touching = is_chosen.clone();
    let mut pending: Vec<_> = (0..boxes.len()).filter(|&ring| is_chosen[ring]).collect();

    while let Some(chosen) = pending.pop() {
        effort = effort.checked_sub(boxes.len())?;
        for other in 0..boxes.len() {
            let [outer, inner] = if boxes[chosen].covers(boxes[other]) {
                [chosen, other]
            } else {
                [other, chosen]
            };
            if is_chosen[other] || !boxes[outer].covers(boxes[inner]) {
                continue;
            }
            effort = effort.checked_sub(rings.path(outer).len())?;
            if is_touching[outer] || encloses(rings.path(outer), rings.path(inner)[0]) {
                is_chosen[other] = true;
                pending.push(other);
            }
        }
    }
    Some(is_chosen)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::Point;
    use crate::geometry::ring::{rectangle, twice_area};

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]
        #[test]
        fn the_land_is_that_of_all_rings_redrawn_together(
            squares in prop::collection::vec((0..60, 0..60, 1..30, any::<bool>()), 1..8)
        ) {
            let mut rings = Shape::default();
            for (lat, lon, side, is_lagoon) in squares {
                let mut ring = rectangle(BoundingBox::at(Point::new(lat, lon)).grown(side, side));
                if is_lagoon {
                    ring.reverse();
                }
                rings.push_path(&ring, Role::Outer);
            }
            let area = |land: Shape| land.paths().map(twice_area).sum::<i128>();
            prop_assert_eq!(fill(&rings).map(area), fill_windings(&rings).map(area));
        }
    }
}

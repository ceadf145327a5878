//! Land from coastline ways, which have the land on their left.
//!
//! A coast that is cut or broken can be closed in more than one way. Each reading is put to the witnesses, the
//! buildings and streets that must be on land, and water that would drown them is left as land.

use super::closure::{close_against_box, extend_to_box};
use super::gaps::{Reach, bridge};
use crate::geometry::index::ShapeIndex;
use crate::geometry::join::{Loops, head_to_tail};
use crate::geometry::polygonise::{is_hopeless, separate};
use crate::geometry::ring::{is_closed, rectangle, twice_area};
use crate::geometry::{BoundingBox, Point, Role, Shape, overlay};

/// Places named in one warning.
const NAMED: usize = 4;

/// How many witnesses may be at sea: houseboats, piers, and islets that nobody has drawn.
pub(super) fn tolerated(witnesses: usize) -> usize {
    (witnesses / 100).max((witnesses / 10).min(3))
}

/// One way to read the coast.
struct Reading {
    sea: Shape,
    drowned: Vec<Point>,
    notes: Vec<String>,
}

/// Valid polygons inside the box, or `None` if there is no sea.
pub(super) fn land(
    lines: &Shape,
    bounds: BoundingBox,
    witnesses: &[Point],
    warnings: &mut Vec<String>,
) -> Option<Shape> {
    let (lines, frame) = (
        head_to_tail(lines, Loops::Close),
        Shape::from_path(&rectangle(bounds)),
    );
    let tolerated = tolerated(witnesses.len());
    let mut best: Option<Reading> = None;
    for (reach, is_inverted) in [
        (Reach::Far, false),
        (Reach::Near, false),
        (Reach::Far, true),
    ] {
        // Turning the whole coast round takes witnesses who are sure of it.
        let is_better = |reading: &Reading| match &best {
            Some(_) if is_inverted => reading.drowned.len() <= tolerated,
            Some(best) => reading.drowned.len() < best.drowned.len(),
            None => !is_inverted,
        };
        best = read(&lines, bounds, witnesses, reach, is_inverted)
            .filter(is_better)
            .or(best);
        if best
            .as_ref()
            .is_some_and(|best| best.drowned.len() <= tolerated)
        {
            break;
        }
    }
    let Some(Reading {
        sea,
        drowned,
        notes,
    }) = best
    else {
        warnings.push("sea: the coastline crosses itself too often to be used".into());
        return None;
    };
    warnings.extend(notes);
    let (mut kept, mut refused) = (Shape::default(), Vec::new());
    for water in separate(&sea) {
        let index = ShapeIndex::new(&water);
        let inside: Vec<_> = drowned
            .iter()
            .copied()
            .filter(|&at| index.fills(at))
            .collect();
        // Water that does not reach the edge of the map is more often a reversed island than an inland sea.
        let is_enclosed = bounds.grown(-1, -1).covers(index.bounds);
        if inside.len()
            > if is_enclosed {
                tolerated.min(2)
            } else {
                tolerated
            }
        {
            refused.push(inside[0]);
        } else {
            kept.append(&water);
        }
    }
    warnings.extend(note(
        "the coastline would put buildings under water, so land is left around",
        &refused,
    ));
    (!kept.is_empty()).then(|| overlay::difference(&frame, &kept))
}

fn read(
    lines: &Shape,
    bounds: BoundingBox,
    witnesses: &[Point],
    reach: Reach,
    is_inverted: bool,
) -> Option<Reading> {
    let mended = bridge(lines, bounds, reach);
    let (mut rings, mut open) = (Shape::default(), Shape::default());
    for line in mended
        .lines
        .paths()
        .filter(|line| BoundingBox::around(line).intersects(bounds))
    {
        if is_closed(line) {
            rings.push_ring(line, Role::Outer);
        } else {
            open.push_line(line);
        }
    }
    let (open, loose_ends) = extend_to_box(&open, &mended.lines, bounds, witnesses);
    let frame = Shape::from_path(&rectangle(bounds));
    let islands_outweigh_lagoons = rings.paths().map(twice_area).sum::<i128>() > 0;
    let mainland = match close_against_box(&open, bounds, is_inverted) {
        Some(outline) if is_hopeless(&outline) => return None,
        Some(outline) => overlay::even_odd(&outline),
        None if islands_outweigh_lagoons != is_inverted => Shape::default(),
        None => frame.clone(),
    };
    // Land is wherever the rings wind at all, so a reversed island out at sea is land too.
    rings.reverse();
    rings.append(&mainland);
    if is_hopeless(&rings) {
        return None;
    }
    let sea = overlay::difference(&frame, &rings);
    let index = ShapeIndex::new(&sea);
    let drowned = witnesses
        .iter()
        .copied()
        .filter(|&at| index.fills(at))
        .collect();
    let within = |places: &[Point]| {
        places
            .iter()
            .copied()
            .filter(|&at| bounds.contains(at))
            .collect::<Vec<_>>()
    };
    let notes = [
        note(
            "the coastline has gaps, which were closed with straight lines, at",
            &within(&mended.gaps),
        ),
        note(
            "coastline ways run the wrong way, and were turned, at",
            &within(&mended.reversals),
        ),
        note(
            "the coastline stops short, and was continued straight to the edge of the map, at",
            &loose_ends,
        ),
        is_inverted.then(|| {
            "sea: the coastline has the buildings on its sea side, so it was turned round"
                .to_owned()
        }),
    ];
    Some(Reading {
        sea,
        drowned,
        notes: notes.into_iter().flatten().collect(),
    })
}

pub(super) fn note(what: &str, places: &[Point]) -> Option<String> {
    let named: Vec<_> = places.iter().take(NAMED).map(Point::to_string).collect();
    let more = if places.len() > NAMED {
        format!(" and {} more places", places.len() - NAMED)
    } else {
        String::new()
    };
    (!places.is_empty()).then(|| format!("sea: {what} {}{more}", named.join(" and ")))
}

//! The land of a box in which the coast is cut or broken.
//!
//! Such a coast can be closed in more than one way. Each reading is tested against the land marks,
//! and water that would drown them is left as land.

use super::closure::{close_against_box, extend_to_box};
use super::gaps::{Reach, bridge};
use super::{Land, frame, remark};
use crate::assemble::topics::{COAST_REPAIRED, COAST_UNUSABLE};
use crate::geometry::clip::Clipper;
use crate::geometry::index::ShapeIndex;
use crate::geometry::polygonise::{is_hopeless, separate};
use crate::geometry::ring::{is_closed, twice_area};
use crate::geometry::{BoundingBox, Point, Role, Shape, overlay};
use crate::notice::Remark;

/// How far out houses stand on stilts, in microdegrees: about a kilometre.
const STILT_REACH: i32 = 10_000;

/// The ways to read a broken coast, in the order in which they are tried.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Attempt {
    BridgeAllGaps,
    BridgeSmallGaps,
    /// The whole coast runs the wrong way.
    TurnRound,
}

/// What one attempt makes of the coast.
struct Reading {
    sea: Shape,
    drowned: Vec<Point>,
    repairs: Vec<Remark>,
}

pub(super) fn land(lines: &Shape, bounds: BoundingBox, marks: &[Point]) -> Land {
    let marks = without_stilt_houses(marks, lines);
    let Some(reading) = best_reading(lines, bounds, &marks) else {
        let text = "sea: the coastline crosses itself too often to be used";
        return Land {
            polygons: None,
            remarks: vec![Remark::new(COAST_UNUSABLE, text)],
        };
    };

    let mut sea = Shape::default();
    let mut refused = Vec::new();
    for water in separate(&reading.sea) {
        let index = ShapeIndex::new(&water);
        let drowned = reading.drowned.iter().copied();
        let drowned: Vec<_> = drowned.filter(|&at| index.fills(at)).collect();
        // Water that does not reach the edge is more often a reversed island than an inland sea.
        let is_enclosed = bounds.grown(-1, -1).covers(index.bounds);
        let allowed = tolerated(marks.len()).min(if is_enclosed { 2 } else { usize::MAX });
        if drowned.len() > allowed && !reading.repairs.is_empty() {
            refused.push(drowned[0]);
        } else {
            sea.append(&water);
        }
    }

    let mut remarks = reading.repairs;
    let what = "the repaired coastline would put buildings under water, so land is left around";
    remarks.extend(remark(COAST_UNUSABLE, what, &refused));
    if sea.is_empty() && !remarks.is_empty() {
        let text = "sea: the coastline could not be closed safely, so the map has no sea";
        remarks.push(Remark::new(COAST_UNUSABLE, text));
    }
    Land {
        polygons: (!sea.is_empty()).then(|| overlay::difference(&frame(bounds), &sea)),
        remarks,
    }
}

/// How many marks may be at sea: houseboats, piers, and islets that nobody has drawn.
fn tolerated(marks: usize) -> usize {
    (marks / 100).max((marks / 10).min(3))
}

/// A mark just off a whole island says nothing about a repair elsewhere.
fn without_stilt_houses(marks: &[Point], lines: &Shape) -> Vec<Point> {
    let mut islands = Shape::default();
    for ring in lines.paths() {
        if is_closed(ring) && twice_area(ring) > 0 {
            islands.push_path(ring, Role::Outer);
        }
    }
    let islands = ShapeIndex::new(&islands);
    let is_offshore = |at: Point| {
        let surroundings = BoundingBox::at(at).grown(STILT_REACH, STILT_REACH);
        islands.outline_meets(surroundings) && !islands.fills(at)
    };
    let mut kept = marks.to_vec();
    kept.retain(|&at| !is_offshore(at));
    // Where most are off an island, they stand on a mainland whose coast is broken or missing.
    if 2 * kept.len() < marks.len() {
        return marks.to_vec();
    }
    kept
}

fn best_reading(lines: &Shape, bounds: BoundingBox, marks: &[Point]) -> Option<Reading> {
    let is_good = |reading: &Reading| reading.drowned.len() <= tolerated(marks.len());
    let attempt = |attempt| try_repair(lines, bounds, marks, attempt);

    let first = attempt(Attempt::BridgeAllGaps);
    // Ends that all but touch the edge of the map are no fault of the coast.
    let is_settled = |first: &Reading| is_good(first) || first.repairs.is_empty();
    if first.as_ref().is_some_and(is_settled) {
        return first;
    }
    let readings = [first, attempt(Attempt::BridgeSmallGaps)]
        .into_iter()
        .flatten();
    let best = readings.min_by_key(|reading| reading.drowned.len())?;
    if is_good(&best) {
        return Some(best);
    }
    // Turning the whole coast round takes marks that are sure of it.
    attempt(Attempt::TurnRound).filter(is_good).or(Some(best))
}

/// `None` if the result is too tangled to use.
fn try_repair(
    lines: &Shape,
    bounds: BoundingBox,
    marks: &[Point],
    attempt: Attempt,
) -> Option<Reading> {
    let is_turned = attempt == Attempt::TurnRound;
    let reach = match attempt {
        Attempt::BridgeSmallGaps => Reach::Near,
        Attempt::BridgeAllGaps | Attempt::TurnRound => Reach::Far,
    };
    let mut mended = bridge(lines, bounds, reach);

    let mut rings = Shape::default();
    let mut open = Shape::default();
    for line in mended.lines.paths() {
        if !BoundingBox::around(line).intersects(bounds) {
            continue;
        }
        if is_closed(line) {
            rings.push_ring(line, Role::Outer);
        } else {
            open.push_line(line);
        }
    }
    let extended = extend_to_box(&open, &mended.lines, bounds, marks);
    let mut crossing = Shape::default();
    Clipper::default().lines(&ShapeIndex::new(&extended.lines), bounds, &mut crossing);

    let islands_outweigh_lagoons = rings.paths().map(twice_area).sum::<i128>() > 0;
    // Land is wherever the rings wind at all, so a reversed island out at sea is land too.
    rings.reverse();
    let mainland = close_against_box(&crossing, bounds, is_turned);
    match &mainland {
        Some(mainland) => rings.append(&mainland.polygons()?),
        None if islands_outweigh_lagoons != is_turned => {}
        None => rings.append(&frame(bounds)),
    }
    if is_hopeless(&rings) {
        return None;
    }
    let sea = overlay::difference(&frame(bounds), &rings);
    let index = ShapeIndex::new(&sea);
    let drowned = marks
        .iter()
        .copied()
        .filter(|&at| index.fills(at))
        .collect();

    mended.gaps.retain(|&at| bounds.contains(at));
    mended.reversals.retain(|&at| bounds.contains(at));
    let mut repairs = Vec::new();
    let mut report = |what, places: &[Point]| repairs.extend(remark(COAST_REPAIRED, what, places));
    report(
        "the coastline has gaps, which were closed with straight lines, at",
        &mended.gaps,
    );
    report(
        "coastline ways run the wrong way, and were turned, at",
        &mended.reversals,
    );
    report(
        "the coastline stops short, and was continued straight to the edge of the map, at",
        &extended.loose_ends,
    );
    if is_turned {
        let text = "sea: the coastline has the buildings on its sea side, so it was turned round";
        repairs.push(Remark::new(COAST_REPAIRED, text));
    } else if mainland.is_some_and(|mainland| !mainland.is_unanimous) {
        let text = "sea: stretches of coastline disagree on which side the land is, so the longer ones decided";
        repairs.push(Remark::new(COAST_REPAIRED, text));
    }
    Some(Reading {
        sea,
        drowned,
        repairs,
    })
}

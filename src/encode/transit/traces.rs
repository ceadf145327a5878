//! lines.bin: the course of each line in each direction, which is its shape with the most points.

use std::collections::BTreeMap;

use super::patterns::Pattern;
use super::routes::PlannedRoute;
use crate::format::raptor::{Line, Lines, RouteId, Trace};
use crate::geometry::Point;
use crate::ingest::gtfs::notes::{self, Notes};
use crate::ingest::gtfs::{Feed, LineIndex, SHAPES};
use crate::text::quoted;

/// A line gets the lowest id of its routes.
pub(super) fn lines<'a>(
    feed: &Feed,
    patterns: &[Pattern],
    routes: impl Iterator<Item = &'a PlannedRoute>,
    notes: &Notes,
) -> Lines {
    type ByDirection<'a> = BTreeMap<u16, &'a [Point]>;
    let mut found: BTreeMap<LineIndex, (RouteId, ByDirection<'_>)> = BTreeMap::new();
    for route in routes {
        let pattern = &patterns[route.pattern];
        let (id, shapes) = found
            .entry(pattern.line)
            .or_insert((route.id, BTreeMap::new()));
        *id = route.id.min(*id);
        for trip in route
            .departures
            .iter()
            .map(|&index| &feed.trips[pattern.departures[index as usize].trip as usize])
        {
            let Some(points) = trip.shape.and_then(|shape| feed.shapes.get(shape.get())) else {
                continue;
            };
            if points.len()
                > shapes
                    .get(&trip.direction)
                    .map_or(1, |longest| longest.len())
            {
                shapes.insert(trip.direction, points);
            }
        }
    }
    let mut lines = Vec::new();
    for (index, (id, shapes)) in found {
        let line = &feed.lines[index.get()];
        if shapes.is_empty() {
            notes.add(notes::NO_SHAPE, SHAPES, None, 1, || {
                format!("route_id {}", quoted(&line.id))
            });
            continue;
        }
        let trace = |(direction, points): (u16, &[Point])| {
            Trace::new(
                direction,
                points.iter().map(|at| [at.lon, at.lat]).collect(),
            )
        };
        lines.push(Line {
            color: line.color.clone(),
            text_color: line.text_color.clone(),
            traces: shapes.into_iter().map(trace).collect(),
            ..Line::new(id, &line.name, line.route_type)
        });
    }
    Lines::new(lines)
}

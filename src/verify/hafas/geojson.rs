//! The legs of a reply as GeoJSON: one line for each, through its stops.

use serde_json::json;

use crate::error::Result;
use crate::format::hafas::{Leg, Timetable};
use crate::geometry::Point;
use crate::verify::DumpWriter;

pub(super) fn write(timetable: &Timetable, out: &mut DumpWriter<'_>) -> Result<()> {
    out.feature_collection(|out| {
        for (journey_index, journey) in timetable.journeys.iter().enumerate() {
            for (leg_index, leg) in journey.legs.iter().enumerate() {
                let properties = json!({
                    "journey": journey_index,
                    "leg": leg_index,
                    "kind": leg.kind,
                    "line": leg.line,
                    "direction": leg.attribute("Direction"),
                    "from": leg.from.name,
                    "to": leg.to.name,
                    "departure": leg.departure.planned,
                    "arrival": leg.arrival.planned,
                    "departure_delay_minutes": leg.departure.delay_minutes(),
                    "arrival_delay_minutes": leg.arrival.delay_minutes(),
                    "cancelled": leg.is_cancelled(),
                });
                out.feature(&geometry(leg), &properties)?;
            }
        }
        Ok(())
    })
}

/// Stations at 0,0 have no known position. A leg with fewer than two others has no geometry.
fn geometry(leg: &Leg) -> Option<serde_json::Value> {
    let stations = [&leg.from]
        .into_iter()
        .chain(leg.stops.iter().map(|stop| &stop.station))
        .chain([&leg.to]);
    let known = stations
        .map(|station| station.position)
        .filter(|&point| point != Point::default());
    let coordinates: Vec<_> = known
        .map(|point| [point.lon_degrees(), point.lat_degrees()])
        .collect();
    (coordinates.len() >= 2).then(|| json!({"type": "LineString", "coordinates": coordinates}))
}

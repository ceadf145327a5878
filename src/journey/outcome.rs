//! What a search returns.

use serde::Serialize;

use super::Timetable;
use super::search::{Means, Step};
use crate::format::raptor::{Seconds, StopId};

/// One way to get there. Times are seconds since midnight, and may pass 24:00.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Journey {
    /// When its first leg starts.
    pub departure: Seconds,
    /// When its last leg ends.
    pub arrival: Seconds,
    /// One less than its rides, or 0 if it has none.
    pub changes: u32,
    /// Empty if it starts where it ends.
    pub legs: Vec<Leg>,
}

/// A ride or a walk.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Leg {
    /// How it is made.
    #[serde(flatten)]
    pub mode: Mode,
    /// Where it starts.
    pub from: Waypoint,
    /// Where it ends.
    pub to: Waypoint,
    /// When it starts.
    pub departure: Seconds,
    /// When it ends.
    pub arrival: Seconds,
}

/// How a [`Leg`] is made.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(tag = "mode", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mode {
    /// In a vehicle.
    #[non_exhaustive]
    Ride {
        /// The name of the line.
        line: String,
        /// The GTFS id of the trip, if the dataset has gtfs_ids.json.
        trip_id: Option<String>,
    },
    /// By a transfer of the dataset.
    Walk,
    /// By the link that routers make between stops of one name, which may be far apart.
    SameName,
}

/// A stop at an end of a [`Leg`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Waypoint {
    /// Its id in the dataset.
    pub id: StopId,
    /// Its GTFS id, if the dataset has gtfs_ids.json.
    pub stop_id: Option<String>,
    /// Its name.
    pub name: String,
}

/// `at` is the time of the query.
pub(super) fn journey(timetable: &Timetable, at: Seconds, steps: &[Step]) -> Journey {
    let mut legs = Vec::from_iter(steps.iter().map(|step| leg(timetable, step)));
    // Nobody walks off hours before the first ride.
    if let [walk, ride, ..] = &mut legs[..]
        && !matches!(walk.mode, Mode::Ride { .. })
    {
        let takes = walk.arrival.0.saturating_sub(walk.departure.0);
        walk.arrival = ride.departure;
        walk.departure = Seconds(ride.departure.0.saturating_sub(takes));
    }

    let rides = legs
        .iter()
        .filter(|leg| matches!(leg.mode, Mode::Ride { .. }));
    Journey {
        departure: legs.first().map_or(at, |leg| leg.departure),
        arrival: legs.last().map_or(at, |leg| leg.arrival),
        changes: rides.count().saturating_sub(1) as u32,
        legs,
    }
}

fn leg(Timetable { network, ids, .. }: &Timetable, step: &Step) -> Leg {
    let waypoint = |at: usize| {
        let stop = &network.stops[at];
        Waypoint {
            id: stop.id,
            stop_id: ids.stops.get(&stop.id.0).map(ToString::to_string),
            name: stop.name.clone(),
        }
    };
    let mode = match step.means {
        Means::Walk => Mode::Walk,
        Means::SameName => Mode::SameName,
        Means::Ride { route, trip } => {
            let route = &network.routes[route];
            Mode::Ride {
                line: route.name.clone(),
                trip_id: ids
                    .trips
                    .get(&route.trips[trip].id.0)
                    .map(ToString::to_string),
            }
        }
    };
    Leg {
        mode,
        from: waypoint(step.from),
        to: waypoint(step.to),
        departure: step.departure,
        arrival: step.arrival,
    }
}

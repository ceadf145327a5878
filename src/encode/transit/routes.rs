//! Groups departures into routes: one for each line and stop pattern, split until no trip overtakes another.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use foldhash::HashMap;

use super::timing::Timing;
use crate::error::{Error, Place, Result};
use crate::format::raptor::{RouteId, Seconds, TripId};
use crate::ingest::gtfs::notes::{self, Notes};
use crate::ingest::gtfs::{
    FREQUENCIES, Feed, LineIndex, STOP_TIMES, ServiceIndex, StopIndex, TRIPS, Trip,
};
use crate::limits::gtfs::{LEAST_STOP_TIMES_PER_DEPARTURE, OPEN_ROUTES};
use crate::text::{grouped, quoted};

/// One run of a vehicle. It costs 24 bytes, however many stops it has.
#[derive(Clone)]
pub(super) struct Departure {
    pub id: TripId,
    /// Its position in the feed's trips.
    pub trip: u32,
    pub service: ServiceIndex,
    pub start: Seconds,
    pub timing: Rc<Timing>,
}

impl Departure {
    pub fn times(&self) -> impl Iterator<Item = Seconds> {
        self.timing
            .times
            .iter()
            .map(|time| Seconds(self.start.0 + time.0))
    }

    fn never_overtakes(&self, earlier: &Departure) -> bool {
        Rc::ptr_eq(&self.timing, &earlier.timing)
            || self
                .times()
                .zip(earlier.times())
                .all(|(own, other)| own >= other)
    }
}

/// The departures of one line that call at the same stops, sorted by their times.
pub(super) struct Pattern {
    pub line: LineIndex,
    pub stops: Vec<StopIndex>,
    pub departures: Vec<Departure>,
}

/// A route record before its times are written out.
pub(super) struct PlannedRoute {
    pub id: RouteId,
    /// Its position among the patterns.
    pub pattern: usize,
    /// Positions in the pattern's departures.
    pub departures: Vec<u32>,
}

/// The patterns of the trips whose service is `wanted`, sorted by line and stops.
pub(super) fn patterns(
    feed: &Feed,
    path: &Path,
    wanted: &[bool],
    limit: u64,
    notes: &Notes,
) -> Result<Vec<Pattern>> {
    check_expansion(feed, path, wanted, limit)?;
    // Trips with the same calls share them, so their address tells whether the work has been done.
    let mut timings = HashMap::default();
    let mut groups: BTreeMap<(LineIndex, Vec<StopIndex>), Vec<Departure>> = BTreeMap::new();
    let mut next_id = 0u64;
    for (index, trip) in (0..).zip(&feed.trips) {
        // Trips that are left out use up their ids too, so an id means the same trip on every date.
        let first_id = next_id;
        next_id += departure_count(trip).max(1);
        if !wanted[trip.service.get()] {
            continue;
        }
        if next_id > i32::MAX as u64 {
            let cause = "the feed has more departures than routers have ids";
            return Err(Error::invalid(
                &path.join(TRIPS),
                Place::Line(trip.row),
                cause,
                "Split the feed",
            ));
        }
        let name = || format!("trip_id {}", quoted(&trip.id));
        let timed = trip.schedule.as_ref().and_then(|schedule| {
            let known = timings.entry(Rc::as_ptr(&schedule.calls).addr());
            Some((
                schedule,
                known
                    .or_insert_with(|| Timing::of(&schedule.calls, &feed.stops).map(Rc::new))
                    .clone()?,
            ))
        });
        let Some((schedule, timing)) = timed else {
            notes.add(notes::SHORT_TRIP, TRIPS, Some(trip.row), 1, name);
            continue;
        };
        for &(topic, count) in &timing.repairs {
            notes.add(topic, STOP_TIMES, Some(schedule.row), count, name);
        }
        notes.add(
            notes::EXPANDED,
            FREQUENCIES,
            None,
            departure_count(trip),
            String::new,
        );
        let own_start = trip.frequencies.is_empty().then_some(schedule.origin);
        let starts = trip
            .frequencies
            .iter()
            .flat_map(|frequency| frequency.departures())
            .chain(own_start);
        groups
            .entry((trip.line, timing.stops.clone()))
            .or_default()
            .extend(
                (first_id as u32..)
                    .zip(starts)
                    .map(|(id, start)| Departure {
                        id: TripId(id),
                        trip: index,
                        service: trip.service,
                        start,
                        timing: timing.clone(),
                    }),
            );
    }
    let pattern = |((line, stops), mut departures): (_, Vec<Departure>)| {
        departures.sort_unstable_by(|a, b| a.times().cmp(b.times()).then(a.id.cmp(&b.id)));
        Pattern {
            line,
            stops,
            departures,
        }
    };
    Ok(groups.into_iter().map(pattern).collect())
}

/// Of a trip's frequencies.
fn departure_count(trip: &Trip) -> u64 {
    trip.frequencies
        .iter()
        .map(|frequency| frequency.departures().len() as u64)
        .sum()
}

fn check_expansion(feed: &Feed, path: &Path, wanted: &[bool], limit: u64) -> Result<()> {
    let mut stop_times = 0u64;
    for trip in feed.trips.iter().filter(|trip| wanted[trip.service.get()]) {
        let calls = trip
            .schedule
            .as_ref()
            .map_or(0, |schedule| schedule.calls.len() as u64)
            .max(LEAST_STOP_TIMES_PER_DEPARTURE);
        for frequency in &trip.frequencies {
            stop_times = stop_times
                .saturating_add(calls.saturating_mul(frequency.departures().len() as u64));
            if stop_times > limit {
                let cause = format!(
                    "frequencies expand to more than the limit of {} stop times",
                    grouped(limit)
                );
                let remedy =
                    "Check the headways, convert one day with --date, or raise --frequency-limit";
                return Err(Error::invalid(
                    &path.join(FREQUENCIES),
                    Place::Line(frequency.row),
                    cause,
                    remedy,
                ));
            }
        }
    }
    Ok(())
}

/// The routes of each period, given which services it holds. A route id stands for the same pattern in all of them.
pub(super) fn plan(patterns: &[Pattern], periods: &[&[bool]]) -> Vec<Vec<PlannedRoute>> {
    let mut planned: Vec<Vec<PlannedRoute>> = periods.iter().map(|_| Vec::new()).collect();
    let mut first_id = 0;
    for (index, pattern) in patterns.iter().enumerate() {
        let mut ids_used = 0;
        for (services, routes) in periods.iter().zip(&mut planned) {
            let queues = queues(&pattern.departures, services);
            ids_used = ids_used.max(queues.len() as u32);
            let route = |(id, departures)| PlannedRoute {
                id: RouteId(id),
                pattern: index,
                departures,
            };
            routes.extend((first_id..).zip(queues).map(route));
        }
        first_id += ids_used;
    }
    planned
}

/// Deals sorted departures into queues, each to the first in which it overtakes nothing at any stop.
fn queues(departures: &[Departure], services: &[bool]) -> Vec<Vec<u32>> {
    let mut queues: Vec<Vec<u32>> = Vec::new();
    for (index, departure) in (0..)
        .zip(departures)
        .filter(|(_, departure)| services[departure.service.get()])
    {
        let fits = |queue: &&mut Vec<u32>| {
            queue
                .last()
                .is_some_and(|&last| departure.never_overtakes(&departures[last as usize]))
        };
        let first_open = queues.len().saturating_sub(OPEN_ROUTES);
        match queues[first_open..].iter_mut().find(fits) {
            Some(queue) => queue.push(index),
            None => queues.push(vec![index]),
        }
    }
    queues
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn every_departure_is_queued_once_and_every_column_ascends(runs in prop::collection::vec([0..50, 0..50, 0..50], 0..150)) {
            let departure = |&[start, first, second]: &[i32; 3]| {
                let timing = Timing { stops: Vec::new(), times: [0, first, first + second].map(Seconds).into(), repairs: Vec::new() };
                Departure { id: TripId(0), trip: 0, service: ServiceIndex(0), start: Seconds(start), timing: Rc::new(timing) }
            };
            let mut departures: Vec<_> = runs.iter().map(departure).collect();
            departures.sort_by(|a, b| a.times().cmp(b.times()));
            let queues = queues(&departures, &[true]);
            for (queue, stop) in queues.iter().flat_map(|queue| (0..3).map(move |stop| (queue, stop))) {
                prop_assert!(queue.iter().map(|&index| departures[index as usize].times().nth(stop)).is_sorted());
            }
            let mut queued = queues.concat();
            queued.sort_unstable();
            prop_assert!(queued.into_iter().eq(0..runs.len() as u32));
        }
    }
}

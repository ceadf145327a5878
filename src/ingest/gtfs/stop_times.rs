//! Streams stop_times.txt into the trips' schedules, whether or not its rows are grouped by trip.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::network::StopRef;
use super::notes::{BOARDING_RULE, DWELL, FLEXIBLE, UNKNOWN_STOP, UNKNOWN_TRIP};
use super::table::{Column, Ids, Table};
use super::value::{self, COUNT, TIME};
use super::{Call, CallTimes, Schedule, Travelled, Trip};
use crate::error::{Error, Result};
use crate::format::raptor::Seconds;

/// Returns the number of rows.
pub(super) fn read(
    mut table: Table<'_>,
    trips: &mut [Trip],
    trip_ids: &Ids<usize>,
    stops: &Ids<StopRef>,
) -> Result<u64> {
    let columns = Columns::of(&table)?;
    let mut collector = Collector {
        trips,
        distinct: HashSet::default(),
        scattered: HashMap::default(),
    };
    // The rows since the trip last changed.
    let (mut run_id, mut run_trip, mut run_row, mut run) = (Vec::new(), None, 0, Vec::new());
    let mut rows = 0;
    while table.advance()? {
        rows += 1;
        if table.bytes(columns.trip) != run_id {
            if let Some(trip) = run_trip {
                collector.add(trip, run_row, &mut run);
            }
            table.bytes(columns.trip).clone_into(&mut run_id);
            (run_trip, run_row) = (table.find(columns.trip, trip_ids).copied(), table.line());
        }
        match run_trip {
            Some(_) => run.extend(columns.call(&table, stops)?),
            None => table.note_value(UNKNOWN_TRIP, columns.trip),
        }
    }
    if let Some(trip) = run_trip {
        collector.add(trip, run_row, &mut run);
    }
    collector.finish();
    Ok(rows)
}

struct Columns {
    trip: Column,
    stop: Column,
    sequence: Column,
    arrival: Column,
    departure: Column,
    travelled: Column,
    boarding_rules: [Column; 2],
    areas: [Column; 2],
}

impl Columns {
    fn of(table: &Table<'_>) -> Result<Self> {
        let departure = table.column("departure_time");
        Ok(Columns {
            trip: table.required_column("trip_id")?,
            stop: table.required_column("stop_id")?,
            sequence: table.required_column("stop_sequence")?,
            arrival: if departure.exists() {
                table.column("arrival_time")
            } else {
                table.required_column("arrival_time")?
            },
            departure,
            travelled: table.column("shape_dist_traveled"),
            boarding_rules: ["pickup_type", "drop_off_type"].map(|name| table.column(name)),
            areas: ["location_id", "location_group_id"].map(|name| table.column(name)),
        })
    }

    fn call(&self, row: &Table<'_>, stops: &Ids<StopRef>) -> Result<Option<Call>> {
        let stop = match row.find(self.stop, stops) {
            Some(StopRef::Placed(stop)) => *stop,
            Some(StopRef::Unreadable(fault)) => return Err(Error::Invalid(fault.clone())),
            None => {
                match self.areas.into_iter().find(|&area| !row.is_blank(area)) {
                    Some(area) => row.note_value(FLEXIBLE, area),
                    None => row.note_value(UNKNOWN_STOP, self.stop),
                }
                return Ok(None);
            }
        };
        let arrival = row.optional(self.arrival, TIME)?;
        let is_same = row.bytes(self.departure) == row.bytes(self.arrival);
        let departure = if is_same {
            arrival
        } else {
            row.optional(self.departure, TIME)?
        };
        let times = arrival.or(departure).zip(departure.or(arrival));
        if times.is_some_and(|(arrival, departure)| arrival != departure) {
            row.note(DWELL);
        }
        if self
            .boarding_rules
            .iter()
            .any(|&rule| value::count(row.bytes(rule)).is_some_and(|code| code != 0))
        {
            row.note(BOARDING_RULE);
        }

        Ok(Some(Call {
            sequence: row.value(self.sequence, COUNT)?,
            stop,
            times: times.map(|(arrival, departure)| CallTimes { arrival, departure }),
            travelled: Travelled::new(value::decimal(row.bytes(self.travelled))),
        }))
    }
}

struct Collector<'a> {
    trips: &'a mut [Trip],
    distinct: HashSet<Rc<[Call]>>,
    /// The later calls of trips whose rows are not all together.
    scattered: HashMap<usize, Vec<Call>>,
}

impl Collector<'_> {
    /// Takes consecutive calls of one trip out of `calls`.
    fn add(&mut self, trip: usize, row: u64, calls: &mut Vec<Call>) {
        if self.trips[trip].schedule.is_some() {
            self.scattered.entry(trip).or_default().append(calls);
        } else {
            self.schedule(trip, row, calls);
            calls.clear();
        }
    }

    fn schedule(&mut self, trip: usize, row: u64, calls: &mut [Call]) {
        calls.sort_by_key(|call| call.sequence);
        let origin = calls
            .iter()
            .find_map(|call| call.times)
            .map_or(Seconds(0), |times| times.departure);
        shift(calls, -origin.0);
        let calls = self.distinct.get(calls).cloned().unwrap_or_else(|| {
            let shared = Rc::from(&*calls);
            self.distinct.insert(Rc::clone(&shared));
            shared
        });
        self.trips[trip].schedule = Some(Schedule { origin, calls, row });
    }

    fn finish(mut self) {
        for (trip, later) in std::mem::take(&mut self.scattered) {
            let Some(first) = self.trips[trip].schedule.take() else {
                continue;
            };
            let mut calls = first.calls.to_vec();
            shift(&mut calls, first.origin.0);
            calls.extend(later);
            self.schedule(trip, first.row, &mut calls);
        }
    }
}

fn shift(calls: &mut [Call], seconds: i32) {
    for times in calls.iter_mut().filter_map(|call| call.times.as_mut()) {
        times.arrival.0 += seconds;
        times.departure.0 += seconds;
    }
}

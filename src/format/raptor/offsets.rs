//! Where each record lies in its file, worked out from the model.

use std::collections::BTreeMap;
use std::iter;

use super::model::*;

/// The offset of the version field.
pub(crate) const VERSION_OFFSET: u64 = 4;
/// The magic, the version and a count.
const HEADER_BYTES: u64 = 10;
/// lines.bin also has its scale.
const LINES_HEADER_BYTES: u64 = 14;
/// An id and an offset.
const INDEX_ENTRY_BYTES: u64 = 12;

/// Pairs each record with its offset.
fn placed<T>(
    start: u64,
    records: &[T],
    len: impl Fn(&T) -> u64,
) -> impl Iterator<Item = (u64, &T)> {
    records.iter().scan(start, move |next, record| {
        Some((std::mem::replace(next, *next + len(record)), record))
    })
}

fn route_len(route: &Route) -> u64 {
    stop_id_offset(route, route.stops.len())
        + 4 * route.trips.len() as u64 * (1 + route.stops.len() as u64)
}

fn stop_len(stop: &Stop, format: StopsFormat) -> u64 {
    let zone = if format == StopsFormat::V3 {
        2 + stop.zone.len()
    } else {
        0
    };
    (30 + stop.name.len() + zone + 4 * stop.routes.len() + 8 * stop.transfers.len()) as u64
}

fn line_len(line: &Line) -> u64 {
    let traces: usize = line
        .traces
        .iter()
        .map(|trace| 6 + 8 * trace.points.len())
        .sum();
    (14 + line.name.len() + line.color.len() + line.text_color.len() + traces) as u64
}

fn stop_routes_len((_, routes): &(StopId, Vec<RouteId>)) -> u64 {
    8 + 4 * routes.len() as u64
}

pub(crate) fn routes_len(file: &Routes) -> u64 {
    HEADER_BYTES + file.routes.iter().map(route_len).sum::<u64>()
}

/// From the start of a route to the id of its `position`th stop.
pub(crate) fn stop_id_offset(route: &Route, position: usize) -> u64 {
    (14 + route.name.len() + 4 * position) as u64
}

/// From the start of a route to the time of its `row`th trip at its `position`th stop.
pub(crate) fn time_offset(route: &Route, format: RoutesFormat, row: usize, position: usize) -> u64 {
    let ids_before = if format == RoutesFormat::V1 {
        row + 1
    } else {
        route.trips.len()
    };
    stop_id_offset(route, route.stops.len())
        + 4 * (ids_before + row * route.stops.len() + position) as u64
}

impl Routes {
    pub(crate) fn placed(&self) -> impl Iterator<Item = (u64, &Route)> {
        placed(HEADER_BYTES, &self.routes, route_len)
    }
}

impl Stops {
    pub(crate) fn placed(&self) -> impl Iterator<Item = (u64, &Stop)> {
        placed(HEADER_BYTES, &self.stops, |stop| {
            stop_len(stop, self.format)
        })
    }
}

impl Lines {
    pub(crate) fn placed(&self) -> impl Iterator<Item = (u64, &Line)> {
        placed(LINES_HEADER_BYTES, &self.lines, line_len)
    }
}

impl Index {
    /// The index of these two files.
    pub fn of(routes: &Routes, stops: &Stops) -> Self {
        fn sorted<K: Ord, V>(entries: impl Iterator<Item = (K, V)>) -> Vec<(K, V)> {
            let mut last_of_each = BTreeMap::new();
            last_of_each.extend(entries);
            last_of_each.into_iter().collect()
        }
        let served = stops.stops.iter().filter(|stop| !stop.routes.is_empty());
        Index {
            version: Self::VERSION,
            stop_routes: sorted(served.map(|stop| (stop.id, stop.routes.clone()))),
            route_offsets: sorted(routes.placed().map(|(offset, route)| (route.id, offset))),
            stop_offsets: sorted(stops.placed().map(|(offset, stop)| (stop.id, offset))),
        }
    }

    pub(crate) fn placed_stop_routes(
        &self,
    ) -> impl Iterator<Item = (u64, &(StopId, Vec<RouteId>))> {
        placed(HEADER_BYTES, &self.stop_routes, stop_routes_len)
    }

    /// Where the counts of the three tables lie, and the end of the file.
    pub(crate) fn table_offsets(&self) -> [u64; 4] {
        let routes = HEADER_BYTES + self.stop_routes.iter().map(stop_routes_len).sum::<u64>();
        let stops = Self::entry_offset(routes, self.route_offsets.len());
        [
            HEADER_BYTES - 4,
            routes,
            stops,
            Self::entry_offset(stops, self.stop_offsets.len()),
        ]
    }

    /// Where the `position`th entry of the offset table at `table` lies.
    pub(crate) fn entry_offset(table: u64, position: usize) -> u64 {
        table + 4 + INDEX_ENTRY_BYTES * position as u64
    }
}

impl File {
    /// The offset at which the last record ends.
    pub(crate) fn encoded_len(&self) -> u64 {
        match self {
            File::Routes(file) => routes_len(file),
            File::Stops(file) => iter::once(HEADER_BYTES)
                .chain(file.stops.iter().map(|stop| stop_len(stop, file.format)))
                .sum(),
            File::Index(file) => file.table_offsets()[3],
            File::Lines(file) => LINES_HEADER_BYTES + file.lines.iter().map(line_len).sum::<u64>(),
        }
    }

    /// The magic, the version field, and the version that goes with the magic.
    pub(crate) fn header(&self) -> (&'static str, u16, u16) {
        match self {
            File::Routes(file) => (file.format.magic(), file.version, file.format.version()),
            File::Stops(file) => (file.format.magic(), file.version, file.format.version()),
            File::Index(file) => (Index::MAGIC, file.version, Index::VERSION),
            File::Lines(file) => (Lines::MAGIC, file.version, Lines::VERSION),
        }
    }
}

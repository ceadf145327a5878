//! Reads a GTFS feed, as agencies really export them, into plain records.

mod archive;
pub(crate) mod calendar;
mod extras;
mod network;
pub(crate) mod notes;
mod split;
mod stop_times;
mod table;
mod value;

use std::num::NonZeroU32;
use std::path::Path;
use std::rc::Rc;

use encoding_rs::Encoding;
use jiff::Timestamp;
use jiff::civil::Date;

use self::archive::Archive;
use self::calendar::Calendar;
use self::notes::Notes;
use self::table::Tables;
use crate::error::{Error, Result};
use crate::format::raptor::Seconds;
use crate::geometry::Point;
use crate::progress::Progress;

pub(crate) const STOPS: &str = "stops.txt";
pub(crate) const ROUTES: &str = "routes.txt";
pub(crate) const TRIPS: &str = "trips.txt";
pub(crate) const STOP_TIMES: &str = "stop_times.txt";
pub(crate) const CALENDAR: &str = "calendar.txt";
pub(crate) const CALENDAR_DATES: &str = "calendar_dates.txt";
pub(crate) const FREQUENCIES: &str = "frequencies.txt";
pub(crate) const TRANSFERS: &str = "transfers.txt";
pub(crate) const FEED_INFO: &str = "feed_info.txt";
pub(crate) const SHAPES: &str = "shapes.txt";

/// The tables that are read. Only the last is left out unless it is asked for.
pub(crate) const TABLES: [&str; 10] = [
    STOPS,
    ROUTES,
    TRIPS,
    STOP_TIMES,
    CALENDAR,
    CALENDAR_DATES,
    FREQUENCIES,
    TRANSFERS,
    FEED_INFO,
    SHAPES,
];

macro_rules! indexes {
    ($($(#[$doc:meta])* $name:ident;)+) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            pub fn get(self) -> usize {
                self.0 as usize
            }
        }
    )+};
}

indexes! {
    /// A position in [`Feed::stops`].
    StopIndex;
    /// A position in [`Feed::lines`].
    LineIndex;
    /// A position in [`Calendar::services`].
    ServiceIndex;
    /// A position in [`Feed::shapes`].
    ShapeIndex;
}

/// How to read a feed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Options {
    /// Of tables that have no byte-order mark. `None` is UTF-8, and Windows-1252 for what is not valid UTF-8.
    pub encoding: Option<&'static Encoding>,
    pub shapes: bool,
    /// If not, a calendar that cannot be read is only noted.
    pub needs_calendar: bool,
}

/// Stops, lines and trips are sorted by their GTFS ids, so nothing depends on the order of the rows.
pub(crate) struct Feed {
    pub stops: Vec<Stop>,
    pub lines: Vec<Line>,
    pub trips: Vec<Trip>,
    pub calendar: Calendar,
    pub transfers: Vec<TransferRule>,
    /// Empty unless they were asked for.
    pub shapes: Vec<Vec<Point>>,
    pub about: About,
    pub stop_time_rows: u64,
    /// When its newest table was written.
    pub modified: Option<Timestamp>,
}

pub(crate) struct Stop {
    pub id: String,
    pub name: String,
    pub lat: f64,
    pub lon: f64,
    pub zone: String,
    pub kind: StopKind,
    /// The GTFS id of its station, or empty.
    pub parent: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StopKind {
    Platform,
    Station,
    /// An entrance, a node or a boarding area.
    Other,
}

/// A GTFS route. In RAPTOR, a route is one stop pattern of it.
#[derive(Default)]
pub(crate) struct Line {
    pub id: String,
    pub name: String,
    pub color: String,
    pub text_color: String,
    pub route_type: u16,
}

pub(crate) struct Trip {
    pub id: String,
    /// Its line in trips.txt.
    pub row: u64,
    pub line: LineIndex,
    pub service: ServiceIndex,
    pub direction: u16,
    pub shape: Option<ShapeIndex>,
    pub schedule: Option<Schedule>,
    pub frequencies: Vec<Frequency>,
}

/// The calls of a trip in order, with times counted from `origin`. Trips that differ only in their origin share
/// their calls, so a feed costs 24 bytes for each call of each distinct run rather than for each row.
#[derive(Clone)]
pub(crate) struct Schedule {
    pub origin: Seconds,
    pub calls: Rc<[Call]>,
    /// The line in stop_times.txt where the trip first comes up.
    pub row: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub sequence: u32,
    pub stop: StopIndex,
    pub times: Option<CallTimes>,
    pub travelled: Travelled,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct CallTimes {
    pub arrival: Seconds,
    pub departure: Seconds,
}

/// `shape_dist_traveled` in the feed's own unit, kept as the bits of a float so that calls can be hashed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Travelled(u32);

impl Travelled {
    pub fn new(distance: Option<f64>) -> Self {
        Travelled(
            distance
                .map_or(f32::NAN, |distance| distance as f32)
                .to_bits(),
        )
    }

    pub fn get(self) -> Option<f64> {
        Some(f64::from(f32::from_bits(self.0))).filter(|distance| distance.is_finite())
    }
}

/// Departures from `start` until before `end`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frequency {
    pub start: Seconds,
    pub end: Seconds,
    pub headway: NonZeroU32,
    /// Its line in frequencies.txt.
    pub row: u64,
}

impl Frequency {
    pub fn departures(&self) -> impl ExactSizeIterator<Item = Seconds> + use<> {
        (self.start.0..self.end.0)
            .step_by(self.headway.get() as usize)
            .map(Seconds)
    }
}

/// A row of transfers.txt.
pub(crate) struct TransferRule {
    pub from: StopIndex,
    pub to: StopIndex,
    pub kind: TransferKind,
    /// It only holds between certain lines or trips.
    pub is_qualified: bool,
    pub row: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TransferKind {
    Allowed { minimum: Option<Seconds> },
    Forbidden,
}

/// feed_info.txt.
#[derive(Default)]
pub(crate) struct About {
    pub publisher: Option<String>,
    pub version: Option<String>,
    pub days: Option<(Date, Date)>,
}

/// Reads the zip file or folder at `path`.
pub(crate) fn read(
    path: &Path,
    options: Options,
    notes: &Notes,
    progress: &dyn Progress,
) -> Result<Feed> {
    let archive = Archive::open(path, &TABLES[..TABLES.len() - usize::from(!options.shapes)])?;
    progress.stage("Reading the feed", archive.bytes());
    let modified = archive.modified();
    let tables = &mut Tables {
        archive,
        encoding: options.encoding,
        notes,
        progress,
    };

    let (stops, stop_ids) = network::stops(tables.required(STOPS)?)?;
    let lines = network::lines(tables.required(ROUTES)?)?;
    let network::Trips {
        mut trips,
        lines,
        services,
        shapes,
    } = network::trips(tables.required(TRIPS)?, lines)?;
    let trip_ids = trips
        .iter()
        .enumerate()
        .map(|(index, trip)| (trip.id.as_bytes().into(), index))
        .collect();
    let stop_time_rows = stop_times::read(
        tables.required(STOP_TIMES)?,
        &mut trips,
        &trip_ids,
        &stop_ids,
    )?;
    if let Some(table) = tables.optional(FREQUENCIES)? {
        extras::frequencies(table, &mut trips, &trip_ids)?;
    }
    let mut calendar = Calendar::of_services(&services);
    match calendar.read(tables, &services) {
        Err(Error::Invalid(fault)) if !options.needs_calendar => {
            notes.add_fault(notes::BAD_CALENDAR, &fault);
            calendar = Calendar::of_services(&services);
        }
        Ok(()) if options.needs_calendar => calendar.note_trips_without_days(&trips, notes),
        outcome => outcome?,
    }
    let transfers = tables
        .optional(TRANSFERS)?
        .map(|table| extras::transfers(table, &stop_ids))
        .transpose()?;
    let shapes = tables
        .optional(SHAPES)?
        .map(|table| extras::shapes(table, &shapes))
        .transpose()?;
    let about = tables.optional(FEED_INFO)?.map(extras::about).transpose()?;
    Ok(Feed {
        stops,
        lines,
        trips,
        calendar,
        transfers: transfers.unwrap_or_default(),
        shapes: shapes.unwrap_or_default(),
        about: about.unwrap_or_default(),
        stop_time_rows,
        modified,
    })
}

//! Everything about a dataset that is decided before a byte is written.

use jiff::Timestamp;

use super::periods::{self, Period};
use super::profile::Profile;
use super::routes::{self, Departure, Pattern, PlannedRoute};
use super::{Days, Note, PeriodSummary, Settings, StopsVersion, Summary, traces, transfers};
use crate::encode::source_date_epoch;
use crate::error::{Error, Place, Result};
use crate::format::raptor::{
    Lines, Route, Routes, Stop, StopId, Stops, StopsFormat, Transfer, Trip,
};
use crate::ingest::gtfs::notes::{self, Notes};
use crate::ingest::gtfs::{self, Feed};
use crate::limits::raptor::FILE_BYTES;
use crate::progress::Progress;
use crate::text::{byte_size, quoted};

pub(super) struct Plan {
    pub feed: Feed,
    pub days: Days,
    pub patterns: Vec<Pattern>,
    pub timetables: Vec<Timetable>,
    pub lines: Option<Lines>,
    pub created: Timestamp,
    /// From each stop.
    transfers: Vec<Vec<Transfer>>,
    notes: Vec<Note>,
}

pub(super) struct Timetable {
    pub period: Period,
    pub routes: Vec<PlannedRoute>,
}

impl Plan {
    pub fn new(settings: &Settings, progress: &dyn Progress) -> Result<Self> {
        settings.check()?;
        let (encoding, epoch) = (settings.text_encoding()?, source_date_epoch()?);
        let profile = settings.profile.as_deref().map(Profile::read).transpose()?;
        let (path, notes) = (&settings.feed, Notes::default());
        let needs_calendar = settings.date.is_some() || settings.is_split();
        let feed = gtfs::read(
            path,
            gtfs::Options {
                encoding,
                shapes: settings.traces,
                needs_calendar,
            },
            &notes,
            progress,
        )?;

        progress.stage("Building routes", 1);
        let (days, periods) = match settings.date {
            Some(date) => (Days::Date(date), vec![Period::of_date(&feed, date)]),
            None if settings.is_split() => (
                Days::Split,
                periods::split(
                    &feed,
                    path,
                    &profile.unwrap_or_else(Profile::built_in),
                    &notes,
                )?,
            ),
            None => (Days::Merged, vec![Period::merged(&feed)]),
        };
        let services: Vec<_> = periods.iter().map(|period| &period.services[..]).collect();
        let wanted: Vec<_> = (0..feed.calendar.services.len())
            .map(|index| services.iter().any(|held| held[index]))
            .collect();
        let patterns = routes::patterns(&feed, path, &wanted, settings.frequency_limit, &notes)?;
        if patterns.iter().all(|pattern| pattern.departures.is_empty()) {
            return Err(no_trips(&feed, settings, wanted.contains(&true), &notes));
        }
        let routes = routes::plan(&patterns, &services);
        let mut timetables: Vec<_> = periods
            .into_iter()
            .zip(routes)
            .map(|(period, routes)| Timetable { period, routes })
            .collect();
        match &settings.profile {
            // An app looks for every period that its profile names.
            Some(profile) => timetables
                .iter()
                .filter(|timetable| timetable.routes.is_empty())
                .for_each(|empty| {
                    let file = profile.file_name().unwrap_or_default().to_string_lossy();
                    notes.add(notes::EMPTY_PERIOD, &file, None, 1, || {
                        quoted(&empty.period.name)
                    });
                }),
            None => timetables.retain(|timetable| !timetable.routes.is_empty()),
        }

        let mut served = vec![false; feed.stops.len()];
        patterns
            .iter()
            .flat_map(|pattern| &pattern.stops)
            .for_each(|stop| served[stop.get()] = true);
        let transfers = transfers::of(&feed, &served, settings, &notes)?;
        let all_routes = timetables.iter().flat_map(|timetable| &timetable.routes);
        let lines = settings
            .traces
            .then(|| traces::lines(&feed, &patterns, all_routes, &notes));
        progress.advance(1);

        let created = epoch.or(feed.modified).unwrap_or_else(Timestamp::now);
        let notes = notes.take().into_iter().map(Note::new).collect();
        let plan = Plan {
            feed,
            days,
            patterns,
            timetables,
            lines,
            created,
            transfers,
            notes,
        };
        plan.check_size(settings)?;
        Ok(plan)
    }

    /// Refuses a timetable that no router could load, before its times take up memory.
    fn check_size(&self, settings: &Settings) -> Result<()> {
        let route_bytes = |route: &PlannedRoute| {
            let Pattern { line, stops, .. } = &self.patterns[route.pattern];
            let cells = (1 + stops.len() as u64) * (1 + route.departures.len() as u64);
            10 + self.feed.lines[line.get()].name.len() as u64 + 4 * cells
        };
        if self
            .timetables
            .iter()
            .any(|timetable| timetable.routes.iter().map(route_bytes).sum::<u64>() > FILE_BYTES)
        {
            let cause = format!(
                "routes.bin would be larger than {}, which no router loads",
                byte_size(FILE_BYTES)
            );
            return Err(Error::invalid(
                &settings.feed,
                Place::Whole,
                cause,
                "Convert one day with --date",
            ));
        }
        Ok(())
    }

    pub fn departures<'a>(
        &'a self,
        route: &'a PlannedRoute,
    ) -> impl Iterator<Item = &'a Departure> {
        route
            .departures
            .iter()
            .map(|&index| &self.patterns[route.pattern].departures[index as usize])
    }

    pub fn line(&self, route: &PlannedRoute) -> &gtfs::Line {
        &self.feed.lines[self.patterns[route.pattern].line.get()]
    }

    pub fn routes(&self, timetable: &Timetable) -> Routes {
        let route = |route: &PlannedRoute| Route {
            id: route.id,
            name: self.line(route).name.clone(),
            stops: self.patterns[route.pattern]
                .stops
                .iter()
                .map(|stop| StopId(stop.0))
                .collect(),
            trips: self
                .departures(route)
                .map(|departure| Trip::new(departure.id, departure.times().collect()))
                .collect(),
        };
        Routes::new(timetable.routes.iter().map(route).collect())
    }

    pub fn stops(&self, routes: &Routes, version: StopsVersion) -> Stops {
        let format = version.format();
        let stop = |((id, stop), transfers): ((u32, &gtfs::Stop), &Vec<Transfer>)| Stop {
            zone: if format == StopsFormat::V3 {
                stop.zone.clone()
            } else {
                String::new()
            },
            transfers: transfers.clone(),
            ..Stop::new(StopId(id), &stop.name, stop.lat, stop.lon)
        };
        let mut stops: Vec<_> = (0..)
            .zip(&self.feed.stops)
            .zip(&self.transfers)
            .map(stop)
            .collect();
        for route in &routes.routes {
            for stop in &route.stops {
                // Routes come in the order of their ids, so only a loop can repeat the last.
                let listed = &mut stops[stop.0 as usize].routes;
                if listed.last() != Some(&route.id) {
                    listed.push(route.id);
                }
            }
        }
        Stops::new(format, stops)
    }

    pub fn summary(&self) -> Summary {
        let period = |Timetable { period, routes }: &Timetable| PeriodSummary {
            name: period.name.clone(),
            services: period.services.iter().filter(|&&held| held).count() as u64,
            routes: routes.len() as u64,
            trips: routes
                .iter()
                .map(|route| route.departures.len() as u64)
                .sum(),
            stop_times: routes
                .iter()
                .map(|route| {
                    (route.departures.len() * self.patterns[route.pattern].stops.len()) as u64
                })
                .sum(),
            extra_dates: period.extra_dates.clone(),
        };
        Summary {
            days: self.days,
            feed_trips: self.feed.trips.len() as u64,
            trips: self
                .patterns
                .iter()
                .map(|pattern| pattern.departures.len() as u64)
                .sum(),
            stops: self.feed.stops.len() as u64,
            transfers: self
                .transfers
                .iter()
                .map(|from_stop| from_stop.len() as u64)
                .sum(),
            periods: self.timetables.iter().map(period).collect(),
            bytes: 0,
            notes: self.notes.clone(),
        }
    }
}

/// An empty dataset would replace a good one in silence, so it is an error.
fn no_trips(feed: &Feed, settings: &Settings, has_service: bool, notes: &Notes) -> Error {
    let (cause, remedy) = match (settings.date.filter(|_| !has_service), feed.calendar.span()) {
        (Some(date), Some((first, last))) => (
            format!("no service runs on {date}"),
            format!("Choose another date; the feed covers {first} to {last}"),
        ),
        (Some(date), None) => (
            format!("no service runs on {date}, as the feed has no calendar"),
            "Leave out --date".into(),
        ),
        (None, _) => {
            let warnings = notes
                .take()
                .into_iter()
                .map(Note::new)
                .filter(|note| note.is_warning);
            let reasons: String = warnings.take(3).map(|note| format!("; {note}")).collect();
            (
                format!("no trip is left to write{reasons}"),
                "Check that trips.txt and stop_times.txt are whole".into(),
            )
        }
    };
    Error::invalid(&settings.feed, Place::Whole, cause, remedy)
}

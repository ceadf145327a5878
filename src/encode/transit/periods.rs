//! Decides which services each timetable of a dataset holds.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use jiff::civil::Date;

use super::profile::{Profile, Rule, Unmatched};
use crate::error::{Error, Place, Result};
use crate::ingest::gtfs::calendar::{Service, Week, day_of_week};
use crate::ingest::gtfs::notes::{self, Notes};
use crate::ingest::gtfs::{CALENDAR_DATES, Feed, TRIPS};
use crate::limits::gtfs::CALENDAR_STEPS;
use crate::text::quoted;

const UNSPLIT: &str = "all";
const OTHER: &str = "other";

/// Dates that run the timetable of another kind of day, and the day of the week that they count as.
type Holidays = BTreeMap<Date, usize>;

pub(super) struct Period {
    pub name: String,
    pub description: String,
    /// Whether it holds each service of the feed.
    pub services: Vec<bool>,
    pub extra_dates: Vec<Date>,
}

impl Period {
    fn new(name: &str, description: String, services: Vec<bool>) -> Self {
        Period {
            name: name.into(),
            description,
            services,
            extra_dates: Vec::new(),
        }
    }

    pub fn merged(feed: &Feed) -> Self {
        Period::new(
            UNSPLIT,
            "All service days, merged".into(),
            vec![true; feed.calendar.services.len()],
        )
    }

    pub fn of_date(feed: &Feed, date: Date) -> Self {
        let services = feed
            .calendar
            .services
            .iter()
            .map(|service| service.runs_on(date));
        Period::new(UNSPLIT, format!("Service on {date}"), services.collect())
    }
}

/// A period holds every service that runs on any of its dates. Those are the dates with its days of the week, except
/// that a holiday counts as the day whose timetable it runs. Otherwise one Monday with a Sunday timetable would put
/// the Sunday trips into every weekday.
pub(super) fn split(
    feed: &Feed,
    path: &Path,
    profile: &Profile,
    notes: &Notes,
) -> Result<Vec<Period>> {
    let services = &feed.calendar.services;
    let mut trips = vec![0; services.len()];
    feed.trips
        .iter()
        .for_each(|trip| trips[trip.service.get()] += 1);
    let holidays = holidays(services, &trips, path)?;
    let days: Vec<_> = services
        .iter()
        .map(|service| running_days(service, &holidays))
        .collect();

    let period = |rule: &Rule| {
        let held = services
            .iter()
            .zip(&days)
            .map(|(service, days)| rule.matches(&service.id, days));
        let is_extra = |&(&date, &day): &(&Date, &usize)| {
            rule.days
                .is_some_and(|days| days[day] && !days[day_of_week(date)])
        };
        Period {
            extra_dates: holidays
                .iter()
                .filter(is_extra)
                .map(|(&date, _)| date)
                .collect(),
            ..Period::new(&rule.name, rule.description.clone(), held.collect())
        }
    };
    let mut periods: Vec<_> = profile.rules.iter().map(period).collect();
    note_rare_days(feed, profile, &periods, notes);

    let unmatched: Vec<_> = (0..services.len())
        .map(|index| !periods.iter().any(|period| period.services[index]))
        .collect();
    if profile.unmatched == Unmatched::Warn {
        for trip in feed
            .trips
            .iter()
            .filter(|trip| unmatched[trip.service.get()])
        {
            let service = || format!("service_id {}", quoted(&services[trip.service.get()].id));
            notes.add(notes::UNMATCHED_SERVICE, TRIPS, Some(trip.row), 1, service);
        }
    } else if let Some(other) = periods
        .iter_mut()
        .find(|period| period.name.eq_ignore_ascii_case(OTHER))
    {
        other
            .services
            .iter_mut()
            .zip(unmatched)
            .for_each(|(held, unmatched)| *held |= unmatched);
    } else if unmatched.contains(&true) {
        periods.push(Period::new(
            OTHER,
            "Services that no other period holds".into(),
            unmatched,
        ));
    }
    Ok(periods)
}

fn running_days(service: &Service, holidays: &Holidays) -> Week<bool> {
    let mut days = service.days_by_weekday(holidays).map(|count| count > 0);
    for (&date, &day) in holidays {
        days[day] |= service.runs_on(date);
    }
    days
}

/// Among the dates of calendar_dates.txt, those on which more trips belong to another kind of day than to their own.
fn holidays(services: &[Service], trips: &[u64], path: &Path) -> Result<Holidays> {
    let dates: BTreeSet<Date> = services
        .iter()
        .flat_map(|service| service.exceptions.keys().copied())
        .collect();
    let rows: u64 = services
        .iter()
        .map(|service| service.seasons.len().max(1) as u64)
        .sum();
    if rows.saturating_mul(dates.len() as u64) > CALENDAR_STEPS {
        let cause = "the feed has too many services and dates to be split into periods";
        return Err(Error::invalid(
            &path.join(CALENDAR_DATES),
            Place::Whole,
            cause,
            "Convert one day with --date",
        ));
    }
    let usual: Vec<_> = services.iter().map(usual_days).collect();
    let counts_as = |date: Date| {
        let mut votes: Week<u64> = [0; 7];
        for (index, _) in services
            .iter()
            .enumerate()
            .filter(|(_, service)| service.runs_on(date))
        {
            (0..7)
                .filter(|&day| usual[index][day])
                .for_each(|day| votes[day] += trips[index]);
        }
        let own = day_of_week(date);
        let own_kind = if own < 5 { 0..5 } else { own..own + 1 };
        // The last of equals wins, so a timetable for the whole weekend makes the date a Sunday.
        let best = (0..7).max_by_key(|&day| votes[day])?;
        own_kind
            .into_iter()
            .all(|day| votes[day] < votes[best])
            .then_some((date, best))
    };
    Ok(dates.into_iter().filter_map(counts_as).collect())
}

/// The days of the week on which a service runs more than half as often as on its commonest. A feed of two weeks has
/// too few dates to tell, so a day of calendar.txt that it mostly keeps counts too, and one or two holidays do not.
fn usual_days(service: &Service) -> Week<bool> {
    const FEW: i64 = 2;
    let (counts, planned) = (
        service.days_by_weekday(&Holidays::new()),
        service.days_in_seasons(),
    );
    let most = counts.into_iter().max().unwrap_or(0);
    let has_plan = planned.iter().any(|&count| count > 0);
    std::array::from_fn(|day| match planned[day] {
        0 => 2 * counts[day] > most && (counts[day] > FEW || !has_plan),
        planned => 2 * counts[day] > most.min(planned),
    })
}

/// Counts the trips that a period holds although calendar.txt gives them none of its days.
fn note_rare_days(feed: &Feed, profile: &Profile, periods: &[Period], notes: &Notes) {
    let is_rare = |(index, service): (usize, &Service)| {
        let given = service.days_in_seasons().map(|count| count > 0);
        let is_foreign =
            |days: Week<bool>| given.contains(&true) && !(0..7).any(|day| days[day] && given[day]);
        let mut holders = profile
            .rules
            .iter()
            .zip(periods)
            .filter(|(_, period)| period.services[index]);
        holders
            .find(|(rule, _)| rule.days.is_some_and(is_foreign))
            .map(|(_, period)| &period.name)
    };
    let rare: Vec<_> = feed
        .calendar
        .services
        .iter()
        .enumerate()
        .map(is_rare)
        .collect();
    for (trip, period) in feed
        .trips
        .iter()
        .filter_map(|trip| Some((trip, rare[trip.service.get()]?)))
    {
        let service = &feed.calendar.services[trip.service.get()].id;
        notes.add(notes::RARE_DAY, TRIPS, Some(trip.row), 1, || {
            format!("service_id {} in {period}", quoted(service))
        });
    }
}

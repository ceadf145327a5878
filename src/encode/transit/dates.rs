//! `--split-by-dates`: one period for each different day, named after its first date.

use foldhash::HashMap;
use jiff::ToSpan;
use jiff::civil::Date;

use super::Settings;
use super::days::{ServiceDays, dates_between};
use super::periods::Period;
use crate::error::{Error, Place, Result};
use crate::limits::gtfs::{CALENDAR_STEPS, DATES};
use crate::limits::raptor::TIMETABLES;
use crate::text::grouped;

/// A date on which nothing runs is in no period.
pub(super) fn split(days: &ServiceDays<'_>, settings: &Settings) -> Result<Vec<Period>> {
    let mut periods = Vec::<Period>::new();
    let mut by_services = HashMap::default();
    for date in window(days, settings)? {
        let services = days.on(date);
        if !services.iter().any(|runs| runs.is_any()) {
            continue;
        }
        let index = *by_services.entry(services).or_insert_with_key(|services| {
            periods.push(Period::new(
                &date.to_string(),
                String::new(),
                services.clone(),
            ));
            periods.len() - 1
        });
        if periods.len() > TIMETABLES {
            let cause = format!(
                "it has more than {} different days",
                grouped(TIMETABLES as u64)
            );
            return Err(needs_window(settings, cause));
        }
        periods[index].dates.push(date);
    }

    for period in &mut periods {
        period.description = match period.dates.len() {
            1 => format!("Service on {}", period.name),
            count => format!("Service on {} and {} more", period.name, count - 1),
        };
    }
    Ok(periods)
}

/// The dates that the settings ask for, as far as the feed covers them.
fn window(days: &ServiceDays<'_>, settings: &Settings) -> Result<Vec<Date>> {
    let Some((first, mut last)) = days.span() else {
        return Ok(Vec::new());
    };
    let from = settings.from.unwrap_or(first);
    if let Some(count) = settings.days {
        last = last.min(from.saturating_add(i64::from(count.get() - 1).days()));
    }

    let dates = Vec::from_iter(dates_between(from.max(first), last).take(DATES + 1));
    if dates.len() > DATES
        || dates.len() as u64 * days.feed.calendar.steps_per_date() > CALENDAR_STEPS
    {
        return Err(needs_window(
            settings,
            format!("it has too many dates, up to {last}"),
        ));
    }
    Ok(dates)
}

fn needs_window(settings: &Settings, cause: String) -> Error {
    let remedy = "Choose a shorter window, such as --from today --days 28";
    Error::invalid(&settings.feed, Place::Whole, cause, remedy)
}

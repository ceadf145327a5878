//! `mapwright journey`.

use std::path::PathBuf;
use std::time::Instant;

use serde::Serialize;

use super::switches::with_optional_word;
use super::{Console, Status};
use crate::encode::transit::options::Day;
use crate::error::Result;
use crate::format::raptor::Seconds;
use crate::ingest::gtfs;
use crate::journey::{Choice, Journey, Leg, Mode, Query, Timetable};
use crate::text::counted;

/// Search a RAPTOR dataset for the best journeys between two stops
#[derive(clap::Args)]
#[command(
    mut_args(with_optional_word),
    after_help = "Example:\n  mapwright journey month --from School --to Harbour --at 07:30 --date 2027-03-01"
)]
pub(super) struct Args {
    /// The dataset's folder
    dataset: PathBuf,
    /// Where to start: the GTFS id or the name of a stop or a station
    #[arg(long, value_name = "STOP", allow_hyphen_values = true)]
    from: String,
    /// Where to go
    #[arg(long, value_name = "STOP", allow_hyphen_values = true)]
    to: String,
    /// The earliest departure, as HH:MM or HH:MM:SS
    #[arg(long, value_name = "TIME", value_parser = time)]
    at: Seconds,
    /// The day whose timetable to use: YYYY-MM-DD or today [default: the only timetable, or else today's]
    #[arg(long)]
    date: Option<Day>,
    /// The timetable to use, where the date does not decide it
    #[arg(long, value_name = "NAME", conflicts_with = "date")]
    period: Option<String>,
    /// What a change within one stop takes
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    change_time: u16,
    /// Change between stops of one name in 120 s at any distance, as routers do
    #[arg(long, value_name = "BOOL", default_value = "true")]
    same_name_links: bool,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

fn time(text: &str) -> Result<Seconds, &'static str> {
    gtfs::parse_time(text.trim().as_bytes()).ok_or("write a time such as 08:30 or 25:10:00")
}

/// What `mapwright journey --json` prints.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Answer<'a> {
    /// The timetable that was searched.
    period: &'a str,
    /// From the fewest rides on. Each arrives before those above it. Empty if there is no way.
    journeys: &'a [Journey],
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let choice = match (args.period, args.date) {
        (Some(name), _) => Choice::Period(name),
        (None, Some(Day(date))) => Choice::Date(date),
        (None, None) => Choice::Current,
    };
    let timetable = Timetable::open(&args.dataset, &choice)?;
    let query = Query::new(&args.from, &args.to, args.at)
        .change_time(Seconds(args.change_time.into()))
        .same_name_links(args.same_name_links);

    let started = Instant::now();
    let journeys = timetable.search(&query)?;
    let milliseconds = started.elapsed().as_secs_f64() * 1e3;

    let period = timetable.period();
    if args.json {
        console.result_json(&Answer {
            period,
            journeys: &journeys,
        })?;
    } else if journeys.is_empty() {
        console.result(format_args!(
            "No journey from {} to {} leaves at {} or later",
            args.from, args.to, args.at
        ))?;
    } else {
        for journey in &journeys {
            print(journey, console)?;
        }
    }
    console.note(format_args!(
        "Searched the timetable {period} in {milliseconds:.1} ms"
    ));
    Ok(Status::Done)
}

fn print(journey: &Journey, console: &Console) -> Result<()> {
    let changes = counted(journey.changes.into(), "change");
    console.result(format_args!(
        "{} to {}, {changes}",
        journey.departure, journey.arrival
    ))?;
    for Leg {
        mode,
        from,
        to,
        departure,
        arrival,
    } in &journey.legs
    {
        let mode = match mode {
            Mode::Ride { line, .. } => format!("line {line}"),
            Mode::Walk => "walk".into(),
            Mode::SameName => "link by name".into(),
        };
        console.result(format_args!(
            "  {departure} {} -> {arrival} {} ({mode})",
            from.name, to.name
        ))?;
    }
    Ok(())
}

#[test]
fn the_schema_is_current() {
    crate::testing::assert_schema::<Answer<'_>>("raptor-journeys");
}

//! `mapwright transit`.

use std::path::{Path, PathBuf};

use clap::ArgGroup;
use jiff::civil::Date;

use super::output::{self, Written};
use super::switches::with_optional_word;
use super::{Console, Status};
use crate::encode::transit::{
    self, Days, OutputFormat, PeriodSummary, Settings, StopsVersion, Summary,
};
use crate::error::Result;
use crate::limits::gtfs::EXPANDED_STOP_TIMES;
use crate::text::{byte_size, grouped};

/// Build a RAPTOR dataset from a GTFS feed
#[derive(clap::Args)]
#[command(
    group(ArgGroup::new("source").required(true).args(["feed", "input"])),
    mut_args(with_optional_word),
    override_usage = "mapwright transit <FEED> -o <DIR> [OPTIONS]",
    after_help = "Examples:\n  mapwright transit feed.zip -o monday --date 2027-03-01 --gen-transfers\n  \
                  mapwright transit feed.zip -o assets --split-by-periods --flat --stops-version 3"
)]
pub(super) struct Args {
    /// The feed: a zip file or a folder
    feed: Option<PathBuf>,
    /// The feed, as the reference converter takes it
    #[arg(long, value_name = "FEED")]
    input: Option<PathBuf>,
    /// The dataset's folder. A dataset in it is replaced, and other files are kept
    #[arg(short, long, value_name = "DIR", default_value = "raptor_data")]
    output: PathBuf,
    /// The encoding of tables without a byte-order mark, such as shift_jis [default: UTF-8, else Windows-1252]
    #[arg(long)]
    encoding: Option<String>,
    /// The most stop times that frequencies.txt may expand to
    #[arg(long, value_name = "COUNT", default_value_t = EXPANDED_STOP_TIMES)]
    frequency_limit: u64,
    /// Print what would be written, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the summary as one line of JSON
    #[arg(long)]
    json: bool,

    /// Keep only the trips of this service day
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = transit::parse_date, help_heading = DAYS)]
    date: Option<Date>,
    /// Write one timetable each for weekdays, Saturdays and Sundays
    #[arg(long, value_name = WORD, default_value = "false", help_heading = DAYS)]
    split_by_periods: bool,
    /// Split into the periods that this YAML file defines
    #[arg(long, value_name = "FILE", help_heading = DAYS)]
    profile: Option<PathBuf>,

    /// Add walks between nearby stops for which the feed has no rule
    #[arg(long, value_name = WORD, default_value = "false", help_heading = TRANSFERS)]
    gen_transfers: bool,
    /// The walking speed in metres a second
    #[arg(long, value_name = "SPEED", default_value_t = Settings::SPEED_WALK, help_heading = TRANSFERS)]
    speed_walk: f64,
    /// The longest added walk
    #[arg(long, value_name = "METRES", default_value_t = Settings::TRANSFER_CUTOFF, help_heading = TRANSFERS)]
    transfer_cutoff: u32,

    /// binary, json or both
    #[arg(long, default_value = "binary", help_heading = FILES)]
    format: OutputFormat,
    /// Add the JSON files, whatever the format
    #[arg(long, value_name = WORD, default_value = "false", help_heading = FILES)]
    debug_json: bool,
    /// Store times as deltas. Routers misread a dataset that does not
    #[arg(long, value_name = WORD, default_value = "true", help_heading = FILES)]
    compression: bool,
    /// Write raptor/routes_PERIOD.bin and so on, rather than a folder for each period
    #[arg(long, help_heading = FILES)]
    flat: bool,
    /// Leave out index.bin
    #[arg(long, help_heading = FILES)]
    no_index: bool,
    /// Add lines.bin, with the course of each line
    #[arg(long, alias = "tracés", help_heading = FILES)]
    traces: bool,
    /// 2, or 3 to add fare zones
    #[arg(long, value_name = "VERSION", default_value = "2", help_heading = FILES)]
    stops_version: StopsVersion,
}

const DAYS: &str = "Service days (all are merged by default)";
const TRANSFERS: &str = "Transfers";
const FILES: &str = "Files";
/// Marks a switch that may also be followed by `true` or `false`, as the reference converter's are.
const WORD: &str = "BOOL";

pub(super) fn command() -> clap::Command {
    <Args as clap::Args>::augment_args(clap::Command::new("transit"))
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    output::check_name(&args.output, Written::Dataset, console)?;
    let mut settings = Settings::new(args.feed.or(args.input).unwrap_or_default(), &args.output)
        .split_by_periods(args.split_by_periods)
        .gen_transfers(args.gen_transfers)
        .speed_walk(args.speed_walk)
        .transfer_cutoff(args.transfer_cutoff)
        .format(args.format)
        .debug_json(args.debug_json)
        .compression(args.compression)
        .flat(args.flat)
        .no_index(args.no_index)
        .traces(args.traces)
        .stops_version(args.stops_version)
        .frequency_limit(args.frequency_limit)
        .dry_run(args.dry_run);
    settings = args.date.into_iter().fold(settings, Settings::date);
    settings = args.profile.into_iter().fold(settings, Settings::profile);
    settings = args.encoding.into_iter().fold(settings, Settings::encoding);

    let summary = transit::build(&settings, console)?;
    summary
        .notes
        .iter()
        .filter(|note| note.is_warning)
        .for_each(|note| console.warning(note));
    if !args.compression && args.format != OutputFormat::Json {
        console
            .warning("--compression false stores absolute times, which routers misread as deltas");
    }
    if args.json {
        console.result_json(&summary)?;
    } else if args.dry_run {
        describe(&summary, None)
            .into_iter()
            .try_for_each(|line| console.result(line))?;
    } else {
        describe(&summary, Some(&args.output))
            .into_iter()
            .for_each(|line| console.note(line));
    }
    Ok(Status::Done)
}

/// `output` is `None` after a dry run.
fn describe(summary: &Summary, output: Option<&Path>) -> Vec<String> {
    let totals = counts([
        (summary.trips, "trip"),
        (summary.stops, "stop"),
        (summary.transfers, "transfer"),
    ]);
    let done = output.map_or("Would write".into(), |path| {
        format!("Wrote {} ({})", path.display(), byte_size(summary.bytes))
    });
    let mut lines = vec![format!("{done}: {totals}")];
    for period in &summary.periods {
        let name = if let Days::Date(date) = summary.days {
            date.to_string()
        } else {
            period.name.clone()
        };
        let PeriodSummary {
            services,
            routes,
            trips,
            stop_times,
            ..
        } = *period;
        let sizes = counts([
            (services, "service"),
            (routes, "route"),
            (trips, "trip"),
            (stop_times, "stop time"),
        ]);
        let mut line = format!("  {name}: {sizes}");
        match &period.extra_dates[..] {
            [] => {}
            [date] => line += &format!("; also used on {date}"),
            [date, more @ ..] => {
                line += &format!(
                    "; also used on {date} and {} more in dataset.json",
                    more.len()
                )
            }
        }
        lines.push(line);
    }
    lines.extend(
        summary
            .notes
            .iter()
            .filter(|note| !note.is_warning)
            .map(|note| format!("  {note}")),
    );
    if summary.days == Days::Merged {
        lines.push(
            "All service days are merged into one timetable. To keep them apart, give --date or --split-by-periods."
                .into(),
        );
    }
    lines
}

fn counts<const N: usize>(counts: [(u64, &str); N]) -> String {
    counts
        .map(|(count, noun)| {
            format!(
                "{} {noun}{}",
                grouped(count),
                if count == 1 { "" } else { "s" }
            )
        })
        .join(", ")
}

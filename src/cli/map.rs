//! `mapwright map`.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

use serde::Serialize;

use super::map_options::MapOptions;
use super::output::{Written, check_name};
use super::{Console, Status};
use crate::encode::map::packing::Packing;
use crate::encode::map::{self, NoticeKind, Outcome, Settings, Summary};
use crate::error::Result;
use crate::progress::Progress;
use crate::text::{byte_size, grouped};

/// Build Mapsforge maps from OpenStreetMap data
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    after_help = "A switch is turned on by --name and off by --name=false.\n\n\
                  Examples:\n  \
                  mapwright map andorra.osm.pbf -o andorra.map --preferred-languages ca,en\n  \
                  mapwright map europe.osm.pbf --regions index-v1.json --region-ids andorra,monaco -o 'out/{id}.map'\n  \
                  mapwright map alps.osm.pbf --grid 8 -o 'out/{x}/{y}.map'\n  \
                  mapwright map alps.osm.pbf --device wahoo -o tiles\n  \
                  mapwright map andorra.osm.pbf --device igpsport --country AD -o maps"
)]
pub(super) struct Args {
    /// OSM files to merge: PBF, o5m, or XML that may be packed. Change files (.osc, .o5c) apply to the inputs before them
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The map to write, the pattern for many, or a device's folder. A name that ends in .lzma, .gz or .zip is packed
    #[arg(short, long, alias = "file", value_name = "OUT.map")]
    output: PathBuf,
    /// Print the summary of each map as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: MapOptions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Text,
    /// Beside the text, which goes to standard error.
    Json,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut settings = Settings::new(&args.inputs[0], args.output);
    for input in &args.inputs[1..] {
        settings = settings.input(input);
    }
    let output = if args.json {
        Output::Json
    } else {
        Output::Text
    };
    let settings = args.options.apply(settings)?;
    build(&[settings], args.options.shows_progress, output, console)
}

pub(super) fn build(
    requests: &[Settings],
    shows_progress: bool,
    output: Output,
    console: &Console,
) -> Result<Status> {
    for settings in requests {
        settings.check()?;
        let written = match (settings.device, Packing::asked_for_by(&settings.output)) {
            (Some(_), _) => Written::DeviceFolder,
            (None, Some(_)) => Written::PackedMap,
            (None, None) => Written::Map,
        };
        check_name(&settings.output, written, console)?;
    }

    let stopwatch = Stopwatch {
        console,
        shows_progress,
        started: Instant::now(),
        stages: Mutex::default(),
    };
    let outcomes = map::build_all(requests, &stopwatch)?;
    if outcomes.is_empty() {
        console.warning("no tile of the grid has any data, so no map was written");
    }

    print_notices(&outcomes, console);
    let mut status = Status::Done;
    for outcome in &outcomes {
        match &outcome.result {
            Ok(summary) => console.note(wrote(outcome, summary)),
            Err(error) => status = status.max(Status::reporting(error, console)),
        }
        if output == Output::Json {
            console.result_json(&JsonOutcome::new(outcome))?;
        }
    }

    let summaries: Vec<_> = outcomes
        .iter()
        .flat_map(|outcome| &outcome.result)
        .collect();
    if outcomes.len() > 1 {
        let bytes = summaries.iter().map(|summary| summary.bytes).sum();
        let counts = [summaries.len(), outcomes.len()].map(|count| grouped(count as u64));
        console.note(format_args!(
            "Wrote {} of {} maps, {} in all",
            counts[0],
            counts[1],
            byte_size(bytes)
        ));
    }
    if let Some(summary) = summaries.first() {
        console.note(stopwatch.report(summary.spilled_bytes));
    }
    Ok(status)
}

fn wrote(outcome: &Outcome, summary: &Summary) -> String {
    format!(
        "Wrote {}: {} with {} POIs and {} ways in {} tiles (largest {}); {} skipped",
        outcome.output.display(),
        byte_size(summary.bytes),
        grouped(summary.pois),
        grouped(summary.ways),
        grouped(summary.tiles),
        byte_size(summary.largest_tile),
        grouped(summary.skipped()),
    )
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Line {
    Warning(String),
    Note(String),
}

/// What holds for every map is printed once, and the rest under its map's name.
fn print_notices(outcomes: &[Outcome], console: &Console) {
    let is_one_map = outcomes.len() == 1;
    let lines_of = |summary: &Summary| {
        let mut lines: Vec<_> = summary
            .warning_lines()
            .into_iter()
            .map(Line::Warning)
            .collect();
        for notice in &summary.notices {
            // Each of many maps leaves out what belongs to the others.
            if notice.kind == NoticeKind::Noted
                || (notice.kind == NoticeKind::Ignored && is_one_map)
            {
                lines.push(Line::Note(notice.to_string()));
            }
        }
        lines
    };
    let maps: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| Some((outcome, lines_of(outcome.result.as_ref().ok()?))))
        .collect();
    let mut counts = HashMap::<&Line, usize>::new();
    for line in maps.iter().flat_map(|(_, lines)| lines) {
        *counts.entry(line).or_default() += 1;
    }

    for (index, (outcome, lines)) in maps.iter().enumerate() {
        for line in lines {
            let prefix = match counts[line] >= maps.len() {
                true if index > 0 => continue,
                true => String::new(),
                false => format!("{}: ", outcome.output.display()),
            };
            match line {
                Line::Warning(text) => console.late_warning(&prefix, text),
                Line::Note(text) => console.note(format_args!("{prefix}{text}")),
            }
        }
    }
}

/// One line of `--json`.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "MapOutcome"))]
struct JsonOutcome<'a> {
    /// The version of this layout: 1.
    version: u32,
    /// Where the map is, or would have been put.
    output: String,
    /// The id of its region, or `zoom/x/y` of its tile.
    id: Option<&'a str>,
    /// Why it was not written. Then there are no further keys.
    error: Option<String>,
    #[serde(flatten)]
    summary: Option<&'a Summary>,
}

impl<'a> JsonOutcome<'a> {
    fn new(outcome: &'a Outcome) -> Self {
        JsonOutcome {
            version: 1,
            output: outcome.output.to_string_lossy().into_owned(),
            id: outcome.id.as_deref(),
            error: outcome.result.as_ref().err().map(ToString::to_string),
            summary: outcome.result.as_ref().ok(),
        }
    }
}

#[test]
fn the_schema_is_current() {
    crate::testing::assert_schema::<JsonOutcome<'_>>("map-summary");
}

/// Passes progress on to the console, and times each stage.
struct Stopwatch<'a> {
    console: &'a Console,
    shows_progress: bool,
    started: Instant,
    stages: Mutex<Vec<(String, Instant)>>,
}

impl Stopwatch<'_> {
    fn report(self, spilled_bytes: u64) -> String {
        let now = Instant::now();
        let stages = self.stages.into_inner().unwrap();
        let ends = stages.iter().skip(1).map(|&(_, start)| start).chain([now]);
        let times: Vec<_> = stages
            .iter()
            .zip(ends)
            .map(|((name, start), end)| format!("{name} {:.2} s", (end - *start).as_secs_f64()))
            .collect();

        let total = (now - self.started).as_secs_f64();
        let mut report = format!("Took {total:.2} s ({})", times.join(", "));
        if spilled_bytes > 0 {
            report += &format!("; {} of temporary files", byte_size(spilled_bytes));
        }
        report
    }
}

impl Progress for Stopwatch<'_> {
    fn stage(&self, name: &str, steps: u64) {
        let start = (name.to_lowercase(), Instant::now());
        self.stages.lock().unwrap().push(start);
        if self.shows_progress {
            self.console.stage(name, steps);
        }
    }

    fn advance(&self, steps: u64) {
        self.console.advance(steps);
    }

    fn warn(&self, warning: &str) {
        self.console.early_warning("", warning);
    }
}

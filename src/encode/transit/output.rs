//! Writes a planned dataset in the layout that the settings ask for.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::json::{self, GtfsIds};
use super::plan::{Plan, Timetable};
use super::{Days, OutputFormat, Settings};
use crate::error::{Error, Result};
use crate::format::raptor::folder::StagedDataset;
use crate::format::raptor::metadata::{
    self, Catalogue, LinesEntry, Manifest, Origin, Output, PeriodEntry, SCHEMA_VERSION, Stats,
    Validity,
};
use crate::format::raptor::names::{self, CATALOGUE, GTFS_IDS, MANIFEST};
use crate::format::raptor::write::{self, Times};
use crate::format::raptor::{Index, Kind};
use crate::limits::raptor::FILE_BYTES;
use crate::progress::Progress;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// `routes.bin`.
    Single,
    /// `PERIOD/routes.bin`.
    Nested,
    /// `raptor/routes_PERIOD.bin`, with no manifest.
    Flat,
}

impl Layout {
    fn name(self) -> &'static str {
        match self {
            Layout::Single => "single",
            Layout::Nested => "nested",
            Layout::Flat => "flat",
        }
    }

    fn path(self, period: &str, kind: Kind, extension: &str) -> String {
        let stem = kind.stem();
        match self {
            Layout::Single => format!("{stem}.{extension}"),
            Layout::Nested => format!("{period}/{stem}.{extension}"),
            Layout::Flat => format!("raptor/{stem}_{period}.{extension}"),
        }
    }
}

/// Returns the number of bytes written.
pub(super) fn write(
    plan: &Plan,
    settings: &Settings,
    dataset: &mut StagedDataset,
    progress: &dyn Progress,
) -> Result<u64> {
    let layout = match plan.days {
        _ if settings.flat => Layout::Flat,
        Days::Split => Layout::Nested,
        Days::Merged | Days::Date(_) => Layout::Single,
    };
    progress.stage("Writing the dataset", plan.timetables.len() as u64);
    let mut writer = Writer {
        plan,
        settings,
        layout,
        dataset,
        bytes: 0,
    };
    let mut periods = Vec::new();
    for timetable in &plan.timetables {
        periods.push(writer.timetable(timetable)?);
        progress.advance(1);
    }
    writer.catalogue(periods)?;
    Ok(writer.bytes)
}

struct Writer<'a> {
    plan: &'a Plan,
    settings: &'a Settings,
    layout: Layout,
    dataset: &'a mut StagedDataset,
    bytes: u64,
}

impl Writer<'_> {
    fn file(&mut self, path: &str, bytes: &[u8]) -> Result<()> {
        self.bytes += bytes.len() as u64;
        self.dataset.write(path, bytes)
    }

    fn json(&self, value: &impl Serialize) -> Result<Vec<u8>> {
        let mut text = Capped(Vec::new());
        let written = serde_json::to_writer_pretty(&mut text, value)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(text));
        written
            .map(|()| text.0)
            .map_err(Error::io("write", &self.settings.output))
    }

    fn timetable(&mut self, timetable: &Timetable) -> Result<PeriodEntry> {
        let (plan, settings, period) = (self.plan, self.settings, &timetable.period);
        let routes = plan.routes(timetable);
        let stops = plan.stops(&routes, settings.stops_version);
        let index = (!settings.no_index).then(|| Index::of(&routes, &stops));
        let (mut files, mut outputs) = (BTreeMap::new(), BTreeMap::new());
        let mut add = |writer: &mut Self, kind: Kind, extension: &str, bytes: Vec<u8>| {
            let path = writer.layout.path(&period.name, kind, extension);
            files
                .entry(kind.stem().to_owned())
                .or_insert_with(|| Some(path.clone()));
            outputs.insert(
                path.clone(),
                Output::Described {
                    sha256: metadata::sha256(&bytes),
                    size: Some(bytes.len() as u64),
                },
            );
            writer.file(&path, &bytes)
        };
        if settings.format != OutputFormat::Json {
            let times = if settings.compression {
                Times::Deltas
            } else {
                Times::Absolute
            };
            add(self, Kind::Routes, "bin", write::routes(&routes, times)?)?;
            add(self, Kind::Stops, "bin", write::stops(&stops)?)?;
            if let Some(index) = &index {
                add(self, Kind::Index, "bin", write::index(index)?)?;
            }
        }
        if settings.format != OutputFormat::Binary || settings.debug_json {
            add(
                self,
                Kind::Routes,
                "json",
                self.json(&json::routes(plan, timetable, &routes))?,
            )?;
            add(
                self,
                Kind::Stops,
                "json",
                self.json(&json::stops(plan, &stops))?,
            )?;
            if let Some(index) = &index {
                add(self, Kind::Index, "json", self.json(&json::index(index))?)?;
            }
        }
        let stats = metadata::stats(Some(&routes), Some(&stops));
        if self.layout != Layout::Flat {
            self.manifest(&period.name, &outputs, &stats)?;
        }
        Ok(PeriodEntry {
            name: period.name.clone(),
            description: Some(period.description.clone()),
            extra_dates: period.extra_dates.iter().map(ToString::to_string).collect(),
            files,
            checksums: outputs
                .into_iter()
                .map(|(path, output)| (path, Output::Checksum(output.sha256().into())))
                .collect(),
            stats: Some(stats),
        })
    }

    fn manifest(
        &mut self,
        period: &str,
        outputs: &BTreeMap<String, Output>,
        stats: &Stats,
    ) -> Result<()> {
        let (feed, settings) = (&self.plan.feed, self.settings);
        let mut inputs = json!({
            "gtfs_path": self.feed_name(),
            "gtfs_stats": {
                "stops": feed.stops.len(),
                "routes": feed.lines.len(),
                "trips": feed.trips.len(),
                "stop_times": feed.stop_time_rows,
            },
        });
        let mut path = MANIFEST.to_owned();
        if self.layout == Layout::Nested {
            inputs["period"] = period.into();
            path = format!("{period}/{MANIFEST}");
        }
        let manifest = Manifest {
            schema_version: SCHEMA_VERSION,
            origin: self.origin(),
            inputs,
            outputs: outputs
                .iter()
                .map(|(path, output)| (names::split(path).1.to_owned(), output.clone()))
                .collect(),
            stats: Some(stats.clone()),
            build: json!({"tool": "mapwright", "platform": std::env::consts::OS, "timestamp": self.plan.created.as_second()}),
            config: json!({
                "compression": settings.compression,
                "split_by_periods": settings.is_split(),
                "gen_transfers": settings.gen_transfers,
                "speed_walk": settings.speed_walk,
                "transfer_cutoff": settings.transfer_cutoff,
                "date": settings.date,
            }),
        };
        self.file(&path, &self.json(&manifest)?)
    }

    fn catalogue(&mut self, periods: Vec<PeriodEntry>) -> Result<()> {
        let mut lines_entry = None;
        if let Some(lines) = &self.plan.lines {
            let file = if self.layout == Layout::Flat {
                "raptor/lines.bin"
            } else {
                "lines.bin"
            };
            self.file(file, &write::lines(lines)?)?;
            lines_entry = Some(LinesEntry {
                file: file.into(),
                coord_scale: Some(lines.scale),
            });
        }
        self.file(GTFS_IDS, &self.json(&GtfsIds::of(self.plan))?)?;
        let catalogue = Catalogue {
            schema_version: SCHEMA_VERSION,
            stops_schema_version: Some(self.settings.stops_version.format().version()),
            origin: self.origin(),
            input: json!({"gtfs_path": self.feed_name()}),
            layout: Some(self.layout.name().into()),
            lines: lines_entry,
            gtfs_ids: Some(GTFS_IDS.into()),
            validity: self.validity(),
            periods,
        };
        self.file(CATALOGUE, &self.json(&catalogue)?)
    }

    fn origin(&self) -> Origin {
        Origin {
            tool_version: Some(env!("CARGO_PKG_VERSION").into()),
            created_at: Some(format!("{:.0}", self.plan.created)),
        }
    }

    /// Without its folder, which would make the bytes depend on where the feed was.
    fn feed_name(&self) -> String {
        let path = &self.settings.feed;
        path.file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy()
            .into_owned()
    }

    fn validity(&self) -> Option<Validity> {
        let feed = &self.plan.feed;
        let (source, (first, last)) = match (self.plan.days, feed.about.days) {
            (Days::Date(date), _) => ("calendar", (date, date)),
            (_, Some(days)) => ("feed_info", days),
            (_, None) => ("calendar", feed.calendar.span()?),
        };
        Some(Validity {
            start_date: Some(first.to_string()),
            end_date: Some(last.to_string()),
            source: Some(source.into()),
            feed_version: feed.about.version.clone(),
            feed_publisher: feed.about.publisher.clone(),
        })
    }
}

/// JSON repeats a trip's id for each of its departures, so it can be far larger than the feed.
struct Capped(Vec<u8>);

impl Write for Capped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if (self.0.len() + bytes.len()) as u64 > FILE_BYTES {
            return Err(io::Error::other(
                "a JSON file would be larger than 2 GB. Convert one day with --date",
            ));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

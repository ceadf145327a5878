//! What a person wants to know about a dataset.

use serde::Serialize;

use super::dataset::Dataset;
use crate::error::Result;
use crate::format::raptor::metadata::{self, Origin, Stats, Validity};
use crate::format::raptor::{File, Seconds};
use crate::geometry::{BoundingBox, Point};
use crate::text::{byte_size, grouped};
use crate::verify::{Format, Info};

#[derive(Serialize)]
struct Facts<'a> {
    #[serde(flatten)]
    made: &'a Origin,
    validity: &'a Option<Validity>,
    periods: Vec<&'a str>,
    files: Vec<FileFacts<'a>>,
}

#[derive(Serialize)]
struct FileFacts<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<&'a str>,
    kind: &'static str,
    magic: &'static str,
    version: u16,
    bytes: u64,
    #[serde(flatten)]
    counts: Stats,
    /// The first and the last time of any trip.
    #[serde(skip_serializing_if = "Option::is_none")]
    times: Option<[Seconds; 2]>,
    /// South, west, north and east, in degrees.
    #[serde(skip_serializing_if = "Option::is_none")]
    bbox: Option<[f64; 4]>,
}

pub(super) fn describe(dataset: &Dataset<'_>) -> Result<Info> {
    let files = dataset
        .binaries
        .keys()
        .map(|path| file_facts(dataset, path))
        .collect::<Result<_>>()?;
    let periods = dataset
        .timetables
        .iter()
        .map(|timetable| timetable.name.as_str())
        .collect();
    let facts = Facts {
        made: &dataset.made,
        validity: &dataset.validity,
        periods,
        files,
    };
    let mut lines = Vec::new();
    if dataset.root().is_some() {
        lines.push("RAPTOR dataset".into());
        let validity = dataset
            .validity
            .as_ref()
            .and_then(|days| days.start_date.as_ref().zip(days.end_date.as_ref()));
        let rows = [
            (
                "Periods",
                Some(facts.periods.join(", ")).filter(|names| !names.is_empty()),
            ),
            (
                "Valid",
                validity.map(|(first, last)| format!("{first} to {last}")),
            ),
            ("Created", dataset.made.created_at.clone()),
            ("Tool version", dataset.made.tool_version.clone()),
        ];
        lines.extend(
            rows.into_iter()
                .filter_map(|(label, value)| Some(format!("  {label}: {}", value?))),
        );
    }
    for file in &facts.files {
        let name = file
            .path
            .map_or_else(|| format!("RAPTOR {}", file.kind), str::to_owned);
        lines.push(format!(
            "{name} ({}, {})",
            file.magic,
            byte_size(file.bytes)
        ));
        let counts = file
            .counts
            .iter()
            .map(|(name, &count)| format!("{}: {}", name.replace('_', " "), grouped(count)));
        lines.push(format!("  {}", counts.collect::<Vec<_>>().join(", ")));
        lines.extend(
            file.times
                .map(|[first, last]| format!("  from {first} to {last}")),
        );
        lines.extend(
            file.bbox.map(|[south, west, north, east]| {
                format!("  within {south},{west},{north},{east}")
            }),
        );
    }
    Ok(Info::new(Format::Raptor, &facts, lines))
}

fn file_facts<'a>(dataset: &Dataset<'_>, path: &'a str) -> Result<FileFacts<'a>> {
    let bytes = dataset.read(path)?;
    let file = dataset.parse(path, &bytes)?;
    let named = |counts: [(&str, usize); 2]| {
        counts
            .map(|(name, count)| (name.to_owned(), count as u64))
            .into()
    };
    let (mut times, mut bbox) = (None, None);
    let counts = match &file {
        File::Routes(routes) => {
            let all = routes
                .routes
                .iter()
                .flat_map(|route| &route.trips)
                .flat_map(|trip| &trip.times)
                .copied();
            times = all.clone().min().zip(all.max()).map(Into::into);
            metadata::stats(Some(routes), None)
        }
        File::Stops(stops) => {
            let points: Vec<_> = stops
                .stops
                .iter()
                .filter_map(|stop| Point::from_degrees(stop.lat, stop.lon))
                .collect();
            let BoundingBox { min, max } = BoundingBox::around(&points);
            bbox = (!points.is_empty()).then(|| {
                [
                    min.lat_degrees(),
                    min.lon_degrees(),
                    max.lat_degrees(),
                    max.lon_degrees(),
                ]
            });
            metadata::stats(None, Some(stops))
        }
        File::Index(index) => named([
            ("routes", index.route_offsets.len()),
            ("stops", index.stop_offsets.len()),
        ]),
        File::Lines(lines) => {
            let points = lines
                .lines
                .iter()
                .flat_map(|line| &line.traces)
                .map(|trace| trace.points.len());
            named([("lines", lines.lines.len()), ("points", points.sum())])
        }
    };
    let (magic, version, _) = file.header();
    let (path, kind, bytes) = (dataset.label(path), file.kind().stem(), bytes.len() as u64);
    Ok(FileFacts {
        path,
        kind,
        magic,
        version,
        bytes,
        counts,
        times,
        bbox,
    })
}

//! A dataset as JSON Lines and as GeoJSON.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::dataset::Dataset;
use crate::error::{Error, Place, Result};
use crate::format::raptor::{
    File, Index, Kind, Line, Lines, REMEDY, Route, Routes, RoutesFormat, Stop, Stops, StopsFormat,
};
use crate::verify::{DumpWriter, Format};

/// A line of a dump after the first. A `route`, `stop` or `line` belongs to the file that was opened last.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Record {
    /// In the dump of a folder, the path of the file that comes next.
    Path(String),
    /// Opens a routes file.
    Routes {
        magic: RoutesFormat,
        version: u16,
    },
    Route(Route),
    /// Opens a stops file.
    Stops {
        magic: StopsFormat,
        version: u16,
    },
    Stop(Stop),
    /// Opens a lines file.
    Lines {
        version: u16,
        scale: u32,
    },
    Line(Line),
    /// A whole index file.
    Index(Index),
    /// The bytes after the last record of a file, which no router reads.
    TrailingBytes(Vec<u8>),
    /// The text of a JSON file.
    Document(String),
    /// The last line, which shows that the dump was not cut short.
    End,
}

pub(super) fn lossless(dataset: &Dataset<'_>, out: &mut DumpWriter<'_>) -> Result<()> {
    dataset.require_sound_layout()?;
    // A corrupt file is found before anything is printed.
    dataset
        .binaries
        .keys()
        .try_for_each(|path| dataset.load(path).map(drop))?;
    out.preamble(Format::Raptor)?;
    for path in dataset.binaries.keys() {
        let bytes = dataset.read(path)?;
        let file = dataset.parse(path, &bytes)?;
        let trailing = &bytes[file.encoded_len() as usize..];
        if let Some(path) = dataset.label(path) {
            out.line(&Record::Path(path.into()))?;
        }
        match file {
            File::Routes(Routes {
                format,
                version,
                routes,
            }) => {
                out.line(&Record::Routes {
                    magic: format,
                    version,
                })?;
                routes
                    .into_iter()
                    .try_for_each(|route| out.line(&Record::Route(route)))?;
            }
            File::Stops(Stops {
                format,
                version,
                stops,
            }) => {
                out.line(&Record::Stops {
                    magic: format,
                    version,
                })?;
                stops
                    .into_iter()
                    .try_for_each(|stop| out.line(&Record::Stop(stop)))?;
            }
            File::Lines(Lines {
                version,
                scale,
                lines,
            }) => {
                out.line(&Record::Lines { version, scale })?;
                lines
                    .into_iter()
                    .try_for_each(|line| out.line(&Record::Line(line)))?;
            }
            File::Index(index) => out.line(&Record::Index(index))?,
        }
        if !trailing.is_empty() {
            out.line(&Record::TrailingBytes(trailing.to_vec()))?;
        }
    }
    for path in &dataset.documents {
        let text = String::from_utf8(dataset.read(path)?.into_owned()).map_err(|error| {
            let place = Place::Byte(error.utf8_error().valid_up_to() as u64);
            Error::invalid(
                &dataset.full_path(path),
                place,
                "the text is not UTF-8",
                REMEDY,
            )
        })?;
        out.line(&Record::Path(path.clone()))?;
        out.line(&Record::Document(text))?;
    }
    out.line(&Record::End)
}

/// Stops as points, lines along their traces, and routes as straight lines between their stops.
pub(super) fn geojson(dataset: &Dataset<'_>, out: &mut DumpWriter<'_>) -> Result<()> {
    if dataset.root().is_none() {
        return match dataset.load("")? {
            File::Stops(stops) => out.feature_collection(|out| stop_features(&stops, None, out)),
            File::Lines(lines) => out.feature_collection(|out| line_features(&lines, out)),
            _ => Err(Error::settings(
                "this file has no positions. Name the dataset's folder, stops.bin or lines.bin",
            )),
        };
    }
    dataset.require_sound_layout()?;
    out.feature_collection(|out| {
        for timetable in &dataset.timetables {
            let load = |kind| {
                timetable
                    .files
                    .get(&kind)
                    .map(|path| dataset.load(path))
                    .transpose()
            };
            if let (Some(File::Routes(routes)), Some(File::Stops(stops))) =
                (load(Kind::Routes)?, load(Kind::Stops)?)
            {
                stop_features(&stops, Some(&timetable.name), out)?;
                route_features(&routes, &stops, &timetable.name, out)?;
            }
        }
        for (path, _) in dataset
            .binaries
            .iter()
            .filter(|(_, kind)| **kind == Some(Kind::Lines))
        {
            if let File::Lines(lines) = dataset.load(path)? {
                line_features(&lines, out)?;
            }
        }
        Ok(())
    })
}

fn stop_features(file: &Stops, period: Option<&str>, out: &mut DumpWriter<'_>) -> Result<()> {
    file.stops.iter().try_for_each(|Stop { id, name, lat, lon, zone, routes, .. }| {
        let properties =
            json!({"kind": "stop", "period": period, "id": id, "name": name, "zone": zone, "routes": routes});
        out.feature(&json!({"type": "Point", "coordinates": [lon, lat]}), &properties)
    })
}

fn route_features(
    file: &Routes,
    stops: &Stops,
    period: &str,
    out: &mut DumpWriter<'_>,
) -> Result<()> {
    let positions: HashMap<_, _> = stops
        .stops
        .iter()
        .map(|stop| (stop.id, [stop.lon, stop.lat]))
        .collect();
    file.routes.iter().try_for_each(|Route { id, name, stops, trips }| {
        let course = line_string(stops.iter().filter_map(|stop| positions.get(stop).copied()).collect());
        out.feature(&course, &json!({"kind": "route", "period": period, "id": id, "name": name, "trips": trips.len()}))
    })
}

fn line_features(file: &Lines, out: &mut DumpWriter<'_>) -> Result<()> {
    let degrees = |point: &[i32; 2]| point.map(|value| f64::from(value) / f64::from(file.scale));
    for Line {
        route,
        name,
        color,
        route_type,
        traces,
        ..
    } in &file.lines
    {
        for trace in traces {
            let properties = json!({
                "kind": "line", "route": route, "name": name, "color": color, "route_type": route_type,
                "direction": trace.direction,
            });
            out.feature(
                &line_string(trace.points.iter().map(degrees).collect()),
                &properties,
            )?;
        }
    }
    Ok(())
}

/// GeoJSON has no line of fewer than two points, but allows a feature without a geometry.
fn line_string(points: Vec<[f64; 2]>) -> Option<serde_json::Value> {
    (points.len() >= 2).then(|| json!({"type": "LineString", "coordinates": points}))
}

#[test]
fn schema_is_current() {
    crate::testing::assert_schema::<Record>("raptor-dump");
}

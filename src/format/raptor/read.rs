//! Parsers for the binary files. All numbers are little-endian.

use nom::Parser;
use nom::bytes::complete::take;
use nom::number::complete::{le_f64, le_i32, le_u16, le_u32, le_u64};

use super::model::*;
use super::rules::{COUNT, MAGIC, TEXT, TRUNCATED};
use crate::finding::Finding;
use crate::format::wire::{ParseError, Parsed, Region, bounded, fail, repeated};

/// What a magic says about the bytes after it.
#[derive(Clone, Copy)]
enum Layout {
    Routes(RoutesFormat),
    Stops(StopsFormat),
    Index,
    Lines,
}

fn layout(head: &[u8]) -> Option<Layout> {
    let routes =
        [RoutesFormat::V1, RoutesFormat::V2].map(|format| (format.magic(), Layout::Routes(format)));
    let stops = [StopsFormat::V1, StopsFormat::V2, StopsFormat::V3]
        .map(|format| (format.magic(), Layout::Stops(format)));
    let mut all = routes
        .into_iter()
        .chain(stops)
        .chain([(Index::MAGIC, Layout::Index), (Lines::MAGIC, Layout::Lines)]);
    all.find(|(magic, _)| head.starts_with(magic.as_bytes()))
        .map(|(_, layout)| layout)
}

pub(crate) fn has_magic(head: &[u8]) -> bool {
    layout(head).is_some()
}

pub(crate) fn file(bytes: &[u8]) -> Result<File, Finding> {
    let region = Region { bytes, offset: 0 };
    any_file(bytes)
        .map(|(_, file)| file)
        .map_err(|error| region.finding(error, TRUNCATED))
}

fn any_file(input: &[u8]) -> Parsed<'_, File> {
    let Some(layout) = layout(input) else {
        return fail(
            input,
            MAGIC,
            "the file does not start with the magic of a RAPTOR file",
        );
    };
    let (input, _magic) = take(4usize)(input)?;
    let (input, version) = le_u16(input)?;
    match layout {
        Layout::Routes(format) => {
            let (input, routes) = list(input, 14, "routes", |input| route(input, format))?;
            Ok((
                input,
                File::Routes(Routes {
                    format,
                    version,
                    routes,
                }),
            ))
        }
        Layout::Stops(format) => {
            let (input, stops) = list(input, 30, "stops", |input| stop(input, format))?;
            Ok((
                input,
                File::Stops(Stops {
                    format,
                    version,
                    stops,
                }),
            ))
        }
        Layout::Index => {
            let (input, stop_routes) = list(input, 8, "stops", (le_u32.map(StopId), route_ids))?;
            let (input, route_offsets) =
                list(input, 12, "route offsets", (le_u32.map(RouteId), le_u64))?;
            let (input, stop_offsets) =
                list(input, 12, "stop offsets", (le_u32.map(StopId), le_u64))?;
            Ok((
                input,
                File::Index(Index {
                    version,
                    stop_routes,
                    route_offsets,
                    stop_offsets,
                }),
            ))
        }
        Layout::Lines => {
            let (input, scale) = le_u32(input)?;
            let (input, lines) = list(input, 14, "lines", line)?;
            Ok((
                input,
                File::Lines(Lines {
                    version,
                    scale,
                    lines,
                }),
            ))
        }
    }
}

fn route(input: &[u8], format: RoutesFormat) -> Parsed<'_, Route> {
    let (input, id) = le_u32.map(RouteId).parse(input)?;
    let (input, name) = string(input)?;
    let (input, stop_count) = le_u32(input)?;
    let (input, trip_count) = le_u32(input)?;
    let stop_count = bounded(input, stop_count.into(), 4, COUNT, "stops of a route")?;
    let (input, stops) = repeated(input, stop_count, le_u32.map(StopId))?;
    let trip_count = bounded(
        input,
        trip_count.into(),
        4 + 4 * stop_count as u64,
        COUNT,
        "trips of a route",
    )?;
    let times = |input| deltas(input, stop_count, Seconds);
    let (input, trips) = match format {
        RoutesFormat::V1 => repeated(
            input,
            trip_count,
            (le_u32, times).map(|(id, row)| Trip::new(TripId(id), row)),
        )?,
        RoutesFormat::V2 => {
            let (input, ids) = repeated(input, trip_count, le_u32.map(TripId))?;
            let (input, rows) = repeated(input, trip_count, times)?;
            (
                input,
                ids.into_iter()
                    .zip(rows)
                    .map(|(id, row)| Trip::new(id, row))
                    .collect(),
            )
        }
    };
    Ok((
        input,
        Route {
            id,
            name,
            stops,
            trips,
        },
    ))
}

fn stop(input: &[u8], format: StopsFormat) -> Parsed<'_, Stop> {
    let (input, id) = le_u32.map(StopId).parse(input)?;
    let (input, name) = string(input)?;
    let (input, lat) = le_f64(input)?;
    let (input, lon) = le_f64(input)?;
    let (input, zone) = if format == StopsFormat::V3 {
        string(input)?
    } else {
        (input, String::new())
    };
    let (input, routes) = route_ids(input)?;
    let (input, transfers) = list(input, 8, "transfers", transfer)?;
    Ok((
        input,
        Stop {
            id,
            name,
            lat,
            lon,
            zone,
            routes,
            transfers,
        },
    ))
}

fn route_ids(input: &[u8]) -> Parsed<'_, Vec<RouteId>> {
    list(input, 4, "routes of a stop", le_u32.map(RouteId))
}

fn transfer(input: &[u8]) -> Parsed<'_, Transfer> {
    let (input, target) = le_u32.map(StopId).parse(input)?;
    let (input, walk_time) = le_i32.map(Seconds).parse(input)?;
    Ok((input, Transfer { target, walk_time }))
}

fn line(input: &[u8]) -> Parsed<'_, Line> {
    let (input, route) = le_u32.map(RouteId).parse(input)?;
    let (input, name) = string(input)?;
    let (input, color) = string(input)?;
    let (input, text_color) = string(input)?;
    let (input, route_type) = le_u16(input)?;
    let (input, trace_count) = le_u16(input)?;
    let (input, traces) = repeated(
        input,
        bounded(input, trace_count.into(), 6, COUNT, "traces")?,
        trace,
    )?;
    Ok((
        input,
        Line {
            route,
            name,
            color,
            text_color,
            route_type,
            traces,
        },
    ))
}

fn trace(input: &[u8]) -> Parsed<'_, Trace> {
    let (input, direction) = le_u16(input)?;
    let (input, point_count) = le_u32(input)?;
    let point_count = bounded(input, point_count.into(), 8, COUNT, "points")?;
    let (input, lons) = deltas(input, point_count, i32::from)?;
    let (input, lats) = deltas(input, point_count, i32::from)?;
    Ok((
        input,
        Trace {
            direction,
            points: lons.into_iter().zip(lats).map(Into::into).collect(),
        },
    ))
}

/// A 32-bit count, and that many items of at least `least_bytes` each.
fn list<'a, T>(
    input: &'a [u8],
    least_bytes: u64,
    what: &str,
    item: impl Parser<&'a [u8], Output = T, Error = ParseError>,
) -> Parsed<'a, Vec<T>> {
    let (input, count) = le_u32(input)?;
    repeated(
        input,
        bounded(input, count.into(), least_bytes, COUNT, what)?,
        item,
    )
}

/// Running sums of `count` numbers. They wrap, as they do in routers.
fn deltas<T>(input: &[u8], count: usize, wrap: impl Fn(i32) -> T) -> Parsed<'_, Vec<T>> {
    let mut sum = 0i32;
    let next = le_i32.map(|delta| {
        sum = sum.wrapping_add(delta);
        wrap(sum)
    });
    repeated(input, count, next)
}

fn string(input: &[u8]) -> Parsed<'_, String> {
    let (input, length) = le_u16(input)?;
    let (input, bytes) = take(bounded(
        input,
        length.into(),
        1,
        COUNT,
        "bytes of a string",
    )?)(input)?;
    match str::from_utf8(bytes) {
        Ok(text) => Ok((input, text.to_owned())),
        Err(error) => fail(&bytes[error.valid_up_to()..], TEXT, "a string is not UTF-8"),
    }
}

//! stops.txt, routes.txt and trips.txt.

use std::collections::BTreeMap;

use super::notes::{BLANK_ID, REPEATED_ID, UNKNOWN_LINE, UNNAMED_STOP, UNPLACED_STOP};
use super::table::{Column, Ids, Table};
use super::value::{self, LATITUDE, LONGITUDE};
use super::{Line, LineIndex, ServiceIndex, ShapeIndex, Stop, StopIndex, StopKind, Trip};
use crate::error::{Error, Fault, Result};

/// The GTFS type of a line that does not give one.
const BUS: u16 = 3;

/// What a stop id leads to.
pub(super) enum StopRef {
    Placed(StopIndex),
    /// Its position cannot be read, which is an error only if a trip calls there.
    Unreadable(Box<Fault>),
}

/// The record that `read` makes of each row, by its id.
fn by_id<T>(
    table: &mut Table<'_>,
    id: Column,
    mut read: impl FnMut(&Table<'_>) -> Result<T>,
) -> Result<BTreeMap<String, T>> {
    let mut records = BTreeMap::new();
    while table.advance()? {
        if table.is_blank(id) {
            table.note(BLANK_ID);
        } else if records
            .insert(table.text(id).into_owned(), read(table)?)
            .is_some()
        {
            table.note_value(REPEATED_ID, id);
        }
    }
    Ok(records)
}

pub(super) fn stops(mut table: Table<'_>) -> Result<(Vec<Stop>, Ids<StopRef>)> {
    let id = table.required_column("stop_id")?;
    let (lat, lon) = (
        table.required_column("stop_lat")?,
        table.required_column("stop_lon")?,
    );
    let name = table.required_column("stop_name")?;
    let [zone, kind, parent] =
        ["zone_id", "location_type", "parent_station"].map(|name| table.column(name));
    let rows = by_id(&mut table, id, |row| {
        if row.is_blank(lat) && row.is_blank(lon) {
            row.note_value(UNPLACED_STOP, id);
            return Ok(None);
        }
        let kind = match value::count(row.bytes(kind)) {
            None | Some(0) => StopKind::Platform,
            Some(1) => StopKind::Station,
            Some(_) => StopKind::Other,
        };
        if kind == StopKind::Platform && row.is_blank(name) {
            row.note_value(UNNAMED_STOP, id);
        }
        let (name, zone, parent) = (
            row.name(name)?,
            row.name(zone)?,
            row.text(parent).into_owned(),
        );
        let position = row
            .value(lat, LATITUDE)
            .and_then(|lat| Ok((lat, row.value(lon, LONGITUDE)?)));
        let stop = position.map(|(lat, lon)| Stop {
            id: String::new(),
            name,
            lat,
            lon,
            zone,
            kind,
            parent,
        });
        Ok(Some(stop.inspect_err(|error| row.note_error(error))))
    })?;
    let (mut stops, mut ids) = (Vec::new(), Ids::default());
    for (id, stop) in rows.into_iter().filter_map(|(id, stop)| Some((id, stop?))) {
        let key = id.as_bytes().into();
        match stop {
            Ok(stop) => {
                ids.insert(key, StopRef::Placed(StopIndex(stops.len() as u32)));
                stops.push(Stop { id, ..stop });
            }
            Err(Error::Invalid(fault)) => drop(ids.insert(key, StopRef::Unreadable(fault))),
            Err(error) => return Err(error),
        }
    }
    Ok((stops, ids))
}

pub(super) fn lines(mut table: Table<'_>) -> Result<BTreeMap<String, Line>> {
    let id = table.required_column("route_id")?;
    let [short_name, long_name, color, text_color, route_type] = [
        "route_short_name",
        "route_long_name",
        "route_color",
        "route_text_color",
        "route_type",
    ]
    .map(|name| table.column(name));
    by_id(&mut table, id, |row| {
        Ok(Line {
            id: String::new(),
            name: row.name(
                [short_name, long_name]
                    .into_iter()
                    .find(|&name| !row.is_blank(name))
                    .unwrap_or(id),
            )?,
            color: row.name(color)?,
            text_color: row.name(text_color)?,
            route_type: value::count(row.bytes(route_type))
                .and_then(|code| code.try_into().ok())
                .unwrap_or(BUS),
        })
    })
}

/// The trips, and what they refer to.
pub(super) struct Trips {
    pub trips: Vec<Trip>,
    pub lines: Vec<Line>,
    pub services: Ids<u32>,
    pub shapes: Ids<u32>,
}

/// Numbers the ids in a column in the order in which they come up.
fn number(row: &Table<'_>, column: Column, ids: &mut Ids<u32>) -> u32 {
    let next = ids.len() as u32;
    row.find(column, ids).copied().unwrap_or_else(|| {
        *ids.entry(row.text(column).as_bytes().into())
            .or_insert(next)
    })
}

pub(super) fn trips(mut table: Table<'_>, mut lines: BTreeMap<String, Line>) -> Result<Trips> {
    let id = table.required_column("trip_id")?;
    let (line, service) = (
        table.required_column("route_id")?,
        table.required_column("service_id")?,
    );
    let [direction, shape] = ["direction_id", "shape_id"].map(|name| table.column(name));
    let (mut used_lines, mut services, mut shapes) =
        (Ids::default(), Ids::default(), Ids::default());
    let mut unlisted_lines = BTreeMap::new();
    let rows = by_id(&mut table, id, |row| {
        let line_id = row.text(line);
        if !lines.contains_key(&*line_id) {
            row.note_value(UNKNOWN_LINE, line);
            unlisted_lines.insert(
                line_id.into_owned(),
                Line {
                    name: row.name(line)?,
                    route_type: BUS,
                    ..Line::default()
                },
            );
        }
        Ok(Trip {
            id: String::new(),
            row: row.line(),
            line: LineIndex(number(row, line, &mut used_lines)),
            service: ServiceIndex(number(row, service, &mut services)),
            direction: u16::from(value::count(row.bytes(direction)) == Some(1)),
            shape: (!row.is_blank(shape)).then(|| ShapeIndex(number(row, shape, &mut shapes))),
            schedule: None,
            frequencies: Vec::new(),
        })
    })?;
    lines.append(&mut unlisted_lines);
    // Lines were numbered as they came up, and now get their places in the order of their ids.
    let mut places = vec![LineIndex(0); used_lines.len()];
    for (place, id) in (0..).zip(lines.keys()) {
        if let Some(&number) = used_lines.get(id.as_bytes()) {
            places[number as usize] = LineIndex(place);
        }
    }
    let trips = rows
        .into_iter()
        .map(|(id, trip)| Trip {
            id,
            line: places[trip.line.get()],
            ..trip
        })
        .collect();
    Ok(Trips {
        trips,
        lines: lines
            .into_iter()
            .map(|(id, line)| Line { id, ..line })
            .collect(),
        services,
        shapes,
    })
}

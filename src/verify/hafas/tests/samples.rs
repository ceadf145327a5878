//! Replies for the invented harbour town of Möwenhafen.

use super::keep;
use crate::format::hafas::model::{Details, Section, Stops, Stored, size};
use crate::format::hafas::{
    Attribute, Disruption, Fare, FareGroup, FareSet, Journey, Leg, LocalTime, Reply, ServerError,
    Station, Stop, Timetable, write,
};
use crate::geometry::Point;
use crate::verify::{self, Input};

fn station(name: &str) -> Station {
    let (id, lat, lon) = match name {
        "Bahnhof" => (1001, 54_494_000, 10_490_000),
        "Markt" => (1002, 54_498_000, 10_496_000),
        "Fischhalle" => (1003, 54_501_000, 10_501_000),
        "Fähranleger" => (1004, 54_502_000, 10_503_000),
        _ => (1005, 54_515_000, 10_520_000),
    };
    Station::new(format!("Möwenhafen {name}"), id, Point::new(lat, lon))
}

/// `day_and_time` is such as `01T08:00`, in June 2026.
fn june(day_and_time: &str) -> LocalTime {
    format!("2026-06-{day_and_time}").parse().unwrap()
}

fn attributes(pairs: &[(&str, &str)]) -> Vec<Attribute> {
    pairs
        .iter()
        .map(|&(key, value)| (key.into(), Some(value.into())))
        .collect()
}

/// A bus, a walk and a ferry.
fn to_the_lighthouse(times: [&str; 6]) -> Vec<Leg> {
    let [leave, market, hall, pier, sail, land] = times.map(june);
    let mut bus = Leg::ride(
        "Bus 1",
        station("Bahnhof"),
        leave,
        station("Fischhalle"),
        hall,
    );
    bus.departure.planned_platform = Some("Steig A".into());
    bus.stops.push(Stop::new(station("Markt"), market, market));
    bus.attributes = attributes(&[("Direction", "Werft"), ("Operator", "Hafenbus")]);
    let walk = Leg::walk(station("Fischhalle"), hall, station("Fähranleger"), pier);
    let mut ferry = Leg::ride(
        "Fähre F",
        station("Fähranleger"),
        sail,
        station("Leuchtturm"),
        land,
    );
    ferry
        .comments
        .push("FB - Bicycles go on the fore deck".into());
    vec![bus, walk, ferry]
}

pub(super) fn harbour() -> Timetable {
    let mut legs = to_the_lighthouse([
        "01T08:00", "01T08:04", "01T08:09", "01T08:12", "01T08:20", "01T08:45",
    ]);
    legs[0].departure.predicted = Some(june("01T08:03"));
    legs[0].departure.predicted_platform = Some("Steig B".into());
    legs[0].arrival.predicted = Some(june("01T08:11"));
    let mut morning = Journey::new(legs);
    morning.service_days_text = Some("daily".into());
    morning.attributes = attributes(&[("ConnectionId", "C0-0")]);
    let fares = vec![
        Fare::new("Single", 280, "EUR"),
        Fare::new("Day ticket", 650, "EUR"),
    ];
    let sets = vec![FareSet {
        attributes: attributes(&[("Tarifflevel", "1")]),
        fares,
    }];
    morning.fare_groups.push(FareGroup {
        attributes: Vec::new(),
        sets,
    });

    let mut legs = to_the_lighthouse([
        "01T23:40", "01T23:44", "01T23:49", "01T23:52", "02T00:05", "02T00:30",
    ]);
    (legs[2].departure.cancelled, legs[2].arrival.cancelled) = (true, true);
    let mut night = Journey::new(legs);
    night.attributes = attributes(&[("ConnectionId", "C0-1")]);
    let notice = |leg, title: &str, text: &str| Disruption {
        leg: Some(leg),
        title: Some(title.into()),
        text: Some(text.into()),
        ..Disruption::default()
    };
    night.disruptions = vec![
        notice(2, "Gale", "The ferry stays in port."),
        notice(1, "Flood", "Use the upper path."),
    ];

    Timetable {
        encoding: Some("iso-8859-1".into()),
        ..Timetable::new(vec![morning, night])
    }
}

pub(super) fn stub() -> Timetable {
    Timetable::failed(ServerError::new(890).unwrap())
}

pub(super) fn stored(timetable: &Timetable) -> Stored {
    Reply::from_timetable(timetable).unwrap().0
}

/// Version 5, with details and disruptions of version 0 and a short extension header.
fn oldest_form() -> Stored {
    let mut leg = Leg::walk(
        station("Bahnhof"),
        june("01T08:00"),
        station("Markt"),
        june("01T08:09"),
    );
    leg.note = Some("9 min".into());
    leg.arrival.predicted = Some(june("01T08:10"));
    let journey = Journey {
        disruptions: vec![Disruption::default(); 2],
        ..Journey::new(vec![leg])
    };
    let mut stored = stored(&Timetable {
        version: 5,
        ..Timetable::new(vec![journey])
    });
    let header = &mut stored.header;
    header.details = Details {
        version: 0,
        unknown_02: 0,
        block_head_size: size::BLOCK_HEAD_V0 as u16,
    };
    header.disruptions_version = 0;
    header.extension.short_by = 14;
    header
        .layout
        .retain(|block| block.section < Section::Attributes);
    stored.attributes.clear();
    stored
}

fn read_back(stored: &Stored) -> Stored {
    Reply::from_bytes(&write::file(stored).unwrap()).unwrap().0
}

#[test]
fn samples_and_seeds_are_current_and_strictly_valid() {
    let harbour = Reply::from_timetable(&harbour()).unwrap();
    for (name, reply) in [
        ("harbour.hafas", harbour.clone()),
        ("harbour.hafas.gz", harbour.gzip(true)),
        ("no-connection.hafas", Reply(stored(&stub()))),
        ("version-5.hafas", Reply(oldest_form())),
    ] {
        let bytes = reply.to_bytes().unwrap();
        assert_eq!(
            verify::validate(&Input::from_bytes(&bytes))
                .unwrap()
                .findings,
            [],
            "{name}"
        );
        keep(&format!("corpus/samples/{name}"), &bytes);
        keep(&format!("corpus/seeds/hafas_bytes/{name}"), &bytes);
    }
    for (name, first) in [("timetable", 0), ("stored", 1)] {
        let seed: Vec<u8> = (0..600_u32).map(|at| (first + at * at / 7) as u8).collect();
        keep(&format!("corpus/seeds/hafas_model/{name}"), &seed);
    }
}

#[test]
fn the_oldest_versions_read_back_from_their_shorter_records() {
    let oldest = oldest_form();
    assert_eq!(read_back(&oldest), oldest);
    // Details: header, index, head and leg. Disruptions: version, index and two records.
    let tail = (4 + 2 + 8 + 8) + (2 + 2 + 2 * 18);
    let bytes = write::file(&oldest).unwrap();
    let extension = u32::from_le_bytes(bytes[0x46..0x4a].try_into().unwrap()) as usize;
    assert_eq!(bytes.len(), extension + 0x24 + tail);
}

#[test]
fn another_order_of_sections_and_fields_of_unknown_meaning_are_kept() {
    let mut odd = stored(&harbour());
    odd.header.layout[1..8].reverse();
    odd.header.layout.last_mut().unwrap().unexplained = vec![1, 2, 3];
    odd.header.extension.unknown_32 = vec![4, 5];
    odd.header.unknown_2e = 6;
    odd.journeys[1].no_fares_offset = 0xffff;
    odd.journeys[0].realtime.unknown_06 = [7, 8, 9];
    odd.journeys[0].parts[1].stops = Stops::Absent(0);
    assert_eq!(read_back(&odd), odd);
}

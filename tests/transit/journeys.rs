//! `mapwright journey`, and the same in the library.

use mapwright::journey::{Choice, Mode, Query, Timetable};
use mapwright::raptor::Seconds;

use crate::support::*;

/// A slow trip from Alder to Cedar, and a quicker way with a change at Birch.
fn with_a_change() -> Case {
    let case = Case::named("dwell");
    case.write(
        "trips.txt",
        "route_id,service_id,trip_id\nL,W,slow\nL,W,first\nL,W,second\n",
    );
    let header = "trip_id,arrival_time,stop_id,stop_sequence";
    let rows = "slow,8:00,A,1\nslow,9:00,C,2\nfirst,8:05,A,1\nfirst,8:10,B,2\nsecond,8:11,B,1\nsecond,8:20,C,2";
    case.write("stop_times.txt", format!("{header}\n{rows}"));
    case.convert(&[]);
    case
}

#[test]
fn the_best_journey_for_each_number_of_changes_is_printed() {
    let expected = "\
08:00:00 to 09:00:00, 0 changes
  08:00:00 Alder -> 09:00:00 Cedar (line 1)
08:05:00 to 08:20:00, 1 change
  08:05:00 Alder -> 08:10:00 Birch (line 1)
  08:11:00 Birch -> 08:20:00 Cedar (line 1)
";
    assert_eq!(
        with_a_change().journey("alder", "C", "7:30", &[]).stdout,
        expected
    );
}

#[test]
fn a_change_may_take_time() {
    let case = with_a_change();
    assert_eq!(
        case.arrivals("A", "C", "8:05", &["--change-time", "60"]),
        ["08:20:00"]
    );
    case.journey("A", "C", "8:05", &["--change-time", "61"])
        .assert(0, "No journey from A to C");
}

#[test]
fn a_link_by_name_is_shown_and_can_be_turned_off() {
    let case = Case::named("same-name-far-apart");
    case.convert(&[]);
    case.journey("A", "C", "8:00", &[])
        .assert(0, "08:05:00 Church -> 08:07:00 Church (link by name)");
    assert!(
        case.arrivals("A", "C", "8:00", &["--same-name-links", "false"])
            .is_empty()
    );
}

#[test]
fn a_station_stands_for_its_platforms() {
    let case = Case::new();
    case.convert(&["--date", "2027-03-01"]);
    for station in ["harbour", "Harbour"] {
        assert_eq!(case.arrivals(station, "island", "9:00", &[]), ["09:25:00"]);
    }
}

#[test]
fn the_date_picks_the_period_in_every_layout() {
    let case = Case::new();
    for args in [
        &["--split-by-periods"][..],
        &["--split-by-periods", "--flat"],
        &["--split-by-dates"],
    ] {
        case.convert(args);
        let on = |date| case.arrivals("market", "school", "7:00", &["--date", date]);
        assert_eq!(on("2027-03-22"), ["07:42:00"]);
        assert_eq!(on("2027-03-27"), ["24:02:00"]);
        // Easter Monday.
        assert_eq!(on("2027-03-29"), ["10:07:00"]);
    }
}

#[test]
fn the_names_of_the_files_pick_the_period_of_a_bare_dataset() {
    let case = Case::new();
    case.convert(&["--split-by-periods", "--flat"]);
    for name in ["dataset.json", "gtfs_ids.json"] {
        std::fs::remove_file(case.output.join(name)).unwrap();
    }
    assert_eq!(
        case.arrivals("Fish Market", "School", "7:00", &["--date", "2027-03-28"]),
        ["10:07:00"]
    );
    assert_eq!(
        case.arrivals("Fish Market", "School", "7:00", &["--period", "saturday"]),
        ["24:02:00"]
    );
}

#[test]
fn what_cannot_be_searched_is_explained() {
    let case = Case::new();
    case.convert(&["--split-by-periods"]);
    case.journey("Fish", "School", "7:00", &["--period", "sunday"])
        .assert(2, "Did you mean \"Fish Market\"?");
    case.journey("market", "School", "7:00", &["--date", "2030-01-01"])
        .assert(2, "covers 2027-01-01 to 2027-12-31");
    case.journey("market", "School", "7:00", &["--period", "x"])
        .assert(2, "Name one of \"saturday\"");

    let feed = Case {
        output: case.feed.clone(),
        ..Case::new()
    };
    feed.journey("market", "School", "7:00", &[])
        .assert(1, "this is a GTFS feed");
}

#[test]
fn the_library_gives_the_legs_with_their_gtfs_ids() {
    let case = Case::new();
    case.convert(&["--date", "2027-03-01"]);
    let timetable = Timetable::open(&case.output, &Choice::Current).unwrap();
    let journeys = timetable
        .search(&Query::new("harbour-bus", "island", Seconds(8 * 3600)))
        .unwrap();

    let [walk, ride] = &journeys[0].legs[..] else {
        panic!("{journeys:?}")
    };
    assert_eq!(walk.mode, Mode::Walk);
    assert_eq!(walk.departure.to_string(), "08:56:00");
    assert_eq!(ride.from.stop_id.as_deref(), Some("harbour-pier"));
    assert!(matches!(&ride.mode, Mode::Ride { trip_id: Some(id), .. } if id == "ferry-out"));
}

#[test]
fn a_name_stands_for_the_platforms_that_exact_has_numbered() {
    let case = Case::named("same-name-undercuts-minimum");
    case.edit("stops.txt", |text| {
        text.replace("S,Birch,", "S,Birch Station,")
    });
    case.convert(&["--exact"]);
    assert_eq!(case.arrivals("Birch", "Cedar", "8:07", &[]), ["08:20:00"]);
}

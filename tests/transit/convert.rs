//! `mapwright transit` on the sample feed, and on edits of it.

use serde_json::json;

use crate::common;
use crate::support::*;

#[test]
fn each_pattern_is_a_route_and_an_overtaking_trip_gets_its_own() {
    let case = Case::new();
    let summary = case.convert(&[]);
    assert_eq!(
        (&summary["days"], &summary["trips"]),
        (&json!("merged"), &json!(29))
    );
    let routes = case.routes("routes.bin");
    assert!(routes.iter().map(|route| route.id.0).eq(0..7));
    assert_eq!(
        routes
            .iter()
            .map(|route| &route.name[..])
            .collect::<Vec<_>>(),
        ["1", "1", "1", "1", "2", "Island Ferry", "Island Ferry"]
    );
    assert_eq!(
        case.times("1-short"),
        ["13:00:00 13:02:00 13:04:00 13:07:00"]
    );
    assert_eq!(
        case.times("1-night"),
        ["23:55:00 23:57:00 23:59:00 24:02:00 24:06:00"]
    );
    assert!(case.run(&[]).stderr.contains("All service days are merged"));
}

#[test]
fn a_time_is_the_departure_at_the_first_stop_and_the_arrival_elsewhere() {
    let case = Case::new();
    let summary = case.convert(&[]);
    assert_eq!(case.times("ferry-out"), ["09:00:00 09:25:00"]);
    assert_eq!(
        case.times("1-school"),
        ["07:30:00 07:33:00 07:37:00 07:42:00 07:52:00"]
    );
    assert_eq!(noted(&summary, "gtfs.call.dwell"), 2);
}

#[test]
fn a_loop_with_blank_times_is_interpolated_for_each_departure() {
    let case = Case::new();
    case.convert(&[]);
    // The three legs are 147, 245 and 1,086 m long, and take ten minutes together.
    let departures = case.times("2-loop");
    assert_eq!(departures.len(), 20);
    assert_eq!(
        departures[19],
        "17:30:00 17:31:00 17:32:39 17:40:00 17:45:00"
    );
    let refused = case.run(&["--frequency-limit", "99"]);
    refused.assert(
        1,
        "frequencies.txt: line 2: frequencies expand to more than the limit of 99",
    );
}

#[test]
fn distances_along_the_shape_beat_straight_lines() {
    let case = Case::new();
    let rows = "1-quick,8:00:00,8:01:00,beach,1,0\n1-quick,8:02:00,8:03:00,school,2,1\n1-quick,,,church,3,10\n1-quick,8:13:00,,market,4,11";
    case.write(
        "stop_times.txt",
        format!(
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n{rows}"
        ),
    );
    case.convert(&[]);
    assert_eq!(
        case.times("1-quick"),
        ["08:01:00 08:02:00 08:12:00 08:13:00"]
    );
}

#[test]
fn faulty_trips_are_mended_and_counted() {
    let case = Case::new();
    case.edit("stop_times.txt", |text| {
        let text = text
            .replace("24:0", "00:0")
            .replace("13:04:00", "13:01:00")
            .replace("17:00:00", "");
        text.replace("16:25:00", "") + "ghost,1:00:00,,beach,1\n1-quick,9:00:00,,atlantis,9\n"
    });
    let summary = case.convert(&[]);
    assert_eq!(
        case.times("1-night"),
        ["23:55:00 23:57:00 23:59:00 24:02:00 24:06:00"]
    );
    assert_eq!(
        case.times("1-short"),
        ["13:00:00 13:02:00 13:02:00 13:07:00"]
    );
    assert_eq!(
        case.times("1-back"),
        ["17:04:00 17:07:00 17:09:00 17:11:00"]
    );
    for code in [
        "trip.past-midnight",
        "trip.backwards",
        "trip.untimed-end",
        "trip.too-short",
        "row.unknown-trip",
        "call.unknown-stop",
    ] {
        assert_eq!(noted(&summary, &format!("gtfs.{code}")), 1, "{code}");
    }
}

#[test]
fn a_date_gives_exactly_its_trips() {
    let case = Case::new();
    case.convert(&["--date", "2027-03-29"]);
    assert_eq!(
        case.trips("routes.bin"),
        ["1-sunday", "ferry-back", "ferry-out"]
    );
    case.convert(&["--date", "2027-06-19"]);
    assert_eq!(
        case.trips("routes.bin"),
        ["1-night", "ferry-back", "ferry-out", "ferry-regatta"]
    );
    case.run(&["--date", "2028-01-01"])
        .assert(1, "the feed covers 2027-01-01 to 2027-12-31");
    case.run(&["--date", "2027-03-29", "--split-by-periods"])
        .assert(2, "cannot go with");
}

#[test]
fn periods_hold_every_service_of_their_days_and_a_holiday_counts_as_a_sunday() {
    let case = Case::new();
    case.convert(&["--split-by-periods"]);
    assert_eq!(
        case.trips("weekday/routes.bin"),
        [
            "1-back",
            "1-quick",
            "1-school",
            "1-short",
            "2-loop",
            "ferry-back",
            "ferry-out"
        ]
    );
    assert_eq!(
        case.trips("saturday/routes.bin"),
        ["1-night", "ferry-back", "ferry-out", "ferry-regatta"]
    );
    assert_eq!(
        case.trips("sunday/routes.bin"),
        ["1-sunday", "ferry-back", "ferry-out"]
    );
    assert_eq!(
        case.json("dataset.json")["periods"][2]["extra_dates"],
        json!(["2027-03-29"])
    );
}

#[test]
fn without_a_calendar_no_trip_is_lost() {
    let case = Case::new();
    std::fs::remove_file(case.feed.join("calendar.txt")).unwrap();
    let summary = case.convert(&["--split-by-periods"]);
    assert_eq!(
        (&summary["trips"], noted(&summary, "gtfs.calendar.no-days")),
        (&json!(29), 8)
    );
    assert!(case.trips("other/routes.bin").contains(&"2-loop".into()));
    case.edit("calendar_dates.txt", |text| {
        text.replace("20270619", "19.6.27")
    });
    assert_eq!(noted(&case.convert(&[]), "gtfs.calendar.unreadable"), 1);
    case.run(&["--date", "2027-03-29"])
        .assert(1, "calendar_dates.txt: line 4: date is \"19.6.27\"");
}

#[test]
fn a_profile_defines_periods_by_day_and_by_id() {
    let case = Case::new();
    let profile = case.feed.join("periods.yaml");
    let args = ["--profile", profile.to_str().unwrap(), "--flat"];
    case.write(
        "periods.yaml",
        "periods:\n  extra: {days: [weekend], service_id_matches: ^reg|^week}\nunmatched: warn",
    );
    assert_eq!(noted(&case.convert(&args), "gtfs.calendar.unmatched"), 9);
    assert_eq!(case.trips("raptor/routes_extra.bin"), ["ferry-regatta"]);
    case.write("periods.yaml", "periods:\n  ../up: {days: [sun]}");
    case.run(&args)
        .assert(1, "the name cannot be that of a folder");
}

#[test]
fn transfers_follow_the_agency_and_generated_walks_fill_the_gaps() {
    let case = Case::new();
    case.convert(&[]);
    assert_eq!(
        case.transfers(),
        [
            "harbour-bus harbour-pier 240",
            "harbour-pier harbour-bus 240",
            "market church 184"
        ]
    );
    case.convert(&[
        "--gen-transfers",
        "--transfer-cutoff",
        "240",
        "--speed-walk",
        "1",
    ]);
    let expected = [
        "harbour-bus harbour-pier 240",
        "harbour-bus market 147",
        "harbour-pier harbour-bus 240",
        "harbour-pier market 236",
        "market church 245",
        "market harbour-bus 147",
    ];
    assert_eq!(case.transfers(), expected);
}

#[test]
fn the_most_specific_general_transfer_rule_holds() {
    let case = Case::new();
    let rows = "harbour-bus,harbour-pier,2,60,\nharbour,harbour,2,240,\nharbour-pier,harbour-bus,2,5,1\nmarket,church,2,99,1\n";
    case.write(
        "transfers.txt",
        format!("from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id\n{rows}"),
    );
    case.convert(&[]);
    assert_eq!(
        case.transfers(),
        [
            "harbour-bus harbour-pier 60",
            "harbour-pier harbour-bus 240",
            "market church 99"
        ]
    );
}

#[test]
fn walks_cross_the_antimeridian() {
    let case = Case::new();
    case.edit("stops.txt", |text| {
        text.replace("54.5120,10.4880", "0,179.9995")
            .replace("54.5070,10.4920", "0,-179.9995")
    });
    case.convert(&["--gen-transfers"]);
    assert!(case.transfers().contains(&"beach school 83".into()));
}

#[test]
fn the_reference_converters_flags_choose_the_files() {
    let case = Case::new();
    let files = |args: &[&str]| {
        case.convert(args);
        snapshot(&case.output)
            .into_keys()
            .collect::<Vec<_>>()
            .join(" ")
    };
    let both = "dataset.json gtfs_ids.json index.bin index.json manifest.json routes.bin routes.json stops.bin stops.json";
    assert_eq!(
        files(&["--debug-json", "true", "--gen-transfers", "False"]),
        both
    );
    assert_eq!(
        files(&["--format", "json", "--no-index"]),
        "dataset.json gtfs_ids.json manifest.json routes.json stops.json"
    );
    let flat =
        "dataset.json gtfs_ids.json raptor/lines.bin raptor/routes_all.bin raptor/stops_all.bin";
    assert_eq!(
        files(&["--flat", "--no-index", "--traces", "--stops-version", "3"]),
        flat
    );
    assert_eq!(case.stops("raptor/stops_all.bin")[5].zone, "sea");
    let mapwright::raptor::File::Lines(lines) = case.binary("raptor/lines.bin") else {
        panic!("not lines")
    };
    assert_eq!(lines.lines[1].traces[0].points[2], [10_535_000, 54_490_000]);
}

#[test]
fn absolute_times_come_with_a_warning() {
    let case = Case::new();
    case.run(&["--compression", "false"])
        .assert(0, "routers misread");
    run([&"validate", &"--strict", &case.output]).assert(1, "raptor.trip.absolute-times");
}

#[test]
fn a_dry_run_writes_nothing() {
    let case = Case::new();
    let outcome = run([
        &"transit",
        &"--input",
        &case.feed,
        &"--output",
        &case.output,
        &"--dry-run",
        &"--split-by-periods",
    ]);
    outcome.assert(0, "sunday: 2 services, 3 routes, 3 trips");
    assert!(!case.output.exists());
}

#[test]
fn the_bytes_depend_on_the_feed_and_the_epoch_alone() {
    let [first, second] = [Case::new(), Case::new()].map(|case| {
        let mut command = common::mapwright();
        command
            .env("SOURCE_DATE_EPOCH", "86400")
            .arg("transit")
            .arg(&case.feed)
            .arg("-o")
            .arg(&case.output);
        command
            .args(["--gen-transfers", "--traces"])
            .assert()
            .success();
        assert_eq!(
            case.json("manifest.json")["created_at"],
            "1970-01-02T00:00:00Z"
        );
        snapshot(&case.output)
    });
    assert_eq!(first, second);
}

#[test]
fn a_timed_transfer_takes_no_time_and_the_slowest_of_equal_rules_holds() {
    let case = Case::new();
    let rows = "church,market,1,\nmarket,church,2,30\nmarket,church,0,\n";
    case.write(
        "transfers.txt",
        format!("from_stop_id,to_stop_id,transfer_type,min_transfer_time\n{rows}"),
    );
    case.convert(&[]);
    assert_eq!(case.transfers(), ["church market 0", "market church 184"]);
}

#[test]
fn a_holiday_is_found_in_a_feed_of_twelve_days() {
    let case = Case::new();
    case.edit("calendar.txt", |text| {
        text.replace("20270101,20271231", "20270323,20270403")
    });
    assert_eq!(
        noted(
            &case.convert(&["--split-by-periods"]),
            "gtfs.calendar.rare-day"
        ),
        0
    );
    assert!(
        !case
            .trips("weekday/routes.bin")
            .contains(&"1-sunday".into())
    );
}

#[test]
fn doubtful_calendars_frequencies_and_quotes_are_counted() {
    let case = Case::new();
    case.edit("calendar_dates.txt", |text| {
        format!("{text}saturday,20270602,1\nregatta,20270619,2\n")
    });
    case.edit("frequencies.txt", |text| {
        format!("{text}{}\n", text.lines().last().unwrap())
    });
    case.edit("routes.txt", |text| {
        text.replace("Island Ferry", "\"Island\nFerry\"")
    });
    let summary = case.convert(&["--split-by-periods"]);
    for code in [
        "calendar.rare-day",
        "calendar.no-days",
        "row.repeated-id",
        "frequency.overlap",
        "row.many-lines",
    ] {
        assert_eq!(noted(&summary, &format!("gtfs.{code}")), 1, "{code}");
    }
}

#[test]
fn one_time_of_zero_is_not_taken_for_midnight() {
    let case = Case::new();
    case.edit("stop_times.txt", |text| {
        text.replace("13:02:00", "00:00:00")
    });
    case.convert(&[]);
    assert_eq!(
        case.times("1-short"),
        ["13:00:00 13:01:30 13:04:00 13:07:00"]
    );
}

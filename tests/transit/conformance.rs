//! Real feeds and the datasets that apps ship, judged by tools/check-raptor and tools/check-journeys.

use std::collections::BTreeMap;
use std::path::Path;

use mapwright::verify::{self, Input};
use mapwright::{Error, Place};
use rayon::prelude::*;

use crate::common::{files_in, testdata, tool};
use crate::support::*;

fn check(feed: &Path, date: Option<&str>) {
    let case = Case {
        feed: feed.to_owned(),
        ..Case::new()
    };
    case.convert(&date.map_or(vec!["--gen-transfers", "--traces"], |date| {
        vec!["--date", date]
    }));
    tool(
        "check-raptor",
        [feed, &case.output].into_iter().chain(date.map(Path::new)),
    );
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn no_feed_loses_a_trip() {
    files_in(&testdata("gtfs"), ".zip")
        .par_iter()
        .for_each(|feed| check(feed, None));
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn a_date_gives_its_trips_on_workdays_and_holidays() {
    for (feed, date) in [
        ("us-caltrain", "2017-12-25"),
        ("ch-zug", "2021-04-05"),
        ("au-cairns", "2014-06-04"),
        ("sample-feed", "2007-06-09"),
    ] {
        check(&testdata(&format!("gtfs/{feed}.zip")), Some(date));
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn exact_timetables_give_true_journeys() {
    // Waits, one-sided stops, passed stops and night trips, on a Sunday and on two holidays.
    let days = [
        ("ch-zug", "2021-03-14"),
        ("au-cairns", "2014-12-26"),
        ("us-caltrain", "2017-12-25"),
    ];
    days.par_iter().for_each(|&(feed, date)| {
        let case = Case {
            feed: testdata(&format!("gtfs/{feed}.zip")),
            ..Case::new()
        };
        case.convert(&["--split-by-dates", "--exact", "--from", date, "--days", "1"]);
        let printed = tool(
            "check-journeys",
            [&case.feed, &case.output.join(date), Path::new(date)],
        );
        assert!(
            printed.contains(r#""early_pct": 0.0, "late_pct": 0.0}"#),
            "{feed}: {printed}"
        );
    });
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn the_reference_converters_profiles_give_the_files_that_apps_open() {
    for profile in files_in(&testdata("period-profiles"), ".yaml") {
        // The dates that Lyon's profile names.
        let case = Case::new();
        case.edit("calendar.txt", |text| text.replace("20270101", "20260101"));
        case.convert(&["--flat", "--profile", profile.to_str().unwrap()]);
        for period in [
            "saturday",
            "sunday",
            "school_on_weekdays",
            "school_off_weekdays",
        ] {
            let path = case.output.join(format!("raptor/routes_{period}.bin"));
            assert!(path.exists(), "{}: {period}", profile.display());
        }
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn splitting_loses_no_trip_and_keeps_holidays_out_of_weekdays() {
    for feed in files_in(&testdata("gtfs"), ".zip") {
        let case = Case {
            feed,
            ..Case::new()
        };
        let split = case.convert(&["--split-by-periods"]);
        assert_eq!(
            split["trips"],
            case.convert(&[])["trips"],
            "{}",
            case.feed.display()
        );
        if case.feed.ends_with("us-caltrain.zip") {
            assert_eq!(split["periods"][0]["trips"], 92);
        }
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn generated_walks_are_those_of_the_reference_converter() {
    let ours = Case {
        feed: testdata("gtfs/au-cairns.zip"),
        ..Case::new()
    };
    ours.convert(&["--gen-transfers"]);
    let reference = Case {
        output: testdata("raptor/ref-cairns-walk"),
        ..Case::new()
    };
    let [ours, reference] = [ours, reference].map(|case| {
        let stops = case.stops("stops.bin");
        let walks = stops
            .iter()
            .flat_map(|stop| stop.transfers.iter().map(move |walk| (stop.id, walk)));
        walks
            .map(|(from, walk)| ((from, walk.target), walk.walk_time.0))
            .collect::<BTreeMap<_, _>>()
    });
    // The reference works in 32-bit floats, so it can put a walk of about 500 m on the other side of the cutoff.
    const AT_CUTOFF: i32 = 375;
    assert!(reference.len() > 1_000);
    for pair in ours.keys().chain(reference.keys()) {
        let [ours, reference] =
            [&ours, &reference].map(|walks| walks.get(pair).copied().unwrap_or(AT_CUTOFF));
        assert!(
            ours.abs_diff(reference) <= 2,
            "{pair:?}: {ours} s against {reference} s"
        );
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn shipped_files_round_trip_and_the_corrupt_one_is_refused() {
    let files = snapshot(&testdata("raptor"));
    assert!(
        files
            .keys()
            .any(|path| path.ends_with("CORRUPT/routes.bin"))
    );
    for (path, bytes) in files.iter().filter(|(path, _)| path.ends_with(".bin")) {
        match verify::round_trip(&Input::from_bytes(bytes)) {
            Err(Error::Invalid(fault)) if path.ends_with("CORRUPT/routes.bin") => {
                assert!(matches!(fault.place, Place::Byte(1..)))
            }
            outcome => assert!(
                outcome.unwrap().mismatch.is_none() && !path.ends_with("CORRUPT/routes.bin"),
                "{path}"
            ),
        }
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn shipped_datasets_have_only_their_known_errors() {
    for dataset in files_in(&testdata("raptor"), "")
        .into_iter()
        .filter(|path| path.is_dir())
    {
        let name = dataset.file_name().unwrap().to_str().unwrap();
        let report = verify::validate(&Input::open(&dataset).unwrap()).unwrap();
        let count = |code| {
            report
                .findings
                .iter()
                .filter(|found| found.code == code)
                .map(|found| 1 + found.repeats)
                .sum::<u64>()
        };
        assert_eq!(
            report.is_valid(),
            name != "lyon-pelo-kmp" && !name.ends_with("CORRUPT"),
            "{name}"
        );
        assert_eq!(
            count("raptor.dataset.checksum"),
            if name == "lyon-pelo-kmp" { 8 } else { 0 },
            "{name}"
        );
        assert_eq!(
            count("raptor.trip.absolute-times") > 0,
            name.ends_with("nodelta"),
            "{name}"
        );
    }
}

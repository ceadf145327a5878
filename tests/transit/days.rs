//! Datasets by dates, the reference converter's profiles, and what dataset.json tells an app.

use jiff::ToSpan;
use serde_json::{Value, json};

use crate::support::*;

fn dates(case: &Case) -> Value {
    let catalogue = case.json("dataset.json");
    let periods = catalogue["periods"].as_array().unwrap();
    periods
        .iter()
        .map(|period| period["dates"].clone())
        .collect()
}

#[test]
fn each_different_day_has_one_timetable_with_its_dates() {
    let case = Case::new();
    case.convert(&["--split-by-dates", "--from", "2027-03-26", "--days", "5"]);
    assert_eq!(
        dates(&case),
        json!([
            ["2027-03-26", "2027-03-30"],
            ["2027-03-27"],
            ["2027-03-28", "2027-03-29"]
        ])
    );
    assert_eq!(
        case.trips("2027-03-28/routes.bin"),
        ["1-sunday", "ferry-back", "ferry-out"]
    );
    assert_eq!(
        case.json("dataset.json")["validity"]["end_date"],
        "2027-03-30"
    );
}

#[test]
fn without_a_window_all_dates_of_the_feed_are_covered() {
    let case = Case::new();
    let summary = case.convert(&["--split-by-dates"]);
    let periods = summary["periods"].as_array().unwrap();
    let counts = periods
        .iter()
        .map(|period| period["dates"].as_array().unwrap().len());
    assert_eq!(counts.sum::<usize>(), 365);
}

#[test]
fn a_window_may_start_today_in_a_feed_without_an_end() {
    let case = Case::new();
    case.edit("calendar.txt", |text| {
        text.replace("20270101,20271231", "20000101,99991231")
    });
    case.run(&["--split-by-dates"])
        .assert(1, "such as --from today --days 28");

    let before = jiff::ZonedDateTime::now().date();
    case.convert(&["--split-by-dates", "--from", "today", "--days", "1"]);
    let after = jiff::ZonedDateTime::now().date();
    assert!([json!([[before]]), json!([[after]])].contains(&dates(&case)));
}

#[test]
fn too_many_timetables_are_an_error_that_suggests_a_window() {
    let case = Case::new();
    // Ten services that spell each date's number in binary.
    let mut trips = String::from("route_id,service_id,trip_id\n");
    let mut added = String::from("service_id,date,exception_type\n");
    for bit in 0..10 {
        trips += &format!("1,s{bit},t{bit}\n");
        for day in (0..1024).filter(|day| day >> bit & 1 == 1) {
            added += &format!("s{bit},{},1\n", jiff::civil::date(2027, 1, 1) + day.days());
        }
    }
    case.write("trips.txt", trips);
    case.write("calendar_dates.txt", added);
    case.run(&["--split-by-dates"])
        .assert(1, "more than 1,000 different days. Choose a shorter window");
}

#[test]
fn a_window_must_meet_the_feed_and_needs_split_by_dates() {
    let case = Case::new();
    case.run(&["--split-by-dates", "--from", "2030-01-01"])
        .assert(1, "the feed covers 2027-01-01 to 2027-12-31");
    case.run(&["--days", "7"])
        .assert(2, "need --split-by-dates");
    case.run(&["--split-by-dates", "--split-by-periods"])
        .assert(2, "cannot go with");
}

#[test]
fn an_expired_feed_gets_a_warning() {
    let case = Case::named("dwell");
    case.edit("calendar.txt", |text| text.replace("2027", "2007"));
    case.run(&[])
        .assert(0, "(it expired after 2007-03-28) [gtfs.calendar.expired]");
}

fn with_profile(case: &Case, profile: &str) -> Value {
    case.write("periods.yaml", profile);
    case.convert(&[
        "--profile",
        case.feed.join("periods.yaml").to_str().unwrap(),
    ])
}

#[test]
fn rules_choose_services_by_the_dates_on_which_they_really_run() {
    let case = Case::new();
    let profile = "
options: {flat_output: true, write_index: false}
periods:
  easter:
    rules:
      - {days: [mon], dateRanges: [{from: 2027-03-27, to: 20270330}]}
      - {onDate: 20270619, serviceIdMatches: ^reg}
      - {onDates: [2031-01-01]}
unmatched: warn";
    assert_eq!(
        noted(&with_profile(&case, profile), "gtfs.calendar.idle-rule"),
        1
    );
    assert_eq!(
        case.trips("raptor/routes_easter.bin"),
        ["1-sunday", "ferry-back", "ferry-out", "ferry-regatta"]
    );
    assert!(!case.output.join("raptor/index_easter.bin").exists());
}

#[test]
fn rules_choose_services_by_their_months() {
    let case = Case::named("old-and-new-timetable");
    let profile = "
periods:
  short: {rules: [{maxDurationMonths: 0}]}
  summer: {rules: [{activeInMonths: [7, 8]}]}";
    with_profile(&case, profile);
    assert_eq!(case.trips("short/routes.bin"), ["t1"]);
    assert_eq!(case.trips("summer/routes.bin"), ["t2"]);
}

#[test]
fn a_period_with_rules_has_equal_departures_once() {
    let case = Case::named("two-periods");
    let summary = with_profile(&case, "periods:\n  week: {rules: [{days: [daily]}]}");
    assert_eq!(summary["periods"][0]["trips"], 1);
}

#[test]
fn the_catalogue_has_the_time_zone_and_both_spellings_of_the_date() {
    let case = Case::named("dwell");
    case.convert(&[]);
    let catalogue = case.json("dataset.json");
    assert_eq!(catalogue["timezone"], "Europe/Berlin");
    assert!(catalogue["createdAt"].is_string() && catalogue["created_at"].is_string());
}

/// Converts a zip file with fixed dates, after one replacement in each table.
fn created_at(output: &Case, old: &str, new: &str) -> String {
    let mut case = Case {
        output: output.output.clone(),
        ..Case::named("dwell")
    };
    for table in snapshot(&case.feed).keys() {
        case.edit(table, |text| text.replace(old, new));
    }
    case.zip(&[""]);
    case.convert(&[]);
    case.json("dataset.json")["createdAt"]
        .as_str()
        .unwrap()
        .into()
}

#[test]
fn created_at_rises_with_the_calendar_of_a_zip_file_with_fixed_dates() {
    let fresh = |old, new| created_at(&Case::new(), old, new);
    let first = fresh("", "");
    assert_eq!(fresh("", ""), first);
    assert!(fresh("20270301", "20270302") > first);
    assert!(fresh("20270328", "20270329") > first);
}

#[test]
fn created_at_rises_above_that_of_the_replaced_dataset_if_the_feed_has_changed() {
    let output = Case::new();
    let first = created_at(&output, "", "");
    let corrected = created_at(&output, "08:25", "08:26");
    assert!(corrected > first);
    assert_eq!(created_at(&output, "08:25", "08:26"), corrected);
}

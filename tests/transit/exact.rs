//! `--exact`, judged by the journeys that the dataset then gives.

use crate::support::*;

fn exact(name: &str) -> Case {
    let case = Case::named(name);
    case.convert(&["--exact"]);
    case
}

#[test]
fn one_can_board_during_a_wait() {
    let case = exact("dwell");
    assert_eq!(case.times("t1"), ["08:00:00 08:05:00 08:20:00 08:25:00"]);
    case.journey("B", "C", "08:00", &[])
        .assert(0, "08:20:00 Birch -> 08:25:00 Cedar");
}

#[test]
fn the_night_trips_of_the_day_before_are_there() {
    let case = Case::named("night-of-day-before");
    case.convert(&["--exact", "--date", "2027-03-02"]);
    assert_eq!(case.arrivals("A", "C", "00:15", &[]), ["00:40:00"]);
    case.convert(&["--exact", "--date", "2027-03-03"]);
    assert_eq!(case.arrivals("A", "C", "00:15", &[]), ["09:10:00"]);
}

#[test]
fn a_trip_across_midnight_goes_on_in_the_next_day_and_period() {
    let case = Case::new();
    for split in ["--split-by-dates", "--split-by-periods"] {
        case.convert(&["--exact", split]);
        assert_eq!(
            case.arrivals("school", "beach", "00:00", &["--date", "2027-03-07"]),
            ["00:06:00"]
        );
    }
}

#[test]
fn stops_far_apart_get_different_names() {
    let case = exact("same-name-far-apart");
    assert_eq!(case.names(), ["Alder", "Church", "Cedar", "Church (2)"]);
    assert!(case.arrivals("A", "C", "08:00", &[]).is_empty());
}

#[test]
fn stops_that_lose_their_link_by_name_get_a_walk() {
    let case = Case::named("same-name-far-apart");
    case.edit("stops.txt", |text| text.replace("54.50,", "54.012,"));
    case.convert(&["--exact"]);
    assert_eq!(case.transfers(), ["B D 167", "D B 167"]);
}

#[test]
fn stops_that_are_close_keep_their_name() {
    let case = Case::named("same-name-far-apart");
    case.edit("stops.txt", |text| text.replace("54.50,", "54.0105,"));
    assert_eq!(noted(&case.convert(&["--exact"]), "gtfs.stop.renamed"), 0);
}

#[test]
fn a_name_does_not_undercut_the_minimum_of_the_agency() {
    let case = exact("same-name-undercuts-minimum");
    assert!(case.arrivals("A", "C", "08:00", &[]).is_empty());
    assert!(case.transfers().contains(&"B D 480".into()));
}

#[test]
fn one_can_change_between_the_platforms_of_a_station() {
    let case = exact("platforms-of-one-station");
    assert_eq!(case.arrivals("A", "C", "08:00", &[]), ["08:20:00"]);
}

#[test]
fn a_pathway_gives_the_time_of_the_change() {
    assert_eq!(exact("pathways-only").transfers(), ["B D 240", "D B 240"]);
}

#[test]
fn pathways_are_followed_through_halls_and_boarding_areas() {
    let case = Case::named("pathways-only");
    case.edit("stops.txt", |text| {
        format!("{text}hall,,,,3,S\nfront,,,,4,D\n")
    });
    let header = "from_stop_id,to_stop_id,is_bidirectional,traversal_time,length";
    let rows = "B,hall,1,100,\nhall,front,0,,133\nfront,hall,0,30,\nB,D,0,900,";
    case.write("pathways.txt", format!("{header}\n{rows}"));
    case.convert(&["--exact"]);
    assert_eq!(case.transfers(), ["B D 200", "D B 130"]);
}

#[test]
fn nobody_boards_where_one_may_only_alight() {
    let case = exact("no-boarding");
    assert!(case.arrivals("B", "C", "08:00", &[]).is_empty());
    assert_eq!(case.arrivals("A", "B", "08:00", &[]), ["08:05:00"]);
    assert_eq!(case.arrivals("A", "C", "08:00", &[]), ["08:10:00"]);
}

#[test]
fn without_exact_a_boarding_rule_is_counted() {
    let summary = Case::named("no-boarding").convert(&[]);
    assert_eq!(noted(&summary, "gtfs.call.boarding-rule"), 2);
}

//! What a pipeline can demand of a dataset.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::*;

/// `encode` and `verify` are the insides of a YAML mapping.
fn spec(case: &Case, encode: &str, verify: &str) -> PathBuf {
    let stages = format!(
        "[ingest: {{gtfs: feed}}, encode: {{raptor: out, {encode}}}, verify: {{{verify}}}]"
    );
    let path = case.root.path().join("spec.yaml");
    fs::write(
        &path,
        format!("version: 1\njobs:\n  transit:\n    stages: {stages}\n"),
    )
    .unwrap();
    path
}

fn run_spec(case: &Case, encode: &str, verify: &str) -> Outcome {
    run([&"run", &spec(case, encode, verify)])
}

#[test]
fn a_spec_has_the_options_of_the_command_line() {
    let case = Case::new();
    let options = "split-by-dates: true, from: 2027-03-06, days: 2, exact: true";
    run_spec(&case, options, "strict: true").assert(0, "");
    assert!(
        case.trips("2027-03-07/routes.bin")
            .contains(&"1-night".into())
    );
}

#[test]
fn a_period_that_vanishes_keeps_the_old_dataset_in_place() {
    for (split, period) in [
        ("split-by-periods", "weekday"),
        ("split-by-dates", "2027-03-08"),
    ] {
        for (verify, failure) in [
            ("min-size-ratio: 0.7", "has 0 bytes"),
            ("keep-periods: true", "has vanished"),
        ] {
            let case = Case::named("two-periods");
            let encode = format!("{split}: true");
            run_spec(&case, &encode, verify).assert(0, "");
            let old = snapshot(&case.output);

            case.edit("trips.txt", |text| text.replace("L,W,w\n", ""));
            run_spec(&case, &encode, verify)
                .assert(1, &format!("the period \"{period}\" {failure}"));
            assert_eq!(snapshot(&case.output), old);
        }
    }
}

#[test]
fn a_window_that_moves_on_loses_no_period() {
    let case = Case::new();
    for from in ["2027-03-01", "2027-03-04"] {
        let encode = format!("split-by-dates: true, days: 7, from: {from}");
        run_spec(&case, &encode, "keep-periods: true, min-size-ratio: 0.9").assert(0, "");
    }
}

#[test]
fn dropped_trips_can_fail_a_job() {
    let case = Case::named("two-periods");
    run_spec(&case, "", "max-dropped-trips: 0").assert(0, "");
    // One without times, and one without a row in trips.txt.
    case.edit("trips.txt", |text| text.replace("L,W,w", "L,W,x"));
    run_spec(&case, "", "max-dropped-trips: 1").assert(1, "max-dropped-trips is 1, but it has 2");
}

#[test]
fn a_feed_that_expires_soon_can_fail_a_job() {
    let case = Case::named("dwell");
    let ending_in = |days: i32| {
        let last = jiff::ZonedDateTime::now().date() + jiff::Span::new().days(days);
        case.write(
            "calendar_dates.txt",
            format!("service_id,date,exception_type\nW,{last},1\n"),
        );
        run_spec(&case, "", "min-days-left: 14")
    };
    fs::remove_file(case.feed.join("calendar.txt")).unwrap();
    ending_in(20).assert(0, "");
    ending_in(10).assert(1, "min-days-left is 14");
    ending_in(-5).assert(1, "but it has 0");
}

/// Asserts that a command says that it waits while `lock` is held, and succeeds once it is free.
fn assert_waits(lock: &Path, args: &[&Path]) {
    let lock = fs::File::create(lock).unwrap();
    lock.lock().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_mapwright"));
    let mut child = command.args(args).stderr(Stdio::piped()).spawn().unwrap();

    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("Waiting for another run's lock")));
    drop(lock);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_run_that_waits_for_a_lock_says_so() {
    let case = Case::named("dwell");
    run_spec(&case, "", "").assert(0, "");
    let lock = crate::common::files_in(&case.root.path().join(".mapwright"), ".lock").remove(0);
    assert_waits(&lock, &[Path::new("run"), &spec(&case, "", "")]);
}

#[test]
fn a_conversion_that_waits_for_a_lock_says_so() {
    let case = Case::named("dwell");
    let lock = case.root.path().join(".out.mapwright-lock");
    assert_waits(
        &lock,
        &[
            Path::new("transit"),
            &case.feed,
            Path::new("-o"),
            &case.output,
        ],
    );
}

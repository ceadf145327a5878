//! Replacing a dataset is all or nothing, and leaves the user's files alone.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use crate::common;
use crate::support::*;

fn start(case: &Case, args: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mapwright"));
    command
        .arg("transit")
        .arg(&case.feed)
        .arg("-o")
        .arg(&case.output)
        .args(args)
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

fn assert_no_leftovers(case: &Case) {
    assert_eq!(
        common::files_in(case.root.path(), ""),
        [case.feed.clone(), case.output.clone()]
    );
}

#[test]
fn a_failed_run_leaves_the_previous_dataset_whole() {
    let case = Case::new();
    case.convert(&[]);
    fs::write(case.output.join("sunday"), "in the way of the last period").unwrap();
    let before = snapshot(&case.output);
    case.run(&["--split-by-periods"])
        .assert(2, "sunday is in the way");
    case.edit("stop_times.txt", |text| text.replace("20:25:00", "late"));
    case.run(&[]).assert(1, "line 41");
    assert_eq!(snapshot(&case.output), before);
    assert_no_leftovers(&case);
}

#[test]
fn the_old_dataset_goes_and_the_users_files_stay() {
    let case = Case::new();
    case.convert(&["--split-by-periods", "--traces", "--debug-json"]);
    for path in ["notes.txt", "sunday/notes.txt"] {
        fs::write(case.output.join(path), "mine").unwrap();
    }
    case.convert(&[]);
    let expected = "dataset.json gtfs_ids.json index.bin manifest.json notes.txt routes.bin stops.bin sunday/notes.txt";
    assert_eq!(
        snapshot(&case.output)
            .into_keys()
            .collect::<Vec<_>>()
            .join(" "),
        expected
    );
    assert!(!case.output.join("weekday").exists());
}

#[test]
fn somebody_elses_manifest_is_not_overwritten() {
    let case = Case::new();
    fs::create_dir(&case.output).unwrap();
    fs::write(
        case.output.join("manifest.json"),
        r#"{"name": "my web app"}"#,
    )
    .unwrap();
    case.run(&[])
        .assert(2, "manifest.json is not part of a RAPTOR dataset");
    assert_eq!(case.json("manifest.json")["name"], "my web app");
}

#[test]
fn files_that_only_share_a_name_with_ours_are_not_overwritten() {
    let case = Case::new();
    fs::create_dir(&case.output).unwrap();
    fs::write(case.output.join("stops.bin"), "mine").unwrap();
    case.run(&[])
        .assert(2, "stops.bin is not part of a RAPTOR dataset");
    fs::remove_file(case.output.join("stops.bin")).unwrap();
    case.convert(&[]);
    fs::write(case.output.join("routes.json"), "{}\n{}\n").unwrap();
    case.run(&["--debug-json"])
        .assert(2, "routes.json is not part of a RAPTOR dataset");
}

#[test]
fn a_damaged_dataset_is_replaced() {
    let case = Case::new();
    case.convert(&[]);
    for name in ["dataset.json", "routes.bin", "index.bin"] {
        fs::write(case.output.join(name), "").unwrap();
    }
    assert_eq!(case.convert(&[])["trips"], 29);
}

#[test]
fn the_working_directory_can_be_the_output() {
    let case = Case::new();
    common::mapwright()
        .current_dir(&case.feed)
        .args(["transit", ".", "-o", "."])
        .assert()
        .success();
    assert_strictly_valid(&case.feed);
    assert!(case.feed.join("stops.txt").exists());
}

#[test]
fn runs_at_the_same_time_leave_one_whole_dataset() {
    let case = Case::new();
    let layouts: [&[&str]; 3] = [&[], &["--split-by-periods"], &["--flat"]];
    let runs: Vec<_> = layouts
        .iter()
        .cycle()
        .take(9)
        .map(|args| start(&case, args))
        .collect();
    assert!(
        runs.into_iter()
            .all(|mut run| run.wait().unwrap().success())
    );
    assert_strictly_valid(&case.output);
    assert_eq!(
        ["routes.bin", "sunday", "raptor"]
            .iter()
            .filter(|path| case.output.join(path).exists())
            .count(),
        1
    );
    assert_no_leftovers(&case);
}

#[test]
#[cfg(target_os = "linux")]
fn a_killed_run_leaves_the_old_dataset_or_the_new() {
    const MOMENTS: u32 = 25;
    let case = Case::new();
    let finish = |args| {
        assert!(start(&case, args).wait().unwrap().success());
        assert_no_leftovers(&case);
        snapshot(&case.output)
    };
    fs::create_dir(&case.output).unwrap();
    fs::write(case.output.join("notes.txt"), "mine").unwrap();
    let clock = Instant::now();
    let new = finish(&["--split-by-periods"]);
    let whole_run = clock.elapsed();
    for moment in 0..MOMENTS {
        let old = finish(&[]);
        let mut run = start(&case, &["--split-by-periods"]);
        std::thread::sleep(whole_run * moment / MOMENTS);
        run.kill().and_then(|()| run.wait()).unwrap();
        assert!([&old, &new].contains(&&snapshot(&case.output)));
    }
}

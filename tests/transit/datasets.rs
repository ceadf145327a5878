//! `validate`, `info`, `dump`, `pack` and `roundtrip` on RAPTOR files and folders.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::common;
use crate::support::*;

/// Dumps the dataset, edits the dump, and packs it.
fn repack(case: &Case, edit: impl Fn(&str) -> String) -> (Outcome, PathBuf) {
    let (dump, packed) = (
        case.root.path().join("dump"),
        case.root.path().join("packed"),
    );
    fs::write(&dump, edit(&run([&"dump", &case.output]).stdout)).unwrap();
    (run([&"pack", &dump, &"-o", &packed]), packed)
}

#[test]
fn every_layout_round_trips_and_packs_to_the_same_bytes() {
    let layouts: [&[&str]; 3] = [
        &["--debug-json"],
        &["--split-by-periods", "--traces"],
        &["--flat", "--stops-version", "3"],
    ];
    for layout in layouts {
        let case = Case::new();
        case.convert(layout);
        run([&"roundtrip", &case.output]).assert(0, "identical");
        let (outcome, packed) = repack(&case, str::to_owned);
        outcome.assert(0, "");
        assert_eq!(snapshot(&packed), snapshot(&case.output));
    }
}

#[test]
fn a_file_of_every_version_packs_to_the_same_bytes() {
    let trailing = common::project("corpus/broken/raptor/raptor.file.trailing-bytes.bin");
    run([&"roundtrip", &trailing]).assert(1, "the bytes after the last record");
    for file in common::files_in(&common::project("corpus/seeds/raptor_bytes"), "")
        .into_iter()
        .chain([trailing])
    {
        let case = Case {
            output: file.clone(),
            ..Case::new()
        };
        let (outcome, packed) = repack(&case, str::to_owned);
        outcome.assert(0, "");
        assert_eq!(fs::read(packed).unwrap(), fs::read(file).unwrap());
    }
}

#[test]
fn an_edited_dump_gets_a_fresh_index_and_checksums() {
    let case = Case::new();
    case.convert(&["--split-by-periods"]);
    let (outcome, packed) = repack(&case, |dump| {
        dump.replace("Fish Market", "Market")
            .replace(r#"{"target":1,"walk_time":184}"#, "")
    });
    outcome.assert(0, "");
    assert_strictly_valid(&packed);
    assert_eq!(
        Case {
            output: packed,
            ..case
        }
        .json("sunday/manifest.json")["stats"]["transfers"],
        2
    );
}

#[test]
fn a_dump_that_is_invalid_or_leaves_its_folder_is_refused() {
    let case = Case::new();
    case.convert(&[]);
    for (from, to, message) in [
        (
            r#""target":1,"#,
            r#""target":99,"#,
            "raptor.transfer.unknown-stop",
        ),
        ("[32400,33900]", "[32400]", "has 1 times for 2 stops"),
        (
            r#"{"path":"stops.bin"}"#,
            r#"{"path":"../stops.bin"}"#,
            "no file of a dataset can have the path",
        ),
    ] {
        let (outcome, packed) = repack(&case, |dump| dump.replace(from, to));
        outcome.assert(1, message);
        assert!(!packed.exists());
    }
}

#[test]
fn nothing_is_dumped_of_a_dataset_with_a_corrupt_file() {
    let case = Case::new();
    case.convert(&["--split-by-periods"]);
    fs::write(case.output.join("weekday/stops.bin"), "RST2").unwrap();
    let outcome = run([&"dump", &case.output]);
    outcome.assert(1, "stops.bin: at byte offset 4");
    assert_eq!(outcome.stdout, "");
}

#[test]
fn info_and_geojson_show_the_content() {
    let case = Case::new();
    case.convert(&["--traces"]);
    run([&"info", &case.output]).assert(0, "from 07:30:00 to 24:06:00");
    let info: Value =
        serde_json::from_str(&run([&"info", &case.output.join("stops.bin"), &"--json"]).stdout)
            .unwrap();
    assert_eq!(
        info["files"][0]["bbox"],
        json!([54.49, 10.488, 54.512, 10.535])
    );
    let geojson: Value =
        serde_json::from_str(&run([&"dump", &case.output, &"--format", &"geojson"]).stdout)
            .unwrap();
    assert_eq!(geojson["features"].as_array().unwrap().len(), 9 + 7 + 3);
    assert_eq!(
        geojson["features"][0]["geometry"]["coordinates"],
        json!([10.488, 54.512])
    );
}

#[test]
fn a_finding_names_its_file_and_offset() {
    let dataset = common::project("corpus/broken/raptor/raptor.route.unknown-stop");
    run([&"validate", &dataset]).assert(
        1,
        "at byte 29 of routes.bin (route 0 \"F\"): there is no stop 1",
    );
}

#[test]
#[cfg(unix)]
fn a_listed_link_may_not_leave_the_folder() {
    let case = Case::new();
    case.convert(&["--debug-json"]);
    let (inside, outside) = (case.output.join("stops.json"), case.feed.join("stops.json"));
    fs::rename(&inside, &outside)
        .and_then(|()| std::os::unix::fs::symlink(outside, inside))
        .unwrap();
    run([&"validate", &case.output.join("manifest.json")]).assert(1, "raptor.dataset.outside-path");
}

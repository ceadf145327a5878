//! Pipelines whose outputs share a read.

pub mod common;
pub mod osm;

use std::fs;
use std::process::Command;

use common::mapwright;
use osm::{Built, Folder, fails, harbour};
use serde_json::{Value, json};

const EPOCH: &str = "1767225600";

const SPEC: &str = "version: 1
jobs:
  regions:
    stages:
      - ingest: { osm: town.pbf }
      - encode: { mapsforge: 'out/{id}.map', regions: regions.json }
  styles:
    matrix:
      profile: [outdoor, classic]
    stages:
      - ingest: { osm: town.pbf }
      - encode: { mapsforge: 'out/${profile}.map', profile: '${profile}', preferred-languages: ru }
      - verify: { min-pois: 1 }
";

/// Strips of the sample town, each this many hundredths of a degree wide.
fn regions(widths: &[u32]) -> String {
    let feature = |(index, width): (usize, &u32)| {
        let east = 10.47 + f64::from(*width) / 100.0;
        let ring = [
            [10.47, 54.48],
            [east, 54.48],
            [east, 54.52],
            [10.47, 54.52],
            [10.47, 54.48],
        ];
        let geometry = json!({"type": "Polygon", "coordinates": [ring]});
        json!({"type": "Feature", "properties": {"id": format!("r{index}")}, "geometry": geometry})
    };
    let features: Vec<_> = widths.iter().enumerate().map(feature).collect();
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

fn workplace(spec: &str) -> Folder {
    let folder = Folder::new();
    fs::copy(harbour(), folder.path("town.pbf")).unwrap();
    folder.file("regions.json", regions(&[3, 4, 5]));
    folder.file("spec.yaml", spec);
    folder
}

/// Runs a command on the spec, which must exit with this code. Returns all that it prints.
fn call(command: &str, folder: &Folder, code: i32, args: &[&str]) -> String {
    let mut mapwright = mapwright();
    mapwright.env("SOURCE_DATE_EPOCH", EPOCH);
    mapwright
        .args([command, &folder.path("spec.yaml")])
        .args(args);
    let output = mapwright.assert().code(code).get_output().clone();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

/// The name and the bytes of each output.
fn outputs(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    let files = common::files_in(folder.path("out").as_ref(), "");
    let read = |file: &std::path::PathBuf| {
        let name = file.file_stem().unwrap().to_str().unwrap();
        (name.to_owned(), fs::read(file).unwrap())
    };
    files.iter().map(read).collect()
}

fn names(folder: &Folder) -> Vec<String> {
    outputs(folder).into_iter().map(|(name, _)| name).collect()
}

#[test]
fn jobs_with_the_same_input_share_one_read_and_give_their_own_bytes() {
    let folder = workplace(SPEC);
    assert_eq!(call("run", &folder, 0, &[]).matches("Reading").count(), 1);
    assert_eq!(names(&folder), ["classic", "outdoor", "r0", "r1", "r2"]);
    for profile in ["outdoor", "classic"] {
        let alone = Built::from(
            harbour(),
            &["--profile", profile, "--preferred-languages", "ru"],
        );
        assert!(fs::read(folder.path(&format!("out/{profile}.map"))).unwrap() == alone.bytes);
    }
}

#[test]
fn a_rerun_builds_only_the_outputs_that_are_out_of_date() {
    use std::os::unix::fs::MetadataExt;

    let folder = workplace(SPEC);
    call("run", &folder, 0, &[]);
    assert!(!call("run", &folder, 0, &[]).contains("Reading"));

    let inode = |name| {
        fs::metadata(folder.path(&format!("out/{name}.map")))
            .unwrap()
            .ino()
    };
    let before = ["r0", "r1", "outdoor"].map(inode);
    folder.file("regions.json", regions(&[3, 6, 5]));
    fs::remove_file(folder.path("out/r2.map")).unwrap();
    call("run", &folder, 0, &[]);
    assert_eq!(inode("r0"), before[0]);
    assert_ne!(inode("r1"), before[1]);
    assert_eq!(inode("outdoor"), before[2]);
    assert_eq!(names(&folder).len(), 5);
}

#[test]
fn an_output_that_falls_short_stops_no_other() {
    let second_stage = "      - encode: { mapsforge: out/picky.map }\n      - verify: { min-pois: 999 }\n  styles:";
    let folder = workplace(&SPEC.replace("  styles:", &format!("      - verify:\n{second_stage}")));
    let log = call("run", &folder, 1, &["--report", &folder.path("report")]);
    assert!(log.contains("picky.map: min-pois is 999"), "{log}");
    assert_eq!(names(&folder), ["classic", "outdoor", "r0", "r1", "r2"]);

    let report: Value = serde_json::from_slice(&fs::read(folder.path("report")).unwrap()).unwrap();
    assert_eq!(report["jobs"][0]["status"], "failed");
    assert_eq!(report["jobs"][1]["status"], "built");
}

#[test]
fn a_grid_is_built_verified_and_then_skipped() {
    let folder =
        workplace(&SPEC.replace("{id}.map', regions: regions.json", "{x}-{y}.map', grid: 13"));
    call("run", &folder, 0, &["--job", "regions"]);
    assert!(names(&folder).len() > 1);
    assert!(call("plan", &folder, 0, &["--job", "regions"]).starts_with("skip"));
}

#[test]
fn commands_keep_a_shared_read_together_or_split_it_evenly() {
    let direct = workplace(SPEC);
    call("run", &direct, 0, &[]);
    assert_eq!(call("plan", &direct, 0, &["--commands"]).lines().count(), 1);

    let spread = workplace(SPEC);
    let mut counts = Vec::new();
    for command in call("plan", &spread, 0, &["--commands", "--split", "2"]).lines() {
        assert!(
            Command::new("/bin/sh")
                .args(["-c", command])
                .output()
                .unwrap()
                .status
                .success()
        );
        counts.push(names(&spread).len());
    }
    assert!(counts == [2, 5] || counts == [3, 5], "{counts:?}");
    assert!(outputs(&spread) == outputs(&direct));
}

#[test]
fn faulty_regions_are_placed_in_the_spec_and_in_their_file() {
    let folder = workplace(SPEC);
    folder.file("regions.json", regions(&[3, 4]).replace("r1", "r0"));
    let message = call("run", &folder, 2, &[]);
    assert!(
        message.contains("spec.yaml: line 6") && message.contains("regions.json: line 1"),
        "{message}"
    );
    assert!(!folder.names().contains(&"out".into()));
}

#[test]
fn a_message_keeps_the_dashes_of_the_users_text() {
    let folder = workplace(&SPEC.replace("regions: regions.json", "temp-dir: my--scratch"));
    let message = fails(2, &["run", &folder.path("spec.yaml")]);
    assert!(
        message.contains(": temp-dir must be") && message.contains("my--scratch"),
        "{message}"
    );
}

#[test]
fn every_part_of_a_job_is_held_back_by_its_failed_check_of_files() {
    let check = "      - verify:\n      - verify: { files: broken.map }\n";
    let (regions, _) = SPEC.split_once("  styles:").unwrap();
    let folder = workplace(&format!("{regions}{check}"));
    folder.file("broken.map", "mapsforge binary OSM");
    for part in ["1/2", "2/2"] {
        call("run", &folder, 1, &["--part", part]);
        assert!(fs::metadata(folder.path("out/r0.map")).is_err());
        assert!(fs::metadata(folder.path("out/r2.map")).is_err());
    }
}

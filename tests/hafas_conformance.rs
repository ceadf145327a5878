//! Real HAFAS replies against the values that an independent decoder got from them.

pub mod common;

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use common::{files_in, mapwright, testdata};
use mapwright::hafas::Reply;
use serde_json::{Value, json};

/// Each capture, with its expected values.
fn captures() -> Vec<(PathBuf, Value)> {
    let folder = testdata("hafas");
    let capture = |path: PathBuf| {
        let expected: Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
        (folder.join(expected["file"].as_str().unwrap()), expected)
    };
    files_in(&folder, ".expected.json")
        .into_iter()
        .map(capture)
        .collect()
}

fn dump(path: &Path, format: &str) -> String {
    let run = mapwright()
        .args(["dump", "--format", format])
        .arg(path)
        .assert()
        .success();
    String::from_utf8(run.get_output().stdout.clone()).unwrap()
}

fn payload(path: &Path) -> Vec<u8> {
    let file = fs::read(path).unwrap();
    let mut inflated = Vec::new();
    if flate2::read::GzDecoder::new(&file[..])
        .read_to_end(&mut inflated)
        .is_ok()
    {
        inflated
    } else {
        file
    }
}

/// Our value for a key of the expected files, or `None` for raw words, which only the round trip covers.
fn counterpart(ours: &Value, key: &str) -> Option<Value> {
    let micro = |degrees: &Value| json!((degrees.as_f64().unwrap() * 1e6).round() as i64);
    Some(match key {
        "file" | "gzip" | "payload_length" | "payload_sha256" => return None,
        "details_header_word2"
        | "realtime_words_raw"
        | "flags"
        | "planned_flags"
        | "word0_string"
        | "mask" => {
            return None;
        }
        "error_code" => json!(ours["error"]["code"].as_u64().unwrap_or(0)),
        "realtime_status" => json!(if ours["cancelled"] == true { 2 } else { 0 }),
        "lon_e6" => micro(&ours["lon"]),
        "lat_e6" => micro(&ours["lat"]),
        "type" => json!(match ours["kind"].as_str().unwrap() {
            "station" | "walk" => 1,
            "address" | "ride" => 2,
            _ => 3,
        }),
        _ => ours
            .get(key)
            .unwrap_or_else(|| panic!("the dump has no {key}"))
            .clone(),
    })
}

/// Returns how many values were compared.
fn assert_agrees(ours: &Value, expected: &Value, place: &str) -> usize {
    match expected {
        Value::Object(fields) => fields
            .iter()
            .filter_map(|(key, value)| {
                Some(assert_agrees(
                    &counterpart(ours, key)?,
                    value,
                    &format!("{place}.{key}"),
                ))
            })
            .sum(),
        Value::Array(items) => {
            assert_eq!(ours.as_array().map(Vec::len), Some(items.len()), "{place}");
            items
                .iter()
                .enumerate()
                .map(|(at, item)| assert_agrees(&ours[at], item, &format!("{place}[{at}]")))
                .sum()
        }
        _ => {
            assert_eq!(ours, expected, "{place}");
            1
        }
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn captures_are_strictly_valid_and_agree_with_the_independent_decoder() {
    let mut compared = 0;
    for (path, expected) in captures() {
        mapwright()
            .args(["validate", "--strict"])
            .arg(&path)
            .assert()
            .success();
        let ours = serde_json::from_str(&dump(&path, "journeys")).unwrap();
        compared += assert_agrees(&ours, &expected, &path.display().to_string());
    }
    println!("{compared} values agree in {} captures", captures().len());
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn captures_round_trip_directly_and_through_a_dump() {
    let folder = tempfile::tempdir().unwrap();
    let packed = folder.path().join("packed");
    for (path, _) in captures() {
        mapwright().arg("roundtrip").arg(&path).assert().success();
        mapwright()
            .args(["pack", "-", "-o"])
            .arg(&packed)
            .write_stdin(dump(&path, "json"))
            .assert()
            .success();
        assert!(payload(&packed) == payload(&path), "{}", path.display());
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn captures_can_be_built_again_from_their_plain_journeys() {
    for (path, _) in captures() {
        let timetable = Reply::open(&path).unwrap().timetable().unwrap();
        let rebuilt = Reply::from_timetable(&timetable).unwrap();
        assert!(
            rebuilt.timetable().unwrap() == timetable,
            "{}",
            path.display()
        );
        if timetable.journeys.is_empty() {
            assert_eq!(rebuilt.to_bytes().unwrap(), payload(&path));
        }
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn a_longer_station_name_changes_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let packed = folder.path().join("packed");
    for (path, expected) in captures() {
        let Some(name) = expected["journeys"][0]["legs"][0]["to"]["name"].as_str() else {
            continue;
        };
        let rename = |text: String| {
            text.replace(
                &format!("\"{name}\""),
                &format!("\"{name} (far entrance)\""),
            )
        };
        let edited = rename(dump(&path, "json"));
        mapwright()
            .args(["pack", "-", "-o"])
            .arg(&packed)
            .write_stdin(edited)
            .assert()
            .success();
        mapwright()
            .args(["validate", "--strict"])
            .arg(&packed)
            .assert()
            .success();
        assert_eq!(
            payload(&packed).len(),
            payload(&path).len() + " (far entrance)".len()
        );
        assert!(
            dump(&packed, "journeys") == rename(dump(&path, "journeys")),
            "{}",
            path.display()
        );
    }
}

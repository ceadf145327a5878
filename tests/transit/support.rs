//! A copy of the sample feed to edit and convert, and views of what comes out.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use mapwright::raptor::{File, Route, Seconds, Stop};
use mapwright::verify::{self, Input};
use serde_json::Value;
use zip::write::SimpleFileOptions;

use crate::common;

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn assert(&self, code: i32, printed: &str) {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert!(
            self.code == Some(code) && all.contains(printed),
            "exit {:?}, not {code} with {printed:?}:\n{all}",
            self.code
        );
    }
}

pub fn run<const N: usize>(args: [&dyn AsRef<OsStr>; N]) -> Outcome {
    outcome(common::mapwright().args(args))
}

fn outcome(command: &mut assert_cmd::Command) -> Outcome {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome {
        code: output.status.code(),
        stdout,
        stderr,
    }
}

/// The bytes of every file below a folder, by path.
pub fn snapshot(root: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(root).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            files.extend(
                snapshot(&entry.path())
                    .into_iter()
                    .map(|(path, bytes)| (format!("{name}/{path}"), bytes)),
            );
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

#[track_caller]
pub fn assert_strictly_valid(dataset: &Path) {
    let report = verify::validate(&Input::open(dataset).unwrap()).unwrap();
    assert!(report.is_strictly_valid(), "{:?}", report.findings);
}

/// The count of a summary's notes with this code.
pub fn noted(summary: &Value, code: &str) -> u64 {
    let notes = summary["notes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|note| note["code"] == code);
    notes.map(|note| note["count"].as_u64().unwrap()).sum()
}

pub struct Case {
    pub root: tempfile::TempDir,
    pub feed: PathBuf,
    pub output: PathBuf,
}

impl Case {
    pub fn new() -> Self {
        Case::copy_of("corpus/samples/harbour-gtfs")
    }

    /// With a feed from corpus/cases/gtfs.
    pub fn named(name: &str) -> Self {
        Case::copy_of(&format!("corpus/cases/gtfs/{name}"))
    }

    fn copy_of(folder: &str) -> Self {
        let root = tempfile::tempdir().unwrap();
        let case = Case {
            feed: root.path().join("feed"),
            output: root.path().join("out"),
            root,
        };
        fs::create_dir(&case.feed).unwrap();
        for (name, bytes) in snapshot(&common::project(folder)) {
            case.write(&name, bytes);
        }
        case
    }

    /// Runs `mapwright journey` on the dataset.
    pub fn journey(&self, from: &str, to: &str, at: &str, args: &[&str]) -> Outcome {
        let mut command = common::mapwright();
        command.arg("journey").arg(&self.output);
        outcome(
            command
                .args(["--from", from, "--to", to, "--at", at])
                .args(args),
        )
    }

    /// The arrival of each journey that is found, from the fewest changes on.
    #[track_caller]
    pub fn arrivals(&self, from: &str, to: &str, at: &str, args: &[&str]) -> Vec<String> {
        let outcome = self.journey(from, to, at, &[args, &["--json"]].concat());
        outcome.assert(0, "");
        let answer: Value = serde_json::from_str(&outcome.stdout).unwrap();
        let arrival =
            |journey: &Value| Seconds(journey["arrival"].as_i64().unwrap() as i32).to_string();
        answer["journeys"]
            .as_array()
            .unwrap()
            .iter()
            .map(arrival)
            .collect()
    }

    pub fn names(&self) -> Vec<String> {
        self.stops("stops.bin")
            .into_iter()
            .map(|stop| stop.name)
            .collect()
    }

    pub fn write(&self, table: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.feed.join(table), bytes).unwrap();
    }

    pub fn edit<B: AsRef<[u8]>>(&self, table: &str, edit: impl Fn(&str) -> B) {
        self.write(
            table,
            edit(&fs::read_to_string(self.feed.join(table)).unwrap()),
        );
    }

    /// Replaces the feed's folder by a zip file that has its tables in each of these folders. All dates are 1980.
    pub fn zip(&mut self, folders: &[&str]) {
        let tables = snapshot(&self.feed);
        self.feed.set_extension("zip");
        let mut zip = zip::ZipWriter::new(fs::File::create(&self.feed).unwrap());
        for folder in folders {
            for (name, bytes) in &tables {
                zip.start_file(format!("{folder}{name}"), SimpleFileOptions::default())
                    .unwrap();
                zip.write_all(bytes).unwrap();
            }
        }
        zip.finish().unwrap();
    }

    pub fn run(&self, args: &[&str]) -> Outcome {
        outcome(
            common::mapwright()
                .arg("transit")
                .arg(&self.feed)
                .arg("-o")
                .arg(&self.output)
                .args(args),
        )
    }

    /// Converts into a dataset that must be strictly valid, and returns the summary.
    #[track_caller]
    pub fn convert(&self, args: &[&str]) -> Value {
        let outcome = self.run(&[args, &["--json"]].concat());
        outcome.assert(0, "");
        assert_strictly_valid(&self.output);
        serde_json::from_str(&outcome.stdout).unwrap()
    }

    pub fn json(&self, path: &str) -> Value {
        serde_json::from_slice(&fs::read(self.output.join(path)).unwrap()).unwrap()
    }

    pub fn binary(&self, path: &str) -> File {
        File::from_bytes(&fs::read(self.output.join(path)).unwrap()).unwrap()
    }

    pub fn routes(&self, path: &str) -> Vec<Route> {
        let File::Routes(file) = self.binary(path) else {
            panic!("{path} holds no routes")
        };
        file.routes
    }

    pub fn stops(&self, path: &str) -> Vec<Stop> {
        let File::Stops(file) = self.binary(path) else {
            panic!("{path} holds no stops")
        };
        file.stops
    }

    fn gtfs_id(&self, kind: &str, id: u32) -> String {
        self.json("gtfs_ids.json")[kind][id.to_string()]
            .as_str()
            .unwrap()
            .into()
    }

    /// The GTFS ids of the trips in a routes file, sorted.
    pub fn trips(&self, path: &str) -> Vec<String> {
        let trips = self.routes(path).into_iter().flat_map(|route| route.trips);
        trips
            .map(|trip| self.gtfs_id("trips", trip.id.0))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// The times of each departure of a GTFS trip.
    pub fn times(&self, trip_id: &str) -> Vec<String> {
        let trips = self
            .routes("routes.bin")
            .into_iter()
            .flat_map(|route| route.trips);
        let wanted = trips.filter(|trip| self.gtfs_id("trips", trip.id.0) == trip_id);
        wanted
            .map(|trip| {
                trip.times
                    .iter()
                    .map(ToString::to_string)
                    .collect::<Vec<_>>()
                    .join(" ")
            })
            .collect()
    }

    /// Each as `FROM TO SECONDS`.
    pub fn transfers(&self) -> Vec<String> {
        let mut all = Vec::new();
        for stop in self.stops("stops.bin") {
            for transfer in stop.transfers {
                let [from, to] = [stop.id, transfer.target].map(|id| self.gtfs_id("stops", id.0));
                all.push(format!("{from} {to} {}", transfer.walk_time.0));
            }
        }
        all
    }
}

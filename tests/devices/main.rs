//! Bike computers, packed maps, tag transforms and packages. This file has what their tests share.

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../osm/mod.rs"]
pub mod osm;

mod conformance;
mod igpsport;
mod options;
mod packages;
mod packed;
mod transforms;
mod wahoo;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{Cursor, Read, Write};
use std::path::Path;
use std::process::Command;

use common::{mapwright, project, testdata, tool};
use mapwright::verify::{self, Format, Input};
use mapwright::{Silent, map};
use md5::{Digest, Md5};
use osm::{Built, Folder, Object, Osm, fails, harbour, square};
use serde_json::Value;

const WAHOO_TILE: &str = "out/135/81.map.lzma";
const IGPSPORT_MAP: &str = "DE00002601013CE20I001001.map";
const MD5_LIST: &str = "map_md5_list.cfg";

/// 2 January 2026, a day after the sample's own date.
const NEXT_DAY: &str = "1767312000";

const RENAME: &str = r#"<translations><translation>
  <match><tag k="highway" v="primary"/></match>
  <output><copy-unmatched/><tag k="highway" v="trunk"/></output>
</translation></translations>"#;

/// A folder with the sample town as `in.pbf`, and its regions.
fn workplace() -> Folder {
    let folder = Folder::new();
    fs::copy(harbour(), folder.path("in.pbf")).unwrap();
    fs::copy(
        project("corpus/samples/harbour-regions.geojson"),
        folder.path("regions.json"),
    )
    .unwrap();
    folder
}

fn command(folder: &Folder, line: &str) -> assert_cmd::Command {
    let mut command = mapwright();
    command.current_dir(folder.path("")).args(line.split(' '));
    command
}

/// Runs a command line in the folder, and returns all that it printed.
#[track_caller]
fn run(folder: &Folder, code: i32, line: &str) -> String {
    let output = command(folder, line)
        .assert()
        .code(code)
        .get_output()
        .clone();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

fn read(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path(name)).unwrap()
}

/// The files below `out`, sorted.
fn written(folder: &Folder) -> Vec<String> {
    let root = folder.path("out/");
    let paths = glob::glob(&format!("{root}**/*"))
        .unwrap()
        .map(Result::unwrap);
    let files = paths.filter(|path| path.is_file());
    files
        .map(|path| path.to_str().unwrap().replace(&root, ""))
        .collect()
}

fn map_of(bytes: Vec<u8>) -> Built {
    Built {
        bytes,
        log: String::new(),
    }
}

fn unpack_lzma(packed: &[u8]) -> Built {
    let mut bytes = Vec::new();
    let mut decoder = lzma_rust2::LzmaReader::new_mem_limit(packed, u32::MAX, None).unwrap();
    decoder.read_to_end(&mut bytes).unwrap();
    map_of(bytes)
}

fn unzip(zip: &[u8]) -> BTreeMap<String, Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(zip)).unwrap();
    let entry = |index| {
        let mut entry = archive.by_index(index).unwrap();
        let mut content = Vec::new();
        entry.read_to_end(&mut content).unwrap();
        (entry.name().unwrap().into_owned(), content)
    };
    (0..zip::ZipArchive::new(Cursor::new(zip)).unwrap().len())
        .map(entry)
        .collect()
}

fn md5_line(name: &str, map: &[u8]) -> String {
    let sum: String = Md5::digest(map)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    format!("{}:{sum}\r\n", name.trim_end_matches(".map"))
}

/// A road through the Wahoo tiles 135/81 and 136/81, which meet at 11.25° east.
fn two_tiles(east_of_box: f64) -> String {
    let mut osm = Osm::within(54.4, 11.2, 54.6, east_of_box);
    osm.way(
        &[(54.5, 11.21), (54.5, 11.24), (54.5, 11.29)],
        "highway=primary",
    );
    osm.xml()
}

/// Writes `spec.yaml`, with one job that encodes `in.pbf` and has one more stage.
fn spec(folder: &Folder, encode: &str, last_stage: &str) {
    let stages = format!("[{{ingest: {{osm: in.pbf}}}}, {{encode: {encode}}}, {{{last_stage}}}]");
    folder.file(
        "spec.yaml",
        format!("version: 1\njobs:\n  job:\n    stages: {stages}\n"),
    );
}

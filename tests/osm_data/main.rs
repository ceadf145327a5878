//! o5m, change files, and the Osmosis tasks that filter and write OSM data. This file has what their tests share.

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../osm/mod.rs"]
pub mod osm;

mod inputs;
mod tasks;

use std::fmt::Write;
use std::fs;
use std::process::Output;

use common::{mapwright, project};
use osm::{Built, Folder, Osm, harbour, osmosis};

/// A folder with an extract before and after a week's changes, in all formats.
fn with_week() -> Folder {
    let folder = Folder::new();
    for path in [
        "cases/changes/before.osm",
        "cases/changes/after.osm",
        "cases/changes/week.osc",
        "seeds/osm_o5m/before.o5m",
        "seeds/osm_change/week.o5c",
        "seeds/osm_change/week.osc.gz",
        "seeds/osm_change/week.osc.bz2",
    ] {
        let name = path.rsplit('/').next().unwrap();
        fs::copy(project("corpus").join(path), folder.path(name)).unwrap();
    }
    folder
}

fn run(folder: &Folder, line: &str) -> Output {
    let mut command = mapwright();
    command.current_dir(folder.path("")).args(line.split(' '));
    command.output().unwrap()
}

/// Returns standard error.
#[track_caller]
fn ends_with(code: i32, folder: &Folder, line: &str) -> String {
    let output = run(folder, line);
    let log = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(code), "{line}: {log}");
    log
}

/// The map of these inputs, at a fixed date.
fn map(folder: &Folder, inputs: &str) -> Built {
    let paths: Vec<_> = inputs.split(' ').map(|name| folder.path(name)).collect();
    let mut args: Vec<_> = paths[1..].iter().map(String::as_str).collect();
    args.extend(["--bbox", "50,10,50.02,10.02"]);
    Built::from(&paths[0], &args)
}

/// The objects that the tasks give, as XML.
#[track_caller]
fn written(folder: &Folder, tasks: &str) -> Vec<String> {
    ends_with(0, folder, &format!("osmosis {tasks} --wx out.osm"));
    let xml = fs::read_to_string(folder.path("out.osm")).unwrap();
    let objects = xml.lines().skip(2).filter(|line| !line.contains("<bounds"));
    objects.map(String::from).collect()
}

/// Their kinds and ids, as in `n10 w100`.
#[track_caller]
fn ids(folder: &Folder, tasks: &str) -> String {
    let id = |line: &String| {
        let (kind, rest) = line.strip_prefix("  <")?.split_once(" id=\"")?;
        Some(format!("{}{}", &kind[..1], rest.split('"').next()?))
    };
    let ids: Vec<_> = written(folder, tasks).iter().filter_map(id).collect();
    ids.join(" ")
}

/// Nodes with ids from a shuffled list, of which every 50th is a bank.
fn many_nodes(ids: impl Iterator<Item = i64>, version: u32) -> String {
    let mut xml = String::new();
    for id in ids {
        let lat = 50.0 + (id % 199) as f64 / 1e4 + f64::from(version) / 1e5;
        let lon = 10.0 + (id % 197) as f64 / 1e4;
        let tags = if id % 50 == 0 {
            "<tag k='amenity' v='bank'/>"
        } else {
            ""
        };
        let position = format!("lat='{lat:.7}' lon='{lon:.7}'");
        writeln!(
            xml,
            "<node id='{id}' version='{version}' {position}>{tags}</node>"
        )
        .unwrap();
    }
    xml
}

//! o5m, change files, and the Osmosis tasks that filter and write OSM data.

pub mod common;
pub mod osm;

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

#[test]
fn o5m_gives_the_map_and_the_objects_that_xml_does() {
    let folder = with_week();
    assert!(map(&folder, "before.o5m").bytes == map(&folder, "before.osm").bytes);
    assert_eq!(
        written(&folder, "--rx before.o5m"),
        written(&folder, "--rx before.osm")
    );
}

#[test]
fn changes_in_any_format_give_the_later_map() {
    let folder = with_week();
    let after = map(&folder, "after.osm");
    assert!(after.bytes != map(&folder, "before.osm").bytes);
    for inputs in [
        "before.osm week.osc",
        "before.osm week.osc.gz",
        "before.osm week.osc.bz2",
        "before.o5m week.o5c",
        "before.osm before.o5m week.osc",
        "before.osm week.osc before.o5m week.o5c",
    ] {
        let changed = map(&folder, inputs);
        assert!(changed.bytes == after.bytes, "{inputs}");
        assert!(!changed.log.contains("older than"), "{}", changed.log);
    }
}

#[test]
fn a_pipeline_takes_changes_as_further_inputs() {
    let folder = with_week();
    let stages = "[ingest: {osm: [before.osm, week.osc]}, encode: {mapsforge: spec.map}]";
    let spec = format!("version: 1\njobs:\n  week:\n    stages: {stages}\n");
    folder.file("spec.yaml", spec);
    ends_with(0, &folder, "run spec.yaml");
    ends_with(0, &folder, "map before.osm week.osc -o plain.map");
    let read = |name| fs::read(folder.path(name)).unwrap();
    assert!(read("spec.map") == read("plain.map"));
}

#[test]
fn the_date_of_a_map_follows_its_changes() {
    let folder = with_week();
    let date = |line: &str| {
        ends_with(0, &folder, line);
        let bytes = fs::read(folder.path("out.map")).unwrap();
        let map = mapwright::mapsforge::MapFile::from_bytes(&bytes).unwrap();
        map.header().created_millis / 1000
    };
    let may_8 = date("map before.osm -o out.map") + 7 * 86_400;
    assert_eq!(date("map before.osm week.osc -o out.map"), may_8);
    let line = "osmosis --rxc week.osc --rx before.osm --ac --mw out.map";
    assert_eq!(date(line), may_8);
}

#[test]
fn old_changes_are_warned_of_and_a_map_keeps_the_newer_object() {
    let folder = with_week();
    let node =
        "<node id='20' version='2' timestamp='2024-01-15T00:00:00Z' lat='50.005' lon='10.005'/>";
    let changes = format!("<osmChange><modify>{node}</modify></osmChange>");
    folder.file("old.osc", changes);
    let built = map(&folder, "before.osm old.osc");
    built.only("amenity=cafe");
    let osmosis = ends_with(
        0,
        &folder,
        "osmosis -q --rxc old.osc --rx before.osm --ac --wb a",
    );
    for log in [built.log, osmosis] {
        assert!(log.contains("They end at 2024-01-15T00:00:00Z"), "{log}");
        assert!(log.contains("older than the extract for 1 object"), "{log}");
    }
}

#[test]
fn changes_spare_contours_with_the_same_ids_and_later_inputs() {
    let folder = with_week();
    folder.file(
        "own.osm",
        "<osm><node id='11' version='1' lat='50.017' lon='10.001'/>\
         <node id='20' version='1' lat='50.017' lon='10.009'/>\
         <way id='100' version='1'><nd ref='11'/><nd ref='20'/><tag k='highway' v='primary'/></way></osm>",
    );
    let expected = map(&folder, "after.osm own.osm");
    expected.only("highway=primary");
    for inputs in ["before.osm own.osm week.osc", "before.osm week.osc own.osm"] {
        assert!(map(&folder, inputs).bytes == expected.bytes, "{inputs}");
    }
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

#[test]
fn changes_reach_every_block_and_the_gaps_between_in_any_order() {
    let folder = Folder::new();
    let sorted = (0..40_000).map(|number| 1000 + 10 * number);
    let shuffled = (0..40_000).map(|number| 1000 + 10 * (number * 7919 % 40_000));
    folder.file(
        "sorted.osm",
        format!("<osm>{}</osm>", many_nodes(sorted, 2)),
    );
    folder.file(
        "shuffled.osm",
        format!("<osm>{}</osm>", many_nodes(shuffled, 2)),
    );
    let modified = many_nodes((0..450_000).step_by(25), 3);
    let deleted = many_nodes((0..450_000).step_by(350), 4);
    let changes = format!("<modify>{modified}</modify><delete>{deleted}</delete>");
    folder.file("c.osc", format!("<osmChange>{changes}</osmChange>"));
    let is_left = |id: &i64| id % 350 != 0;
    let left = many_nodes((0..450_000).step_by(25).filter(is_left), 3);
    folder.file("after.osm", format!("<osm>{left}</osm>"));

    let line = "osmosis --rx sorted.osm --tee --wb sorted.pbf --rxc c.osc --ac --wb applied.pbf";
    ends_with(0, &folder, line);
    let after = map(&folder, "after.osm").bytes;
    for inputs in ["sorted.pbf c.osc", "shuffled.osm c.osc", "applied.pbf"] {
        assert!(map(&folder, inputs).bytes == after, "{inputs}");
    }
}

#[test]
fn changes_far_away_do_not_widen_the_map_of_an_extract_without_a_box() {
    let folder = Folder::new();
    let nodes = "<node id='1' lat='50' lon='10'/><node id='2' lat='50.1' lon='10.1'/>";
    let extract = folder.file("extract", format!("<osm>{nodes}</osm>"));
    let far = "<create><node id='3' version='1' lat='52' lon='12'/></create>";
    let changes = folder.file("changes", format!("<osmChange>{far}</osmChange>"));

    let map = Built::from(extract, &[&changes]);
    assert_eq!(map.file().header().bounds.to_string(), "50,10,50.1,10.1");
}

#[test]
fn no_writer_replaces_the_map_or_the_mapping_of_another() {
    let folder = with_week();
    let line = "osmosis --rx before.osm --rx after.osm --mw file=a.map --mw file=a.map";
    let log = ends_with(2, &folder, line);
    assert!(log.contains("two tasks write a.map"), "{log}");

    folder.file("tags.xml", "<tag-mapping/>");
    let line = "osmosis --rx before.osm --tee --wx tags.xml --mw tag-conf-file=tags.xml";
    let log = ends_with(2, &folder, line);
    assert!(log.contains("both an input and the output"), "{log}");
}

#[test]
fn a_change_file_needs_an_input_before_it() {
    let folder = with_week();
    for inputs in ["week.osc", "week.o5c before.osm"] {
        let log = ends_with(2, &folder, &format!("map {inputs} -o out.map"));
        assert!(log.contains("Name it after its extract"), "{log}");
    }
}

#[test]
fn a_file_that_is_cut_off_gets_its_place_and_leaves_the_old_output() {
    let folder = with_week();
    folder.file("out", "old");
    let uses = [
        ("before.o5m", "map cut -o out"),
        ("before.o5m", "osmosis --rx cut --wb out"),
        ("week.o5c", "map before.osm cut -o out"),
        ("week.osc", "map before.osm cut -o out"),
        ("week.osc.gz", "map before.osm cut -o out"),
        ("week.osc.bz2", "map before.osm cut -o out"),
        (
            "week.osc",
            "osmosis --rxc cut --rx before.osm --ac --wx out",
        ),
    ];
    for (name, line) in uses {
        let bytes = fs::read(folder.path(name)).unwrap();
        for len in [bytes.len() / 3, bytes.len() / 2, bytes.len() - 2] {
            folder.file("cut", &bytes[..len]);
            let log = ends_with(1, &folder, line);
            let has_place = log.contains("cut: line ") || log.contains("cut: at byte offset ");
            assert!(has_place, "{name} at {len}: {log}");
            assert_eq!(fs::read(folder.path("out")).unwrap(), b"old");
        }
    }
}

#[test]
fn malformed_changes_are_refused_with_their_line() {
    let folder = with_week();
    for (inside, cause) in [
        ("<remove/>", "<remove> is not"),
        ("<node id='1' lat='1' lon='1'/>", "<node> is not"),
        ("<modify><node id='1'/></modify>", "lacks lat or lon"),
        ("<delete><way id='x'/></delete>", "not a number"),
    ] {
        folder.file("bad.osc", format!("<osmChange>\n{inside}</osmChange>"));
        let log = ends_with(1, &folder, "map before.osm bad.osc -o out.map");
        assert!(log.contains("line 2") && log.contains(cause), "{log}");
    }
}

#[test]
fn every_output_format_keeps_all_that_an_object_has() {
    let folder = with_week();
    let original = written(&folder, "--rx before.osm");
    let first = r#"  <node id="10" version="1" timestamp="2024-01-01T00:00:00Z" uid="7" user="Ann &amp; Bö" changeset="5" lat="50.0010001" lon="10.001"/>"#;
    assert_eq!(original[0], first);
    for writer in [
        "--wb a",
        "--wb a compress=none",
        "--wx a compressionMethod=gzip",
        "--wx a.bz2",
    ] {
        ends_with(0, &folder, &format!("osmosis --rx before.osm {writer}"));
        let name = writer.split(' ').nth(1).unwrap();
        assert_eq!(
            written(&folder, &format!("--rb {name}")),
            original,
            "{writer}"
        );
    }
}

#[test]
fn omitmetadata_leaves_out_versions_and_authors() {
    let folder = with_week();
    ends_with(
        0,
        &folder,
        "osmosis --rx before.osm --wb a omitmetadata=true",
    );
    let bare = r#"  <node id="10" version="-1" timestamp="1969-12-31T23:59:59Z" lat="50.0010001" lon="10.001"/>"#;
    assert_eq!(written(&folder, "--rb a")[0], bare);
}

#[test]
fn apply_change_gives_the_later_extract() {
    let folder = with_week();
    let after = written(&folder, "--rx after.osm");
    for changes in ["week.osc --sc --simc", "week.o5c"] {
        let tasks = format!("--rxc {changes} --rx before.osm --ac");
        assert_eq!(written(&folder, &tasks), after, "{changes}");
    }
}

#[test]
fn filters_keep_what_they_do_in_osmosis() {
    let folder = with_week();
    let west = "--bb right=10.002";
    for (tasks, expected) in [
        (
            "--tf accept-ways highway=* --tf reject-relations --un",
            "n10 n11 w100",
        ),
        (
            "--tf accept-nodes amenity=pub,bank --tf reject-ways",
            "n30 r200",
        ),
        (
            "--tf accept-node name=Closing%s\"soon\" --uw",
            "n20 w102 r200",
        ),
        (
            "--tf reject-ways highway=track --un",
            "n10 n11 n12 n30 w102 r200",
        ),
        (west, "n10 w100 w102 r200"),
        (
            &format!("{west} completeWays=yes"),
            "n10 n11 n12 w100 w102 r200",
        ),
        (
            "--bb left=10.014 completeRelations=yes",
            "n10 n11 n12 n30 w102 r200",
        ),
        ("--bb right=10.002 top=50.001", ""),
    ] {
        let tasks = format!("--rx before.osm {tasks}");
        assert_eq!(ids(&folder, &tasks), expected, "{tasks}");
    }
    let clipped = written(
        &folder,
        &format!("--rx before.osm {west} clipIncompleteEntities=true"),
    );
    let references = clipped.iter().filter(|line| line.contains(" ref="));
    assert_eq!(references.count(), 4);
}

#[test]
fn a_merge_chooses_by_its_method() {
    let folder = Folder::new();
    for (name, version, year) in [("a", 1, 2020), ("b", 2, 2021), ("c", 1, 2022)] {
        let metadata = format!("version='{version}' timestamp='{year}-01-01T00:00:00Z'");
        let way = format!("<way id='1' {metadata}><tag k='from' v='{name}'/></way>");
        folder.file(name, format!("<osm>{way}</osm>"));
    }
    for (method, winner) in [("version", "b"), ("timestamp", "c"), ("lastSource", "a")] {
        let merge = format!("--m 50 conflictResolutionMethod={method}");
        let merged = written(
            &folder,
            &format!("--rx a --rx b {merge} --rx c {merge} --lp 5"),
        );
        assert_eq!(merged[1], format!(r#"    <tag k="from" v="{winner}"/>"#));
    }
}

#[test]
fn a_merge_of_unsorted_data_asks_for_a_sort_which_may_be_in_place() {
    let folder = with_week();
    folder.file(
        "land.osm",
        "<osm><way id='5'/><node id='1' lat='1' lon='1'/><way id='-2'/></osm>",
    );
    let merge = "osmosis --rx before.osm --rx land.osm --m --wb out";
    let log = ends_with(1, &folder, merge);
    assert!(log.contains("land.osm: --merge needs sorted data, but node 1 comes after way 5"));
    ends_with(0, &folder, "osmosis --rx land.osm --s --wx land.osm");
    assert_eq!(ids(&folder, "--rx land.osm"), "n1 w-2 w5");
    ends_with(0, &folder, merge);
}

#[test]
fn a_file_is_the_same_whatever_the_threads_and_memory() {
    let folder = Folder::new();
    let shuffled = (0..60_000).map(|number| number * 7919 % 60_000);
    folder.file("a.osm", format!("<osm>{}</osm>", many_nodes(shuffled, 1)));
    let even = (0..90_000).step_by(2);
    folder.file("b.osm", format!("<osm>{}</osm>", many_nodes(even, 2)));
    let files = ["threads=1 memory=32M", "threads=3"].map(|resources| {
        let line = format!("osmosis --rx a.osm --s --rx b.osm --m --wb out {resources}");
        let log = ends_with(0, &folder, &line);
        assert!(log.contains("75,000 nodes"), "{log}");
        fs::read(folder.path("out")).unwrap()
    });
    assert!(files[0] == files[1]);
    ends_with(0, &folder, "validate --strict out");
}

#[test]
fn the_longest_row_of_tasks_fits_the_stack() {
    let folder = with_week();
    let merges = |count| "--rx before.osm --m ".repeat(count);
    let line = |count| format!("osmosis -q --rx before.osm {}--wb out", merges(count));
    ends_with(0, &folder, &line(499));
    assert!(ends_with(2, &folder, &line(500)).contains("more than 500 tasks"));
}

#[test]
fn a_transform_before_a_file_reaches_untagged_nodes_and_orders_tags_as_java() {
    let folder = Folder::new();
    let tags = "<tag k='z' v='1'/><tag k='a' v='1'/>";
    let nodes = format!("<node id='1' lat='1' lon='1'/><node id='2' lat='1' lon='1'>{tags}</node>");
    folder.file("in.osm", format!("<osm>{nodes}</osm>"));
    let rule = "<match><notag k='m' v='.*'/></match><output><copy-all/><tag k='m' v='1'/></output>";
    let rules = format!("<translations><translation>{rule}</translation></translations>");
    folder.file("tt.xml", rules);
    let lines = written(&folder, "--rx in.osm --tt tt.xml");
    let keys = lines.iter().filter_map(|line| line.split(" k=\"").nth(1));
    assert_eq!(keys.map(|key| &key[..1]).collect::<String>(), "mamz");
}

#[test]
fn a_pattern_that_takes_too_much_work_is_named() {
    let folder = Folder::new();
    let mut data = Osm::default();
    data.node((50.0, 10.0), &format!("name={}", "a".repeat(60)));
    folder.file("in.osm", data.xml());
    let rule = r"<match><tag k='name' v='(a|aa)+\1[bc]'/></match>";
    let rules = format!("<translations><translation>{rule}</translation></translations>");
    folder.file("tt.xml", rules);
    let log = ends_with(1, &folder, "osmosis --rx in.osm --tt tt.xml --mw out.map");
    assert!(log.contains("tt.xml: the pattern \"(a|aa)+"), "{log}");
}

#[test]
fn maps_after_a_tee_share_one_read_and_are_as_if_built_alone() {
    let folder = Folder::new();
    fs::copy(harbour(), folder.path("town.pbf")).unwrap();
    for tasks in [
        "--rb {}town.pbf",
        "--rb {}town.pbf --tf accept-ways highway=* --un",
    ] {
        let alone = osmosis(&folder, &format!("{tasks} --mw"));
        let tee = "--tee 3 outPipe.2=x --mw {}a.map tag-values=true --wb {}a.pbf --mw inPipe=x";
        let shared = osmosis(&folder, &format!("{tasks} {tee}"));
        assert!(shared.bytes == alone.bytes, "{tasks}");
        assert_eq!(
            shared.log.matches("Reading...").count(),
            1,
            "{}",
            shared.log
        );
        assert!(osmosis(&folder, "--rb {}a.pbf --mw").bytes == alone.bytes);
    }
}

#[test]
fn standard_input_serves_several_passes_and_xml_goes_to_standard_output() {
    let mut command = mapwright();
    command.args("osmosis --rx - --un --wx -".split(' '));
    command
        .pipe_stdin(project("corpus/cases/changes/before.osm"))
        .unwrap();
    let xml = String::from_utf8(command.output().unwrap().stdout).unwrap();
    assert_eq!(xml.matches("<node").count(), 4);
}

#[cfg(unix)]
#[test]
fn a_link_named_osmosis_takes_the_lax_forms_of_real_scripts() {
    use std::os::unix::ffi::OsStrExt;

    let folder = with_week();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_mapwright"), folder.path("osmosis")).unwrap();
    let line = "-q 2 --rx before.osm --mw file=a.map -b encoding=delta zoom-interval-conf=14,0,16,";
    let mut command = assert_cmd::Command::new(folder.path("osmosis"));
    command.current_dir(folder.path("")).args(line.split(' '));
    command.arg(std::ffi::OsStr::from_bytes(b"comment=\xa9 OSM"));
    command.assert().success();

    let bytes = fs::read(folder.path("a.map")).unwrap();
    let map = mapwright::mapsforge::MapFile::from_bytes(&bytes).unwrap();
    assert_eq!(map.header().comment.as_deref(), Some("© OSM"));
}

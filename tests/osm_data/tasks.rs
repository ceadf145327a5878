//! The Osmosis tasks that filter and write OSM data.

use super::*;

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

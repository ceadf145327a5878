//! o5m and change files.

use super::*;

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

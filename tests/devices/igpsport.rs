//! Names and the list of sums for iGPSPORT.

use super::*;

const BUILD: &str = "map in.pbf --device igpsport --country de -o out";

#[test]
fn the_map_is_named_and_listed() {
    let folder = workplace();
    run(&folder, 0, &format!("{BUILD} --created-by vendor-1.0"));
    assert_eq!(written(&folder), [IGPSPORT_MAP, MD5_LIST]);

    let map = map_of(read(&folder, &format!("out/{IGPSPORT_MAP}")));
    let list = format!(
        "MAP_NUM:1\r\nMAP_VER:130\r\n{}",
        md5_line(IGPSPORT_MAP, &map.bytes)
    );
    assert_eq!(read(&folder, &format!("out/{MD5_LIST}")), list.as_bytes());

    let header = map.file().header().clone();
    let intervals = header
        .sub_files
        .iter()
        .map(|sub_file| sub_file.interval.to_string());
    assert!(intervals.eq(["13,13,13", "14,14,14"]));
    assert_eq!(header.version, 3);
    assert_eq!(header.created_by.as_deref(), Some("vendor-1.0"));
    assert!(header.poi_tags.is_empty());
    assert!(header.way_tags.contains(&"highway=cycleway".to_owned()));
}

#[test]
fn a_later_map_removes_only_the_one_that_it_stands_for() {
    let folder = workplace();
    run(&folder, 0, BUILD);
    run(&folder, 0, &format!("{BUILD} --region-code 100"));
    let later = command(&folder, BUILD)
        .env("SOURCE_DATE_EPOCH", NEXT_DAY)
        .assert()
        .success();
    assert!(String::from_utf8_lossy(&later.get_output().stderr).contains(IGPSPORT_MAP));

    let maps = [
        "DE00002601023CE20I001001.map",
        "DE01002601013CE20I001001.map",
    ];
    assert_eq!(written(&folder), [maps[0], maps[1], MD5_LIST]);
    let lines = maps.map(|name| md5_line(name, &read(&folder, &format!("out/{name}"))));
    let list = format!("MAP_NUM:2\r\nMAP_VER:130\r\n{}", lines.concat());
    assert_eq!(read(&folder, &format!("out/{MD5_LIST}")), list.as_bytes());
}

#[test]
fn a_later_map_leaves_the_vendors_own_and_says_so() {
    let folder = workplace();
    run(&folder, 0, &format!("{BUILD} --created-by vendor"));
    let later = command(&folder, BUILD)
        .env("SOURCE_DATE_EPOCH", NEXT_DAY)
        .assert()
        .success();
    let log = String::from_utf8_lossy(&later.get_output().stderr);
    assert!(log.contains("covers the same ground"), "{log}");
    assert!(written(&folder).contains(&IGPSPORT_MAP.to_owned()));
}

#[test]
fn the_sums_of_other_maps_stay_and_that_of_a_rebuilt_one_does_not() {
    let folder = workplace();
    run(&folder, 0, BUILD);
    let stale = md5_line(IGPSPORT_MAP, b"stale");
    let vendors = md5_line("IT0000C", b"as the vendor has it");
    folder.file("out/IT0000C.map", "contours");
    folder.file(
        &format!("out/{MD5_LIST}"),
        format!("MAP_NUM:9\r\nMAP_VER:101\r\n{stale}{vendors}GONE:0\r\n"),
    );
    run(&folder, 0, BUILD);

    let ours = md5_line(IGPSPORT_MAP, &read(&folder, &format!("out/{IGPSPORT_MAP}")));
    let list = format!("MAP_NUM:2\r\nMAP_VER:101\r\n{ours}{vendors}");
    assert_eq!(read(&folder, &format!("out/{MD5_LIST}")), list.as_bytes());
}

#[test]
fn regions_are_numbered() {
    let folder = workplace();
    run(&folder, 0, &format!("{BUILD} --regions regions.json"));
    let starts: Vec<_> = written(&folder)
        .iter()
        .map(|name| name[..6].to_owned())
        .collect();
    assert_eq!(starts, ["DE0001", "DE0002", "DE0003", "map_md"]);

    let message = run(
        &folder,
        2,
        &format!("{BUILD} --regions regions.json --region-code 9998"),
    );
    assert!(message.contains("past 9999"), "{message}");
}

#[test]
fn a_map_that_fails_its_check_leaves_the_one_of_the_day_before() {
    for writer in ["mapwright", "vendor"] {
        fail_against_a_map_by(writer);
    }
}

fn fail_against_a_map_by(writer: &str) {
    let folder = workplace();
    run(&folder, 0, &format!("{BUILD} --created-by {writer}"));
    spec(
        &folder,
        "{mapsforge: out, device: igpsport, country: DE}",
        "verify: {min-size-ratio: 2}",
    );
    command(&folder, "run spec.yaml")
        .env("SOURCE_DATE_EPOCH", NEXT_DAY)
        .assert()
        .code(1);
    assert_eq!(written(&folder), [IGPSPORT_MAP, MD5_LIST]);
}

#[test]
fn a_pipeline_restores_a_lost_list() {
    let folder = workplace();
    spec(
        &folder,
        "{mapsforge: out, device: igpsport, country: DE}",
        "verify: {strict: true}",
    );
    run(&folder, 0, "run spec.yaml");
    fs::remove_file(folder.path(&format!("out/{MD5_LIST}"))).unwrap();
    assert!(run(&folder, 0, "run spec.yaml").contains("skipped"));
    assert_eq!(written(&folder), [IGPSPORT_MAP, MD5_LIST]);
}

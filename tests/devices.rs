//! Bike computers, packed maps, tag transforms and packages.

pub mod common;
pub mod osm;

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

mod wahoo {
    use super::*;

    #[test]
    fn a_tile_is_packed_as_they_ship_it_and_has_a_marker() {
        let folder = workplace();
        run(&folder, 0, "map in.pbf --device wahoo -o out");
        assert_eq!(written(&folder), ["135/81.map.lzma", "135/81.map.lzma.17"]);
        assert!(read(&folder, "out/135/81.map.lzma.17").is_empty());

        let packed = read(&folder, WAHOO_TILE);
        assert_eq!(
            packed[..13],
            *b"\x5d\0\0\x80\0\xff\xff\xff\xff\xff\xff\xff\xff"
        );
        let tile = unpack_lzma(&packed);
        let header = tile.file().header().clone();
        assert_eq!(header.version, 3);
        assert_eq!(
            header.bounds,
            mapwright::mapsforge::TileId::new(8, 135, 81).bounds()
        );
        assert_eq!(header.sub_files.len(), 1);
        assert_eq!(header.sub_files[0].interval.to_string(), "12,0,17");
        assert!(!tile.with("landuse=building").is_empty());
        assert!(tile.with("building=house").is_empty());
    }

    #[test]
    fn the_marker_takes_a_number() {
        let folder = workplace();
        run(
            &folder,
            0,
            "map in.pbf --device wahoo --marker-number 12 -o out",
        );
        assert_eq!(written(&folder), ["135/81.map.lzma", "135/81.map.lzma.12"]);
    }

    #[test]
    fn an_own_mapping_replaces_the_profile_and_still_gets_land() {
        let folder = workplace();
        folder.file(
            "own.yaml",
            "version: 1\ntag-values: true\nways: [{key: building, value: house, zoom: 14}]",
        );
        run(
            &folder,
            0,
            "map in.pbf --device wahoo --profile own.yaml -o out",
        );
        let tile = unpack_lzma(&read(&folder, WAHOO_TILE));
        let mut tags = tile.file().header().way_tags.clone();
        tags.sort();
        assert_eq!(tags, ["building=house", "natural=nosea", "natural=sea"]);
        assert_eq!(tile.file().header().version, 3);
    }

    #[test]
    fn a_tunnel_is_lifted_to_the_ground() {
        let folder = Folder::new();
        let mut osm = Osm::within(54.4, 10.4, 54.6, 10.6);
        osm.way(
            &[(54.5, 10.5), (54.5, 10.501)],
            "highway=primary,tunnel=yes,layer=-2",
        );
        folder.file("in.osm", osm.xml());
        run(&folder, 0, "map in.osm --device wahoo -o out");
        let road = unpack_lzma(&read(&folder, WAHOO_TILE)).only("tunnel=yes");
        assert!(!road.has("layer=-2"), "{road:?}");
    }

    #[test]
    fn a_house_number_comes_along_but_adds_no_object() {
        let folder = Folder::new();
        let mut osm = Osm::within(54.4, 10.4, 54.6, 10.6);
        osm.node((54.5, 10.5), "amenity=cafe,addr:housenumber=1");
        osm.node((54.5, 10.501), "addr:housenumber=2");
        folder.file("in.osm", osm.xml());
        run(&folder, 0, "map in.osm --device wahoo -o out");
        let tile = unpack_lzma(&read(&folder, WAHOO_TILE));
        assert!(tile.only("amenity=cafe").has("number=1"));
        assert!(tile.with("number=2").is_empty());
    }

    #[test]
    fn a_tile_of_only_sea_and_land_is_not_written() {
        let folder = Folder::new();
        let mut osm = Osm::within(54.4, 11.2, 54.6, 11.3);
        osm.way(&[(54.5, 11.21), (54.5, 11.22)], "highway=primary");
        osm.way(
            &square(54.4, 11.2, 54.6, 11.3),
            "natural=sea,area=yes,layer=-5",
        );
        folder.file("in.osm", osm.xml());
        run(&folder, 0, "map in.osm --device wahoo -o out");
        assert_eq!(written(&folder), ["135/81.map.lzma", "135/81.map.lzma.17"]);
    }

    #[test]
    fn tiles_are_picked_by_the_box_of_the_input_or_the_user() {
        for (east_of_box, options, tiles) in [
            (11.3, "", 2),
            (11.245, "", 1),
            (11.3, " --bbox 54.162434,9.84375,54.977614,11.25", 1),
        ] {
            let folder = Folder::new();
            folder.file("in.osm", two_tiles(east_of_box));
            run(
                &folder,
                0,
                &format!("map in.osm --device wahoo -o out{options}"),
            );
            assert_eq!(written(&folder).len(), 2 * tiles, "{east_of_box}{options}");
        }
    }

    #[test]
    fn a_region_picks_tiles_and_does_not_cut_them() {
        let folder = workplace();
        folder.file("in.osm", two_tiles(11.3));
        run(&folder, 0, "map in.osm --device wahoo -o all");
        // The regions lie in the western tile, far from the road.
        run(
            &folder,
            0,
            "map in.osm --device wahoo --regions regions.json -o out",
        );
        assert_eq!(written(&folder), ["135/81.map.lzma", "135/81.map.lzma.17"]);
        let roads = |name| unpack_lzma(&read(&folder, name)).with("highway=primary");
        assert_eq!(roads(WAHOO_TILE), roads("all/135/81.map.lzma"));
    }

    #[test]
    fn each_region_can_have_a_folder() {
        let folder = workplace();
        run(
            &folder,
            0,
            "map in.pbf --device wahoo --regions regions.json --region-ids harbour/* -o out/{id}",
        );
        let maps: Vec<_> = written(&folder).into_iter().step_by(2).collect();
        assert_eq!(
            maps,
            [
                "harbour/east/135/81.map.lzma",
                "harbour/west/135/81.map.lzma"
            ]
        );
    }

    #[test]
    fn the_library_and_a_pipeline_give_what_the_command_gives() {
        let folder = workplace();
        run(&folder, 0, "map in.pbf --device wahoo --threads 1 -o out");
        let settings =
            map::Settings::new(harbour(), folder.path("library")).device(map::Device::Wahoo);
        let outcomes = map::build_all(&[settings], &Silent).unwrap();
        spec(
            &folder,
            "{mapsforge: job, device: wahoo}",
            "verify: {roundtrip: true, strict: true}",
        );
        run(&folder, 0, "run spec.yaml");

        assert!(fs::read(&outcomes[0].output).unwrap() == read(&folder, WAHOO_TILE));
        assert!(read(&folder, "job/135/81.map.lzma") == read(&folder, WAHOO_TILE));
    }

    #[test]
    fn a_pipeline_without_any_tile_fails() {
        let folder = workplace();
        spec(
            &folder,
            "{mapsforge: out, device: wahoo, bbox: [1, 1, 2, 2]}",
            "package: {zip: out.zip}",
        );
        assert!(run(&folder, 1, "run spec.yaml").contains("no tile has any data"));
        assert!(!Path::new(&folder.path("out.zip")).exists());
    }
}

mod igpsport {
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
}

#[test]
fn options_that_do_not_suit_the_device_are_refused() {
    let folder = workplace();
    for (options, cause) in [
        ("--device garmin", "choose wahoo or igpsport"),
        ("--device igpsport", "needs a country"),
        ("--device igpsport --country ../", "two letters"),
        (
            "--device igpsport --country DE --region-code 10000",
            "0 to 9999",
        ),
        ("--device wahoo --country DE", "is for the device igpsport"),
        ("--marker-number 12", "is for the device wahoo"),
        ("--device wahoo --grid 9", "its own layout"),
        ("--device wahoo --tag-values", "version 3"),
        ("--device wahoo --preferred-languages en,de", "one language"),
        ("--device wahoo -o out/{x}/{y}.map", "must be a folder"),
        ("--device wahoo -o regions.json", "must be a folder"),
    ] {
        let message = run(&folder, 2, &format!("map in.pbf -o out {options}"));
        assert!(message.contains(cause), "{options}: {message}");
    }
    assert_eq!(folder.names(), ["in.pbf", "regions.json"]);
}

#[test]
fn the_profiles_of_devices_have_no_idle_rule() {
    for name in ["wahoo", "igpsport"] {
        let printed = run(&Folder::new(), 0, &format!("profile convert {name}"));
        assert!(!printed.contains("warning"), "{printed}");
    }
}

/// Writes `spec.yaml`, with one job that encodes `in.pbf` and has one more stage.
fn spec(folder: &Folder, encode: &str, last_stage: &str) {
    let stages = format!("[{{ingest: {{osm: in.pbf}}}}, {{encode: {encode}}}, {{{last_stage}}}]");
    folder.file(
        "spec.yaml",
        format!("version: 1\njobs:\n  job:\n    stages: {stages}\n"),
    );
}

mod transforms {
    use super::*;

    #[test]
    fn they_apply_in_order_before_the_profile() {
        let folder = Folder::new();
        let first = folder.file("first.xml", RENAME);
        let second = folder.file(
            "second.xml",
            RENAME
                .replace("trunk", "motorway")
                .replace("primary", "trunk"),
        );
        let map = Built::from(
            harbour(),
            &["--tag-transform", &first, "--tag-transform", &second],
        );
        assert!(map.with("highway=primary").is_empty());
        assert!(!map.with("highway=motorway").is_empty());
    }

    #[test]
    fn a_broken_one_is_refused_with_its_line() {
        let folder = workplace();
        folder.file("t.xml", RENAME.replace("primary", "("));
        let message = run(&folder, 1, "map in.pbf --tag-transform t.xml -o out.map");
        assert!(message.contains("t.xml: line 2"), "{message}");

        spec(
            &folder,
            "{mapsforge: out.map, tag-transform: t.xml}",
            "verify: {}",
        );
        assert!(run(&folder, 2, "plan spec.yaml").contains("t.xml: line 2"));
    }

    #[test]
    fn a_change_to_one_makes_its_job_due() {
        let folder = workplace();
        folder.file("t.xml", RENAME);
        spec(
            &folder,
            "{mapsforge: out.map, tag-transform: t.xml}",
            "verify: {}",
        );
        run(&folder, 0, "run spec.yaml");
        assert!(run(&folder, 0, "plan spec.yaml").starts_with("skip"));
        folder.file("t.xml", RENAME.replace("trunk", "motorway"));
        assert!(run(&folder, 0, "plan spec.yaml").contains("t.xml has changed"));
    }

    #[test]
    fn only_jobs_with_the_same_one_share_a_read() {
        let folder = workplace();
        folder.file("t.xml", RENAME);
        let job = |name: &str, option: &str| {
            format!(
                "  {name}: {{stages: [{{ingest: {{osm: in.pbf}}}}, {{encode: {{mapsforge: {name}.map{option}}}}}]}}\n"
            )
        };
        let with = ", tag-transform: t.xml";
        folder.file(
            "spec.yaml",
            [
                "version: 1\njobs:\n",
                &job("a", with),
                &job("b", ""),
                &job("c", with),
            ]
            .concat(),
        );

        assert_eq!(
            run(&folder, 0, "run spec.yaml").matches("Reading").count(),
            2
        );
        let has_trunk = |name| !map_of(read(&folder, name)).with("highway=trunk").is_empty();
        assert_eq!(
            ["a.map", "b.map", "c.map"].map(has_trunk),
            [true, false, true]
        );
    }
}

mod packed {
    use super::*;

    const NAMES: [&str; 3] = ["town.map.lzma", "town.map.gz", "town.zip"];

    fn built() -> Folder {
        let folder = workplace();
        for name in ["town.map"].iter().chain(&NAMES) {
            let printed = run(&folder, 0, &format!("-q map in.pbf --sea none -o {name}"));
            assert_eq!(printed, "");
        }
        folder
    }

    #[test]
    fn the_name_of_the_output_chooses_the_container() {
        let folder = built();
        let plain = read(&folder, "town.map");
        assert!(unpack_lzma(&read(&folder, NAMES[0])).bytes == plain);
        assert!(unzip(&read(&folder, NAMES[2])) == [("town.map".to_owned(), plain.clone())].into());

        let mut decoder = flate2::read::GzDecoder::new(Cursor::new(read(&folder, NAMES[1])));
        let mut inflated = Vec::new();
        decoder.read_to_end(&mut inflated).unwrap();
        assert!(inflated == plain);
        assert_eq!(decoder.header().unwrap().filename(), Some(&b"town.map"[..]));
    }

    #[test]
    fn every_check_opens_them_by_content() {
        let folder = built();
        let dump = run(&folder, 0, "dump town.map");
        for (name, container) in NAMES.into_iter().zip(["lzma", "gzip", "zip"]) {
            let packed = read(&folder, name);
            assert_eq!(
                Format::of(&Input::from_bytes(&packed)).unwrap(),
                Some(Format::Mapsforge)
            );
            folder.file("input", &packed);
            assert_eq!(
                run(&folder, 0, "validate --strict input"),
                "input: valid (Mapsforge)\n"
            );
            assert!(run(&folder, 0, "dump input") == dump);
            assert!(run(&folder, 0, "roundtrip input").contains("identical"));
            run(&folder, 0, "preview input -o input.png");

            let info: Value = serde_json::from_str(&run(&folder, 0, "info --json input")).unwrap();
            assert_eq!(
                info["packing"],
                serde_json::json!({"container": container, "bytes": packed.len()})
            );
        }
    }

    #[test]
    fn a_pipeline_counts_what_they_hold() {
        let folder = built();
        let check = |least| {
            let stage =
                format!("{{verify: {{files: town.*, roundtrip: true, min-ways: {least}}}}}");
            folder.file(
                "spec.yaml",
                format!("version: 1\njobs: {{check: {{stages: [{stage}]}}}}"),
            );
        };
        check(50);
        run(&folder, 0, "run spec.yaml");
        check(5000);
        assert!(run(&folder, 1, "run spec.yaml").contains("town.zip: min-ways is 5,000"));
    }

    #[test]
    fn one_that_is_cut_off_gets_its_place_and_leaves_the_old_dump() {
        let folder = built();
        folder.file("dump.jsonl", "old");
        for name in NAMES {
            let packed = read(&folder, name);
            for len in [200, packed.len() / 2, packed.len() - 1] {
                folder.file("input", &packed[..len]);
                let finding = run(&folder, 1, "validate input");
                assert!(
                    finding.contains(&format!("packed.cut-off at byte {len}")),
                    "{name}: {finding}"
                );
                let error = run(&folder, 1, "dump input -o dump.jsonl");
                assert!(
                    error.contains(&format!("input: at byte offset {len}")),
                    "{name}: {error}"
                );
            }
        }
        assert_eq!(read(&folder, "dump.jsonl"), b"old");
    }

    #[test]
    fn a_changed_byte_is_found() {
        let folder = built();
        for name in NAMES {
            let mut packed = read(&folder, name);
            let middle = packed.len() / 2;
            packed[middle] ^= 0x10;
            let report = verify::validate(&Input::from_bytes(&packed)).unwrap();
            assert!(
                report.findings[0].code.starts_with("packed."),
                "{name}: {report:?}"
            );
        }
    }

    fn gzipped(content: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(content).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn an_offset_inside_the_map_is_said_to_be_so() {
        let folder = built();
        folder.file("input", gzipped(&read(&folder, "town.map")[..60]));
        assert!(run(&folder, 1, "validate input").contains("of the unpacked map"));
        assert!(run(&folder, 1, "info input").contains("input (unpacked): at byte offset"));
    }

    #[test]
    fn a_bomb_is_stopped_at_the_limit_and_leaves_no_file() {
        let folder = Folder::new();
        let megabyte = gzipped(&[0; 1 << 20]);
        folder.file(
            "bomb",
            [gzipped(b"mapsforge binary OSM"), megabyte.repeat(1000)].concat(),
        );
        let stopped = command(&folder, "validate bomb")
            .env("TMPDIR", folder.path(""))
            .assert()
            .code(1);
        assert!(String::from_utf8_lossy(&stopped.get_output().stdout).contains("packed.too-large"));
        assert_eq!(folder.names(), ["bomb"]);
    }

    #[test]
    fn a_container_of_something_else_is_not_called_damaged() {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        zip.start_file("fake.map", zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(b"only text").unwrap();
        let folder = Folder::new();
        let path = folder.file("input", zip.finish().unwrap().into_inner());
        assert!(fails(1, &["info", &path]).contains("this is a zip archive"));
    }
}

mod packages {
    use super::*;

    const WAHOO: &str = "{mapsforge: out, device: wahoo}";
    const PACKAGE: &str = "package: {zip: all.zip}";

    #[test]
    fn one_holds_what_the_job_published_and_nothing_else() {
        let folder = workplace();
        fs::create_dir(folder.path("out")).unwrap();
        folder.file("out/notes.txt", "not ours");
        spec(&folder, WAHOO, PACKAGE);
        run(&folder, 0, "run spec.yaml");

        let entries = unzip(&read(&folder, "all.zip"));
        assert!(entries.keys().eq(["135/81.map.lzma", "135/81.map.lzma.17"]));
        assert!(entries["135/81.map.lzma"] == read(&folder, WAHOO_TILE));
    }

    #[test]
    fn names_count_from_the_folder_that_holds_maps_and_datasets() {
        let folder = workplace();
        let feed = project("corpus/samples/harbour-gtfs");
        let more =
            format!("ingest: {{gtfs: {feed:?}}}}}, {{encode: {{raptor: out/buses}}}}, {{{PACKAGE}");
        spec(
            &folder,
            "{mapsforge: 'out/maps/{id}.map', regions: regions.json}",
            &more,
        );
        run(&folder, 0, "run spec.yaml");
        let mut files = written(&folder);
        files.retain(|name| !name.contains("/."));
        files.sort();
        assert_eq!(
            unzip(&read(&folder, "all.zip"))
                .into_keys()
                .collect::<Vec<_>>(),
            files
        );
    }

    #[test]
    fn another_place_and_other_threads_give_the_same_bytes() {
        let zip = |threads| {
            let folder = workplace();
            spec(
                &folder,
                "{mapsforge: out, device: igpsport, country: DE, regions: regions.json}",
                PACKAGE,
            );
            run(&folder, 0, &format!("run spec.yaml --threads {threads}"));
            read(&folder, "all.zip")
        };
        let first = zip(1);
        assert!(first == zip(3));
        // The first header's time and date: midnight of 1 January 1980.
        assert_eq!(first[10..14], [0, 0, 0x21, 0]);
    }

    #[test]
    fn its_md5_list_names_only_its_own_maps() {
        let folder = workplace();
        run(
            &folder,
            0,
            "map in.pbf --device igpsport --country AT -o out",
        );
        spec(
            &folder,
            "{mapsforge: out, device: igpsport, country: DE}",
            PACKAGE,
        );
        run(&folder, 0, "run spec.yaml");
        let entries = unzip(&read(&folder, "all.zip"));
        let list = format!(
            "MAP_NUM:1\r\nMAP_VER:130\r\n{}",
            md5_line(IGPSPORT_MAP, &entries[IGPSPORT_MAP])
        );
        assert_eq!(entries[MD5_LIST], list.as_bytes());
    }

    #[test]
    fn it_is_skipped_until_it_or_a_member_is_lost() {
        let folder = workplace();
        spec(&folder, WAHOO, PACKAGE);
        run(&folder, 0, "run spec.yaml");
        let first = read(&folder, "all.zip");
        assert!(run(&folder, 0, "plan spec.yaml").starts_with("skip"));
        assert!(!run(&folder, 0, "run spec.yaml").contains("Zipping"));

        fs::remove_file(folder.path("all.zip")).unwrap();
        assert!(run(&folder, 0, "plan spec.yaml").contains("all.zip is missing"));
        assert!(!run(&folder, 0, "run spec.yaml").contains("Reading"));
        assert!(read(&folder, "all.zip") == first);

        fs::remove_file(folder.path("out/135/81.map.lzma.17")).unwrap();
        run(&folder, 0, "run spec.yaml");
        assert_eq!(written(&folder).len(), 2);
    }

    #[test]
    fn a_job_that_fails_leaves_the_old_one() {
        let folder = workplace();
        folder.file("all.zip", "old");
        spec(
            &folder,
            WAHOO,
            &format!("verify: {{min-ways: 5000}}}}, {{{PACKAGE}"),
        );
        run(&folder, 1, "run spec.yaml");
        assert_eq!(read(&folder, "all.zip"), b"old");
        assert!(written(&folder).is_empty());
    }

    #[test]
    fn its_job_is_not_split_across_machines() {
        let folder = workplace();
        spec(
            &folder,
            "{mapsforge: 'out/{id}.map', regions: regions.json}",
            PACKAGE,
        );
        run(&folder, 0, "run spec.yaml --part 1/2");
        assert_eq!(unzip(&read(&folder, "all.zip")).len(), 3);
    }

    #[test]
    fn a_stage_in_the_wrong_place_is_refused() {
        let folder = workplace();
        for (stages, cause) in [
            ("package: {zip: a.zip}}, {verify: {}", "must be the last"),
            ("package: {zip: '{id}.zip'}", "takes one path"),
            ("package: {zip: in.pbf}", "is overwritten"),
            ("package: {zip: out.map}", "both write"),
        ] {
            spec(&folder, "{mapsforge: out.map}", stages);
            let message = run(&folder, 2, "plan spec.yaml");
            assert!(
                message.contains("line 4") && message.contains(cause),
                "{message}"
            );
        }
    }
}

/// Against the recipe of wahooMapsCreator, and the tile that it ships.
mod conformance {
    use super::*;

    const TILE: &str = "134/89.map.lzma";

    fn extract() -> String {
        let path = testdata("changes/liechtenstein-2021-10-21.osm.pbf");
        path.to_str().unwrap().to_owned()
    }

    /// By `xz`, which shares no code with us.
    fn unpacked(path: impl AsRef<Path>) -> Built {
        let xz = Command::new("xz")
            .args(["-dc", "--format=lzma"])
            .arg(path.as_ref())
            .output()
            .unwrap();
        assert!(xz.status.success());
        map_of(xz.stdout)
    }

    /// Their lists of tags as the expressions of `osmium tags-filter`.
    fn their_filter() -> Vec<String> {
        let lists = fs::read(testdata("wahoo-tile/tags-to-keep.json")).unwrap();
        let lists: BTreeMap<String, BTreeMap<String, Value>> =
            serde_json::from_slice(&lists).unwrap();
        let expression = |(key, values): (String, Value)| match values {
            Value::String(value) if value.is_empty() => key,
            Value::String(value) => format!("{key}={value}"),
            values => {
                let values: Vec<String> = serde_json::from_value(values).unwrap();
                format!("{key}={}", values.join(","))
            }
        };
        lists.into_values().flatten().map(expression).collect()
    }

    #[test]
    #[ignore = "needs real data, osmium and xz"]
    fn the_profile_keeps_what_their_filter_and_mapping_keep() {
        let folder = Folder::new();
        let mut filter = Command::new("osmium");
        filter.args(["tags-filter", "-o", &folder.path("kept.pbf"), &extract()]);
        assert!(filter.args(their_filter()).status().unwrap().success());
        command(
            &folder,
            "map kept.pbf --device wahoo -o theirs --tag-conf-file",
        )
        .arg(testdata("tag-mappings/wahoo-tag-wahoo-poi.xml"))
        .arg("--tag-transform")
        .arg(testdata("tag-transforms/wahoo.xml"))
        .assert()
        .success();
        command(&folder, "map --device wahoo -o ours")
            .arg(extract())
            .assert()
            .success();

        let [theirs, ours] = ["theirs", "ours"].map(|name| {
            let objects = unpacked(folder.path(&format!("{name}/{TILE}"))).objects(17);
            let spelled = |object: Object| {
                format!(
                    "{:?} from zoom {} at {:?}",
                    object.tags, object.zoom, object.paths
                )
            };
            objects.into_iter().map(spelled).collect::<BTreeSet<_>>()
        });
        let differing: Vec<_> = theirs.symmetric_difference(&ours).collect();
        println!("{} of {} objects differ", differing.len(), theirs.len());
        assert!(theirs.len() > 9000);
        assert!(
            differing.len() * 200 <= theirs.len(),
            "{:#.200?}",
            &differing[..20]
        );
    }

    /// The shipped tile was made with an earlier mapping, which stored other details. So only kinds and names count.
    #[test]
    #[ignore = "needs real data, xz and the official tools"]
    fn one_command_gives_the_roads_water_and_places_of_the_shipped_tile() {
        const KEYS: [&str; 5] = [
            "highway=",
            "railway=",
            "waterway=",
            "natural=water",
            "place=",
        ];
        const DROPPED_SINCE: [&str; 4] = [
            "highway=raceway",
            "railway=platform",
            "waterway=drain",
            "place=country",
        ];

        let folder = Folder::new();
        let build = "map --device wahoo --zoom-interval-conf 10,0,17 -o out";
        command(&folder, build).arg(extract()).assert().success();
        assert_eq!(written(&folder), [TILE.to_owned(), format!("{TILE}.17")]);
        let ours = unpacked(folder.path(&format!("out/{TILE}")));
        tool(
            "reference",
            ["check", &folder.file("ours.map", &ours.bytes)],
        );

        let census = |map: &Built| {
            let mut counts = BTreeMap::<_, usize>::new();
            for object in map.objects(17) {
                let name = object.tags.iter().find(|tag| tag.starts_with("name="));
                let kinds = object
                    .tags
                    .iter()
                    .filter(|tag| KEYS.iter().any(|key| tag.starts_with(key)));
                for kind in kinds.filter(|kind| !DROPPED_SINCE.contains(&kind.as_str())) {
                    *counts.entry((kind.clone(), name.cloned())).or_default() += 1;
                }
            }
            counts
        };
        let shipped = census(&unpacked(testdata("wahoo-tile/89.map.lzma")));
        let ours = census(&ours);
        let lacking =
            |(key, count): (_, &usize)| count.saturating_sub(*ours.get(key).unwrap_or(&0));
        let missing: usize = shipped.iter().map(lacking).sum();
        let total: usize = shipped.values().sum();
        println!("{missing} of {total} objects are missing");
        assert!(total > 7000);
        assert!(missing * 200 <= total);
    }

    #[test]
    #[ignore = "needs real data"]
    fn the_shipped_tile_is_opened_as_it_is() {
        let input = Input::open(testdata("wahoo-tile/89.map.lzma")).unwrap();
        assert!(verify::validate(&input).unwrap().is_strictly_valid());
        assert_eq!(verify::round_trip(&input).unwrap().mismatch, None);
    }

    #[test]
    #[ignore = "needs real data and the official tools"]
    fn the_igpsport_profile_keeps_what_their_transform_and_mapping_keep() {
        let folder = Folder::new();
        let andorra = testdata("osm/andorra-2025.osm.pbf");
        let build = |name: &str| {
            let mut command = command(
                &folder,
                &format!("map --device igpsport --country AD -o {name}"),
            );
            command.arg(&andorra);
            command
        };
        build("ours").assert().success();
        build("theirs")
            .arg("--tag-conf-file")
            .arg(testdata("tag-mappings/igpsport.xml"))
            .arg("--tag-transform")
            .arg(testdata("tag-transforms/igpsport.xml"))
            .assert()
            .success();

        const NAME: &str = "AD000025011936O2BW008007.map";
        tool(
            "reference",
            ["check", &folder.path(&format!("ours/{NAME}"))],
        );
        let [theirs, ours] = ["theirs", "ours"].map(|name| {
            let objects = map_of(read(&folder, &format!("{name}/{NAME}"))).objects(14);
            let ways = objects
                .into_iter()
                .filter(|object| object.paths[0].len() > 1);
            ways.map(|way| format!("{way:?}")).collect::<BTreeSet<_>>()
        });
        let missing = theirs.difference(&ours).count();
        println!("{missing} of {} ways are missing", theirs.len());
        assert!(theirs.len() > 5000);
        assert!(missing * 200 <= theirs.len());
    }
}

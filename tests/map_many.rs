//! Many maps from one read: regions, grids, and several requests through the library.

pub mod common;
pub mod osm;

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, UNIX_EPOCH};

use mapwright::map::{self, ByteSize, Settings};
use mapwright::mapsforge::{MapFile, TileId};
use mapwright::{Progress, Silent};
use osm::{Built, Folder, Osm, case, fails, harbour};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

const TOWN: [[f64; 2]; 4] = [
    [10.48, 54.49],
    [10.52, 54.49],
    [10.52, 54.51],
    [10.48, 54.51],
];

/// Positions are [lon, lat].
fn feature(id: &str, ring: &[[f64; 2]]) -> Value {
    let ring = [ring, &ring[..1]].concat();
    json!({"type": "Feature", "properties": {"id": id}, "geometry": {"type": "Polygon", "coordinates": [ring]}})
}

/// With the first feature on line 2.
fn collection(features: &[Value]) -> String {
    let lines: Vec<_> = features.iter().map(Value::to_string).collect();
    format!(
        "{{\"type\": \"FeatureCollection\", \"features\": [\n{}]}}",
        lines.join(",\n")
    )
}

fn settings(input: &Path, output: String) -> Settings {
    Settings::new(input, output).created(UNIX_EPOCH + Duration::from_secs(1_767_225_600))
}

/// The bytes of a map that is built by itself.
fn alone(input: &Path, configure: impl FnOnce(Settings) -> Settings) -> Vec<u8> {
    let folder = Folder::new();
    map::build(
        &configure(settings(input, folder.path("alone.map"))),
        &Silent,
    )
    .unwrap();
    fs::read(folder.path("alone.map")).unwrap()
}

/// Runs `map` on the sample town, which must exit with this code, and returns its standard error.
fn map_harbour(code: i32, args: &[&str]) -> String {
    fails(
        code,
        &[&["map", harbour().to_str().unwrap()], args].concat(),
    )
}

fn triangle() -> impl Strategy<Value = Vec<[f64; 2]>> {
    let corner = (10.45..10.55, 54.47..54.53).prop_map(|(lon, lat)| [lon, lat]);
    prop::collection::vec(corner, 3..6)
}

fn seeded(cases: u32) -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::with_cases(cases)
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_region_has_the_bytes_that_it_has_alone(
        rings in prop::collection::vec(triangle(), 2..6),
        threads in 1..5_usize,
        memory in prop::sample::select(vec![32 << 20, 1 << 30]),
        profile in prop::sample::select(vec!["default", "outdoor", "classic"]),
        tag_values: bool,
    ) {
        let folder = Folder::new();
        let styled = |settings: Settings| settings.tag_conf_file(profile).tag_values(tag_values);
        let features: Vec<_> = (rings.iter().enumerate())
            .map(|(index, ring)| feature(&format!("in/{index}"), ring))
            .collect();
        let together = styled(settings(&harbour(), folder.path("{id}.map")))
            .regions(folder.file("regions", collection(&features)))
            .threads(NonZeroUsize::new(threads).unwrap())
            .memory(ByteSize(memory));

        let outcomes = map::build_all(&[together], &Silent).unwrap();
        prop_assert_eq!(outcomes.len(), features.len());
        for (outcome, feature) in outcomes.iter().zip(&features) {
            let polygon = folder.file("polygon", feature.to_string());
            let expected = alone(&harbour(), |settings| styled(settings).clip_polygon(polygon));
            prop_assert!(fs::read(&outcome.output).unwrap() == expected, "{:?}", outcome.id);
        }
    }
}

#[test]
fn a_tile_of_a_grid_has_the_bytes_of_its_box_alone() {
    for (input, zoom) in [(harbour(), 14), (case("lake-cut-at-edge").into(), 12)] {
        let folder = Folder::new();
        let grid = settings(&input, folder.path("{z}/{x}/{y}.map")).grid(zoom);
        let outcomes = map::build_all(&[grid], &Silent).unwrap();
        assert!(outcomes.len() >= 2);
        for outcome in outcomes {
            let id = outcome.id.unwrap();
            let numbers: Vec<u32> = id.split('/').map(|part| part.parse().unwrap()).collect();
            let bounds = TileId::new(zoom, numbers[1], numbers[2]).bounds();
            let bytes = fs::read(folder.path(&format!("{id}.map"))).unwrap();
            assert!(
                bytes == alone(&input, |settings| settings.bbox(bounds)),
                "{id}"
            );
        }
    }
}

#[test]
fn a_grid_writes_the_tiles_that_a_feature_touches_and_no_others() {
    // At zoom 8, the road crosses three columns and has no node in the second.
    let mut data = Osm::default();
    data.way(&[(50.0, 9.0), (50.0, 12.0)], "highway=motorway");
    data.node((48.0, 9.0), "place=city");
    let folder = Folder::new();
    let input = folder.file("in", data.xml());
    fails(
        0,
        &["map", &input, "--grid", "8", "-o", &folder.path("{x}-{y}")],
    );
    assert_eq!(
        folder.names(),
        ["134-86", "134-88", "135-86", "136-86", "in"]
    );
}

#[derive(Default)]
struct Reads(AtomicUsize);

impl Progress for Reads {
    fn stage(&self, name: &str, _: u64) {
        self.0
            .fetch_add(usize::from(name == "Reading"), Ordering::Relaxed);
    }
}

#[test]
fn requests_that_differ_in_all_but_their_input_share_a_read() {
    let variants: [fn(Settings) -> Settings; 4] = [
        |settings| settings,
        |settings| {
            settings
                .tag_conf_file("outdoor")
                .preferred_languages(["ru"])
        },
        |settings| settings.tag_values(true).debug_file(true),
        |settings| settings.zoom_interval_conf("10,0,17".parse().unwrap()),
    ];
    let folder = Folder::new();
    let requests: Vec<_> = (variants.iter().enumerate())
        .map(|(index, variant)| variant(settings(&harbour(), folder.path(&index.to_string()))))
        .collect();

    let reads = Reads::default();
    let outcomes = map::build_all(&requests, &reads).unwrap();
    assert_eq!(reads.0.into_inner(), 1);
    for (outcome, variant) in outcomes.iter().zip(variants) {
        assert!(fs::read(&outcome.output).unwrap() == alone(&harbour(), variant));
    }
}

#[test]
fn a_map_that_fails_stops_no_other() {
    let folder = Folder::new();
    let regions = folder.file(
        "regions",
        collection(&[feature("blocked/a", &TOWN), feature("b", &TOWN)]),
    );
    folder.file("blocked", "a file where a folder is needed");
    let log = map_harbour(2, &["--regions", &regions, "-o", &folder.path("{id}.map")]);
    assert!(log.contains("Wrote 1 of 2 maps"), "{log}");
    assert_eq!(folder.names(), ["b.map", "blocked", "regions"]);
}

#[test]
fn regions_come_from_a_folder_of_polygons_and_can_be_picked() {
    let polygons = Folder::new();
    fs::create_dir(polygons.path("coast")).unwrap();
    let poly = "a\n1\n10.48 54.49\n10.52 54.49\n10.52 54.51\nEND\nEND\n";
    let town = polygons.file("town.poly", poly);
    for name in [
        "coast/north.poly",
        "coast/south.POLY",
        "unwanted.poly",
        "notes.txt",
    ] {
        polygons.file(name, poly);
    }

    let out = Folder::new();
    let picked = [
        "--regions",
        &polygons.path(""),
        "--region-ids",
        "town,coast/*",
    ];
    common::mapwright()
        .env("SOURCE_DATE_EPOCH", "1767225600")
        .arg("map")
        .arg(harbour())
        .args(picked)
        .args(["-o", &out.path("{id}.map")])
        .assert()
        .success();
    assert_eq!(out.names(), ["coast", "town.map"]);
    let expected = Built::from(harbour(), &["--clip-polygon", &town]).bytes;
    assert!(fs::read(out.path("coast/south.map")).unwrap() == expected);

    let unknown = ["--region-ids", "tonw", "-o", &out.path("{id}.map")];
    assert!(
        map_harbour(2, &[&picked[..2], &unknown].concat())
            .contains("no region has the id \"tonw\"")
    );
}

#[test]
fn a_region_across_the_antimeridian_becomes_two_maps_however_it_is_written() {
    let ring = |west: f64, east: f64| {
        vec![
            [west, -17.0],
            [east, -17.0],
            [east, -16.9],
            [west, -16.9],
            [west, -17.0],
        ]
    };
    let mut in_two_parts = feature("isles", &ring(0.0, 1.0));
    in_two_parts["geometry"] = json!({"type": "MultiPolygon", "coordinates": [[ring(179.9, 180.0)], [ring(-180.0, -179.8)]]});
    let mut data = Osm::default();
    data.node((-16.95, 179.95), "place=town");
    data.node((-16.95, -179.95), "place=town");

    for region in [
        in_two_parts,
        feature("isles", &ring(179.9, -179.8)),
        feature("isles", &ring(179.9, 180.2)),
    ] {
        let folder = Folder::new();
        let request = settings(folder.file("in", data.xml()).as_ref(), folder.path("{id}"))
            .regions(folder.file("regions", collection(&[region])));
        let outcomes = map::build_all(&[request], &Silent).unwrap();
        assert!(
            outcomes
                .iter()
                .all(|outcome| outcome.result.as_ref().unwrap().pois == 1)
        );

        let bounds = |name| {
            let bytes = fs::read(folder.path(name)).unwrap();
            MapFile::from_bytes(&bytes)
                .unwrap()
                .header()
                .bounds
                .to_string()
        };
        assert_eq!(bounds("isles-east"), "-17,179.9,-16.9,180");
        assert_eq!(bounds("isles-west"), "-17,-180,-16.9,-179.8");
    }
}

#[test]
fn faulty_regions_are_refused_with_their_place_before_any_work() {
    let mut nameless = feature("a", &TOWN);
    nameless["properties"] = json!({});
    let cases = [
        (
            feature("Good", &TOWN),
            "repeats that of the region on line 2",
        ),
        (
            feature("../up", &TOWN),
            "could lead out of the output folder",
        ),
        (
            feature("/root", &TOWN),
            "could lead out of the output folder",
        ),
        (feature("a\\b", &TOWN), "backslash"),
        (feature("a\u{1b}[2J", &TOWN), "control character"),
        (feature("good.map/inner", &TOWN), "needs a folder"),
        (feature("flat", &TOWN[..2]), "encloses no area"),
        (
            feature("utm", &[[5e5, 6e6], [6e5, 6e6], [6e5, 7e6]]),
            "off the globe",
        ),
        (nameless, "has no id"),
    ];
    for (faulty, cause) in cases {
        let folder = Folder::new();
        let regions = folder.file("regions", collection(&[feature("good", &TOWN), faulty]));
        let message = map_harbour(
            1,
            &["--regions", &regions, "-o", &folder.path("out/{id}.map")],
        );
        assert!(
            message.contains("regions: line 3: ") && message.contains(cause),
            "{message}"
        );
        assert_eq!(folder.names(), ["regions"]);
    }
}

#[test]
fn a_pattern_that_gives_maps_one_name_is_refused() {
    let folder = Folder::new();
    let regions = folder.file("regions", collection(&[feature("a", &TOWN)]));
    for (option, output, cause) in [
        (["--regions", &regions], "a.map", "{id}"),
        (["--grid", "8"], "{x}.map", "{x} and {y}"),
        (["--grid", "8"], "{x}{y}.map", "something between them"),
    ] {
        let message = map_harbour(2, &[&option[..], &["-o", &folder.path(output)]].concat());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn hundreds_of_maps_need_only_a_few_open_files() {
    let folder = Folder::new();
    let features: Vec<_> = (0..200)
        .map(|id| feature(&format!("maps/{id}"), &TOWN))
        .collect();
    let regions = folder.file("regions", collection(&features));
    let script = "ulimit -n 32 && exec \"$0\" map \"$1\" -q --threads 2 --regions \"$2\" -o \"$3\"";
    let status = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_mapwright")])
        .args([
            harbour().to_str().unwrap(),
            &regions,
            &folder.path("{id}.map"),
        ])
        .status();
    assert!(status.unwrap().success());
    assert_eq!(fs::read_dir(folder.path("maps")).unwrap().count(), 200);
}

#[test]
fn each_region_gets_the_land_polygons_that_it_gets_alone() {
    let folder = Folder::new();
    let land = common::project("corpus/seeds/land_polygons/harbour.shp");
    let sea = ["--sea", land.to_str().unwrap()];
    let features = [feature("a", &TOWN[..3]), feature("b", &TOWN[1..])];
    let regions = folder.file("regions", collection(&features));
    common::mapwright()
        .env("SOURCE_DATE_EPOCH", "1767225600")
        .arg("map")
        .arg(harbour())
        .args(["--regions", &regions, "-o", &folder.path("{id}.map")])
        .args(sea)
        .assert()
        .success();

    for (id, feature) in ["a", "b"].into_iter().zip(features) {
        let polygon = folder.file("polygon", feature.to_string());
        let alone = Built::from(harbour(), &["--clip-polygon", &polygon, sea[0], sea[1]]);
        assert!(!alone.with("natural=nosea").is_empty());
        assert!(fs::read(folder.path(&format!("{id}.map"))).unwrap() == alone.bytes);
    }
}

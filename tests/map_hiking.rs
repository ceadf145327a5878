//! Contour lines from elevation files, and routes.

pub mod common;
pub mod osm;

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::fs;
use std::io::{Cursor, Write};

use common::{files_in, mapwright, project, testdata, tool};
use mapwright::Point;
use osm::{Built, Folder, Osm, fails};
use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

const SECOND: f64 = 1.0 / 3600.0;
const VOID: f64 = -32768.0;

/// One tile that holds every line whole, as it was traced.
const UNCUT: [&str; 4] = [
    "--zoom-interval-conf",
    "0,0,21",
    "--simplification-factor",
    "0",
];

/// South, west, north and east.
type Area = [f64; 4];

/// It has a corner of four blocks at its centre.
const AREA: Area = [50.1, 10.1, 50.15, 10.15];
const CENTRE: f64 = 0.125;

/// Heights in metres by latitude and longitude.
type Terrain<'a> = &'a dyn Fn(f64, f64) -> f64;

/// With samples on all edges of the area.
fn geotiff([south, west, north, east]: Area, spacing: f64, terrain: Terrain<'_>) -> Vec<u8> {
    let columns = ((east - west) / spacing).round() as u32 + 1;
    let rows = ((north - south) / spacing).round() as u32 + 1;
    let mut heights = Vec::new();
    for row in 0..rows {
        for column in 0..columns {
            let lat = north - f64::from(row) * spacing;
            heights.push(terrain(lat, west + f64::from(column) * spacing) as f32);
        }
    }

    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<Gray32Float>(columns, rows).unwrap();
    // In degrees of WGS84, with pixels as points.
    let keys: [u16; 16] = [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 2, 2048, 0, 1, 4326];
    let tags = image.encoder();
    tags.write_tag(Tag::GeoKeyDirectoryTag, &keys[..]).unwrap();
    tags.write_tag(Tag::ModelPixelScaleTag, &[spacing, spacing, 0.0][..])
        .unwrap();
    tags.write_tag(
        Tag::ModelTiepointTag,
        &[0.0, 0.0, 0.0, west, north, 0.0][..],
    )
    .unwrap();
    image.write_data(&heights).unwrap();
    file.into_inner()
}

fn hgt(south: f64, west: f64, terrain: Terrain<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for row in 0..=1200 {
        for column in 0..=1200 {
            let height = terrain(
                south + 1.0 - f64::from(row) / 1200.0,
                west + f64::from(column) / 1200.0,
            );
            bytes.extend((height.round() as i16).to_be_bytes());
        }
    }
    bytes
}

fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// 1,010 m high, and 50 m lower with each thousandth of a degree, down to a plain at 10 m.
fn cone(lat: f64, lon: f64) -> f64 {
    let distance = (lat - 50.0 - CENTRE).hypot(lon - 10.0 - CENTRE);
    (1010.0 - 50_000.0 * distance).max(10.0)
}

/// Steep and uneven enough for every kind of cell.
fn hills(lat: f64, lon: f64) -> f64 {
    let waves = (lat * 700.0).sin() * (lon * 900.0).cos();
    1000.0 + 300.0 * waves + 60.0 * (lat * 2900.0 + lon * 2300.0).sin()
}

fn data([south, west, north, east]: Area) -> Osm {
    let mut data = Osm::within(south, west, north, east);
    data.node((south.midpoint(north), west.midpoint(east)), "natural=peak");
    data
}

fn outdoor(data: &Osm, sources: &[&str], options: &[&str]) -> Built {
    let mut args = vec!["--profile", "outdoor"];
    args.extend(sources.iter().flat_map(|source| ["--elevation", source]));
    args.extend(options);
    data.build(&args)
}

/// The map of [`AREA`] from one grid at 1".
fn map_of(terrain: Terrain<'_>, options: &[&str]) -> Built {
    let folder = Folder::new();
    let source = folder.file("dem.tif", geotiff(AREA, SECOND, terrain));
    outdoor(&data(AREA), &[&source], options)
}

/// For each height, its lines.
type Levels = BTreeMap<i32, Vec<Vec<Point>>>;

fn levels(map: &Built, zoom: u8) -> Levels {
    let mut levels = Levels::new();
    for object in map.objects(zoom) {
        if object.has("contour=elevation") {
            let height = object.tags.iter().find_map(|tag| tag.strip_prefix("ele="));
            let lines = levels.entry(height.unwrap().parse().unwrap()).or_default();
            lines.extend(object.paths);
        }
    }
    levels
}

fn distance(a: Point, b: Point) -> f64 {
    (a.lat_degrees() - b.lat_degrees()).hypot(a.lon_degrees() - b.lon_degrees())
}

/// In degrees.
fn length(lines: &[Vec<Point>]) -> f64 {
    let segments = lines.iter().flat_map(|line| line.windows(2));
    segments.map(|pair| distance(pair[0], pair[1])).sum()
}

/// The ends of lines inside an area from which no line of their height goes on, within a microdegree.
fn loose_ends(levels: &Levels, [south, west, north, east]: Area) -> Vec<Point> {
    const RIM: f64 = 1e-5;
    let mut loose = Vec::new();
    for lines in levels.values() {
        let mut starts: Vec<_> = lines.iter().map(|line| line[0]).collect();
        for end in lines.iter().map(|line| line[line.len() - 1]) {
            match starts
                .iter()
                .position(|&start| distance(start, end) < 1.5e-6)
            {
                Some(index) => _ = starts.swap_remove(index),
                None => loose.push(end),
            }
        }
        loose.extend(starts);
    }
    loose.retain(|at| {
        (south + RIM..north - RIM).contains(&at.lat_degrees())
            && (west + RIM..east - RIM).contains(&at.lon_degrees())
    });
    loose
}

fn crossings(levels: &Levels) -> usize {
    let side = |[a, b]: [Point; 2], at: Point| {
        let along = i64::from(b.lon - a.lon) * i64::from(at.lat - a.lat);
        (along - i64::from(b.lat - a.lat) * i64::from(at.lon - a.lon)).signum()
    };
    let parts = |one, other: [Point; 2]| side(one, other[0]) * side(one, other[1]) < 0;

    let pairs = levels.values().flatten().flat_map(|line| line.windows(2));
    let mut segments: Vec<_> = pairs
        .map(|pair| [pair[0].min(pair[1]), pair[0].max(pair[1])])
        .collect();
    segments.sort();
    let mut count = 0;
    for (index, &one) in segments.iter().enumerate() {
        let near = segments[index + 1..]
            .iter()
            .take_while(|other| other[0].lat <= one[1].lat);
        count += near
            .filter(|&&other| parts(one, other) && parts(other, one))
            .count();
    }
    count
}

#[test]
fn a_cone_gives_circles() {
    let levels = levels(&map_of(&cone, &UNCUT), 17);
    assert!(levels.keys().copied().eq((20..=1000).step_by(20)));
    assert_eq!(loose_ends(&levels, AREA), []);

    let centre = Point::from_degrees(50.0 + CENTRE, 10.0 + CENTRE).unwrap();
    // The tip and the foot are not smooth at the scale of the grid.
    for (&height, lines) in levels.range(40..=940) {
        let radius = f64::from(1010 - height) / 50_000.0;
        assert!(
            (length(lines) / (TAU * radius) - 1.0).abs() < 0.005,
            "{height}"
        );
        for &at in lines.iter().flatten() {
            assert!((distance(at, centre) - radius).abs() < 1e-5, "{height}");
        }
    }
}

#[test]
fn a_saddle_gives_hyperbolas_whose_branches_keep_apart() {
    // The pass is inside a cell, and half a metre above a level.
    let pass = 0.11 + 0.4 * SECOND;
    let product = |lat: f64, lon: f64| (lat - 50.0 - pass) * (lon - 10.0 - pass) / SECOND / SECOND;
    let saddle = |lat, lon| 1000.5 + 10.0 * product(lat, lon);
    let area = [50.1075, 10.1075, 50.1125, 10.1125];
    let folder = Folder::new();
    let source = folder.file("dem.tif", geotiff(area, SECOND, &saddle));

    let levels = levels(&outdoor(&data(area), &[&source], &UNCUT), 17);
    for (&height, lines) in levels.range(600..=1400) {
        assert_eq!(lines.len(), 2, "{height}");
        for line in lines {
            let is_north = |at: &Point| at.lat_degrees() > 50.0 + pass;
            assert!(
                line.iter().all(|at| is_north(at) == is_north(&line[0])),
                "{height}"
            );
            for at in line {
                let there = saddle(at.lat_degrees(), at.lon_degrees());
                assert!((there - f64::from(height)).abs() < 0.5, "{height}");
            }
        }
    }
    assert!(levels.contains_key(&1000));
}

#[test]
fn lines_meet_across_tiles_that_disagree_and_differ_in_resolution() {
    let area = [50.97, 10.97, 51.03, 11.03];
    let folder = Folder::new();
    let higher = |lat, lon| hills(lat, lon) + 13.0;
    folder.file("N50E010.hgt", hgt(50.0, 10.0, &hills));
    folder.file(
        "b.tif",
        geotiff([51.0, 10.95, 51.05, 11.0], SECOND, &higher),
    );
    folder.file(
        "c.tif",
        geotiff([51.0, 11.0, 51.05, 11.05], 1.5 * SECOND, &hills),
    );
    folder.file(
        "d.tif",
        geotiff([50.95, 11.0, 51.0, 11.05], 2.0 * SECOND, &higher),
    );

    let levels = levels(&outdoor(&data(area), &[&folder.path("")], &UNCUT), 17);
    assert!(levels.len() > 30);
    assert_eq!(loose_ends(&levels, area), []);
    assert_eq!(crossings(&levels), 0);
}

#[test]
fn simplified_lines_are_shorter_and_still_do_not_cross() {
    let map = map_of(&hills, &["--contour-major", "20"]);
    let points = |zoom| levels(&map, zoom).values().flatten().flatten().count();
    assert!(
        points(11) * 3 / 2 < points(17),
        "{} {}",
        points(11),
        points(17)
    );
    assert_eq!(crossings(&levels(&map, 11)), 0);
}

/// The cone, with a square void of this many samples each way on its slope.
fn cone_with_void(samples: f64) -> impl Fn(f64, f64) -> f64 {
    move |lat, lon| {
        let is_in = |from: f64| (-0.5..samples - 0.5).contains(&(from / SECOND));
        if is_in(lat - 50.13) && is_in(lon - 10.13) {
            VOID
        } else {
            cone(lat, lon)
        }
    }
}

#[test]
fn a_small_void_is_bridged() {
    let map = map_of(&cone_with_void(2.0), &UNCUT);
    assert_eq!(loose_ends(&levels(&map, 17), AREA), []);
    assert!(
        map.log.contains("mended 4: elevation samples"),
        "{}",
        map.log
    );
}

#[test]
fn lines_end_at_a_large_void() {
    let map = map_of(&cone_with_void(18.0), &UNCUT);
    let ends = loose_ends(&levels(&map, 17), AREA);
    let middle = Point::from_degrees(50.1325, 10.1325).unwrap();
    assert!(!ends.is_empty());
    assert!(ends.iter().all(|&end| distance(end, middle) < 0.004));
    assert!(
        map.log.contains("skipped 324: elevation samples"),
        "{}",
        map.log
    );
}

#[test]
fn a_later_source_fills_only_the_voids_of_an_earlier_one() {
    let folder = Folder::new();
    let holed = folder.file("holed.tif", geotiff(AREA, SECOND, &cone_with_void(18.0)));
    let wrong_elsewhere = |lat: f64, lon| if lat > 50.129 { cone(lat, lon) } else { 3000.0 };
    let spare = folder.file("spare.tif", geotiff(AREA, SECOND, &wrong_elsewhere));

    let map = outdoor(&data(AREA), &[&holed, &spare], &[]);
    assert!(map.bytes == map_of(&cone, &[]).bytes);
}

#[test]
fn a_tile_gives_the_same_map_plain_zipped_and_in_a_folder() {
    let folder = Folder::new();
    let tile = hgt(50.0, 10.0, &cone);
    let plain = folder.file("n50e010.hgt", &tile);
    let expected = outdoor(&data(AREA), &[&plain], &[]);
    assert!(!levels(&expected, 17).is_empty());

    let many = zipped(&[
        ("M32/N51E010.hgt", b"cut"),
        ("M32/N50E010.hgt", &tile),
        ("read.me", b""),
    ]);
    fs::create_dir_all(folder.path("dem/europe")).unwrap();
    let archive = folder.file("dem/europe/M32.zip", many);
    // What is not under the map is not read.
    folder.file("dem/S10W010.hgt", "cut");
    for source in [archive, folder.path("dem")] {
        assert!(
            outdoor(&data(AREA), &[&source], &[]).bytes == expected.bytes,
            "{source}"
        );
    }
}

#[test]
fn every_encoding_of_a_geotiff_gives_the_same_lines() {
    let area = [50.05, 10.05, 50.07, 10.07];
    let mut found = Vec::new();
    for path in files_in(&project("corpus/seeds/elevation"), ".tif") {
        if path
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .starts_with("hill")
        {
            let levels = levels(&outdoor(&data(area), &[path.to_str().unwrap()], &UNCUT), 17);
            found.push(levels.values().map(|lines| length(lines)).sum::<f64>());
        }
    }
    assert_eq!(found.len(), 5);
    assert!(
        found
            .iter()
            .all(|length| (length / found[0] - 1.0).abs() < 1e-3),
        "{found:?}"
    );
}

#[test]
fn nothing_is_drawn_at_sea_whether_or_not_the_sea_is() {
    let folder = Folder::new();
    let source = folder.file("dem.tif", geotiff(AREA, SECOND, &cone));
    let mut data = data(AREA);
    data.way(&[(50.0, 10.13), (50.2, 10.13)], "natural=coastline");

    for sea in ["coastline", "none"] {
        let levels = levels(&outdoor(&data, &[&source], &["--sea", sea]), 17);
        let furthest_east = levels.values().flatten().flatten().map(|at| at.lon).max();
        assert_eq!(furthest_east, Some(10_130_000), "{sea}");
    }
}

#[test]
fn land_below_sea_level_has_lines_but_none_at_zero() {
    let levels = levels(&map_of(&|lat, lon| cone(lat, lon) / 10.0 - 50.0, &[]), 17);
    assert!(levels.keys().eq(&[-40, -20, 20, 40]));
}

fn tags_at(map: &Built, tag: &str) -> String {
    map.with(tag)[0].tags.join(",")
}

#[test]
fn steps_decide_the_class_of_a_line() {
    let usual = map_of(&cone, &[]);
    let options = [
        "--contour-step",
        "25",
        "--contour-medium",
        "50",
        "--contour-major",
        "500",
    ];
    let chosen = map_of(&cone, &options);
    for (map, height, class, zoom) in [
        (&usual, 400, "major", 9),
        (&usual, 500, "medium", 10),
        (&usual, 520, "minor", 12),
        (&chosen, 500, "major", 9),
        (&chosen, 400, "medium", 10),
        (&chosen, 425, "minor", 12),
    ] {
        let tag = format!("ele={height}");
        let line = map
            .objects(zoom)
            .into_iter()
            .find(|line| line.has(&tag))
            .unwrap();
        let expected = format!("contour=elevation,contour_ext=elevation_{class},{tag}");
        assert_eq!((line.tags.join(","), line.zoom), (expected, zoom));
    }
}

#[test]
fn heights_can_be_in_feet() {
    let levels = levels(
        &map_of(&cone, &[&UNCUT[..], &["--contour-unit", "feet"]].concat()),
        17,
    );
    assert!(levels.keys().copied().eq((50..=3300).step_by(50)));
    let radius = (1010.0 - 304.8) / 50_000.0;
    assert!((length(&levels[&1000]) / (TAU * radius) - 1.0).abs() < 0.001);
}

#[test]
fn heights_become_tags_where_values_are_off() {
    let map = map_of(&cone, &["--tag-values=false"]);
    assert!(map.file().header().way_tags.contains(&"ele=400".to_owned()));
}

#[test]
fn a_cut_tile_of_copernicus_or_alos_fails_no_map_elsewhere() {
    let folder = Folder::new();
    let whole = geotiff(AREA, SECOND, &cone);
    folder.file(
        "Copernicus_DSM_COG_10_N10_00_E010_00_DEM.tif",
        &whole[..100],
    );
    folder.file("ALPSMLC30_S010W010_DSM.tif", &whole[..100]);
    folder.file("dem.tif", whole);
    let map = outdoor(&data(AREA), &[&folder.path("")], &[]);
    assert!(!map.with("ele=400").is_empty());
}

#[test]
fn the_profile_says_how_the_height_is_stored() {
    let folder = Folder::new();
    let source = folder.file("dem.tif", geotiff(AREA, SECOND, &cone));
    let build = |profile: &str| data(AREA).build(&["--profile", profile, "--elevation", &source]);

    let listed = build(&folder.file(
        "mapping.xml",
        r#"<tag-mapping default-zoom-appear="12"><ways>
            <osm-tag key="contour_ext" value="elevation_major" force-polygon-line="true"/>
            <osm-tag key="ele" value="400" renderable="false"/></ways></tag-mapping>"#,
    ));
    assert_eq!(
        tags_at(&listed, "ele=400"),
        "contour_ext=elevation_major,ele=400"
    );
    assert_eq!(listed.file().header().way_tags.len(), 2);

    let yaml = "{ version: 1, contour-names: true, ways: [{ key: contour, value: elevation }] }";
    let named = build(&folder.file("named.yaml", yaml));
    assert_eq!(tags_at(&named, "name=420"), "contour=elevation,name=420");

    let without_rules = build("default");
    let expected = "contour=elevation,contour_ext=elevation_major,ele=400";
    assert_eq!(tags_at(&without_rules, "ele=400"), expected);
    assert!(
        without_rules.log.contains("those of outdoor"),
        "{}",
        without_rules.log
    );
}

#[test]
fn a_map_depends_on_neither_resources_nor_other_maps() {
    let folder = Folder::new();
    let source = folder.file("dem.tif", geotiff(AREA, SECOND, &hills));
    let input = folder.file("in.osm", data(AREA).xml());
    fs::create_dir(folder.path("regions")).unwrap();
    let polygon = folder.file(
        "regions/a.poly",
        "a\n1\n10.1 50.1\n10.14 50.11\n10.12 50.14\nEND\nEND\n",
    );
    folder.file(
        "regions/b.poly",
        "b\n1\n10.11 50.1\n10.15 50.15\n10.1 50.15\nEND\nEND\n",
    );

    let common = ["--profile", "outdoor", "--elevation", &source];
    mapwright()
        .env("SOURCE_DATE_EPOCH", "1767225600")
        .args([
            "map",
            &input,
            "--threads",
            "4",
            "--regions",
            &folder.path("regions"),
        ])
        .args(["-o", &folder.path("{id}.map")])
        .args(common)
        .assert()
        .success();
    let frugal = [
        "--clip-polygon",
        &polygon,
        "--threads",
        "1",
        "--memory",
        "32M",
    ];
    let alone = Built::from(&input, &[&common[..], &frugal].concat());
    assert!(levels(&alone, 17).len() > 30);
    assert!(alone.bytes == fs::read(folder.path("a.map")).unwrap());
    mapwright()
        .args(["validate", "--strict", &folder.path("a.map")])
        .assert()
        .success();
}

#[test]
fn a_wahoo_gets_contours_only_in_its_tiles_with_data() {
    let folder = Folder::new();
    let source = folder.file(
        "dem.tif",
        geotiff([50.0, 9.0, 50.5, 12.0], 30.0 * SECOND, &hills),
    );
    let input = folder.file("in.osm", {
        let mut data = Osm::within(50.0, 9.0, 50.5, 12.0);
        data.way(&[(50.1, 10.1), (50.11, 10.11)], "highway=primary");
        data.xml()
    });
    let options = [
        "--device",
        "wahoo",
        "--elevation",
        &source,
        "-o",
        &folder.path("out"),
    ];
    mapwright()
        .args(["map", &input])
        .args(options)
        .assert()
        .success();

    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 1);
    let dump = mapwright()
        .args(["dump", &folder.path("out/135/86.map.lzma")])
        .assert()
        .success();
    assert!(String::from_utf8_lossy(&dump.get_output().stdout).contains("ele=1000"));
}

#[test]
fn osmosis_and_pipelines_take_elevation_and_a_new_tile_rebuilds() {
    let folder = Folder::new();
    fs::create_dir(folder.path("dem")).unwrap();
    folder.file("dem/b.tif", geotiff(AREA, SECOND, &cone));
    folder.file("in.osm", data(AREA).xml());
    let map = osm::osmosis(
        &folder,
        "--rx {}in.osm --mw elevation={}dem contour-step=500",
    );
    assert!(levels(&map, 17).keys().eq(&[500, 1000]));

    let spec = folder.file(
        "spec.yaml",
        "{ version: 1, jobs: { hike: { stages: [{ ingest: { osm: in.osm } }, \
         { encode: { mapsforge: hike.map, elevation: [dem], contour-step: 500 } }] } } }",
    );
    let run = || {
        mapwright().args(["run", &spec]).assert().success();
        let bytes = fs::read(folder.path("hike.map")).unwrap();
        levels(
            &Built {
                bytes,
                log: String::new(),
            },
            17,
        )
    };
    assert!(run().keys().eq(&[500, 1000]));
    folder.file(
        "dem/a.tif",
        geotiff(AREA, SECOND, &|lat, lon| cone(lat, lon) + 1000.0),
    );
    assert!(run().keys().eq(&[1500, 2000]));
}

#[test]
fn land_without_elevation_is_a_warning_that_lists_the_tiles() {
    let folder = Folder::new();
    let source = folder.file("dem.tif", geotiff([0.0, 0.0, 1.0, 1.0], 0.125, &hills));
    let mut data = data([-0.5, -0.5, 0.5, 1.5]);
    // All east of this is sea.
    data.way(&[(-1.0, 0.9), (1.0, 0.9)], "natural=coastline");

    let log = outdoor(&data, &[&source], &[]).log;
    assert!(log.contains("in S01W001, S01E000, N00W001. Add"), "{log}");
    assert!(!map_of(&cone, &[]).log.contains("no elevation"));
}

#[test]
fn a_bad_file_is_named_with_its_cause_and_a_remedy() {
    let tile = hgt(50.0, 10.0, &cone);
    let archive = zipped(&[("N50E010.hgt", &tile)]);
    let mut flipped = archive.clone();
    flipped[archive.len() / 2] ^= 1;
    let seed = |name: &str| fs::read(project("corpus/seeds/elevation").join(name)).unwrap();
    let noise = |lat: f64, lon: f64| 4000.0 + 4000.0 * (lat * 7e6).sin() * (lon * 9e6).sin();

    for (name, bytes, cause, remedy) in [
        (
            "N50E010.hgt",
            tile[..2_000_000].to_vec(),
            "wrong size",
            "download it again",
        ),
        ("alps.hgt", tile.clone(), "gives no position", "N42E001.hgt"),
        (
            "cut.zip",
            archive[..archive.len() / 2].to_vec(),
            "cut short",
            "Download",
        ),
        ("flipped.zip", flipped, "damaged", "Download"),
        ("other.zip", zipped(&[("a.tif", b"")]), "no .hgt", "unpack"),
        (
            "mercator.tif",
            seed("mercator.tif"),
            "EPSG:3857",
            "gdalwarp",
        ),
        (
            "cut.tif",
            seed("hill-lzw.tif")[..1200].to_vec(),
            "cut short",
            "Download",
        ),
        (
            "stump.tif",
            seed("hill-lzw.tif")[..40].to_vec(),
            "cut short",
            "Download",
        ),
        (
            "noise.tif",
            geotiff(AREA, SECOND, &noise),
            "8 million",
            "--contour-step",
        ),
    ] {
        let folder = Folder::new();
        let input = folder.file("in.osm", data(AREA).xml());
        let source = folder.file(name, bytes);
        let output = folder.path("out.map");
        let log = fails(
            1,
            &[
                "map",
                &input,
                "--elevation",
                &source,
                "--contour-step",
                "1",
                "-o",
                &output,
            ],
        );
        assert!(
            [name, cause, remedy].iter().all(|part| log.contains(part)),
            "{log}"
        );
        assert_eq!(folder.names().len(), 2, "{name}");
    }
}

#[test]
fn a_step_needs_elevation_and_a_height() {
    let map = ["map", "in.osm", "-o", "out.map", "--contour-step"];
    assert!(fails(2, &[&map[..], &["10"]].concat()).contains("none are given"));
    assert!(fails(2, &[&map[..], &["0"]].concat()).contains("from 1 to 65535"));
}

/// The tags of way 1, a path, under these relations. Members are written as `w1` or `r2`, and ids count from 1.
fn path_under(relations: &[(&str, &str)], profile: &str) -> (BTreeSet<String>, String) {
    let mut xml =
        "<osm><node id='1' lat='50.003' lon='10.003'/><node id='2' lat='50.004' lon='10.004'/>\
        <way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='path'/></way>"
            .to_owned();
    for (index, (members, tags)) in relations.iter().enumerate() {
        xml += &format!("<relation id='{}'>", index + 1);
        for (kind, id) in members.split(' ').map(|member| member.split_at(1)) {
            let kind = if kind == "w" { "way" } else { "relation" };
            xml += &format!("<member type='{kind}' ref='{id}' role=''/>");
        }
        for (key, value) in tags.split(',').filter_map(|tag| tag.split_once('=')) {
            xml += &format!("<tag k='{key}' v='{value}'/>");
        }
        xml += "</relation>";
    }

    let folder = Folder::new();
    let profile = folder.file("p.yaml", profile);
    let map = Built::from(
        folder.file("in.osm", xml + "</osm>"),
        &["--profile", &profile],
    );
    (map.only("highway=path").tags.into_iter().collect(), map.log)
}

const OUTDOOR: &str = "{ version: 1, extends: outdoor }";

const ROUTES: [(&str, &str); 5] = [
    ("w1", "type=route,route=hiking,network=lwn,ref=7"),
    ("w1 r3", "type=route,route=hiking,network=rwn,ref=GR 11"),
    (
        "r2 r3 r99",
        "type=superroute,route=hiking,network=iwn,ref=E4",
    ),
    ("w1", "type=route,route=hiking,network=lwn,ref=7"),
    ("w1", "type=route,route=hiking,network=lwn"),
];

#[test]
fn a_way_keeps_the_numbers_of_all_its_routes_even_in_a_cycle() {
    let (tags, _) = path_under(&ROUTES, OUTDOOR);
    assert!(
        tags.iter().eq([
            "highway=path",
            "hiking:ref=E4, GR 11, 7",
            "network=iwn",
            "route=hiking"
        ]),
        "{tags:?}"
    );
}

#[test]
fn a_stage_keeps_its_waymark_and_its_one_number_under_a_long_route() {
    let routes = [
        (
            "w1",
            "type=route,route=hiking,network=rwn,ref=GR 11,osmc:symbol=red:white:red_bar",
        ),
        ("r1", "type=superroute,route=hiking,network=iwn,ref=GR11"),
    ];
    let (tags, _) = path_under(&routes, OUTDOOR);
    assert!(tags.contains("osmc:symbol=red:white:red_bar"), "{tags:?}");
    assert!(tags.contains("osmc_color=red"), "{tags:?}");
    assert!(tags.contains("hiking:ref=GR11"), "{tags:?}");
}

#[test]
fn a_proposed_route_is_left_out() {
    let routes = [("w1", "type=route,route=hiking,network=nwn,state=proposed")];
    let (tags, _) = path_under(&routes, OUTDOOR);
    assert!(tags.iter().eq(["highway=path"]), "{tags:?}");
}

#[test]
fn a_rule_neither_joins_nor_follows_unless_it_says_so() {
    let profile = "{ version: 1, extends: default, ways: [{ key: network, values: [iwn, rwn, lwn] }], \
        relations: [{ match: { route: hiking }, as: route, pass: { network: network, ref: ref } }] }";
    let (tags, _) = path_under(&ROUTES, profile);
    assert!(
        tags.iter().eq(["highway=path", "network=rwn", "ref=GR 11"]),
        "{tags:?}"
    );
}

#[test]
fn nesting_past_the_limit_is_reported() {
    for (depth, is_followed) in [(8, true), (9, false)] {
        let members: Vec<_> = (0..depth).map(|level| format!("r{}", level + 2)).collect();
        let mut relations: Vec<_> = members.iter().map(|member| (member.as_str(), "")).collect();
        relations[0].1 = "type=route,route=hiking";
        relations.push(("w1", ""));

        let (tags, log) = path_under(&relations, OUTDOOR);
        assert_eq!(tags.contains("route=hiking"), is_followed);
        assert_eq!(
            log.contains("only in part (relation 1)"),
            !is_followed,
            "{log}"
        );
    }
}

#[test]
fn a_waymark_is_split_into_its_parts() {
    let keys = [
        "color",
        "background",
        "foreground",
        "foreground2",
        "text",
        "text_color",
    ];
    let rules = keys
        .map(|key| format!("{{ key: osmc_{key}, value: '*' }}"))
        .join(",");
    let profile = format!(
        "{{ version: 1, extends: default, ways: [{rules}], \
         relations: [{{ match: {{ route: hiking }}, as: route, split-symbol: true }}] }}"
    );
    for (symbol, expected) in [
        ("red:white:red_bar", "red|white|red_bar|||"),
        ("blue::blue_dot", "blue||blue_dot|||"),
        ("green:white:12:black", "green|white|||12|black"),
        ("red:red:white_bar:blue_dot", "red|red|white_bar|blue_dot||"),
        ("red:red:white_bar:E4:black", "red|red|white_bar||E4|black"),
        (
            "red:red:white_bar:blue_dot:A:gray",
            "red|red|white_bar|blue_dot|A|gray",
        ),
        ("a red dot on trees", "|||||"),
    ] {
        let (tags, _) = path_under(
            &[("w1", &format!("route=hiking,osmc:symbol={symbol}"))],
            &profile,
        );
        let part = |key| {
            let prefix = format!("osmc_{key}=");
            tags.iter()
                .find_map(|tag| tag.strip_prefix(&prefix))
                .unwrap_or_default()
        };
        assert_eq!(keys.map(part).join("|"), expected);
    }
}

/// The lines of real elevation, in tiles that are small enough for readers and have no margin.
fn real_levels(area: Area, source: &str) -> Levels {
    let source = testdata(source);
    let options = [
        "--zoom-interval-conf",
        "10,0,21",
        "--simplification-factor",
        "0",
        "--bbox-enlargement",
        "0",
    ];
    levels(
        &outdoor(&data(area), &[source.to_str().unwrap()], &options),
        17,
    )
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn each_level_is_as_long_as_gdal_makes_it() {
    let levels = real_levels([42.0, 1.0, 43.0, 2.0], "dem/N42E001.hgt.zip");
    for (height, expected) in (FIRST_GDAL_LEVEL..).step_by(20).zip(GDAL_LENGTHS) {
        let ratio = length(&levels[&height]) / expected;
        // GDAL draws half a sample beyond the tile and into voids, which tells on the shortest levels.
        let tolerance = if expected > 0.5 { 0.02 } else { 0.05 };
        assert!((ratio - 1.0).abs() < tolerance, "{height}: {ratio}");
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn real_lines_cross_the_seams_of_tiles_without_a_gap() {
    for (area, seam) in [
        ([41.98, 1.0, 42.02, 2.0], 42_000_000),
        ([33.95, -118.05, 34.05, -117.95], 34_000_000),
    ] {
        let source = testdata("dem");
        let levels = levels(
            &outdoor(&data(area), &[source.to_str().unwrap()], &UNCUT),
            17,
        );
        let on_seam = levels
            .values()
            .flatten()
            .filter(|line| line[0].lat == seam)
            .count();
        assert!(on_seam > 20, "{on_seam}");
        assert_eq!(loose_ends(&levels, area), []);
        assert_eq!(crossings(&levels), 0);
    }
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA"]
fn a_real_tile_gives_the_same_lines_as_hgt_and_as_geotiff() {
    let area = [43.0, 6.0, 44.0, 7.0];
    let levels = real_levels(area, "dem/N43E006.hgt");
    assert!(levels.len() > 80);
    assert!(levels == real_levels(area, "dem/N43E006.tiff"));
}

#[test]
#[ignore = "needs MAPWRIGHT_TESTDATA and tools/reference"]
fn the_official_reader_takes_the_hiking_map_of_andorra() {
    let dem = testdata("dem");
    // In the margins of tiles, two roundings of one line would cross.
    let options = [
        "--profile",
        "outdoor",
        "--elevation",
        dem.to_str().unwrap(),
        "--bbox-enlargement",
        "0",
    ];
    let map = Built::from(testdata("osm/andorra-2025.osm.pbf"), &options);
    assert!(!map.with("osmc_color=red").is_empty());
    assert_eq!(crossings(&levels(&map, 11)), 0);

    let folder = Folder::new();
    let path = folder.file("andorra.map", &map.bytes);
    mapwright()
        .args(["validate", "--strict", &path])
        .assert()
        .success();
    tool("reference", ["check", &path]);
}

/// In degrees, from GDAL 3.6: `gdal_contour -a ele -i 20 N42E001.hgt`.
const GDAL_LENGTHS: [f64; 137] = [
    0.0546, 0.3488, 1.1486, 1.9269, 2.6820, 3.7055, 5.1634, 6.2966, 7.7156, 9.0558, 10.4004,
    11.4791, 12.6275, 13.5640, 14.5224, 15.2395, 15.8432, 16.2943, 16.7494, 17.1056, 17.6774,
    18.2093, 18.9580, 19.4859, 19.9218, 20.2167, 20.6566, 20.9785, 21.1707, 21.6219, 22.0364,
    22.5105, 22.7606, 22.8456, 23.0871, 23.1998, 23.4475, 23.6812, 24.0266, 24.2542, 24.3212,
    24.2969, 24.4146, 24.5826, 24.4790, 24.5503, 24.3810, 24.2924, 24.0316, 23.8792, 23.7825,
    23.7813, 23.7296, 23.4931, 23.4540, 23.3807, 23.1008, 22.8729, 22.6574, 22.4877, 22.2979,
    22.0451, 21.6871, 21.3959, 21.2054, 20.9287, 20.5993, 20.1852, 19.7279, 19.2248, 18.6787,
    18.3911, 18.0108, 17.7294, 17.3706, 17.0481, 16.7573, 16.4532, 16.1547, 15.9136, 15.6653,
    15.3069, 14.9877, 14.7842, 14.4536, 14.2650, 14.1610, 14.0089, 13.8469, 13.6377, 13.4984,
    13.3824, 13.2087, 13.0950, 12.9587, 12.7722, 12.4513, 12.2083, 12.0104, 11.8350, 11.5911,
    11.3157, 11.1032, 10.7738, 10.4259, 9.9713, 9.5437, 9.0693, 8.5390, 7.9574, 7.2216, 6.5761,
    5.9200, 5.2724, 4.6683, 4.1322, 3.6007, 3.1059, 2.6038, 2.0858, 1.6367, 1.2095, 0.8336, 0.5908,
    0.4127, 0.2703, 0.1779, 0.1216, 0.0867, 0.0686, 0.0645, 0.0601, 0.0529, 0.0419, 0.0258, 0.0138,
    0.0072,
];
const FIRST_GDAL_LEVEL: i32 = 360;

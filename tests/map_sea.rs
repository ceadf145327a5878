//! Sea and land, from whole and from broken coasts.

pub mod common;
pub mod osm;

use std::io::Write;

use common::project;
use mapwright::Point;
use osm::{Built, Folder, Osm, case, fails, harbour, square};

const COAST: &str = "natural=coastline";
const NORTH: (f64, f64) = (50.38, 10.2);
const SOUTH: (f64, f64) = (50.05, 10.2);

/// A box of 0.4°, with a town in the south.
fn country() -> Osm {
    let mut data = Osm::within(50.0, 10.0, 50.4, 10.4);
    data.node(SOUTH, "place=town");
    data
}

/// A westward stretch of coast at 50.2°, which has the sea to its north.
fn stretch(from: f64, to: f64) -> [(f64, f64); 3] {
    [(50.2, from), (50.21, from.midpoint(to)), (50.2, to)]
}

fn assert_sea_in_the_north(map: &Built) {
    for zoom in [7, 10, 13, 16] {
        for lon in [10.01, 10.2, 10.39] {
            assert!(
                map.is_sea((NORTH.0, lon), zoom)
                    && map.paints("natural=nosea", (SOUTH.0, lon), zoom),
                "{lon} at {zoom}: {}",
                map.log
            );
        }
    }
}

#[test]
fn a_coast_across_the_box_gives_sea_on_its_right_and_water_flags() {
    let mut data = country();
    data.way(&stretch(10.5, 9.9), COAST);
    let map = data.build(&[]);
    assert_sea_in_the_north(&map);
    assert!(
        !map.log.contains("warning") && map.with("natural=sea")[0].has("layer=-5"),
        "{}",
        map.log
    );
    let is_flagged = |(lat, lon)| {
        map.file()
            .tile_at(Point::from_degrees(lat, lon).unwrap(), 14)
            .unwrap()
            .unwrap()
            .is_water()
    };
    assert_eq!(
        [NORTH, (50.21, 10.2), SOUTH].map(is_flagged),
        [true, false, false]
    );
}

#[test]
fn broken_coasts_are_mended_and_the_place_is_named() {
    for (stretches, warning) in [
        (&[(10.38, 10.02)][..], "stops short"),
        (
            &[(10.5, 10.21), (10.2, 9.9)],
            "gaps, which were closed with straight lines, at 50.2,10.2",
        ),
        (&[(10.5, 10.25), (10.2, 10.25), (10.2, 9.9)], "wrong way"),
        (&[(10.02, 10.38)], "turned round"),
    ] {
        let mut data = country();
        stretches
            .iter()
            .for_each(|&(from, to)| _ = data.way(&stretch(from, to), COAST));
        let map = data.build(&[]);
        assert_sea_in_the_north(&map);
        assert!(map.log.contains(warning), "{}", map.log);
    }
}

#[test]
fn islands_alone_lie_in_a_sea_even_if_one_is_reversed() {
    let mut data = country();
    data.way(&square(50.02, 10.1, 50.15, 10.3), COAST);
    let mut reversed = square(50.25, 10.05, 50.3, 10.1);
    reversed.reverse();
    data.way(&reversed, COAST);
    let map = data.build(&[]);
    assert_eq!(
        [NORTH, SOUTH, (50.27, 10.07)].map(|at| map.is_sea(at, 13)),
        [true, false, false]
    );
}

#[test]
fn a_sound_coast_is_used_even_against_a_town_which_is_then_named() {
    let mut data = country();
    data.way(&square(50.25, 10.05, 50.3, 10.1), COAST);
    let map = data.build(&[]);
    assert!(map.is_sea(SOUTH, 13));
    assert!(
        map.log.contains("lies in the water, at 50.05,10.2"),
        "{}",
        map.log
    );
}

#[test]
fn a_repair_that_would_flood_the_town_is_not_made() {
    let mut data = country();
    data.node(NORTH, "place=town");
    data.way(&stretch(10.38, 10.02), COAST);
    let map = data.build(&[]);
    assert!(map.with("natural=sea").is_empty());
    assert!(map.paints("natural=nosea", NORTH, 13));
    assert!(
        map.log.contains("could not be closed safely"),
        "{}",
        map.log
    );
}

#[test]
fn houses_on_stilts_do_not_dry_the_sea() {
    let map = Built::from(case("stilt-houses"), &[]);
    assert!(map.is_sea((4.001, 73.019), 14));
    assert!(!map.is_sea((4.01, 73.01), 14));
    assert!(!map.log.contains("warning"), "{}", map.log);
}

#[test]
fn nor_do_they_speak_against_a_repair_elsewhere() {
    let folder = Folder::new();
    let mut broken_islet = Osm::default();
    let corners = [
        (4.017, 73.017),
        (4.017, 73.018),
        (4.018, 73.018),
        (4.0171, 73.017),
    ];
    broken_islet.way(&corners, COAST);
    let map = Built::from(
        case("stilt-houses"),
        &[&folder.file("islet", broken_islet.xml())],
    );
    assert!(map.log.contains("gaps"), "{}", map.log);
    assert!(map.is_sea((4.001, 73.019), 14));
}

#[test]
fn a_town_on_the_edge_of_the_map_is_not_in_the_water() {
    let map = Built::from(case("town-on-edge"), &[]);
    assert!(!map.log.contains("warning"), "{}", map.log);
}

#[test]
fn an_inland_map_has_land_under_all_of_it_and_no_sea() {
    let map = Built::from(case("inland"), &[]);
    for zoom in [7, 10, 16] {
        assert!(map.paints("natural=nosea", (50.0001, 10.0001), zoom));
        assert!(map.paints("natural=nosea", (50.0099, 10.0099), zoom));
    }
    assert!(map.with("natural=sea").is_empty());
}

#[test]
fn a_box_without_any_coast_is_on_the_side_that_the_coast_shows_it() {
    let mut data = country();
    data.way(&stretch(10.5, 9.9), COAST);
    assert!(
        data.build(&["--bbox", "50.3,10.1,50.39,10.3"])
            .is_sea(NORTH, 14)
    );
    assert!(
        !data
            .build(&["--bbox", "50.1,10.1,50.15,10.3"])
            .is_sea((50.12, 10.2), 14)
    );
}

#[test]
fn auto_adds_no_sea_without_a_coast_under_a_mapping_or_beside_the_inputs_own() {
    let seas = |data: &Osm, args: &[&str]| data.build(args).with("natural=sea").len();
    let (mut data, mapping) = (
        country(),
        project("corpus/cases/mapping.xml")
            .to_str()
            .unwrap()
            .to_owned(),
    );
    assert_eq!(seas(&data, &["--sea", "coastline"]), 0);
    data.way(&stretch(10.5, 9.9), COAST);
    assert_eq!(
        [
            seas(&data, &["--sea", "none"]),
            seas(&data, &["--tag-conf-file", &mapping])
        ],
        [0, 0]
    );
    assert_sea_in_the_north(&data.build(&["--tag-conf-file", &mapping, "--sea", "coastline"]));
    data.way(&square(50.0, 10.0, 50.2, 10.4), "natural=nosea,layer=-5");
    assert_eq!(seas(&data, &[]), 0);
}

#[test]
fn land_polygons_are_read_plain_zipped_or_from_a_folder() {
    let (folder, shapefile) = (
        Folder::new(),
        std::fs::read(project("corpus/seeds/land_polygons/harbour.shp")).unwrap(),
    );
    let mut zip = zip::ZipWriter::new(std::fs::File::create(folder.path("land.zip")).unwrap());
    zip.start_file(
        "split/land_polygons.shp",
        zip::write::SimpleFileOptions::default(),
    )
    .unwrap();
    zip.write_all(&shapefile).unwrap();
    zip.finish().unwrap();
    for path in [
        folder.file("land.shp", &shapefile),
        folder.path("land.zip"),
        folder.path(""),
    ] {
        let map = Built::from(harbour(), &["--sea", &path]);
        // North of the land, in its hole, where its two pieces overlap, and in the second piece.
        let places = [
            (54.508, 10.5),
            (54.494, 10.475),
            (54.495, 10.5),
            (54.495, 10.52),
        ];
        assert_eq!(
            places.map(|at| map.is_sea(at, 15)),
            [true, true, false, false],
            "{path}"
        );
    }
    let cut = folder.file("cut.shp", &shapefile[..300]);
    let message = fails(
        1,
        &[
            "map",
            harbour().to_str().unwrap(),
            "-o",
            &folder.path("out"),
            "--sea",
            &cut,
        ],
    );
    assert!(
        message.contains("byte offset 300") && message.contains("cut off"),
        "{message}"
    );
}

#[test]
fn sea_stops_at_a_clip_polygon() {
    let (folder, mut data) = (Folder::new(), Osm::within(50.0, 10.0, 51.0, 11.0));
    data.node(SOUTH, "place=town");
    data.way(&stretch(11.5, 9.9), COAST);
    let map = data.build(&[
        "--clip-polygon",
        &folder.file("a.poly", "a\n1\n10 50\n11 50\n10 51\nEND\nEND\n"),
    ]);
    assert!(
        [10, 13]
            .iter()
            .all(|&zoom| map.is_sea(NORTH, zoom) && !map.is_sea((50.9, 10.9), zoom))
    );
}

#[test]
fn a_village_without_a_coast_is_named_however_small_its_share() {
    let mut data = country();
    (0..200).for_each(|_| _ = data.node(SOUTH, "addr:housenumber=1"));
    data.node(NORTH, "place=village");
    data.way(&stretch(10.5, 9.9), COAST);
    assert!(
        data.build(&[])
            .log
            .contains("lies in the water, at 50.38,10.2")
    );
}

#[test]
fn a_lighthouse_does_not_dry_a_box_of_open_sea() {
    let mut data = country();
    data.way(&square(50.01, 10.1, 50.1, 10.3), COAST);
    data.way(&square(50.35, 10.25, 50.3501, 10.2501), "building=yes");
    let map = data.build(&["--bbox", "50.3,10.1,50.39,10.3"]);
    assert!(map.is_sea(NORTH, 14), "{}", map.log);
}

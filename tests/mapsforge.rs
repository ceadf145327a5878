//! The five checking commands on Mapsforge maps, through the binary.

pub mod common;

use std::fs;
use std::path::PathBuf;

use common::{mapwright, project};
use serde_json::{Value, json};

fn town() -> PathBuf {
    project("corpus/seeds/mapsforge_bytes/town.map")
}

fn printed(args: &[&str]) -> String {
    String::from_utf8(
        mapwright()
            .args(args)
            .arg(town())
            .assert()
            .success()
            .get_output()
            .stdout
            .clone(),
    )
    .unwrap()
}

/// Packs the town's dump after one replacement. Returns the map, or the complaint.
fn repacked(old: &str, new: &str) -> Result<Vec<u8>, String> {
    let (dump, folder) = (printed(&["dump"]), tempfile::tempdir().unwrap());
    assert!(dump.contains(old), "{old} is not in {dump}");
    let path = folder.path().join("packed.map");
    let output = mapwright()
        .args(["pack", "-", "-o"])
        .arg(&path)
        .write_stdin(dump.replacen(old, new, 1))
        .output()
        .unwrap();
    assert_eq!(
        output.status.code(),
        Some(if path.exists() { 0 } else { 1 })
    );
    fs::read(path).map_err(|_| String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_warning_fails_only_a_strict_check() {
    let path = project("corpus/broken/mapsforge/mapsforge.way.sub-tile-missed.map");
    mapwright().arg("validate").arg(&path).assert().success();
    let output = mapwright()
        .args(["validate", "--strict", "--json"])
        .arg(&path)
        .assert()
        .code(1);
    let report: Value = serde_json::from_slice(&output.get_output().stdout).unwrap();
    assert_eq!(
        report["findings"][0]["place"],
        "sub-file 1, tile 14/8556/5555, way 0"
    );
}

#[test]
fn info_counts_objects_and_weighs_tags() {
    let facts: Value = serde_json::from_str(&printed(&["info", "--json"])).unwrap();
    let counts =
        ["pois", "ways", "points", "water_tiles"].map(|key| facts["sub_files"][1][key].clone());
    assert_eq!(counts, [1, 2, 12, 1]);
    assert_eq!(facts["heaviest_tags"][0]["tag"], "building=yes");
    assert!(printed(&["info"]).contains("highway=residential on 1 way"));
}

#[test]
fn a_name_can_be_edited_in_a_dump() {
    assert_eq!(repacked("\n", "\r\n").unwrap(), fs::read(town()).unwrap());
    let bytes = repacked("Café Nord", "The Longer Name").unwrap();
    let map = mapwright::mapsforge::MapFile::from_bytes(&bytes).unwrap();
    let tile = map
        .tile_at(map.header().start_position.unwrap(), 16)
        .unwrap()
        .unwrap();
    assert_eq!(
        tile.parse().unwrap().pois[0].name.as_deref(),
        Some("The Longer Name")
    );
}

#[test]
fn pack_says_what_is_wrong_and_writes_nothing() {
    for (old, new, complaint) in [
        ("Café Nord", "", "line 4: name is empty"),
        (
            "\"value\":12",
            "\"value\":300",
            "line 4: \"capacity=%b\" needs a value that fits",
        ),
        (
            "amenity=cafe",
            "amenity=pub",
            "line 4: the tag \"amenity=cafe\" is not among",
        ),
        ("\"zoom\":13", "\"zoom\":3", "line 5: the zoom is 3"),
        (
            "\"x\":8556",
            "\"x\":1",
            "line 3: the tile 14/1/5555 is outside",
        ),
        (
            "\"base\":14",
            "\"base\":21",
            "line 2: a sub-file has base zoom 21",
        ),
        ("2008-01-10", "2001-01-10", "mapsforge.header.date"),
        ("\"end\"\n", "", "cut short"),
    ] {
        let message = repacked(old, new).unwrap_err();
        assert!(message.contains(complaint), "{message}");
    }
}

#[test]
fn geojson_follows_zoom_and_box() {
    let features = |filter: &str| {
        let collection: Value =
            serde_json::from_str(&printed(&["dump", "--format=geojson", filter])).unwrap();
        collection["features"].as_array().unwrap().clone()
    };
    let names = |filter| {
        features(filter)
            .iter()
            .map(|feature| feature["properties"]["name"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(names("--zoom=15"), ["Mill Lane", "Town Hall"]);
    assert_eq!(names("--bbox=50.01,8.0092,50.011,8.0093"), ["Mill Lane"]);
    assert!(names("--bbox=1,1,2,2").is_empty());
    let hall = &features("--zoom=22")[2];
    assert_eq!(
        hall["geometry"]["coordinates"][0][0][1],
        json!([8.01006, 50.01])
    );
    assert_eq!(
        ["name:de", "height", "roof:colour"].map(|key| hall["properties"][key].clone()),
        ["Rathaus", "7.3", "#ffff0000"]
    );
}

#[test]
fn roundtrip_names_the_field_that_differs() {
    assert!(printed(&["roundtrip"]).contains("identical"));
    let path = project("corpus/broken/mapsforge/mapsforge.file.unclaimed-bytes.map");
    let output = mapwright().arg("roundtrip").arg(path).assert().code(1);
    assert!(String::from_utf8_lossy(&output.get_output().stdout).contains("in the file size"));
}

#[test]
fn the_writer_copies_a_map_and_refuses_what_the_format_cannot_hold() {
    use mapwright::Point;
    use mapwright::mapsforge::{MapFile, MapWriter, Shape, Tag, Tile, Way};

    type Edit = fn(&mut Tile<'_>);
    let spoilers: [(Edit, &str); 6] = [
        (|tile| tile.pois[0].tags.push(Tag::new(9, None)), "no tag 9"),
        (
            |tile| tile.pois[0].tags.push(Tag::new(1, None)),
            "needs a value",
        ),
        (
            |tile| tile.pois[0].tags = vec![Tag::new(0, None); 16],
            "room for 15",
        ),
        (|tile| tile.pois[0].position.lat = i32::MIN, "off the globe"),
        (
            |tile| {
                tile.ways
                    .push(Way::new(14, Shape::from_path(&[Point::default()])))
            },
            "has 1 points",
        ),
        (|tile| tile.ways[0].zoom = 3, "the zoom is 3"),
    ];
    let (map, mut copy) = (
        MapFile::open(town()).unwrap(),
        std::io::Cursor::new(Vec::new()),
    );
    let mut writer = MapWriter::new(&mut copy, map.header().clone()).unwrap();
    for (number, sub_file) in map.header().sub_files.iter().enumerate() {
        for data in map.tiles(sub_file).map(Result::unwrap) {
            for (spoil, complaint) in spoilers.iter().filter(|_| data.size() > 0) {
                let mut tile = data.parse().unwrap();
                spoil(&mut tile);
                assert!(
                    writer
                        .tile(number, data.id(), tile)
                        .unwrap_err()
                        .to_string()
                        .contains(complaint)
                );
            }
            writer
                .tile(number, data.id(), data.parse().unwrap())
                .unwrap();
            assert!(
                writer
                    .tile(number, data.id(), Tile::default())
                    .unwrap_err()
                    .to_string()
                    .contains("out of order")
            );
        }
    }
    writer.finish().unwrap();
    assert_eq!(copy.into_inner(), fs::read(town()).unwrap());
}

#[test]
fn tiles_refuses_an_index_of_another_grid_as_tile_at_does() {
    let path = project("corpus/cases/osm/shifted-grid.map");
    let map = mapwright::mapsforge::MapFile::open(path).unwrap();
    let sub_file = &map.header().sub_files[0];
    let centre = map.header().bounds.min;
    let expected = map.tile_at(centre, sub_file.interval.base).unwrap_err();

    let errors: Vec<_> = map
        .tiles(sub_file)
        .map(|tile| tile.unwrap_err().to_string())
        .collect();
    assert_eq!(errors, [expected.to_string()]);
}

mod writer {
    use std::io::Cursor;

    use mapwright::Point;
    use mapwright::mapsforge::{Header, MapWriter, Poi, Shape, Tile, TileId, Way, ZoomInterval};

    const AT_THE_ANTIMERIDIAN: Point = Point::new(10_000, 179_999_000);

    fn header() -> Header {
        let bounds = "0,179.99,0.02,180".parse().unwrap();
        Header::new(bounds, [ZoomInterval::new(14, 12, 21)])
    }

    fn refusal(tile: Tile<'_>) -> String {
        let mut writer = MapWriter::new(Cursor::new(Vec::new()), header()).unwrap();
        let id = TileId::containing(AT_THE_ANTIMERIDIAN, 14);
        writer.tile(0, id, tile).unwrap_err().to_string()
    }

    fn way_refusal(way: Way<'_>) -> String {
        let mut tile = Tile::default();
        tile.ways.push(way);
        refusal(tile)
    }

    #[test]
    fn a_header_that_validate_refuses_is_refused() {
        type Edit = fn(&mut Header);
        let spoilers: [(Edit, &str); 7] = [
            (|header| header.created_millis = 0, "header.date"),
            (
                |header| header.comment = Some(String::new()),
                "empty-string",
            ),
            (
                |header| header.languages = Some(String::new()),
                "empty-string",
            ),
            (|header| header.start_zoom = Some(23), "header.start"),
            (
                |header| header.start_position = Some(Point::new(91_000_000, 0)),
                "header.start",
            ),
            (|header| header.way_tags.push("shop".into()), "tag-entry"),
            (
                |header| {
                    let low = Header::new(header.bounds, [ZoomInterval::new(5, 0, 7)]);
                    header.sub_files.extend(low.sub_files);
                },
                "zoom-gap",
            ),
        ];
        for (spoil, code) in spoilers {
            let mut header = header();
            spoil(&mut header);
            let error = MapWriter::new(Cursor::new(Vec::new()), header).unwrap_err();
            assert!(error.to_string().contains(code), "{error}");
        }
    }

    #[test]
    fn a_poi_past_the_antimeridian_is_refused() {
        for lon in [180_000_500, 180_001_000] {
            let mut tile = Tile::default();
            tile.pois.push(Poi::new(14, Point::new(10_000, lon)));
            assert!(refusal(tile).contains("off the globe"));
        }
    }

    #[test]
    fn a_way_past_the_antimeridian_is_refused() {
        for path in [
            [Point::new(10_000, 180_000_500), AT_THE_ANTIMERIDIAN],
            [AT_THE_ANTIMERIDIAN, Point::new(10_000, 180_001_000)],
        ] {
            let way = Way::new(14, Shape::from_path(&path));
            assert!(way_refusal(way).contains("off the globe"));
        }
    }

    #[test]
    fn a_label_that_a_later_block_moves_off_the_globe_is_refused() {
        let west = Point::new(10_000, 179_990_000);
        let mut shape = Shape::from_path(&[west, AT_THE_ANTIMERIDIAN]);
        shape.push_polygon([&[AT_THE_ANTIMERIDIAN, west][..]]);
        let mut way = Way::new(14, shape);
        way.label = Some(AT_THE_ANTIMERIDIAN);
        assert!(way_refusal(way).contains("off the globe"));
    }

    #[test]
    fn old_bytes_after_the_map_are_an_error() {
        let writer = MapWriter::new(Cursor::new(vec![0; 10_000]), header()).unwrap();
        assert!(
            writer
                .finish()
                .unwrap_err()
                .to_string()
                .contains("not empty")
        );
    }
}

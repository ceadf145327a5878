//! Tiles and markers for Wahoo.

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
    let settings = map::Settings::new(harbour(), folder.path("library")).device(map::Device::Wahoo);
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

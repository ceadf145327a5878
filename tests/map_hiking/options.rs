//! Steps, units and tags of contours, also with regions, devices and pipelines.

use super::*;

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

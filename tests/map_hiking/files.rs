//! The forms of elevation files, and their faults.

use super::*;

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

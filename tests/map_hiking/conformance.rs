//! Real elevation, against GDAL and the official reader.

use super::*;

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

//! Contour lines from elevation files, and routes. This file has what their tests share.

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../osm/mod.rs"]
pub mod osm;

mod conformance;
mod files;
mod options;
mod routes;
mod tracing;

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

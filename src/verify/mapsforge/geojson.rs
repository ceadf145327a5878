//! What a map shows at one zoom level, as GeoJSON: a feature for each stored object.

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::dump::Each;
use crate::error::{Error, Result};
use crate::format::mapsforge::grid::TileGrid;
use crate::format::mapsforge::index::Index;
use crate::format::mapsforge::{
    Header, Layer, MapView, NAME_SEPARATORS, Object, Poi, Tag, TileId, Way,
};
use crate::geometry::ring::{fills, is_closed, segment_meets, twice_area};
use crate::geometry::{BoundingBox, Point, Shape};
use crate::verify::{DumpOptions, DumpWriter};

pub(super) fn write(
    map: MapView<'_>,
    options: &DumpOptions,
    out: &mut DumpWriter<'_>,
) -> Result<()> {
    let header = map.header();
    let intervals = header.sub_files.iter().map(|sub_file| sub_file.interval);
    let (min, max) = intervals.fold((u8::MAX, 0), |(min, max), next| {
        (min.min(next.min), max.max(next.max))
    });
    // Readers clamp the level in the same way.
    let zoom = options.zoom.unwrap_or(max).clamp(min, max);
    let missing = || {
        Error::settings(format!(
            "the map has nothing for zoom level {zoom}. Choose another level"
        ))
    };
    let index = map.sound_index(header.sub_file_serving(zoom).ok_or_else(missing)?)?;
    out.feature_collection(|out| {
        rows(&index, options.bbox).try_for_each(|row| {
            index.walk(row, |slot| {
                let data = map.read_tile(&index, &slot)?;
                data.visit(|_, object| match object {
                    Object::Poi(poi) if poi.zoom <= zoom => {
                        write_poi(&poi, data.id(), header, options.bbox, out)
                    }
                    Object::Way(way) if way.zoom <= zoom => {
                        write_way(&way, data.id(), header, options.bbox, out)
                    }
                    _ => Ok(()),
                })
            })
        })
    })
}

/// For each row of tiles that the box reaches, its positions in the index.
fn rows(
    index: &Index<'_>,
    bbox: Option<BoundingBox>,
) -> impl Iterator<Item = std::ops::Range<u64>> {
    let grid = index.grid;
    let TileGrid { first, last } =
        bbox.map_or(grid, |bbox| TileGrid::covering(bbox, grid.first.zoom));
    let (west, east) = (first.x.max(grid.first.x), last.x.min(grid.last.x));
    (first.y.max(grid.first.y)..=last.y.min(grid.last.y)).filter_map(move |y| {
        Some(
            grid.position(TileId {
                x: west,
                y,
                ..first
            })?..grid.position(TileId {
                x: east,
                y,
                ..first
            })? + 1,
        )
    })
}

fn write_poi(
    poi: &Poi<'_>,
    tile: TileId,
    header: &Header,
    bbox: Option<BoundingBox>,
    out: &mut DumpWriter<'_>,
) -> Result<()> {
    if bbox.is_some_and(|bbox| !bbox.contains(poi.position)) {
        return Ok(());
    }
    let mut properties = Properties::new(&poi.tags, &header.poi_tags, poi.name.as_deref());
    properties.add("addr:housenumber", poi.house_number.as_deref());
    properties.add(
        "ele",
        poi.elevation.map(|metres| metres.to_string()).as_deref(),
    );
    let properties = properties.finish(tile, poi.zoom, poi.layer, poi.debug_id);
    out.feature(
        &json!({"type": "Point", "coordinates": lon_lat(poi.position)}),
        &properties,
    )
}

fn write_way(
    way: &Way<'_>,
    tile: TileId,
    header: &Header,
    bbox: Option<BoundingBox>,
    out: &mut DumpWriter<'_>,
) -> Result<()> {
    let mut properties = Properties::new(&way.tags, &header.way_tags, way.name.as_deref());
    let is_area = way
        .shape
        .paths()
        .all(|path| is_closed(path) && path.len() > 3)
        && !properties.describe_a_line();
    if bbox.is_some_and(|bbox| !touches(&way.shape, is_area, bbox)) {
        return Ok(());
    }
    properties.add("addr:housenumber", way.house_number.as_deref());
    properties.add("ref", way.reference.as_deref());
    let mut properties = properties.finish(tile, way.zoom, way.layer, way.debug_id);
    properties.extend(
        way.label
            .map(|label| ("@label".into(), json!(lon_lat(label)))),
    );
    // Always the multiple kinds, so that a GIS makes one layer of lines and one of areas.
    if is_area {
        let polygons = || {
            way.shape
                .polygons()
                .map(|rings| Each(move || rings.clone().enumerate().map(Path::ring)))
        };
        out.feature(
            &Geometry {
                r#type: "MultiPolygon",
                coordinates: Each(polygons),
            },
            &properties,
        )
    } else {
        let lines = || {
            way.shape.paths().map(|points| Path {
                points,
                reversed: false,
            })
        };
        out.feature(
            &Geometry {
                r#type: "MultiLineString",
                coordinates: Each(lines),
            },
            &properties,
        )
    }
}

fn touches(shape: &Shape, is_area: bool, bbox: BoundingBox) -> bool {
    shape.paths().any(|path| {
        path.windows(2)
            .any(|pair| segment_meets(pair[0], pair[1], bbox))
    }) || (is_area && fills(shape.paths(), bbox.min))
}

fn lon_lat(point: Point) -> [f64; 2] {
    [point.lon_degrees(), point.lat_degrees()]
}

#[derive(Serialize)]
struct Geometry<C> {
    r#type: &'static str,
    coordinates: C,
}

struct Path<'p> {
    points: &'p [Point],
    reversed: bool,
}

impl<'p> Path<'p> {
    /// GeoJSON wants the first ring anticlockwise, and the holes clockwise.
    fn ring((number, points): (usize, &'p [Point])) -> Self {
        Path {
            points,
            reversed: (twice_area(points) > 0) != (number == 0),
        }
    }
}

impl Serialize for Path<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let points = self.points.iter().copied().map(lon_lat);
        if self.reversed {
            serializer.collect_seq(points.rev())
        } else {
            serializer.collect_seq(points)
        }
    }
}

/// Tags under their OpenStreetMap keys.
struct Properties(Map<String, Value>);

impl Properties {
    fn new(tags: &[Tag<'_>], table: &[String], name: Option<&str>) -> Self {
        let mut properties = Properties(Map::new());
        tags.iter()
            .filter_map(|tag| tag.resolve(table))
            .for_each(|(key, value)| properties.add(key, Some(&value)));
        let [next_name, after_language] = NAME_SEPARATORS;
        for segment in name.into_iter().flat_map(|name| name.split(next_name)) {
            match segment.split_once(after_language) {
                Some((language, text)) => properties.add(&format!("name:{language}"), Some(text)),
                None => properties.add("name", Some(segment)),
            }
        }
        properties
    }

    /// Several values of one key are joined, as in OpenStreetMap.
    fn add(&mut self, key: &str, value: Option<&str>) {
        match (self.0.get_mut(key), value) {
            (_, None) => {}
            (Some(Value::String(earlier)), Some(value)) => earlier.extend([";", value]),
            (_, Some(value)) => drop(self.0.insert(key.into(), value.into())),
        }
    }

    /// The format has no mark for areas, so a closed road or fence is told by its tags.
    fn describe_a_line(&self) -> bool {
        let has_any = |keys: &[&str]| keys.iter().any(|&key| self.0.contains_key(key));
        match self.0.get("area").and_then(Value::as_str) {
            Some(area) => area == "no",
            None => {
                has_any(&[
                    "highway",
                    "barrier",
                    "railway",
                    "admin_level",
                    "contour",
                    "contour_ext",
                ]) && !has_any(&[
                    "aeroway", "amenity", "building", "landuse", "leisure", "natural",
                ])
            }
        }
    }

    fn finish(
        mut self,
        tile: TileId,
        zoom: u8,
        layer: Layer,
        debug_id: Option<i64>,
    ) -> Map<String, Value> {
        let own = [
            ("@tile", json!(tile.to_string())),
            ("@zoom", json!(zoom)),
            ("@layer", json!(layer.get())),
        ];
        self.0.extend(
            own.into_iter()
                .chain(debug_id.map(|id| ("@id", json!(id))))
                .map(|(key, value)| (key.into(), value)),
        );
        self.0
    }
}

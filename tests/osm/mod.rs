//! Makes OSM data, builds maps of it with the binary, and reads them back in a form that is easy to assert on.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use mapwright::Point;
use mapwright::mapsforge::{MapFile, Tag, TagValue};
use tempfile::TempDir;

use crate::common::{mapwright, project};

/// OSM XML under construction. Positions are (lat, lon).
#[derive(Default, Clone)]
pub struct Osm {
    /// For nodes, ways and relations.
    sections: [String; 3],
    bounds: String,
    last_id: i64,
    nodes: std::collections::HashMap<[u64; 2], i64>,
}

fn tags_xml(tags: &str) -> String {
    tags.split(',')
        .filter_map(|tag| tag.split_once('='))
        .map(|(k, v)| format!("<tag k=\"{k}\" v=\"{v}\"/>"))
        .collect()
}

impl Osm {
    /// Data with this box in its header.
    pub fn within(south: f64, west: f64, north: f64, east: f64) -> Self {
        let bounds = format!(
            "<bounds minlat=\"{south}\" minlon=\"{west}\" maxlat=\"{north}\" maxlon=\"{east}\"/>"
        );
        Osm {
            bounds,
            ..Osm::default()
        }
    }

    fn add(&mut self, section: usize, attributes: &str, content: &str) -> i64 {
        self.last_id += 1;
        let name = ["node", "way", "relation"][section];
        writeln!(
            self.sections[section],
            "<{name} id=\"{}\"{attributes}>{content}</{name}>",
            self.last_id
        )
        .unwrap();
        self.last_id
    }

    /// `tags` are `key=value,key=value`.
    pub fn node(&mut self, (lat, lon): (f64, f64), tags: &str) -> i64 {
        self.add(
            0,
            &format!(" lat=\"{lat:.7}\" lon=\"{lon:.7}\""),
            &tags_xml(tags),
        )
    }

    /// Ways share their nodes wherever they share a position.
    pub fn way(&mut self, points: &[(f64, f64)], tags: &str) -> i64 {
        let mut content = String::new();
        for &at in points {
            let key = [at.0.to_bits(), at.1.to_bits()];
            let id = self
                .nodes
                .get(&key)
                .copied()
                .unwrap_or_else(|| self.node(at, ""));
            self.nodes.insert(key, id);
            write!(content, "<nd ref=\"{id}\"/>").unwrap();
        }
        self.add(1, "", &(content + &tags_xml(tags)))
    }

    /// Members are ways, with their roles.
    pub fn relation(&mut self, members: &[(i64, &str)], tags: &str) -> i64 {
        let members = members
            .iter()
            .map(|(id, role)| format!("<member type=\"way\" ref=\"{id}\" role=\"{role}\"/>"));
        self.add(2, "", &(members.collect::<String>() + &tags_xml(tags)))
    }

    /// The whole document.
    pub fn xml(&self) -> String {
        format!(
            "<osm version=\"0.6\">{}\n{}</osm>\n",
            self.bounds,
            self.sections.concat()
        )
    }

    /// Builds the map.
    pub fn build(&self, args: &[&str]) -> Built {
        let folder = Folder::new();
        Built::from(folder.file("in.osm", self.xml()), args)
    }
}

/// A closed, anticlockwise ring.
pub fn square(south: f64, west: f64, north: f64, east: f64) -> [(f64, f64); 5] {
    [
        (south, west),
        (south, east),
        (north, east),
        (north, west),
        (south, west),
    ]
}

/// A temporary folder.
pub struct Folder(TempDir);

impl Folder {
    /// An empty one.
    #[expect(clippy::new_without_default, reason = "it touches the disk")]
    pub fn new() -> Self {
        Folder(tempfile::tempdir().unwrap())
    }

    /// The path of a file in it.
    pub fn path(&self, name: &str) -> String {
        self.0
            .path()
            .join(name)
            .into_os_string()
            .into_string()
            .unwrap()
    }

    /// Writes a file, and returns its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// The names of its files, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}

/// The sample town as PBF.
pub fn harbour() -> PathBuf {
    project("corpus/samples/harbour.osm.pbf")
}

/// One of the small inputs in corpus/cases/osm.
pub fn case(name: &str) -> String {
    let path = project("corpus/cases/osm").join(name).with_extension("osm");
    path.into_os_string().into_string().unwrap()
}

/// Runs an Osmosis command line in which `{}` stands for the folder, and which ends in the writer.
pub fn osmosis(folder: &Folder, line: &str) -> Built {
    let words = line
        .split(' ')
        .map(|word| word.replace("{}", &folder.path("")));
    let mut command = mapwright();
    command
        .env("SOURCE_DATE_EPOCH", "1767225600")
        .arg("osmosis")
        .args(words)
        .arg(format!("file={}", folder.path("out.map")));
    let log = String::from_utf8(command.assert().success().get_output().stderr.clone()).unwrap();
    Built {
        bytes: std::fs::read(folder.path("out.map")).unwrap(),
        log,
    }
}

/// One POI, or one data block of a way.
#[derive(Debug, Clone, PartialEq)]
pub struct Object {
    /// Sorted `key=value`, with name, house number, ref, elevation and layer among them.
    pub tags: Vec<String>,
    /// The first zoom level in its interval.
    pub zoom: u8,
    /// A POI has one path of one point.
    pub paths: Vec<Vec<Point>>,
    /// The label position.
    pub label: Option<Point>,
}

impl Object {
    /// Whether it has this `key=value`.
    pub fn has(&self, tag: &str) -> bool {
        self.tags.iter().any(|own| own == tag)
    }

    /// Whether a renderer would fill this point.
    pub fn fills(&self, at: Point) -> bool {
        let rings = self.paths.iter().filter(|path| path.first() == path.last());
        let edges = rings
            .flat_map(|ring| ring.windows(2))
            .filter(|edge| (edge[0].lat > at.lat) != (edge[1].lat > at.lat));
        let is_east = |edge: &&[Point]| {
            let share = f64::from(at.lat - edge[0].lat) / f64::from(edge[1].lat - edge[0].lat);
            f64::from(edge[0].lon) + share * f64::from(edge[1].lon - edge[0].lon)
                > f64::from(at.lon)
        };
        edges.filter(is_east).count() % 2 == 1
    }
}

/// A map that the binary has built.
pub struct Built {
    /// The file.
    pub bytes: Vec<u8>,
    /// Standard error.
    pub log: String,
}

impl Built {
    /// Runs `mapwright map`, which must succeed.
    pub fn from(input: impl AsRef<Path>, args: &[&str]) -> Self {
        let output = Folder::new();
        let mut command = mapwright();
        command
            .env("SOURCE_DATE_EPOCH", "1767225600")
            .arg("map")
            .arg(input.as_ref())
            .args(["-o", &output.path("out.map")]);
        let log = String::from_utf8(
            command
                .args(args)
                .assert()
                .success()
                .get_output()
                .stderr
                .clone(),
        )
        .unwrap();
        Built {
            bytes: std::fs::read(output.path("out.map")).unwrap(),
            log,
        }
    }

    /// The opened map.
    pub fn file(&self) -> MapFile<'_> {
        MapFile::from_bytes(&self.bytes).unwrap()
    }

    /// Everything in the sub-file that serves a zoom level, whether or not it shows at that level yet.
    pub fn objects(&self, zoom: u8) -> Vec<Object> {
        let map = self.file();
        let sub_file = map
            .header()
            .sub_files
            .iter()
            .find(|sub_file| sub_file.interval.max >= zoom)
            .unwrap();
        map.tiles(sub_file)
            .flat_map(|tile| objects_of(&map, &tile.unwrap()))
            .collect()
    }

    /// The objects of the highest sub-file that have this `key=value`.
    pub fn with(&self, tag: &str) -> Vec<Object> {
        self.objects(17)
            .into_iter()
            .filter(|object| object.has(tag))
            .collect()
    }

    /// The one object of the highest sub-file that has this `key=value`.
    pub fn only(&self, tag: &str) -> Object {
        let mut found = self.with(tag);
        assert_eq!(found.len(), 1, "{tag}: {found:?}");
        found.remove(0)
    }

    /// Whether an area with this `key=value` is drawn over a position at a zoom level.
    pub fn paints(&self, tag: &str, (lat, lon): (f64, f64), zoom: u8) -> bool {
        let (map, at) = (self.file(), Point::from_degrees(lat, lon).unwrap());
        let objects = objects_of(
            &map,
            &map.tile_at(at, zoom)
                .unwrap()
                .expect("the position is on the map"),
        );
        objects
            .iter()
            .any(|object| object.has(tag) && object.zoom <= zoom && object.fills(at))
    }

    /// Whether a position shows as sea.
    pub fn is_sea(&self, at: (f64, f64), zoom: u8) -> bool {
        self.paints("natural=sea", at, zoom) && !self.paints("natural=nosea", at, zoom)
    }
}

fn objects_of(map: &MapFile<'_>, data: &mapwright::mapsforge::TileData<'_>) -> Vec<Object> {
    let (header, tile) = (map.header(), data.parse().unwrap());
    let describe =
        |table: &[String], tags: &[Tag<'_>], layer: i8, fields: [(&str, Option<String>); 3]| {
            let tag = |tag: &Tag<'_>| {
                let entry = &table[usize::from(tag.id)];
                let value = match &tag.value {
                    Some(TagValue::Byte(value)) => value.to_string(),
                    Some(TagValue::Short(value)) => value.to_string(),
                    Some(TagValue::Int(value)) => format!("{value:#x}"),
                    Some(TagValue::Float(value)) => value.to_string(),
                    Some(TagValue::Text(value)) => value.to_string(),
                    _ => return entry.clone(),
                };
                entry[..entry.len() - 2].to_owned() + &value
            };
            let fields = fields
                .into_iter()
                .chain([("layer", (layer != 0).then(|| layer.to_string()))]);
            let mut all: Vec<_> = tags
                .iter()
                .map(tag)
                .chain(fields.filter_map(|(key, value)| Some(format!("{key}={}", value?))))
                .collect();
            all.sort();
            all
        };
    let text = |text: &Option<std::borrow::Cow<'_, str>>| text.as_deref().map(String::from);
    let mut objects = Vec::new();
    for poi in &tile.pois {
        let fields = [
            ("name", text(&poi.name)),
            ("number", text(&poi.house_number)),
            ("ele", poi.elevation.map(|ele| ele.to_string())),
        ];
        let tags = describe(&header.poi_tags, &poi.tags, poi.layer.get(), fields);
        objects.push(Object {
            tags,
            zoom: poi.zoom,
            paths: vec![vec![poi.position]],
            label: None,
        });
    }
    for way in &tile.ways {
        let fields = [
            ("name", text(&way.name)),
            ("number", text(&way.house_number)),
            ("ref", text(&way.reference)),
        ];
        let tags = describe(&header.way_tags, &way.tags, way.layer.get(), fields);
        for block in way.shape.polygons() {
            objects.push(Object {
                tags: tags.clone(),
                zoom: way.zoom,
                paths: block.map(<[_]>::to_vec).collect(),
                label: way.label,
            });
        }
    }
    objects
}

/// Runs the binary, which must exit with this code, and returns its standard error.
pub fn fails(code: i32, args: &[&str]) -> String {
    String::from_utf8(
        mapwright()
            .args(args)
            .assert()
            .code(code)
            .get_output()
            .stderr
            .clone(),
    )
    .unwrap()
}

//! OSM XML, as Osmosis, JOSM, Overpass and the API write it.

use std::io::Read;
use std::mem::{Discriminant, discriminant};
use std::path::Path;
use std::sync::Mutex;

use foldhash::HashMap;
use rayon::prelude::*;

use super::block::{Relation, Way, from_nanodegrees};
use super::{
    Block, BlockNumber, BlockSink, FileFacts, Member, NodeId, RelationId, StringId, Version, WayId,
};
use crate::error::Result;
use crate::format::recognise::FileKind;
use crate::geometry::{BoundingBox, Point};
use crate::ingest::xml::{Element, Item, XmlReader};
use crate::limits::osm::{XML_OBJECT_PARTS, XML_OBJECT_TEXT_BYTES};
use crate::text::quoted;

/// Nodes, members and tags after which a block is handed on.
const BLOCK_PARTS: usize = 32_000;
const BLOCK_TEXT_BYTES: usize = 1 << 20;

const DAMAGED: &str = "The file is damaged: export it again";

/// Why a well-formed document cannot be used.
struct Refusal {
    cause: String,
    remedy: &'static str,
}

impl Refusal {
    fn new(cause: impl Into<String>, remedy: &'static str) -> Self {
        Refusal {
            cause: cause.into(),
            remedy,
        }
    }

    /// The API and Overpass answer "200 OK", and append the error when they give up halfway.
    fn unfinished(message: &str) -> Self {
        let message = quoted(message.trim());
        Refusal::new(
            format!("the download is unfinished, because the server gave up: {message}"),
            "Download it again, or ask for a smaller area",
        )
    }
}

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Refusal::new(cause, DAMAGED)
    }
}

pub(super) fn read(
    path: &Path,
    bytes: impl Read + Send,
    sink: &impl BlockSink,
) -> Result<FileFacts> {
    let mut reader = XmlReader::new(path, bytes, DAMAGED)?;
    let mut parser = Parser::default();
    let blocks = std::iter::from_fn(|| parser.next_block(&mut reader).transpose());
    // After a failure the reader must not be asked again, though other threads may still want a block.
    let failed = Mutex::new(None);
    let blocks = blocks
        .map_while(|block| {
            block
                .map_err(|error| *failed.lock().unwrap() = Some(error))
                .ok()
        })
        .fuse();
    blocks
        .zip(0..)
        .par_bridge()
        .try_for_each(|(mut block, number)| sink(BlockNumber(number), &mut block))?;
    failed.into_inner().unwrap().map_or(Ok(parser.facts), Err)
}

#[derive(Default)]
struct Parser {
    block: Block,
    interned: HashMap<Box<str>, StringId>,
    facts: FileFacts,
    object: Option<Object>,
    /// A member that brings its own points, as from Overpass's `out geom`, and its first node.
    inline_way: Option<(WayId, usize)>,
    in_remark: bool,
    in_error: bool,
    /// The kind and the id of the last object that was kept.
    previous: Option<(Discriminant<Kind>, i64)>,
}

#[derive(Clone, Copy)]
struct Object {
    kind: Kind,
    id: i64,
    version: Version,
    first_tag: usize,
    first_part: usize,
}

#[derive(Clone, Copy)]
enum Kind {
    Node(Option<Point>),
    Way,
    Relation,
}

impl Parser {
    fn next_block(&mut self, reader: &mut XmlReader<'_, impl Read>) -> Result<Option<Block>> {
        loop {
            let handled = match reader.next()? {
                Item::Open(element) => self.open(&element),
                Item::Text(text) if self.in_remark && text.contains("error") => {
                    Err(Refusal::unfinished(&text))
                }
                Item::Text(text) if self.in_error => Err(Refusal::unfinished(&text)),
                Item::Text(_) => Ok(()),
                Item::Close { .. } if self.in_error => Err(Refusal::unfinished("")),
                Item::Close { depth } => {
                    self.close(depth);
                    let is_full = self.parts() >= BLOCK_PARTS
                        || self.block.strings.own_bytes() >= BLOCK_TEXT_BYTES;
                    if depth == 0 || (depth == 1 && is_full) {
                        self.interned.clear();
                        return Ok(Some(std::mem::take(&mut self.block)));
                    }
                    Ok(())
                }
                Item::End => return Ok(None),
            };
            handled.map_err(|refusal| reader.refusal(&refusal.cause, refusal.remedy))?;
        }
    }

    fn parts(&self) -> usize {
        let Block {
            nodes,
            tags,
            way_nodes,
            members,
            ways,
            relations,
            misplaced,
            ..
        } = &self.block;
        nodes.len()
            + tags.len()
            + way_nodes.len()
            + members.len()
            + ways.len()
            + relations.len()
            + misplaced.len()
    }

    fn open(&mut self, element: &Element<'_>) -> Result<(), Refusal> {
        if self.parts() > XML_OBJECT_PARTS || self.block.strings.own_bytes() > XML_OBJECT_TEXT_BYTES
        {
            return Err(Refusal::new(
                "one object has more than 20 million parts or 32 MiB of text",
                "Split it",
            ));
        }
        match (
            element.depth,
            element.name(),
            self.object.map(|object| object.kind),
        ) {
            (0, "osm", _) => self.note_date(element.attributes(["timestamp"])?[0].as_deref()),
            (0, "osmChange", _) => {
                return Err(Refusal::new(
                    "this is an OSM change file (.osc), not an extract",
                    FileKind::OsmChange.advice(),
                ));
            }
            (0, name, _) => {
                let cause = format!("the document is <{name}>, not <osm>");
                return Err(Refusal::new(cause, "Give OpenStreetMap data"));
            }
            (1, "meta", _) => self.note_date(element.attributes(["osm_base"])?[0].as_deref()),
            (1, "remark", _) => self.in_remark = true,
            (1, "error", _) => self.in_error = true,
            (2, "center", Some(_)) => self.facts.has_centres = true,
            (1, "bounds" | "bound", _) => self.bounds(element)?,
            (1, "node" | "way" | "relation", _) => self.object(element)?,
            (2, "tag", Some(_)) => {
                let [Some(key), Some(value)] = element.attributes(["k", "v"])? else {
                    return Err(Refusal::new("a tag lacks k or v", DAMAGED));
                };
                let tag = [key, value].map(|text| self.intern(&text));
                self.block.tags.push(tag);
            }
            (2, "nd", Some(Kind::Way)) => self.way_node(element)?,
            (3, "nd", _) if self.inline_way.is_some() => self.way_node(element)?,
            (2, "member", Some(Kind::Relation)) => self.member(element)?,
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, depth: usize) {
        self.in_remark = false;
        let block = &mut self.block;
        if let Some((id, first)) = self.inline_way.take_if(|_| depth == 2)
            && first < block.way_nodes.len()
        {
            block.ways.push(Way {
                id,
                version: Version::default(),
                tags: 0..0,
                nodes: first..block.way_nodes.len(),
            });
        }
        let Some(Object {
            kind,
            id,
            version,
            first_tag,
            first_part,
        }) = self.object.take_if(|_| depth == 1)
        else {
            return;
        };
        let tags = first_tag..block.tags.len();
        match kind {
            Kind::Node(position) => block.push_node(NodeId(id), position, version, tags),
            Kind::Way => block.ways.push(Way {
                id: WayId(id),
                version,
                tags,
                nodes: first_part..block.way_nodes.len(),
            }),
            Kind::Relation => {
                block.relations.push(Relation {
                    id: RelationId(id),
                    version,
                    tags,
                    members: first_part..block.members.len(),
                });
            }
        }
    }

    fn object(&mut self, element: &Element<'_>) -> Result<(), Refusal> {
        let [id, lat, lon, version, action, visible] =
            element.attributes(["id", "lat", "lon", "version", "action", "visible"])?;
        if action.as_deref() == Some("delete") {
            return Ok(());
        }
        let (kind, first_part) = match element.name() {
            "node" => (Kind::Node(position(lat.as_deref(), lon.as_deref())?), 0),
            "way" => (Kind::Way, self.block.way_nodes.len()),
            _ => (Kind::Relation, self.block.members.len()),
        };
        let id = number("id", id.as_deref())?;
        if visible.as_deref() != Some("false") {
            self.previous = Some((discriminant(&kind), id));
            self.object = Some(Object {
                kind,
                id,
                // No map depends on metadata, so a fault in it fails nothing.
                version: Version(number("version", version.as_deref()).unwrap_or(0)),
                first_tag: self.block.tags.len(),
                first_part,
            });
        } else if self.previous == Some((discriminant(&kind), id)) {
            return Err(Refusal::new(
                "this is a history file, with every old and deleted version of each object",
                "Cut one moment out of it with `osmium time-filter`",
            ));
        }
        Ok(())
    }

    fn member(&mut self, element: &Element<'_>) -> Result<(), String> {
        let [kind, id, role] = element.attributes(["type", "ref", "role"])?;
        let id = || number("ref", id.as_deref());
        let member = match kind.as_deref() {
            Some("node") => Member::Node(NodeId(id()?)),
            Some("relation") => Member::Relation(RelationId(id()?)),
            Some("way") => {
                let id = WayId(id()?);
                self.inline_way = Some((id, self.block.way_nodes.len()));
                Member::Way {
                    id,
                    is_inner: role.as_deref() == Some("inner"),
                }
            }
            _ => return Ok(()),
        };
        self.block.members.push(member);
        Ok(())
    }

    fn way_node(&mut self, element: &Element<'_>) -> Result<(), String> {
        let [id, lat, lon] = element.attributes(["ref", "lat", "lon"])?;
        let position = position(lat.as_deref(), lon.as_deref())?;
        let id = match (id, position) {
            // An id far from any real one, and the same for every way that passes through this point.
            (None, Some(at)) => (1 << 62) + (i64::from(at.lat) << 30) + i64::from(at.lon),
            (None, None) => i64::MIN,
            (id, _) => number("ref", id.as_deref())?,
        };
        self.block.way_nodes.push(NodeId(id));
        self.block.push_way_position(NodeId(id), position);
        Ok(())
    }

    fn bounds(&mut self, element: &Element<'_>) -> Result<(), String> {
        let [all, edges @ ..] =
            element.attributes(["box", "minlat", "minlon", "maxlat", "maxlon"])?;
        let edges: Vec<&str> = match &all {
            Some(all) => all.split(',').collect(),
            None => edges.iter().flatten().map(|edge| &**edge).collect(),
        };
        if edges.iter().all(|edge| edge.trim().is_empty()) {
            return Ok(());
        }
        let [south, west, north, east] = edges[..] else {
            return Err("the bounds lack an edge".into());
        };
        let edge = |text, limit: i32| {
            nanodegrees("bounds", text)
                .map(|nano| (nano / 1000).clamp((-limit).into(), limit.into()) as i32)
        };
        let corner = |lat, lon| {
            Ok::<_, String>(Point::new(
                edge(lat, Point::MAX_LAT)?,
                edge(lon, Point::MAX_LON)?,
            ))
        };
        let bounds = BoundingBox {
            min: corner(south, west)?,
            max: corner(north, east)?,
        };
        self.facts.add_bounds(bounds);
        Ok(())
    }

    fn note_date(&mut self, text: Option<&str>) {
        let date = text.and_then(|text| text.parse::<jiff::Timestamp>().ok());
        self.facts.timestamp = self.facts.timestamp.max(date.map(|date| date.as_second()));
    }

    fn intern(&mut self, text: &str) -> StringId {
        self.interned.get(text).copied().unwrap_or_else(|| {
            let id = self.block.strings.push(text);
            self.interned.insert(text.into(), id);
            id
        })
    }
}

fn number<T: std::str::FromStr>(name: &str, text: Option<&str>) -> Result<T, String> {
    let text = text.ok_or_else(|| format!("the attribute {name} is missing"))?;
    text.trim()
        .parse()
        .map_err(|_| format!("{name} is {}, which is not a number", quoted(text)))
}

fn nanodegrees(name: &str, text: &str) -> Result<i64, String> {
    let degrees: f64 = number(name, Some(text))?;
    Ok(if degrees.is_nan() {
        i64::MAX
    } else {
        (degrees * 1e9).round() as i64
    })
}

fn position(lat: Option<&str>, lon: Option<&str>) -> Result<Option<Point>, String> {
    let (Some(lat), Some(lon)) = (lat, lon) else {
        return Ok(None);
    };
    Ok(from_nanodegrees(
        nanodegrees("lat", lat)?,
        nanodegrees("lon", lon)?,
    ))
}

//! What a map holds, and what takes its bytes.

use std::cmp::Reverse;

use jiff::Timestamp;
use serde::Serialize;

use super::batches;
use crate::error::Result;
use crate::format::mapsforge::layout::Table;
use crate::format::mapsforge::{Header, MapView, Tag, TileData, TileId, rules};
use crate::text::{byte_size, grouped};
use crate::verify::{Format, Info};

const LARGEST_TILES: usize = 5;
const HEAVIEST_TAGS: usize = 15;

#[derive(Serialize)]
struct Facts<'h> {
    version: u32,
    bytes: u64,
    created: Option<Timestamp>,
    created_by: Option<&'h str>,
    comment: Option<&'h str>,
    /// South, west, north and east.
    bounds: [f64; 4],
    start_position: Option<[f64; 2]>,
    start_zoom: Option<u8>,
    languages: Option<&'h str>,
    tile_size: u16,
    debug: bool,
    poi_tags: usize,
    way_tags: usize,
    sub_files: Vec<SubFileFacts>,
    largest_tiles: Vec<TileFacts>,
    heaviest_tags: Vec<TagFacts<'h>>,
}

#[derive(Serialize)]
struct SubFileFacts {
    base_zoom: u8,
    min_zoom: u8,
    max_zoom: u8,
    bytes: u64,
    index_bytes: u64,
    tiles: u64,
    filled_tiles: u64,
    water_tiles: u64,
    pois: u64,
    ways: u64,
    points: u64,
}

#[derive(Serialize)]
struct TileFacts {
    tile: String,
    centre: [f64; 2],
    bytes: u64,
}

#[derive(Serialize)]
struct TagFacts<'h> {
    kind: String,
    tag: &'h str,
    objects: u64,
    /// Of the objects that carry the tag.
    bytes: u64,
}

#[derive(Clone, Copy, Default)]
struct Weight {
    objects: u64,
    bytes: u64,
}

/// What a run of tiles holds.
#[derive(Default)]
struct Census {
    tiles: u64,
    objects: [u64; 2],
    points: u64,
    largest: Vec<(Reverse<u64>, TileId)>,
    /// By table and id, as far as the highest id met.
    tags: [Vec<Weight>; 2],
}

impl Census {
    fn add_tile(&mut self, data: &TileData<'_>) -> Result<()> {
        let Some(sections) = data.sections()? else {
            return Ok(());
        };
        self.tiles += 1;
        self.rank([(Reverse(data.size() as u64), data.id())]);
        for poi in sections.pois(&data.context) {
            let (record, poi) =
                poi.map_err(|failure| data.refuse(failure, rules::FIRST_WAY_OFFSET))?;
            self.add_object(Table::Pois, &poi.tags, record);
        }
        let mut path = Vec::new();
        for way in sections.ways(&data.context) {
            let counted = way.and_then(|(record, lazy)| {
                self.add_object(Table::Ways, &lazy.way.tags, record);
                lazy.paths(&mut path, |path, _| self.points += path.len() as u64)
            });
            counted.map_err(|failure| data.refuse(failure, rules::WAY_SIZE))?;
        }
        Ok(())
    }

    fn add_object(&mut self, table: Table, tags: &[Tag<'_>], record: &[u8]) {
        self.objects[table as usize] += 1;
        tags.iter().for_each(|tag| {
            self.weigh(
                table,
                tag.id.into(),
                Weight {
                    objects: 1,
                    bytes: record.len() as u64,
                },
            )
        });
    }

    fn weigh(&mut self, table: Table, id: usize, more: Weight) {
        let weights = &mut self.tags[table as usize];
        weights.resize(weights.len().max(id + 1), Weight::default());
        weights[id].objects += more.objects;
        weights[id].bytes += more.bytes;
    }

    fn rank(&mut self, tiles: impl IntoIterator<Item = (Reverse<u64>, TileId)>) {
        self.largest.extend(tiles);
        self.largest.sort_unstable();
        self.largest.truncate(LARGEST_TILES);
    }

    fn absorb(&mut self, other: Census) {
        self.tiles += other.tiles;
        self.points += other.points;
        self.rank(other.largest);
        for (table, weights) in Table::BOTH.into_iter().zip(other.tags) {
            self.objects[table as usize] += other.objects[table as usize];
            weights
                .into_iter()
                .enumerate()
                .for_each(|(id, weight)| self.weigh(table, id, weight));
        }
    }

    fn heaviest_tags<'h>(&self, header: &'h Header) -> Vec<TagFacts<'h>> {
        let of_table = |table: Table| {
            let used = table
                .of(header)
                .iter()
                .zip(&self.tags[table as usize])
                .filter(|(_, weight)| weight.objects > 0);
            used.map(move |(tag, &Weight { objects, bytes })| TagFacts {
                kind: table.to_string(),
                tag,
                objects,
                bytes,
            })
        };
        let mut tags: Vec<_> = Table::BOTH.into_iter().flat_map(of_table).collect();
        tags.sort_by_key(|tag| Reverse(tag.bytes));
        tags.truncate(HEAVIEST_TAGS);
        tags
    }
}

pub(super) fn describe(map: MapView<'_>) -> Result<Info> {
    let (header, mut whole) = (map.header(), Census::default());
    let sub_files = (0..header.sub_files.len())
        .map(|number| sub_file(map, number, &mut whole))
        .collect::<Result<_>>()?;
    let tile_facts = |&(Reverse(bytes), id): &(Reverse<u64>, TileId)| {
        let centre = id.bounds().centre();
        TileFacts {
            tile: id.to_string(),
            centre: [centre.lat_degrees(), centre.lon_degrees()],
            bytes,
        }
    };
    let (min, max) = (header.bounds.min, header.bounds.max);
    let facts = Facts {
        version: header.version,
        bytes: map.source.len(),
        created: Timestamp::from_millisecond(header.created_millis).ok(),
        created_by: header.created_by.as_deref(),
        comment: header.comment.as_deref(),
        bounds: [
            min.lat_degrees(),
            min.lon_degrees(),
            max.lat_degrees(),
            max.lon_degrees(),
        ],
        start_position: header
            .start_position
            .map(|start| [start.lat_degrees(), start.lon_degrees()]),
        start_zoom: header.start_zoom,
        languages: header.languages.as_deref(),
        tile_size: header.tile_size,
        debug: header.debug,
        poi_tags: header.poi_tags.len(),
        way_tags: header.way_tags.len(),
        sub_files,
        largest_tiles: whole.largest.iter().map(tile_facts).collect(),
        heaviest_tags: whole.heaviest_tags(header),
    };
    Ok(Info::new(
        Format::Mapsforge,
        &facts,
        [header_lines(header, &facts), content_lines(&facts)].concat(),
    ))
}

fn sub_file(map: MapView<'_>, number: usize, whole: &mut Census) -> Result<SubFileFacts> {
    let (index, mut census, mut water_tiles) = (map.sound_index(number)?, Census::default(), 0);
    let admit = |slot: &_| {
        map.require_sound(&index, slot)?;
        water_tiles += u64::from(slot.water);
        Ok(true)
    };
    batches::fold((map, &index), admit, Census::add_tile, |part| {
        census.absorb(part)
    })?;
    let (interval, [pois, ways]) = (index.sub_file.interval, census.objects);
    let facts = SubFileFacts {
        base_zoom: interval.base,
        min_zoom: interval.min,
        max_zoom: interval.max,
        bytes: index.sub_file.size,
        index_bytes: index.bytes,
        tiles: index.grid.len(),
        filled_tiles: census.tiles,
        water_tiles,
        pois,
        ways,
        points: census.points,
    };
    whole.absorb(census);
    Ok(facts)
}

fn header_lines(header: &Header, facts: &Facts<'_>) -> Vec<String> {
    let debug = if header.debug {
        ", with debug signatures"
    } else {
        ""
    };
    let fields = [
        (
            "Format",
            Some(format!("Mapsforge map, version {}{debug}", header.version)),
        ),
        ("Size", Some(byte_size(facts.bytes))),
        ("Box", Some(header.bounds.to_string())),
        (
            "Created",
            facts.created.map(|created| format!("{created:.0}")),
        ),
        ("Created by", header.created_by.clone()),
        ("Comment", header.comment.clone()),
        ("Languages", header.languages.clone()),
        (
            "Start",
            header.start_position.map(|start| start.to_string()),
        ),
        ("Start zoom", header.start_zoom.map(|zoom| zoom.to_string())),
        (
            "Tags",
            Some(format!(
                "{} for POIs, {} for ways",
                facts.poi_tags, facts.way_tags
            )),
        ),
    ];
    fields
        .into_iter()
        .filter_map(|(label, value)| Some(format!("{label:<12}{}", value?)))
        .collect()
}

fn content_lines(facts: &Facts<'_>) -> Vec<String> {
    let row = |zooms: &str, cells: [String; 8]| {
        format!("{zooms:<6}") + &cells.map(|cell| format!(" {cell:>11}")).concat()
    };
    let titles = [
        "Base", "Tiles", "Filled", "Water", "POIs", "Ways", "Points", "Size",
    ];
    let mut lines = vec![String::new(), row("Zooms", titles.map(String::from))];
    for sub in &facts.sub_files {
        let counts = [
            sub.base_zoom.into(),
            sub.tiles,
            sub.filled_tiles,
            sub.water_tiles,
            sub.pois,
            sub.ways,
            sub.points,
        ];
        let cells = std::array::from_fn(|column| {
            counts
                .get(column)
                .map_or(byte_size(sub.bytes), |&n| grouped(n))
        });
        lines.push(row(&format!("{}-{}", sub.min_zoom, sub.max_zoom), cells));
    }
    if !facts.largest_tiles.is_empty() {
        lines.extend([String::new(), "Largest tiles".into()]);
    }
    for TileFacts {
        tile,
        centre: [lat, lon],
        bytes,
    } in &facts.largest_tiles
    {
        lines.push(format!(
            "{:>10}  {tile} around {lat:.4},{lon:.4}",
            byte_size(*bytes)
        ));
    }
    if !facts.heaviest_tags.is_empty() {
        lines.extend([
            String::new(),
            "Bytes by tag (an object counts for each of its tags)".into(),
        ]);
    }
    for TagFacts {
        kind,
        tag,
        objects,
        bytes,
    } in &facts.heaviest_tags
    {
        let (share, plural) = (
            100.0 * *bytes as f64 / facts.bytes as f64,
            if *objects == 1 { "" } else { "s" },
        );
        lines.push(format!(
            "{:>10} {share:>5.1}%  {tag} on {} {kind}{plural}",
            byte_size(*bytes),
            grouped(*objects)
        ));
    }
    lines
}

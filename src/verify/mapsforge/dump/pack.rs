//! Turns a dump back into a map, one tile at a time.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use super::Record;
use super::records::TileRecord;
use super::tags::TagTable;
use crate::error::{Error, Result};
use crate::format::mapsforge::grid::TileGrid;
use crate::format::mapsforge::layout::Table;
use crate::format::mapsforge::write::{self, MapWriter, TileWriter};
use crate::format::mapsforge::{Head, Header, TileId, ZoomInterval};
use crate::geometry::Point;
use crate::limits::mapsforge::{SUB_FILES, TAG_TABLE_ENTRIES, TILE_BYTES, TILES_WRITTEN};
use crate::store::source::Source;
use crate::text::grouped;
use crate::verify::DumpReader;

const REMEDY: &str = "Correct the line";

/// `output` names `file` in messages.
pub(in crate::verify::mapsforge) fn pack(dump: &mut DumpReader<'_>, file: &File, output: &Path) -> Result<()> {
    let failed = Error::io("write", output);
    let header = header(dump)?;
    let [poi_tags, way_tags] = Table::BOTH.map(|table| TagTable::new(&header, table));
    let mut out = MapWriter::new(file, header.clone()).map_err(&failed)?;
    let mut open: Option<OpenTile> = None;
    loop {
        let Some(record) = dump.next::<Record<'_>>()? else {
            return Err(dump.error("the dump is cut short: its last line is not \"end\"", "Dump the map again"));
        };
        let added = match (record, &mut open) {
            (Record::End, _) => break,
            (Record::Header(_), _) => Err("the dump has a second header".into()),
            (Record::Tile(record), _) => {
                let next = OpenTile::new(&header, record, open.as_ref()).map_err(|cause| dump.error(cause, REMEDY))?;
                open.replace(next).map_or(Ok(()), |done| done.write(&mut out)).map_err(&failed)?;
                Ok(())
            }
            (Record::Poi(_) | Record::Way(_), None) => Err("an object comes before the first tile".into()),
            (Record::Poi(record), Some(tile)) => record
                .into_poi(&poi_tags, header.debug)
                .and_then(|poi| tile.add(Table::Pois, poi.zoom, |out, origin| write::poi(out, &poi, origin))),
            (Record::Way(record), Some(tile)) => record
                .into_way(&way_tags, header.debug)
                .and_then(|way| tile.add(Table::Ways, way.zoom, |out, origin| write::way(out, &way, origin))),
        };
        added.map_err(|cause| dump.error(cause, REMEDY))?;
    }
    if dump.next::<Record<'_>>()?.is_some() {
        return Err(dump.error("a line follows \"end\"", "Move it before that line"));
    }
    open.map_or(Ok(()), |done| done.write(&mut out)).and_then(|()| out.finish()).map(drop).map_err(&failed)
}

fn header(dump: &mut DumpReader<'_>) -> Result<Header> {
    let Some(Record::Header(record)) = dump.next()? else {
        return Err(dump.error("the header is missing", "Put it on the second line"));
    };
    let header = record.into_header().map_err(|cause| dump.error(cause, REMEDY))?;
    if header.poi_tags.len().max(header.way_tags.len()) > TAG_TABLE_ENTRIES || header.sub_files.len() > SUB_FILES {
        return Err(dump.error("readers take at most 32,767 tags in a table, and 127 sub-files", REMEDY));
    }
    // The parser knows which boxes and zoom levels make a grid.
    let bytes = write::header(&header);
    Head::read(&Source::from_bytes(&bytes))?.map_err(|finding| dump.error(finding.message, REMEDY))?;
    let grids = header.sub_files.iter().map(|sub_file| TileGrid::covering(header.bounds, sub_file.interval.base));
    let tiles = grids.map(TileGrid::len).sum();
    if tiles > TILES_WRITTEN {
        let cause = format!("the map would have {} tiles, and the limit is {}", grouped(tiles), grouped(TILES_WRITTEN));
        return Err(dump.error(cause, "Shrink the bounds, or lower a base zoom"));
    }
    Ok(header)
}

/// The tile whose objects are being read. They may come in any order.
struct OpenTile {
    record: TileRecord,
    id: TileId,
    origin: Point,
    position: u64,
    interval: ZoomInterval,
    debug: bool,
    /// The first zoom level and the kind of each object, and its part of `bytes`.
    objects: Vec<(u8, Table, Range<u32>)>,
    bytes: Vec<u8>,
}

impl OpenTile {
    fn new(header: &Header, record: TileRecord, previous: Option<&OpenTile>) -> Result<Self, String> {
        let TileRecord { sub_file, x, y, .. } = record;
        let interval = header.sub_files.get(sub_file).ok_or(format!("the header has no sub-file {sub_file}"))?.interval;
        let (grid, id) = (TileGrid::covering(header.bounds, interval.base), TileId { zoom: interval.base, x, y });
        let outside =
            || format!("the tile {id} is outside the bounds, which reach from {} to {}", grid.first, grid.last);
        let position = grid.position(id).ok_or_else(outside)?;
        if previous.is_some_and(|previous| (previous.record.sub_file, previous.position) >= (sub_file, position)) {
            return Err(format!("the tile {id} is out of order: tiles go by sub-file, then by y, then by x"));
        }
        let (origin, debug) = (id.origin(), header.debug);
        Ok(OpenTile { record, id, origin, position, interval, debug, objects: Vec::new(), bytes: Vec::new() })
    }

    fn add(&mut self, kind: Table, zoom: u8, encode: impl FnOnce(&mut Vec<u8>, Point)) -> Result<(), String> {
        let (start, ZoomInterval { min, max, .. }) = (self.bytes.len(), self.interval);
        if !self.interval.serves(zoom) {
            return Err(format!("the zoom is {zoom}, but the sub-file serves {min} to {max}"));
        }
        encode(&mut self.bytes, self.origin);
        if self.bytes.len() as u64 > TILE_BYTES {
            return Err(format!("the tile {} grows past 10,000,000 bytes, so readers would skip it", self.id));
        }
        self.objects.push((zoom, kind, start as u32..self.bytes.len() as u32));
        Ok(())
    }

    fn write(mut self, out: &mut MapWriter<&File>) -> std::io::Result<()> {
        let (mut writer, mut tile) = (TileWriter::new(self.interval, self.debug), Vec::new());
        self.objects.sort_by_key(|&(zoom, ..)| zoom);
        for &(zoom, kind, Range { start, end }) in &self.objects {
            let records = if kind == Table::Pois { writer.next_poi(zoom) } else { writer.next_way(zoom) };
            records.extend_from_slice(&self.bytes[start as usize..end as usize]);
        }
        if !(self.record.empty && self.objects.is_empty()) {
            writer.finish(&mut tile, self.id);
        }
        out.tile(self.record.sub_file, self.position, self.record.water, &tile)
    }
}

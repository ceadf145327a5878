//! Merges the sorted records into tiles, and streams them to the file.

use std::fs::File;

use super::Tiler;
use super::key::{RecordKey, Slot};
use crate::encode::map::tally::{Incident, Origin, Tally};
use crate::encode::map::{OversizedTiles, Summary};
use crate::error::{Error, Place, Result};
use crate::format::mapsforge::write::{self, StreamWriter, TileWriter};
use crate::format::mapsforge::{Header, TileId};
use crate::limits::mapsforge::TILE_BYTES;
use crate::progress::Progress;
use crate::store::sorter::Runs;
use crate::text::byte_size;

/// Room for a tile's signature, zoom table and first-way offset.
const TILE_HEAD_BYTES: u64 = 256;

/// Oversized tiles that are named one by one.
const NAMED_TILES: usize = 5;

/// All records of a map, ready to be written.
pub(in crate::encode::map) struct Sorted<'a> {
    pub tiler: &'a Tiler<'a>,
    pub runs: &'a Runs,
    /// The file's id for each provisional tag id, of POIs and of ways.
    pub new_ids: [&'a [u16]; 2],
}

pub(in crate::encode::map) fn write_map(
    file: &File,
    header: Header,
    Sorted {
        tiler,
        runs,
        new_ids,
    }: Sorted<'_>,
    summary: &mut Summary,
    tally: &mut Tally,
    progress: &dyn Progress,
) -> Result<()> {
    let (settings, debug) = (tiler.settings, header.debug);
    let failed = Error::io("write", &settings.output);
    let mut out = StreamWriter::new(file, header).map_err(&failed)?;
    let mut tile_writers: Vec<_> = tiler
        .lattices
        .iter()
        .map(|lattice| TileWriter::new(lattice.interval, debug))
        .collect();
    let mut records = runs
        .merged()
        .map(|(key, record)| (RecordKey::unpack(key), record))
        .peekable();
    let (mut bytes, mut oversized) = (Vec::new(), 0);
    while let Some(&(
        RecordKey {
            slot: slot @ Slot { sub_file, position },
            ..
        },
        _,
    )) = records.peek()
    {
        let (tile, id) = (
            &mut tile_writers[sub_file],
            tiler.lattices[sub_file].grid.tile(position),
        );
        let (mut is_water, mut size, mut weight, mut first_shed) =
            (false, TILE_HEAD_BYTES, 0, None);
        while let Some((key, record)) = records.next_if(|(key, _)| key.slot == slot) {
            is_water |= key.is_open_sea;
            weight += Runs::weight(record);
            let is_poi = matches!(key.origin, Origin::Node(_));
            bytes.clear();
            match is_poi {
                true => write::renumber_poi(&mut bytes, record, debug, new_ids[0]),
                false => write::renumber_way(&mut bytes, record, debug, new_ids[1]),
            }
            size += bytes.len() as u64;
            if size > TILE_BYTES && settings.oversized_tiles != OversizedTiles::Keep {
                first_shed.get_or_insert(key.zoom);
                tally.note(Incident::Thinned, key.origin);
            } else if is_poi {
                tile.next_poi(key.zoom).extend_from_slice(&bytes);
            } else {
                tile.next_way(key.zoom).extend_from_slice(&bytes);
            }
        }
        if size > TILE_BYTES {
            oversized += 1;
            let warning = oversized_tile(tiler, id, size, first_shed)?;
            summary
                .warnings
                .extend((oversized <= NAMED_TILES).then_some(warning));
        }
        bytes.clear();
        tile.finish(&mut bytes, id);
        out.tile(sub_file, position, is_water, &bytes)
            .map_err(&failed)?;
        summary.tiles += 1;
        summary.largest_tile = summary.largest_tile.max(bytes.len() as u64);
        progress.advance(weight);
    }
    if oversized > NAMED_TILES {
        summary.warnings.push(format!(
            "{} more tiles are oversized in the same way",
            oversized - NAMED_TILES
        ));
    }
    summary.bytes = out.finish().map_err(&failed)?.file_size;
    Ok(())
}

/// The warning about a tile that readers would skip, or the error if the settings do not allow one.
fn oversized_tile(
    tiler: &Tiler<'_>,
    id: TileId,
    size: u64,
    first_shed: Option<u8>,
) -> Result<String> {
    let fact = format!(
        "tile {id} around {} needs {}, and readers skip a tile over 10 MB",
        id.bounds().centre(),
        byte_size(size)
    );
    match (tiler.settings.oversized_tiles, first_shed) {
        (OversizedTiles::Error, _) => Err(Error::invalid(
            &tiler.settings.output,
            Place::Whole,
            fact,
            "Raise the base zoom in --zoom-interval-conf, show less at these levels, or pass --oversized-tiles thin",
        )),
        (_, Some(zoom)) => Ok(format!(
            "{fact}: it was thinned, from the objects of zoom level {zoom} on"
        )),
        (_, None) => Ok(format!("{fact}: it was written as it is")),
    }
}

//! Merges the sorted records of one target into tiles, and streams them to its file.
//!
//! The records are cut into ranges of whole tiles. While one thread writes a few ranges, the others
//! already merge the next.

use std::fs::File;
use std::ops::Range;

use rayon::prelude::*;

use super::key::{BITS_WITHIN_TILE, RecordKey, Slot, keys_of};
use crate::assemble::{Origin, Tally};
use crate::encode::map::OversizedTiles;
use crate::encode::map::target::Target;
use crate::encode::map::topics::{OVERSIZED_TILE, THINNED};
use crate::error::{Error, Place, Result};
use crate::format::mapsforge::write::{self, ObjectKind, StreamWriter, TileWriter};
use crate::format::mapsforge::{Header, TileId};
use crate::limits::mapsforge::{HEADER_BYTES, TAG_TABLE_ENTRIES, TILE_BYTES};
use crate::notice::Remark;
use crate::progress::Progress;
use crate::store::sorter::{Keys, Runs};
use crate::store::sync::while_syncing;
use crate::text::byte_size;

/// Room for a tile's signature, zoom table and first-way offset.
const TILE_HEAD_BYTES: u64 = 256;

/// Oversized tiles that are named one by one.
const NAMED_TILES: usize = 5;

/// Bytes of records in one range, at least.
const RANGE_BYTES: usize = 512 << 10;

/// Ranges for each thread in one round, so that a large tile leaves the others something to do.
const RANGES_PER_THREAD: usize = 3;

/// A map of fewer ranges is written before the first sync would start.
const RANGES_WORTH_SYNCING: usize = 16;

#[derive(Default)]
pub(in crate::encode::map) struct Written {
    pub bytes: u64,
    /// Those that hold anything.
    pub tiles: u64,
    pub largest_tile: u64,
    pub remarks: Vec<Remark>,
}

/// Fills in the tag tables of `header`, and writes the whole map.
pub(in crate::encode::map) fn write_map(
    file: &File,
    mut header: Header,
    target: &Target<'_>,
    runs: &Runs,
    tally: &mut Tally,
    progress: &dyn Progress,
) -> Result<Written> {
    let ranges = runs.split(keys_of(target.id), RANGE_BYTES, BITS_WITHIN_TILE);

    // Records have provisional tag ids. In the file, the most used tags get those of one byte.
    let uses = count_tags(runs, keys_of(target.id), header.debug);
    let describer = &target.style.describer;
    let (poi_tags, poi_ids) = describer.pois.table(&uses.of_pois);
    let (way_tags, way_ids) = describer.ways.table(&uses.of_ways);
    header.poi_tags = poi_tags;
    header.way_tags = way_tags;
    if write::header(&header).len() > *HEADER_BYTES.end() as usize {
        return Err(Error::settings(
            "the header would pass the 1 MB that readers take. Store fewer tags, or a shorter comment",
        ));
    }

    let merger = Merger {
        target,
        runs,
        poi_ids,
        way_ids,
        empty_tally: tally.emptied(),
    };
    let output = target.output();
    let mut sink = Sink {
        out: StreamWriter::new(file, header).map_err(Error::io("write", &output))?,
        target,
        tally,
        written: Written::default(),
        oversized: 0,
    };

    let stream = || {
        let mut merged = Vec::new();
        for round in ranges.chunks(RANGES_PER_THREAD * rayon::current_num_threads()) {
            Error::unless_cancelled(progress.is_cancelled())?;
            let merge_round = || {
                runs.prefetch(&(*round[0].start()..=*round[round.len() - 1].end()));
                let round = round.par_iter().with_max_len(1);
                round.map(|keys| merger.merge(keys.clone())).collect()
            };
            let (written, next) = rayon::join(|| sink.write(merged, progress), merge_round);
            written?;
            merged = next;
        }
        sink.write(merged, progress)?;
        sink.finish()
    };
    if ranges.len() < RANGES_WORTH_SYNCING {
        return stream();
    }
    while_syncing(file, stream).map_err(Error::io("write", &output))?
}

/// How many records have each provisional tag id.
#[derive(Default)]
struct TagUses {
    of_pois: Vec<u64>,
    of_ways: Vec<u64>,
}

fn count_tags(runs: &Runs, keys: Keys, is_debug: bool) -> TagUses {
    let add = |uses: &mut Vec<u64>, id: usize, count: u64| {
        if uses.len() <= id {
            uses.resize(id + 1, 0);
        }
        uses[id] += count;
    };
    let count_run = |mut uses: TagUses, records| {
        for (key, record) in records {
            let kind = kind_of(RecordKey::unpack(key));
            let uses = match kind {
                ObjectKind::Poi => &mut uses.of_pois,
                ObjectKind::Way => &mut uses.of_ways,
            };
            for id in write::tag_ids(kind, record, is_debug) {
                add(uses, id.into(), 1);
            }
        }
        uses
    };
    let sum = |mut all: TagUses, more: TagUses| {
        for (all, more) in [
            (&mut all.of_pois, more.of_pois),
            (&mut all.of_ways, more.of_ways),
        ] {
            for (id, count) in more.into_iter().enumerate() {
                add(all, id, count);
            }
        }
        all
    };

    // Run by run, so that each is read from front to back.
    let runs: Vec<_> = runs.unmerged(keys).collect();
    let counts = runs.into_par_iter().fold(TagUses::default, count_run);
    let mut uses = counts.reduce(TagUses::default, sum);
    uses.of_pois.resize(TAG_TABLE_ENTRIES, 0);
    uses.of_ways.resize(TAG_TABLE_ENTRIES, 0);
    uses
}

#[inline]
fn kind_of(key: RecordKey) -> ObjectKind {
    match key.origin {
        Origin::Node(_) => ObjectKind::Poi,
        _ => ObjectKind::Way,
    }
}

/// The finished tiles of one range.
struct MergedRange {
    bytes: Vec<u8>,
    tiles: Vec<MergedTile>,
    tally: Tally,
    /// Its share of the progress.
    weight: u64,
}

struct MergedTile {
    slot: Slot,
    id: TileId,
    is_water: bool,
    bytes: Range<usize>,
    /// What it would take with all its records.
    full_size: u64,
    /// The zoom level from which records were shed, if any were.
    first_shed: Option<u8>,
}

struct Merger<'a> {
    target: &'a Target<'a>,
    runs: &'a Runs,
    /// The file's id for each provisional tag id.
    poi_ids: Vec<u16>,
    way_ids: Vec<u16>,
    empty_tally: Tally,
}

impl Merger<'_> {
    fn merge(&self, keys: Keys) -> MergedRange {
        let settings = self.target.settings;
        let lattices = self.target.lattices();
        let mut writers: Vec<_> = lattices
            .iter()
            .map(|lattice| TileWriter::new(lattice.interval, settings.debug_file))
            .collect();
        let mut range = MergedRange {
            bytes: Vec::new(),
            tiles: Vec::new(),
            tally: self.empty_tally.clone(),
            weight: 0,
        };

        let records = self.runs.merged(keys);
        let mut records = records
            .map(|(key, record)| (RecordKey::unpack(key), record))
            .peekable();
        while let Some(&(RecordKey { slot, .. }, _)) = records.peek() {
            let writer = &mut writers[slot.sub_file];
            let start = range.bytes.len();
            let mut tile = MergedTile {
                slot,
                id: lattices[slot.sub_file].grid.tile(slot.position),
                is_water: false,
                bytes: start..start,
                full_size: TILE_HEAD_BYTES,
                first_shed: None,
            };
            while let Some((key, record)) = records.next_if(|(key, _)| key.slot == slot) {
                range.weight += Runs::weight(record);
                tile.is_water |= key.is_open_sea;
                if !self.add(writer, &mut tile, key, record) {
                    range.tally.note(THINNED, key.origin);
                }
            }
            writer.finish(&mut range.bytes, tile.id);
            tile.bytes.end = range.bytes.len();
            range.tiles.push(tile);
        }
        range
    }

    /// Returns whether the tile had room for the record.
    #[inline]
    fn add(
        &self,
        writer: &mut TileWriter,
        tile: &mut MergedTile,
        key: RecordKey,
        record: &[u8],
    ) -> bool {
        let settings = self.target.settings;
        let kind = kind_of(key);
        let new_ids = match kind {
            ObjectKind::Poi => &self.poi_ids,
            ObjectKind::Way => &self.way_ids,
        };
        writer.try_add(kind, key.zoom, |out| {
            let start = out.len();
            write::renumber(out, kind, record, settings.debug_file, new_ids);
            tile.full_size += (out.len() - start) as u64;

            let fits =
                tile.full_size <= TILE_BYTES || settings.oversized_tiles == OversizedTiles::Keep;
            if !fits {
                tile.first_shed.get_or_insert(key.zoom);
            }
            fits
        })
    }
}

struct Sink<'a> {
    out: StreamWriter<&'a File>,
    target: &'a Target<'a>,
    tally: &'a mut Tally,
    written: Written,
    oversized: usize,
}

impl Sink<'_> {
    fn write(&mut self, ranges: Vec<MergedRange>, progress: &dyn Progress) -> Result<()> {
        for range in ranges {
            self.tally.absorb(&range.tally);
            for tile in &range.tiles {
                if tile.full_size > TILE_BYTES {
                    self.report_oversized(tile)?;
                }
                let bytes = &range.bytes[tile.bytes.clone()];
                let Slot { sub_file, position } = tile.slot;
                self.out
                    .tile(sub_file, position, tile.is_water, bytes)
                    .map_err(|cause| Error::io("write", &self.target.output())(cause))?;
                self.written.tiles += 1;
                self.written.largest_tile = self.written.largest_tile.max(bytes.len() as u64);
            }
            progress.advance(range.weight);
        }
        Ok(())
    }

    /// Warns of a tile that readers would skip, or fails if the settings do not allow one.
    fn report_oversized(&mut self, tile: &MergedTile) -> Result<()> {
        let fact = format!(
            "tile {} around {} needs {}, and readers skip a tile over 10 MB",
            tile.id,
            tile.id.bounds().centre(),
            byte_size(tile.full_size)
        );
        if self.target.settings.oversized_tiles == OversizedTiles::Error {
            let remedy = "Raise the base zoom in --zoom-interval-conf, show less at these levels, \
                          or pass --oversized-tiles thin";
            return Err(Error::invalid(
                &self.target.output(),
                Place::Whole,
                fact,
                remedy,
            ));
        }

        self.oversized += 1;
        if self.oversized <= NAMED_TILES {
            let text = match tile.first_shed {
                Some(zoom) => {
                    format!("{fact}: it was thinned, from the objects of zoom level {zoom} on")
                }
                None => format!("{fact}: it was written as it is"),
            };
            self.written.remarks.push(Remark::new(OVERSIZED_TILE, text));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Written> {
        if let more @ 1.. = self.oversized.saturating_sub(NAMED_TILES) {
            let text = format!("{more} more tiles are oversized in the same way");
            self.written.remarks.push(Remark::new(OVERSIZED_TILE, text));
        }
        let output = self.target.output();
        let header = self.out.finish().map_err(Error::io("write", &output))?;
        self.written.bytes = header.file_size;
        Ok(self.written)
    }
}

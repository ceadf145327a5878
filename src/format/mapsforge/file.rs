//! A map on disk or in memory, read one tile at a time.

use std::borrow::Cow;
use std::path::Path;

use super::grid::TileGrid;
use super::read::{self, PRELUDE_BYTES, TagTypes, TileContext};
use super::{Header, INDEX_SIGNATURE, IndexEntry, SubFile, Tile, TileId, rules};
use crate::error::{Error, Result};
use crate::finding::Finding;
use crate::format::wire::{Region, refusal};
use crate::geometry::Point;
use crate::limits::mapsforge::TILE_BYTES;
use crate::store::source::Source;

const REMEDY: &str = "The map is damaged: download or build it again";

/// An open map. Only its header has been read.
#[derive(Debug)]
pub struct MapFile<'a> {
    source: Source<'a>,
    header: Header,
    types: TagTypes,
}

/// The bytes of one tile, from which its objects borrow their text.
#[derive(Debug)]
pub struct TileData<'m> {
    path: &'m Path,
    context: TileContext<'m>,
    water: bool,
    offset: u64,
    bytes: Cow<'m, [u8]>,
}

impl<'a> MapFile<'a> {
    /// Opens a file and reads its header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::open(path.as_ref())?)
    }

    /// Reads the header of a map in memory.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        Self::from_source(Source::from_bytes(bytes))
    }

    fn from_source(source: Source<'a>) -> Result<Self> {
        let refuse = |bytes: &[u8], offset, error| {
            refusal(source.path(), Region { bytes, offset }.finding(error, rules::HEADER_TRUNCATED), REMEDY)
        };
        let prelude = source.read(0, PRELUDE_BYTES)?;
        let (_, size) = read::header_size(&prelude).map_err(|error| refuse(&prelude, 0, error))?;
        let bytes = source.read(PRELUDE_BYTES, size.into())?;
        let (_, header) = read::header(&bytes).map_err(|error| refuse(&bytes, PRELUDE_BYTES, error))?;
        Ok(MapFile { types: TagTypes::of(&header), header, source })
    }

    /// The file's header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Reads the stored tile that serves this position at this zoom level, if the map covers both.
    pub fn tile_at(&self, position: Point, zoom: u8) -> Result<Option<TileData<'_>>> {
        let serves = |sub_file: &&SubFile| (sub_file.interval.min..=sub_file.interval.max).contains(&zoom);
        let Some(sub_file) = self.header.sub_files.iter().find(serves) else { return Ok(None) };
        let grid = TileGrid::covering(self.header.bounds, sub_file.interval.base);
        let position = grid.position(TileId::containing(position, sub_file.interval.base));
        position.map(|position| self.read_tile(sub_file, grid, position)).transpose()
    }

    /// Reads the tiles of a sub-file, row by row from the north-west.
    pub fn tiles(&self, sub_file: &SubFile) -> impl Iterator<Item = Result<TileData<'_>>> + use<'_, 'a> {
        let (sub_file, grid) = (*sub_file, TileGrid::covering(self.header.bounds, sub_file.interval.base));
        // An index that does not fit is one error, not one for each of up to 2^40 tiles.
        let count = if self.index_bytes(&sub_file, grid).is_ok() { grid.len() } else { 1 };
        (0..count).map(move |position| self.read_tile(&sub_file, grid, position))
    }

    fn index_bytes(&self, sub_file: &SubFile, grid: TileGrid) -> Result<u64> {
        let bytes = grid.len() * IndexEntry::BYTES + if self.header.debug { INDEX_SIGNATURE.len() as u64 } else { 0 };
        if sub_file.start.checked_add(sub_file.size).is_none_or(|end| end > self.source.len()) {
            return Err(self.refuse(Finding::new(rules::SUB_FILE_RANGE, sub_file.start, "the sub-file is cut off")));
        }
        if bytes > sub_file.size {
            return Err(self.refuse(Finding::new(rules::INDEX_SIZE, sub_file.start, "the index does not fit")));
        }
        Ok(bytes)
    }

    fn read_tile(&self, sub_file: &SubFile, grid: TileGrid, position: u64) -> Result<TileData<'_>> {
        let id = grid.tile(position);
        let index_bytes = self.index_bytes(sub_file, grid)?;
        let entries_left = grid.len() - position;
        let at = sub_file.start + index_bytes - entries_left * IndexEntry::BYTES;
        let entries = self.source.read(at, entries_left.min(2) * IndexEntry::BYTES)?;
        let refuse = |rule, message: &str| self.refuse(Finding::new(rule, at, message).at(format!("tile {id}")));
        let (next, entry) =
            read::index_entry(&entries).map_err(|_| refuse(rules::INDEX_SIZE, "the index is cut off"))?;
        let end = read::index_entry(next).map_or(sub_file.size, |(_, next)| next.offset);
        if entry.offset < index_bytes || end > sub_file.size {
            return Err(refuse(rules::OFFSET_RANGE, "the tile lies outside its sub-file's data"));
        }
        let len =
            end.checked_sub(entry.offset).ok_or_else(|| refuse(rules::OFFSET_DECREASES, "the offsets decrease"))?;
        if len > TILE_BYTES {
            return Err(refuse(rules::TILE_SIZE, "the tile has more than 10,000,000 bytes"));
        }
        let (offset, interval) = (sub_file.start + entry.offset, sub_file.interval);
        let context = TileContext { id, origin: id.origin(), interval, debug: self.header.debug, types: &self.types };
        let bytes = self.source.read(offset, len)?;
        Ok(TileData { path: self.source.path(), context, water: entry.water, offset, bytes })
    }

    fn refuse(&self, finding: Finding) -> Error {
        refusal(self.source.path(), finding, REMEDY)
    }
}

impl TileData<'_> {
    /// Which tile this is.
    pub fn id(&self) -> TileId {
        self.context.id
    }

    /// Whether the index flags the tile as open sea.
    pub fn is_water(&self) -> bool {
        self.water
    }

    /// The length of the tile in bytes.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Parses the tile's objects, for all zoom levels of its interval.
    pub fn parse(&self) -> Result<Tile<'_>> {
        if self.bytes.is_empty() {
            return Ok(Tile::default());
        }
        read::tile(&self.bytes, &self.context).map_err(|error| {
            let finding = Region { bytes: &self.bytes, offset: self.offset }.finding(error, rules::TILE_TRUNCATED);
            refusal(self.path, finding.at(format!("tile {}", self.id())), REMEDY)
        })
    }
}

//! Reads OpenStreetMap data, PBF or XML, into blocks of plain objects.

mod block;
mod packed;
mod pbf;
mod pbf_objects;
pub(crate) mod transform;
mod xml;

use std::io::Read;

pub(crate) use block::{
    Block, Member, Node, NodeForm, NodeId, RelationId, StringId, Tags, Version, WayId,
};

use self::packed::{Packing, Unpacker};
use self::pbf::PbfFile;
use crate::error::{Error, Place, Result};
use crate::format::pbf::looks_like_pbf;
use crate::format::recognise::{FileKind, advise};
use crate::geometry::BoundingBox;
use crate::progress::Progress;
use crate::store::source::{Source, SourceReader};

/// What a file says about itself, and what reading it has shown.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct FileFacts {
    /// May be upside down, for a region across the antimeridian.
    pub bounds: Option<BoundingBox>,
    /// When the data was current, in seconds since 1970.
    pub timestamp: Option<i64>,
    /// Blobs of an unknown type that were passed over.
    pub foreign_blobs: u64,
    /// Strings in which bytes that are not UTF-8 were replaced.
    pub mended_strings: u64,
    /// Ways come with a centre in place of their points, as from Overpass's `out center`.
    pub has_centres: bool,
}

impl FileFacts {
    /// JOSM writes one box for each download, and `cat` leaves one for each file.
    fn add_bounds(&mut self, bounds: BoundingBox) {
        self.bounds = Some(self.bounds.map_or(bounds, |earlier| earlier.union(bounds)));
    }
}

/// Rises through a file, and stays below 2⁴⁸.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BlockNumber(pub u64);

impl BlockNumber {
    /// A PBF block has about a million parts at most: two for each of its groups.
    const PART_BITS: u32 = 21;

    fn of_part(blob: u64, part: u64) -> Self {
        BlockNumber((blob << Self::PART_BITS | part) % (1 << 48))
    }
}

/// Receives each block, on any thread and in any order.
pub(crate) trait BlockSink: Fn(BlockNumber, &mut Block) -> Result<()> + Sync {}

impl<F: Fn(BlockNumber, &mut Block) -> Result<()> + Sync> BlockSink for F {}

/// A file whose format is known.
pub(crate) struct OsmFile<'a> {
    source: Source<'a>,
    encoding: Encoding<'a>,
}

enum Encoding<'a> {
    Pbf(PbfFile<'a>),
    Xml(Option<Packing>),
}

impl<'a> OsmFile<'a> {
    /// Tells the format by content. A PBF file that is cut short fails here already.
    pub fn open(source: Source<'a>) -> Result<Self> {
        let encoding = Self::encoding(&source).map_err(|error| with_advice(error, &source))?;
        Ok(OsmFile { source, encoding })
    }

    fn encoding(source: &Source<'a>) -> Result<Encoding<'a>> {
        let head = source.read(0, 64)?;
        let refuse =
            |cause, remedy| Err(Error::invalid(source.path(), Place::Byte(0), cause, remedy));
        let encoding = match &*head {
            [] => return refuse("the file is empty", "Download it again"),
            [0x1f, 0x8b, ..] => Encoding::Xml(Some(Packing::Gzip)),
            [b'B', b'Z', b'h', ..] => Encoding::Xml(Some(Packing::Bzip2)),
            head if looks_like_pbf(head) || head.starts_with(&[0, 0]) => {
                Encoding::Pbf(PbfFile::open(source.clone())?)
            }
            head if head.trim_ascii_start().starts_with(b"<")
                || super::text_file::marked_encoding(head).is_some() =>
            {
                Encoding::Xml(None)
            }
            _ => {
                return refuse(
                    "this is neither OSM PBF nor OSM XML",
                    "Give a .osm.pbf, .osm, .osm.gz or .osm.bz2 file",
                );
            }
        };
        Ok(encoding)
    }

    pub fn len(&self) -> u64 {
        self.source.len()
    }

    /// The memory that one blob needs, if the file has blobs far larger than usual. Else 0.
    pub fn large_blob_bytes(&self) -> u64 {
        match &self.encoding {
            Encoding::Pbf(file) => file.large_blob_bytes(),
            Encoding::Xml(_) => 0,
        }
    }

    /// Reads the whole file on the current thread pool. Progress is counted in bytes of the file.
    pub fn read(
        &self,
        large_blobs_at_once: usize,
        progress: &dyn Progress,
        sink: &impl BlockSink,
    ) -> Result<FileFacts> {
        let path = self.source.path();
        let bytes = Counted {
            bytes: self.source.reader(),
            progress,
        };
        let facts = match &self.encoding {
            Encoding::Pbf(file) => file.read(large_blobs_at_once, progress, sink),
            Encoding::Xml(Some(packing)) => xml::read(path, Unpacker::new(*packing, bytes), sink),
            Encoding::Xml(None) => xml::read(path, bytes, sink),
        };
        facts.map_err(|error| with_advice(error, &self.source))
    }
}

/// Says what a file is that is no OSM data, instead of calling it damaged.
fn with_advice(error: Error, source: &Source<'_>) -> Error {
    // The readers have their own words for these kinds.
    use FileKind::{Bzip2, Gzip, OsmChange, OsmPbf, OsmXml, Xml};
    const TAKEN: [FileKind; 6] = [OsmPbf, OsmXml, OsmChange, Xml, Gzip, Bzip2];

    advise(
        error,
        FileKind::of_source(source),
        &TAKEN,
        "OSM PBF or OSM XML",
    )
}

/// Reports what is read as progress.
struct Counted<'a> {
    bytes: SourceReader<'a>,
    progress: &'a dyn Progress,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.bytes
            .read(buffer)
            .inspect(|&count| self.progress.advance(count as u64))
    }
}

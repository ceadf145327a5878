//! Reads OpenStreetMap data, PBF or XML, into blocks of plain objects.

mod block;
mod pbf;
pub(crate) mod transform;
mod xml;

use std::io::Read;

pub(crate) use block::{Block, Member, NodeId, RelationId, StringId, Tags, WayId};

use crate::error::{Error, Place, Result};
use crate::format::pbf::looks_like_pbf;
use crate::format::recognise::{FileKind, advise};
use crate::geometry::BoundingBox;
use crate::progress::Progress;
use crate::store::source::{Source, SourceReader};

/// What a file says about itself.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct FileFacts {
    /// May be upside down, for a region across the antimeridian.
    pub bounds: Option<BoundingBox>,
    /// When the data was current, in seconds since 1970.
    pub timestamp: Option<i64>,
    /// Blobs of an unknown type that were passed over.
    pub foreign_blobs: u64,
}

/// Receives each block with its number in the file, on any thread and in any order.
pub(crate) trait BlockSink: Fn(u32, &mut Block) -> Result<()> + Sync {}

impl<F: Fn(u32, &mut Block) -> Result<()> + Sync> BlockSink for F {}

/// Reads a whole file on the current thread pool. Progress is counted in bytes of the file.
pub(crate) fn read(
    source: &Source<'_>,
    progress: &dyn Progress,
    sink: &impl BlockSink,
) -> Result<FileFacts> {
    // The readers have their own words for these kinds.
    use FileKind::{Bzip2, Gzip, OsmChange, OsmPbf, OsmXml, Xml};
    const TAKEN: [FileKind; 6] = [OsmPbf, OsmXml, OsmChange, Xml, Gzip, Bzip2];

    dispatch(source, progress, sink).map_err(|error| {
        advise(
            error,
            FileKind::of_source(source),
            &TAKEN,
            "OSM PBF or OSM XML",
        )
    })
}

fn dispatch(
    source: &Source<'_>,
    progress: &dyn Progress,
    sink: &impl BlockSink,
) -> Result<FileFacts> {
    let head = source.read(0, 64)?;
    let bytes = Counted {
        bytes: source.reader(),
        progress,
    };
    let refuse = |cause, remedy| Err(Error::invalid(source.path(), Place::Byte(0), cause, remedy));
    match &*head {
        [] => refuse("the file is empty", "Download it again"),
        [0x1f, 0x8b, ..] => xml::read(
            source.path(),
            flate2::read::MultiGzDecoder::new(bytes),
            sink,
        ),
        [b'B', b'Z', b'h', ..] => {
            xml::read(source.path(), bzip2::read::MultiBzDecoder::new(bytes), sink)
        }
        head if looks_like_pbf(head) || head.starts_with(&[0, 0]) => {
            pbf::read(source, progress, sink)
        }
        head if head.trim_ascii_start().starts_with(b"<")
            || super::text_file::marked_encoding(head).is_some() =>
        {
            xml::read(source.path(), bytes, sink)
        }
        _ => refuse(
            "this is neither OSM PBF nor OSM XML",
            "Give a .osm.pbf, .osm, .osm.gz or .osm.bz2 file",
        ),
    }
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

//! Encodes a map again from its model, and compares the bytes as they are written.

use std::io::{self, Seek, SeekFrom, Write};

use crate::error::{Error, Result};
use crate::format::mapsforge::layout::{HeaderField, Table, object_field};
use crate::format::mapsforge::read::PRELUDE_BYTES;
use crate::format::mapsforge::write::{self, StreamWriter, TileWriter};
use crate::format::mapsforge::{MapView, Object, SIGNATURE_BYTES, TileData, vbe};
use crate::format::wire::first_difference;
use crate::store::source::Source;
use crate::verify::Mismatch;

/// A field that changes length also changes sizes and offsets before it. Those come last, as they explain nothing.
pub(super) fn first_mismatch(map: MapView<'_>) -> Result<Option<Mismatch>> {
    let (header, failed) = (map.header(), Error::io("read", map.source.path()));
    let indexes = (0..header.sub_files.len())
        .map(|number| map.sound_index(number))
        .collect::<Result<Vec<_>>>()?;
    let stored = map
        .source
        .read(PRELUDE_BYTES, map.head.slack.end - PRELUDE_BYTES)?;
    if let Some(at) = first_difference(&stored, &write::header(header)[PRELUDE_BYTES as usize..]) {
        let offset = PRELUDE_BYTES + at as u64;
        let field = HeaderField::at(header, offset)
            .map_or("bytes after the header's last field".into(), |f| {
                f.to_string()
            });
        return Ok(Some(Mismatch { offset, field }));
    }
    let mut comparer = Comparer {
        source: map.source,
        position: 0,
        difference: None,
    };
    let mut out = StreamWriter::new(&mut comparer, header.clone()).map_err(&failed)?;
    let (mut mismatch, mut bytes) = (None, Vec::new());
    for (number, index) in indexes.iter().enumerate() {
        let mut writer = TileWriter::new(index.sub_file.interval, header.debug);
        index.walk(0..index.grid.len(), |slot| {
            if mismatch.is_none() {
                mismatch = encode_tile(&map.read_tile(index, &slot)?, &mut writer, &mut bytes)?;
                out.tile(number, slot.position, slot.water, &bytes)
                    .map_err(&failed)?;
            }
            Ok(())
        })?;
        if mismatch.is_some() {
            return Ok(mismatch);
        }
    }
    let len = out.finish().map_err(&failed)?.file_size;
    let offset = comparer
        .difference
        .or((len != map.source.len()).then_some(len.min(map.source.len())));
    Ok(offset.map(|offset| {
        let index = indexes
            .iter()
            .position(|index| (index.sub_file.start..index.sub_file.end()).contains(&offset));
        let field = match (HeaderField::at(header, offset), index) {
            (Some(field), _) => field.to_string(),
            (None, Some(number)) => format!("the index of sub-file {number}"),
            (None, None) => "bytes that belong to no sub-file".into(),
        };
        Mismatch { offset, field }
    }))
}

/// Replaces `out` with the tile, and returns the first difference in an object, or else in the tile's head.
fn encode_tile(
    data: &TileData<'_>,
    writer: &mut TileWriter,
    out: &mut Vec<u8>,
) -> Result<Option<Mismatch>> {
    let (region, origin, mut counts, mut mismatch) =
        (data.region(), data.context.origin, [0; 2], None);
    data.visit(|stored, object| {
        let (table, records) = match &object {
            Object::Poi(poi) => (Table::Pois, writer.next_poi(poi.zoom)),
            Object::Way(way) => (Table::Ways, writer.next_way(way.zoom)),
        };
        let start = records.len();
        match &object {
            Object::Poi(poi) => write::poi(records, poi, origin),
            Object::Way(way) => write::way(records, way, origin),
        }
        if mismatch.is_none() && *stored != records[start..] {
            let (at, field) = locate(data, &object, stored, &records[start..]);
            let field = format!(
                "the {field} of {table} {} of tile {}",
                counts[table as usize],
                data.id()
            );
            mismatch = Some(Mismatch {
                offset: region.offset_of(stored) + at as u64,
                field,
            });
        }
        counts[table as usize] += 1;
        Ok(())
    })?;
    out.clear();
    if data.size() > 0 {
        writer.finish(out, data.id());
    }
    Ok(mismatch.or_else(|| {
        let at = first_difference(region.bytes, out)?;
        let part = if data.context.debug && at < SIGNATURE_BYTES {
            "signature"
        } else {
            "zoom table or first-way offset"
        };
        Some(Mismatch {
            offset: region.offset + at as u64,
            field: format!("the {part} of tile {}", data.id()),
        })
    }))
}

/// The position in `stored` and the name of the field in which two records of one object differ.
fn locate(
    data: &TileData<'_>,
    object: &Object<'_>,
    stored: &[u8],
    encoded: &[u8],
) -> (usize, &'static str) {
    let (origin, debug) = (data.context.origin, data.context.debug);
    let at = first_difference(stored, encoded).unwrap_or(0);
    let signature = if debug { SIGNATURE_BYTES } else { 0 };
    if at < signature || matches!(object, Object::Poi(_)) {
        return (at, object_field(object, origin, debug, at as u64));
    }
    let [body, encoded_body] = [stored, encoded]
        .map(|record| vbe::unsigned(&record[signature..]).map_or(record, |(body, _)| body));
    match first_difference(body, encoded_body) {
        Some(at) => (
            stored.len() - body.len() + at,
            object_field(object, origin, debug, (signature + at) as u64),
        ),
        None => (at, "size"),
    }
}

/// Stands in for an output file, and notes the lowest offset at which it would differ from the source.
struct Comparer<'s> {
    source: &'s Source<'s>,
    position: u64,
    difference: Option<u64>,
}

impl Write for Comparer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let stored = self
            .source
            .read(self.position, bytes.len() as u64)
            .map_err(io::Error::other)?;
        let found = first_difference(&stored, bytes).map(|at| self.position + at as u64);
        self.difference = self.difference.into_iter().chain(found).min();
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Comparer<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Start(position) = to else {
            return Err(io::ErrorKind::Unsupported.into());
        };
        self.position = position;
        Ok(position)
    }
}

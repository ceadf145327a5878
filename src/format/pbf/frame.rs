//! Finds the blobs of a file without reading their content.

use super::proto::{self, Checked};
use super::{Stop, rules, schema};
use crate::finding::Finding;
use crate::format::wire::{Region, fail};
use crate::limits::osm::{BLOB_BYTES, BLOB_HEADER_BYTES};
use crate::store::source::Source;
use crate::text::quoted;

const SIZE_FIELD: u64 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FrameKind {
    Header,
    Data,
    /// The format lets other programs add blobs of their own, which readers pass over.
    Foreign,
}

/// Where one blob lies.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub kind: FrameKind,
    /// Of its size field.
    pub offset: u64,
    pub body_offset: u64,
    pub body_len: u64,
}

impl Frame {
    pub fn end(&self) -> u64 {
        self.body_offset + self.body_len
    }
}

pub(crate) fn looks_like_pbf(head: &[u8]) -> bool {
    let names = |name: &[u8]| {
        head[..head.len().min(32)]
            .windows(name.len())
            .any(|window| window == name)
    };
    names(b"\x09OSMHeader") || names(b"\x07OSMData")
}

/// The frames of a file in order. After a damaged one the rest cannot be found, so it is the last.
pub(crate) fn frames<'s>(source: &'s Source<'_>) -> impl Iterator<Item = Result<Frame, Stop>> + 's {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let offset = next
            .take()
            .filter(|&offset| offset == 0 || offset < source.len())?;
        Some(frame(source, offset).inspect(|frame| next = Some(frame.end())))
    })
}

fn frame(source: &Source<'_>, offset: u64) -> Result<Frame, Stop> {
    let truncated = |needed: u64| {
        let message = format!(
            "the file ends after {} bytes, inside a blob that needs {needed}",
            source.len()
        );
        Finding::new(rules::TRUNCATED, offset, message)
    };
    let size = source.read(offset, SIZE_FIELD)?;
    let size = u32::from_be_bytes(
        (*size)
            .try_into()
            .map_err(|_| truncated(offset + SIZE_FIELD))?,
    );
    if size > BLOB_HEADER_BYTES {
        return Err(Finding::new(
            rules::FRAME,
            offset,
            format!("a blob header claims {size} bytes"),
        )
        .into());
    }
    let body_offset = offset + SIZE_FIELD + u64::from(size);
    if body_offset > source.len() {
        return Err(truncated(body_offset).into());
    }
    let bytes = source.read(offset + SIZE_FIELD, size.into())?;
    let region = Region {
        bytes: &bytes,
        offset: offset + SIZE_FIELD,
    };
    let (kind, body_len) =
        blob_header(&bytes).map_err(|error| region.finding(error, rules::FRAME))?;
    if offset == 0 && kind != FrameKind::Header {
        return Err(Finding::new(
            rules::HEADER_MISSING,
            0,
            "the first blob is not the file header",
        )
        .into());
    }
    let frame = Frame {
        kind,
        offset,
        body_offset,
        body_len,
    };
    if frame.end() > source.len() {
        Err(truncated(frame.end()).into())
    } else {
        Ok(frame)
    }
}

fn blob_header(message: &[u8]) -> Checked<(FrameKind, u64)> {
    let (mut name, mut size) = (None, None);
    proto::fields(message, |field| {
        match field.number {
            schema::blob_header::TYPE => name = Some(field.bytes()?),
            schema::blob_header::DATASIZE => size = Some(field.varint()?),
            _ => {}
        }
        Ok(())
    })?;
    let (Some(name), Some(size)) = (name, size) else {
        return fail(
            message,
            rules::FRAME,
            "a blob header lacks its type or its size",
        );
    };
    if size > BLOB_BYTES {
        return fail(
            message,
            rules::BLOB_SIZE,
            format!("a blob claims {size} bytes; the format allows 32 MiB"),
        );
    }
    // Passing over a data blob whose name took a hit would lose its objects in silence.
    let is_garbled =
        name.len() == 7 && name.iter().zip(b"OSMData").filter(|(a, b)| a == b).count() >= 4;
    let kind = match name {
        b"OSMHeader" => FrameKind::Header,
        b"OSMData" => FrameKind::Data,
        _ if is_garbled || !name.iter().all(u8::is_ascii_graphic) => {
            return fail(
                name,
                rules::FRAME,
                format!(
                    "a blob has the type {}",
                    quoted(&String::from_utf8_lossy(name))
                ),
            );
        }
        _ => FrameKind::Foreign,
    };
    Ok((kind, size))
}

//! From the model to bytes. [`MapWriter`] checks the model; the writers below it take it as it is.

mod fit;
mod header;
mod map;
mod object;
#[cfg(feature = "map")]
mod renumber;
mod stream;
mod tile;

pub(crate) use header::header;
pub use map::MapWriter;
#[cfg(feature = "pack")]
pub(crate) use map::{OpenTile, Refusal};
pub(crate) use object::{poi, way};
pub(crate) use stream::StreamWriter;
pub(crate) use tile::TileWriter;
#[cfg(feature = "map")]
pub(crate) use {
    object::{PoiView, WayView, poi_view, shorter_encoding, way_view},
    renumber::{renumber, tag_ids},
    tile::ObjectKind,
};

/// The bit, if the field is there.
fn flag(present: bool, bit: u8) -> u8 {
    if present { bit } else { 0 }
}

/// Writes a debug signature, cut or padded to its fixed length.
fn signature(out: &mut Vec<u8>, text: std::fmt::Arguments<'_>) {
    let end = out.len() + super::SIGNATURE_BYTES;
    out.extend_from_slice(text.to_string().as_bytes());
    out.resize(end, b' ');
}

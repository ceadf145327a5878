//! The Mapsforge `.map` format, versions 3 to 5.
//!
//! [`MapFile`] reads the header, and then any one tile without touching the rest.

mod file;
pub(crate) mod grid;
mod model;
pub(crate) mod read;
pub(crate) mod rules;
pub(crate) mod vbe;
pub(crate) mod write;

pub use file::{MapFile, TileData};
pub use grid::TileId;
pub use model::{Encoding, Header, Layer, Poi, SubFile, Tag, TagValue, Tile, Way, ZoomInterval};
pub(crate) use model::{IndexEntry, ValueType, flags};

pub use crate::geometry::Shape;

pub(crate) const MAGIC: &[u8; 20] = b"mapsforge binary OSM";
pub(crate) const PROJECTION: &str = "Mercator";
pub(crate) const INDEX_SIGNATURE: &[u8; 16] = b"+++IndexStart+++";
/// The length of the signature before each tile, POI and way of a debug file.
pub(crate) const SIGNATURE_BYTES: usize = 32;

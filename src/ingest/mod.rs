//! Reads other people's source data into plain records.

#[cfg(feature = "transit")]
pub(crate) mod gtfs;
#[cfg(feature = "map")]
pub(crate) mod osm;
#[cfg(any(feature = "map", feature = "transit"))]
pub(crate) mod text_file;
#[cfg(any(feature = "map", feature = "transit"))]
pub(crate) mod yaml;

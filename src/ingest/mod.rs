//! Reads other people's source data into plain records.

#[cfg(feature = "transit")]
pub(crate) mod gtfs;
#[cfg(feature = "map")]
pub(crate) mod osm;
#[cfg(any(feature = "map", feature = "transit"))]
pub(crate) mod text_file;
#[cfg(feature = "map")]
pub(crate) mod xml;
#[cfg(any(feature = "map", feature = "transit"))]
pub(crate) mod yaml;

#[cfg(feature = "map")]
pub(crate) mod clip_polygon;
#[cfg(feature = "map")]
pub(crate) mod elevation;
#[cfg(feature = "map")]
pub(crate) mod land_polygons;
#[cfg(feature = "map")]
pub(crate) mod regions;

//! The OSM PBF format.

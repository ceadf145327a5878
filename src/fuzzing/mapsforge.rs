//! Fuzz targets for Mapsforge files.

//! Fuzz targets for RAPTOR datasets and GTFS feeds.

//! Builds a RAPTOR dataset from a GTFS feed.

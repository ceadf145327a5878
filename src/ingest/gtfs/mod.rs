//! Reads GTFS feeds.

//! Limits on GTFS feeds.

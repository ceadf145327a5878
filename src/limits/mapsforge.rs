//! Limits on Mapsforge maps.

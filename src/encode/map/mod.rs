//! Builds a Mapsforge map from OpenStreetMap data.

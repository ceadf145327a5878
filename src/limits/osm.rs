//! Limits on OpenStreetMap data.

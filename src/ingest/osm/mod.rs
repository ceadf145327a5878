//! Reads OpenStreetMap data.

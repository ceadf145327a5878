//! Fuzz targets for HAFAS replies.

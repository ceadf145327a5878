//! Fuzz targets for the inputs of a map build.

//! Bytes to model and back, with no policy.

#![forbid(unsafe_code)]

pub mod hafas;
pub mod mapsforge;
pub(crate) mod pbf;
pub mod raptor;
pub(crate) mod recognise;
pub(crate) mod wire;

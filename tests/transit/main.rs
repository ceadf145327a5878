//! GTFS feeds and RAPTOR datasets, through the binary.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
pub mod common;
mod conformance;
mod convert;
mod datasets;
mod exports;
mod replace;
mod support;

//! GTFS feeds and RAPTOR datasets, through the binary.
#![cfg(feature = "cli")]

mod cases;
#[path = "../common/mod.rs"]
pub mod common;
mod conformance;
mod convert;
mod datasets;
mod days;
mod exact;
mod exports;
mod journeys;
mod pipelines;
mod replace;
mod support;

//! From features to tile records, and from sorted records to files.
//!
//! The [`Tiler`] holds one sorter for all targets. An [`Emitter`] [partitions](partition) a feature
//! among the tiles of each sub-file's [lattice], simplifies each piece, and encodes it at once under
//! a [key] that is its place in its file. Lines of the low zoom levels first pass another sorter, to
//! be [joined](generalise). At the end, [output] merges the records into tiles.

mod emitter;
mod feature;
mod generalise;
mod key;
mod lattice;
mod output;
mod partition;
mod split;
mod tiler;

pub(super) use emitter::{Emitter, SubFileTile};
pub(super) use feature::Feature;
pub(super) use lattice::Lattice;
pub(super) use output::write_map;
pub(super) use partition::{Cover, Partitioner};
pub(super) use tiler::Tiler;

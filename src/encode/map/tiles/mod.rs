//! From features to tile records, and from sorted records to the file.

mod emitter;
mod generalise;
mod key;
mod lattice;
mod output;
mod partition;
mod split;

pub(super) use emitter::{Emitter, Feature, Output, Tiler};
pub(super) use generalise::join_lines;
pub(super) use lattice::Lattice;
pub(super) use output::{Sorted, write_map};
pub(super) use partition::{Cover, Partitioner};

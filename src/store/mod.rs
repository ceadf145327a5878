//! Where bytes are kept: inputs read in place, outputs written aside, and data that outgrows memory.

pub(crate) mod folder;
pub(crate) mod output;
pub(crate) mod source;

#[cfg(feature = "map")]
mod chunks;
#[cfg(feature = "map")]
pub(crate) mod locations;
#[cfg(feature = "map")]
pub(crate) mod pool;
#[cfg(feature = "map")]
pub(crate) mod sorter;
#[cfg(feature = "map")]
pub(crate) mod spool;
#[cfg(feature = "map")]
pub(crate) mod table;

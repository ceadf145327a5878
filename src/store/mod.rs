//! Where bytes are kept: inputs read in place, outputs written aside, and data that outgrows memory.

pub(crate) mod folder;
pub(crate) mod output;
pub(crate) mod source;

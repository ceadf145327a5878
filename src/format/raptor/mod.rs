//! The RAPTOR binary dataset format.

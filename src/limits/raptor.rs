//! Limits on RAPTOR datasets.

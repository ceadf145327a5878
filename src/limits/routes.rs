//! Limits on relations inside relations.

/// Levels below a relation that are followed. A European path has three: countries, regions and stages.
pub(crate) const NESTING_DEPTH: usize = 8;

/// Members of all the relations inside one. That is 50,000 km in ways of 100 m, four times the longest path.
pub(crate) const NESTED_MEMBERS: usize = 500_000;

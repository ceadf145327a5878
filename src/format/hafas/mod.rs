//! The HAFAS binary reply format.

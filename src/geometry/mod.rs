//! Integer points and rings. Knows nothing of OpenStreetMap or of files.

mod point;

pub use point::{BoundingBox, Point};

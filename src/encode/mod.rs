//! Turns ingested data into the formats' models.

#[cfg(feature = "map")]
pub mod map;
#[cfg(feature = "transit")]
pub mod transit;

//! Builds a Mapsforge map from OpenStreetMap data.
//!
//! ```
//! use mapwright::{Silent, map};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let output = folder.path().join("harbour.map");
//! let settings = map::Settings::new("corpus/samples/harbour.osm", &output).preferred_languages(["en", "ru"]);
//! let summary = map::build(&settings, &Silent)?;
//! assert!(summary.pois > 0 && summary.ways > 0);
//! # Ok::<(), mapwright::Error>(())
//! ```

mod build;
mod codec;
mod describe;
mod features;
mod gather;
mod header;
mod options;
pub(crate) mod profile;
mod sea;
mod settings;
mod summary;
mod tally;
mod tiles;

pub use build::build;
pub use options::{ByteSize, DeltaEncoding, OversizedTiles, Sea, ZoomIntervals};
pub use settings::Settings;
pub(crate) use settings::{Excerpt, Input, Step};
pub use summary::{Notice, NoticeKind, Summary};
#[cfg(feature = "pipeline")]
pub(crate) use {build::stage, settings::LEAST_MEMORY};

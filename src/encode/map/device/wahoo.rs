//! Wahoo ELEMNT, BOLT and ROAM. The facts are from the project wahooMapsCreator.

use std::path::{Path, PathBuf};

use crate::encode::map::{Settings, ZoomIntervals};
use crate::error::Result;
use crate::format::mapsforge::Head;
use crate::geometry::{BoundingBox, Point};
use crate::store::source::Source;

const GRID_ZOOM: u8 = 8;

/// With base zoom 10, the tiles of a large city run a BOLT or a ROAM out of memory.
const INTERVAL: (u8, u8, u8) = (12, 0, 17);

/// It is the version of Wahoo's own maps, which rises now and then.
const DEFAULT_MARKER_NUMBER: u16 = 17;

/// The tags of sea and land, as recipes merge them in from files of their own.
const BACKDROP_TAGS: [&str; 3] = ["natural=sea", "natural=nosea", "area=yes"];

pub(super) fn fill_in(settings: &mut Settings) {
    settings.output = settings.output.join("{x}").join("{y}.map.lzma");
    settings.grid = Some(GRID_ZOOM);
    settings.default_profile = "wahoo";
    settings
        .zoom_interval_conf
        .get_or_insert_with(|| ZoomIntervals::of(&[INTERVAL]));
    settings.bbox = settings.bbox.map(without_rim);
}

/// The box of a tile, printed with six decimals, must not pick the neighbours too.
pub(in crate::encode::map) fn without_rim(bbox: BoundingBox) -> BoundingBox {
    let inner = BoundingBox {
        min: Point::new(bbox.min.lat + 1, bbox.min.lon + 1),
        max: Point::new(bbox.max.lat - 1, bbox.max.lon - 1),
    };
    if inner.is_empty() { bbox } else { inner }
}

pub(super) fn marker(settings: &Settings, map: &Path) -> PathBuf {
    let number = settings.marker_number.unwrap_or(DEFAULT_MARKER_NUMBER);
    let mut path = map.as_os_str().to_owned();
    path.push(format!(".{number}"));
    path.into()
}

/// Whether a tile has nothing but sea and land. It would blank out Wahoo's own map of its square.
pub(in crate::encode::map) fn is_blank(map: &Source<'_>) -> Result<bool> {
    // The tables hold only the tags that are used.
    let header = Head::require(map)?.header;
    let is_backdrop = |tag: &String| BACKDROP_TAGS.contains(&tag.as_str());
    Ok(header.poi_tags.is_empty() && header.way_tags.iter().all(is_backdrop))
}

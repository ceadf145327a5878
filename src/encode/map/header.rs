//! What a map's header says: its box, its date and its version.

use std::time::{SystemTime, UNIX_EPOCH};

use super::gather::Gathered;
use super::{Settings, Step};
use crate::error::{Error, Place, Result};
use crate::format::mapsforge::Header;
use crate::format::mapsforge::grid::TileGrid;
use crate::geometry::BoundingBox;
use crate::limits::mapsforge::{EARLIEST_DATE, TILES_WRITTEN};
use crate::text::grouped;

/// Each input's own box, or else that of its data, cut by its area filters.
pub(super) fn input_bounds(settings: &Settings, data: &Gathered) -> Result<BoundingBox> {
    let mut all = BoundingBox::EMPTY;
    for (input, (facts, extent)) in settings.inputs.iter().zip(&data.inputs) {
        // Some tools write a box of zeros, or one that has nothing to do with the data.
        let is_real = |bounds: &BoundingBox| {
            !bounds.is_empty()
                && bounds.area() > 0
                && (extent.is_empty() || bounds.intersects(*extent))
        };
        let bounds = input.steps.iter().fold(
            facts.bounds.filter(is_real).unwrap_or(*extent),
            |bounds, step| match step {
                Step::Excerpt(excerpt) => bounds.intersection(excerpt.area.bounds()),
                Step::Transform(_) => bounds,
            },
        );
        all = if bounds.is_empty() {
            all
        } else {
            all.union(bounds)
        };
    }
    if all.is_empty() && !data.extent().is_empty() {
        return Err(Error::settings(format!(
            "the area filter misses the data, which lies in {}",
            data.extent()
        )));
    }
    if all.is_empty() {
        let cause = "the input has no bounding box and no node to take one from, so there is nothing to map";
        return Err(Error::invalid(
            &settings.inputs[0].path,
            Place::Whole,
            cause,
            "Pass --bbox for an empty map",
        ));
    }
    Ok(all)
}

pub(super) fn check_bounds(settings: &Settings, bounds: BoundingBox) -> Result<()> {
    let intervals = &settings.zoom_interval_conf;
    let tiles: u64 = intervals
        .0
        .iter()
        .map(|interval| TileGrid::covering(bounds, interval.base).len())
        .sum();
    if tiles > TILES_WRITTEN {
        return Err(Error::settings(format!(
            "the box {bounds} needs {} tiles at the zoom intervals {intervals}, and the limit is {}. \
                 Give a smaller --bbox, or a lower base zoom in --zoom-interval-conf",
            grouped(tiles),
            grouped(TILES_WRITTEN)
        )));
    }
    match settings
        .map_start_position
        .filter(|&start| !bounds.contains(start))
    {
        Some(start) => Err(Error::settings(format!(
            "--map-start-position {start} must be inside the map's box {bounds}"
        ))),
        None => Ok(()),
    }
}

/// The header, still without its tag tables and sizes.
pub(super) fn draft(
    settings: &Settings,
    tag_values: bool,
    bounds: BoundingBox,
    data: &Gathered,
) -> Result<Header> {
    let languages = &settings.preferred_languages;
    let millis = |time: SystemTime| {
        time.duration_since(UNIX_EPOCH)
            .map_or(0, |since| since.as_millis() as i64)
    };
    let of_inputs = data
        .inputs
        .iter()
        .filter_map(|(facts, _)| facts.timestamp)
        .max()
        .filter(|&seconds| seconds > 0);
    let seconds = crate::encode::source_date_epoch()?
        .map(|time| time.as_second())
        .or(of_inputs);
    let created = settings
        .created
        .map(millis)
        .or(seconds.map(|seconds| seconds.saturating_mul(1000)));
    Ok(Header {
        version: if tag_values {
            5
        } else if languages.len() > 1 {
            4
        } else {
            3
        },
        // Readers refuse an earlier date, and reproducible builds often set it to 0.
        created_millis: created
            .unwrap_or_else(|| millis(SystemTime::now()))
            .max(EARLIEST_DATE),
        debug: settings.debug_file,
        start_position: settings.map_start_position,
        start_zoom: settings.map_start_zoom,
        languages: (!languages.is_empty()).then(|| languages.join(",")),
        comment: settings.comment.clone(),
        ..Header::new(bounds, settings.zoom_interval_conf.0.iter().copied())
    })
}

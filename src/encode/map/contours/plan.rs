//! Which square degrees are traced, for which maps, and in which order.

use std::collections::BTreeMap;

use super::Sheet;
use crate::assemble::contours::Square;
use crate::ingest::elevation::Raster;

/// A tile is also read for the edges of its neighbours. Sweeping a band of rows at once finds it still open.
const BAND_ROWS: i32 = 2;

/// A square, and the maps on it that have the same lines.
pub(super) struct Task<'a> {
    pub square: Square,
    pub step_metres: f32,
    pub rasters: Vec<&'a Raster>,
    pub sheets: Vec<&'a Sheet<'a>>,
}

pub(super) fn tasks<'a>(sheets: &'a [Sheet<'a>]) -> Vec<Task<'a>> {
    let mut tasks = BTreeMap::new();
    for sheet in sheets {
        let step_metres = sheet.steps.step_metres();
        for square in Square::under(sheet.ground.bounds) {
            let sources = &sheet.target.settings.elevation;
            let place = (square.lat.div_euclid(BAND_ROWS), square.lon, square.lat);
            let task = tasks
                .entry((sources, place, step_metres.to_bits()))
                .or_insert_with(|| Task {
                    square,
                    step_metres,
                    rasters: sheet.catalogue.near(square.surroundings()),
                    sheets: Vec::new(),
                });
            task.sheets.push(sheet);
        }
    }
    tasks.into_values().collect()
}

//! Contour lines from elevation files, drawn straight into the maps.
//!
//! The [`plan`] lists the square degrees under the maps. Each block of a square is traced once for all maps with
//! the same sources and [`steps`]. Each map's [`sheet`] then takes the lines that are on its [`ground`].

mod ground;
mod plan;
mod sheet;
mod steps;

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub(super) use self::ground::Ground;
use self::plan::Task;
pub(super) use self::sheet::Sheet;
pub(super) use self::steps::check;
use super::tiles::Tiler;
use crate::assemble::contours::{Block, Contours, Square, Surface, TooDense};
use crate::error::{Error, Place, Result};
use crate::ingest::elevation::Reader;
use crate::progress::Progress;

/// Fails only if the build is cancelled. Any other failure is kept by the sheets that it concerns.
pub(super) fn draw(
    sheets: &[Sheet<'_>],
    tiler: &Tiler<'_>,
    temp_folder: &Path,
    progress: &dyn Progress,
) -> Result<()> {
    let tasks = plan::tasks(sheets);
    let blocks = tasks.len() * Square::BLOCKS;
    progress.stage("Tracing contours", blocks as u64);
    let reader = Reader::new(temp_folder);

    // Blocks are taken strictly in order, so that all threads need the same few files.
    let next = AtomicUsize::new(0);
    let loops = (0..rayon::current_num_threads()).into_par_iter();
    loops.with_max_len(1).try_for_each(|_| {
        loop {
            let number = next.fetch_add(1, Ordering::Relaxed);
            let Some(task) = tasks.get(number / Square::BLOCKS) else {
                return Ok(());
            };
            Error::unless_cancelled(progress.is_cancelled())?;
            draw_block(
                task,
                task.square.block(number % Square::BLOCKS),
                &reader,
                tiler,
            );
            progress.advance(1);
        }
    })
}

fn draw_block<'a>(task: &Task<'a>, block: Block, reader: &Reader<'a>, tiler: &Tiler<'_>) {
    let mut sheets = task.sheets.clone();
    sheets.retain(|sheet| sheet.wants(block));
    if sheets.is_empty() {
        return;
    }

    match trace(task, block, reader) {
        Ok(Some((surface, contours))) => {
            let gaps = surface.gaps();
            drop(surface);
            for sheet in sheets {
                let drawn = tiler.with_emitter(|emitter| {
                    sheet.draw(emitter, task.square, block, &contours, &gaps)
                });
                if let Err(error) = drawn {
                    sheet.fail(&error);
                }
            }
        }
        Ok(None) => {
            for sheet in sheets {
                sheet.note_missing(task.square);
            }
        }
        Err(error) => {
            for sheet in sheets {
                sheet.fail(&error);
            }
        }
    }
}

/// `None` if no file has heights for the block.
fn trace<'a>(
    task: &Task<'a>,
    block: Block,
    reader: &Reader<'a>,
) -> Result<Option<(Surface, Contours)>> {
    let Some(surface) = Surface::new(block, &task.rasters, reader)? else {
        return Ok(None);
    };
    let contours = Contours::trace(&surface, task.step_metres).map_err(|TooDense| {
        let bounds = block.bounds();
        let mut rasters = task.rasters.iter();
        let raster = rasters.find(|raster| raster.reach.contains(bounds.centre()));
        let cause = format!("the contours in {bounds} would have more than 8 million points");
        let remedy = "Check that the file holds heights in metres, or give a larger --contour-step";
        Error::invalid(
            &raster.unwrap_or(&task.rasters[0]).path,
            Place::Whole,
            cause,
            remedy,
        )
    })?;
    Ok(Some((surface, contours)))
}

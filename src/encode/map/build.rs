//! The stages of a build, in order: read once, draw for every target, and write each.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;

use super::backdrop::{self, Backdrops};
use super::budget::Budget;
use super::contours::{self, Ground, Sheet};
use super::finish::{Finisher, StagedMap};
use super::ledger::Ledger;
use super::packing::Packer;
use super::request::Request;
use super::style::Style;
use super::target::Target;
use super::tiles::Tiler;
use super::{Outcome, Settings, Summary, device, draw, header, regions};
use crate::assemble::coast::{self, Coast};
use crate::assemble::{Extract, Resources};
use crate::error::{Error, Result};
use crate::geometry::Shape;
use crate::geometry::clip_area::ClipArea;
use crate::notice::{Listing, Remark};
use crate::progress::Progress;
use crate::store::spool::Spool;

/// Builds one map. A failed build leaves an existing map untouched.
///
/// Fails with [`Error::Settings`] if the settings are at fault or ask for many maps or a device, with
/// [`Error::Invalid`] if a file is, and with [`Error::Io`] if one cannot be read or written.
pub fn build(settings: &Settings, progress: &dyn Progress) -> Result<Summary> {
    stage(settings, progress)?.publish()
}

/// Builds any number of maps, with their regions, grids and devices. Those with the same inputs share one
/// read, under the `threads` and `memory` of the first of them, in the first `temp_dir` given. Each map has the bytes
/// that it would have if it were built alone.
///
/// Fails as a whole, and before any work, if settings or regions are at fault. It also does so if
/// an input cannot be read, or the build is cancelled. Any other failure is one map's, and stops no
/// other. The outcomes are in the order of the settings.
///
/// ```
/// use mapwright::{Silent, map};
///
/// # let folder = tempfile::tempdir()?;
/// # let out = folder.path();
/// let input = "corpus/samples/harbour.osm";
/// let tiles = map::Settings::new(input, out.join("{x}/{y}.map")).grid(13);
/// let hiking = map::Settings::new(input, out.join("hiking.map")).tag_conf_file("outdoor");
/// for outcome in map::build_all(&[tiles, hiking], &Silent)? {
///     println!("{}: {} bytes", outcome.output.display(), outcome.result?.bytes);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn build_all(settings: &[Settings], progress: &dyn Progress) -> Result<Vec<Outcome>> {
    let mut requests = Vec::new();
    for settings in settings {
        settings.check()?;
        requests.extend(regions::multiply(&device::fill_in(settings.clone()))?);
    }
    regions::refuse_common_outputs(&requests)?;

    let outcomes = Mutex::new(Vec::new());
    let mut waiting: Vec<_> = (0..requests.len()).collect();
    while let Some(&first) = waiting.first() {
        let shares_read =
            |&mut index: &mut usize| requests[index].can_share_read_with(&requests[first]);
        let group: Vec<_> = waiting.extract_if(.., shares_read).collect();
        let members: Vec<_> = group.iter().map(|&index| &requests[index]).collect();
        stage_all(&members, progress, &|delivery| {
            let outcome = Outcome {
                output: delivery.output,
                id: delivery.id,
                result: delivery.result.and_then(StagedMap::publish),
            };
            let place = (group[delivery.request], delivery.number);
            outcomes.lock().unwrap().push((place, outcome));
        })?;
    }

    let mut outcomes = outcomes.into_inner().unwrap();
    outcomes.sort_by_key(|&(place, _)| place);
    Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
}

/// Builds one map, and leaves it to the caller to put it in place.
pub(crate) fn stage(settings: &Settings, progress: &dyn Progress) -> Result<StagedMap> {
    settings.check()?;
    if settings.regions.is_some() || settings.grid.is_some() || settings.device.is_some() {
        return Err(Error::settings(
            "regions, grids and devices give many files. Call build_all instead of build",
        ));
    }
    let result = OnceLock::new();
    stage_all(&[settings], progress, &|delivery| {
        _ = result.set(delivery.result)
    })?;
    result
        .into_inner()
        .expect("a request for one map gets one delivery")
}

/// One map, or the reason why a request or one of its maps has failed.
pub(crate) struct Delivery {
    /// An index into the requests.
    pub request: usize,
    /// Orders the maps of one request.
    pub number: usize,
    pub output: PathBuf,
    pub id: Option<String>,
    pub result: Result<StagedMap>,
}

/// Is called on any thread, as soon as a map is written. So only a few files are open at a time.
type Deliver<'a> = &'a (dyn Fn(Delivery) + Sync);

/// Builds the maps of requests that are checked, name no regions any more, and can share a read.
/// An error is one that concerns them all.
pub(crate) fn stage_all(
    requests: &[&Settings],
    progress: &dyn Progress,
    deliver: Deliver<'_>,
) -> Result<()> {
    let Some(first) = requests.first() else {
        return Ok(());
    };
    let build = Build {
        first,
        listing: Listing::all_if(requests.iter().any(|request| request.list_ids)),
        progress,
        deliver,
    };
    // A caller that runs several builds in a pool of its own wants them to share it.
    if first.threads.is_none() && rayon::current_thread_index().is_some() {
        return build.run(requests);
    }
    crate::encode::thread_pool(first.threads, first.memory)?.install(|| build.run(requests))
}

struct Build<'a> {
    /// The request whose inputs and resources all share.
    first: &'a Settings,
    listing: Listing,
    progress: &'a dyn Progress,
    deliver: Deliver<'a>,
}

impl Build<'_> {
    fn run(&self, requests: &[&Settings]) -> Result<()> {
        let mut styles = Vec::new();
        let mut loaded = Vec::new();
        for (index, &settings) in requests.iter().enumerate() {
            match Request::new(index, settings, &mut styles, &loaded) {
                Ok(request) => loaded.push(request),
                Err(error) => self.fail(index, settings, error),
            }
        }
        if loaded.is_empty() {
            return Ok(());
        }

        // A bad value should not cost the whole read first.
        crate::encode::source_date_epoch()?;

        let with_temp_dir = requests.iter().find(|request| request.temp_dir.is_some());
        let temp_folder = with_temp_dir.unwrap_or(&self.first).temp_folder();
        let inputs = self.first.stated_inputs()?;
        let opened = inputs.iter().map(|input| input.open(temp_folder));
        let opened = opened.collect::<Result<Vec<_>>>()?;
        let large_blobs = opened.iter().map(|input| input.file.large_blob_bytes());
        let has_contours = loaded.iter().any(|request| request.elevation.is_some());
        let budget = Budget::new(
            self.first.memory,
            large_blobs.max().unwrap_or(0),
            has_contours,
        );
        let spool = Spool::new(budget.spool, temp_folder.to_owned());

        let resources = Resources {
            spool: &spool,
            large_blobs_at_once: budget.large_blobs_at_once,
            look_up_bytes: budget.look_up_bytes,
            listing: self.listing,
            progress: self.progress,
        };
        let is_wanted = |key: &str| {
            styles
                .iter()
                .any(|style| style.describer.key(key).is_some())
        };
        let extract = Extract::read(&opened, &is_wanted, &resources)?;

        let clips = loaded
            .iter()
            .map(|request| request.clip.as_deref().map(ClipArea::new));
        let clips: Vec<_> = clips.collect();
        let targets = self.targets(&loaded, &clips, &styles, &extract)?;
        let tiler = Tiler::new(&targets, &spool, budget.sort_buffer, self.listing);
        let drawn = self.draw(&extract, &styles, &tiler, &spool, temp_folder)?;

        let finisher = Finisher {
            runs: tiler.take_records(),
            ledger: drawn.ledger,
            style_failures: drawn.style_failures,
            packer: Packer::new(self.first.memory),
            temp_folder,
            extent: extract.extent(),
            input_tally: extract.tally.clone(),
            input_remarks: extract.remarks.clone(),
            spilled_bytes: spool.spilled(),
            progress: self.progress,
        };
        // Giving back hundreds of megabytes takes a while, so the writing does not wait for it.
        let writing = || self.write(&finisher, &targets, drawn.remarks);
        rayon::join(writing, || drop(extract)).0
    }

    fn targets<'t>(
        &self,
        loaded: &'t [Request<'t>],
        clips: &'t [Option<ClipArea<'t>>],
        styles: &'t [Style],
        extract: &Extract<'_>,
    ) -> Result<Vec<Target<'t>>> {
        let date = header::default_date(extract)?;
        let mut targets = Vec::new();
        for (request, clip) in loaded.iter().zip(clips) {
            let style = &styles[request.style.0];
            if let Err(error) =
                Target::add_all(&mut targets, request, style, clip.as_ref(), extract, date)
            {
                self.fail(request.index, request.settings, error);
            }
        }
        // Most tiles of a grid may never be written.
        let certain = targets.iter().filter(|target| target.tile.is_none());
        for sparse in certain.filter_map(|target| target.sparse.as_ref()) {
            self.progress.warn(&sparse.text);
        }
        Ok(targets)
    }

    /// Fills the tiler's sorter with the records of all targets.
    fn draw(
        &self,
        extract: &Extract<'_>,
        styles: &[Style],
        tiler: &Tiler<'_>,
        spool: &Spool,
        temp_folder: &Path,
    ) -> Result<Drawn> {
        self.progress.stage("Cutting into tiles", extract.len());
        let targets = tiler.targets;
        let reports: backdrop::Reports = targets.iter().map(|_| OnceLock::new()).collect();

        let needs_coast = |target: &Target<'_>| {
            backdrop::uses_coastline(target, extract) || target.request.elevation.is_some()
        };
        let coastline = if targets.iter().any(needs_coast) {
            coast::coastline(extract)
        } else {
            Shape::default()
        };
        let backdrops = Backdrops {
            extract,
            coast: &Coast::new(&coastline, extract),
            tiler,
        };
        let draw_backdrops = |is_due: &(dyn Fn(&Target<'_>) -> bool + Sync)| {
            let due: Vec<_> = targets.iter().filter(|target| is_due(target)).collect();
            let land_pieces = backdrops.read_land_polygons(&due);
            due.into_par_iter()
                .zip(land_pieces)
                .try_for_each(|(target, pieces)| {
                    Error::unless_cancelled(self.progress.is_cancelled())?;
                    reports[target.id.index()].get_or_init(|| backdrops.draw(target, pieces));
                    Ok::<_, Error>(())
                })
        };

        // The sea goes first, because one thread has to find the land before others can help.
        let (seas, features) = rayon::join(
            || draw_backdrops(&|target| target.tile.is_none()),
            || draw::features(extract, styles, tiler, spool, self.progress),
        );
        seas?;
        let style_failures = features?;
        // Only now is it known which tiles of a grid have data.
        draw_backdrops(&|target| target.tile.is_some() && !target.awaits_first_feature())?;

        let remarks = self.draw_contours(tiler, reports, temp_folder)?;

        Ok(Drawn {
            ledger: tiler.finish()?,
            style_failures,
            remarks,
        })
    }

    /// They come after the backdrops, which find the land, and add to their remarks.
    fn draw_contours(
        &self,
        tiler: &Tiler<'_>,
        reports: backdrop::Reports,
        temp_folder: &Path,
    ) -> Result<Remarks> {
        let mut remarks = Remarks::new();
        let mut grounds = Vec::new();
        for (target, report) in tiler.targets.iter().zip(reports) {
            let report = report
                .into_inner()
                .unwrap_or_else(|| Ok(Default::default()));
            remarks.push(report.map(|report| {
                if target.request.elevation.is_some() {
                    grounds.push((target, report.ground));
                }
                report.remarks
            }));
        }

        let sheets = grounds
            .iter()
            .filter_map(|(target, ground)| Sheet::new(target, Ground::new(ground)?));
        let sheets: Vec<_> = sheets.collect();
        if !sheets.is_empty() {
            contours::draw(&sheets, tiler, temp_folder, self.progress)?;
        }
        for sheet in sheets {
            match (&mut remarks[sheet.target.id.index()], sheet.into_report()) {
                (Ok(earlier), Ok(more)) => earlier.extend(more),
                (outcome, failure) => *outcome = failure,
            }
        }
        Ok(remarks)
    }

    fn write(
        &self,
        finisher: &Finisher<'_>,
        targets: &[Target<'_>],
        remarks: Remarks,
    ) -> Result<()> {
        self.progress.stage("Writing", finisher.runs.bytes());
        let queue = targets.iter().zip(remarks);
        let queue = Mutex::new(queue.filter(|(target, _)| !target.awaits_first_feature()));
        let next = || queue.lock().unwrap().next();

        // One loop for each thread, rather than one task for each map. A thread that waits takes up
        // other tasks, so with those there would be no bound on the files that are open.
        let loops = (0..rayon::current_num_threads()).into_par_iter();
        loops.with_max_len(1).try_for_each(|_| {
            while let Some((target, remarks)) = next() {
                let result = remarks.and_then(|remarks| finisher.write(target, remarks));
                Error::unless_cancelled(self.progress.is_cancelled())?;
                let Some(result) = result.transpose() else {
                    continue;
                };
                (self.deliver)(Delivery {
                    request: target.request.index,
                    number: target.id.index(),
                    output: target.output(),
                    id: target
                        .tile
                        .map(|tile| tile.to_string())
                        .or(region_id(target.settings)),
                    result,
                });
            }
            Ok(())
        })
    }

    fn fail(&self, request: usize, settings: &Settings, error: Error) {
        (self.deliver)(Delivery {
            request,
            number: 0,
            output: settings.output.clone(),
            id: region_id(settings),
            result: Err(error),
        });
    }
}

/// For each target, what its backdrop and its contours have shown. A failure is that target's alone.
type Remarks = Vec<Result<Vec<Remark>>>;

struct Drawn {
    ledger: Ledger,
    style_failures: draw::StyleFailures,
    remarks: Remarks,
}

fn region_id(settings: &Settings) -> Option<String> {
    settings.region.as_ref().map(|region| region.id.clone())
}

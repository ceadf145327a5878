//! The stages of a build, in order.

use std::path::Path;
use std::time::Instant;

use rayon::prelude::*;

use super::describe::{Describer, DescriberOptions};
use super::features::{self, Sources};
use super::gather::gather;
use super::profile::Profile;
use super::tiles::{self, Lattice, Output, Tiler};
use super::{Sea, Settings, Summary, header, sea};
use crate::error::{Error, Result};
use crate::format::mapsforge::write;
use crate::geometry::Shape;
use crate::geometry::region::Region;
use crate::ingest::clip_polygon;
use crate::ingest::land_polygons::LandPolygons;
use crate::limits::mapsforge::HEADER_BYTES;
use crate::progress::Progress;
use crate::store::output::StagedFile;
use crate::store::pool::Pool;
use crate::store::sorter::Sorter;
use crate::store::source::Source;
use crate::store::spool::Spool;

/// Builds a map. The output is replaced only if the build succeeds.
pub fn build(settings: &Settings, progress: &dyn Progress) -> Result<Summary> {
    let (staged, summary) = stage(settings, progress)?;
    staged.publish()?;
    Ok(summary)
}

/// Builds a map, and leaves it to the caller to put it in place.
pub(crate) fn stage(settings: &Settings, progress: &dyn Progress) -> Result<(StagedFile, Summary)> {
    settings.check()?;
    // A caller that runs several builds in a pool of its own wants them to share it.
    if settings.threads.is_none() && rayon::current_thread_index().is_some() {
        return Build::new(settings, progress)?.run();
    }
    crate::encode::thread_pool(settings.threads, settings.memory)?
        .install(|| Build::new(settings, progress)?.run())
}

/// Standard input is saved first, as a PBF file is read in parallel.
fn open(path: &Path, temp_dir: &Path) -> Result<Source<'static>> {
    if !matches!(path.to_str(), Some("-" | "/dev/stdin")) {
        return Source::open(path);
    }
    let failed = Error::io("save standard input (see --temp-dir)", temp_dir);
    let mut file = tempfile::tempfile_in(temp_dir).map_err(&failed)?;
    std::io::copy(&mut std::io::stdin().lock(), &mut file).map_err(&failed)?;
    Source::from_file(file, Path::new("standard input"))
}

/// How the memory budget is shared out.
struct Shares {
    spool: u64,
    sort_buffer: usize,
}

impl Shares {
    fn of(settings: &Settings) -> Self {
        /// A thread's decoded block, or the shape that it is working on.
        const WORK_PER_THREAD: u64 = 16 << 20;
        let (budget, threads) = (settings.memory.0, rayon::current_num_threads() as u64);
        // Small enough to sort in cache; large enough that a planet has only thousands of runs to merge.
        let sort_buffer = (budget / (128 * threads)).clamp(1 << 20, 16 << 20);
        // A thread has two sort buffers, and a vector can hold twice what it needs.
        let working = threads * (WORK_PER_THREAD + 4 * sort_buffer);
        Shares {
            spool: (budget - budget / 8).saturating_sub(working),
            sort_buffer: sort_buffer as usize,
        }
    }
}

/// Tells the caller of each stage, and times it.
struct Stages<'a> {
    progress: &'a dyn Progress,
    starts: Vec<(&'static str, Instant)>,
}

impl Stages<'_> {
    fn begin(&mut self, name: &'static str, steps: u64) {
        self.progress.stage(name, steps);
        self.starts.push((name, Instant::now()));
    }

    fn finish(self, summary: &mut Summary) {
        let ends = self
            .starts
            .iter()
            .skip(1)
            .map(|&(_, start)| start)
            .chain([Instant::now()]);
        summary.stages = self
            .starts
            .iter()
            .zip(ends)
            .map(|(&(name, start), end)| (name, end - start))
            .collect();
    }
}

struct Build<'a> {
    settings: &'a Settings,
    progress: &'a dyn Progress,
    profile: Profile,
    tag_values: bool,
    describer: Describer,
    clip: Option<Shape>,
}

impl<'a> Build<'a> {
    fn new(settings: &'a Settings, progress: &'a dyn Progress) -> Result<Self> {
        let profile = settings.tag_conf_file.as_deref().map_or_else(
            || Profile::built_in(settings.default_profile),
            Profile::load,
        )?;
        let tag_values = settings.tag_values.unwrap_or(profile.tag_values);
        let options = DescriberOptions {
            tag_values,
            languages: settings.preferred_languages.clone(),
            makes_sea: settings.sea != Sea::None && (settings.sea != Sea::Auto || profile.sea),
        };
        let describer = Describer::new(profile.clone(), options)?;
        let clip = settings
            .clip_polygon
            .as_deref()
            .map(clip_polygon::read)
            .transpose()?;
        Ok(Build {
            settings,
            progress,
            profile,
            tag_values,
            describer,
            clip,
        })
    }

    fn run(&self) -> Result<(StagedFile, Summary)> {
        let Build {
            settings, progress, ..
        } = *self;
        let given_bounds = settings.bbox.or(self.clip.as_ref().map(Shape::bounds));
        given_bounds
            .map(|bounds| header::check_bounds(settings, bounds))
            .transpose()?;
        let beside_output = settings
            .output
            .ancestors()
            .skip(1)
            .find(|folder| folder.is_dir());
        let temp_dir = settings
            .temp_dir
            .as_deref()
            .or(beside_output)
            .unwrap_or(Path::new("."));
        let inputs = settings
            .inputs
            .iter()
            .map(|input| Ok((input, open(&input.path, temp_dir)?)))
            .collect::<Result<Vec<_>>>()?;
        let land_polygons = settings
            .land_polygons()
            .map(LandPolygons::open)
            .transpose()?;
        let staged = StagedFile::create(&settings.output)?;
        let shares = Shares::of(settings);
        let spool = Spool::new(shares.spool, temp_dir.into());
        let (mut stages, mut summary) = (
            Stages {
                progress,
                starts: Vec::new(),
            },
            Summary::default(),
        );

        stages.begin(
            "Reading",
            inputs.iter().map(|(_, source)| source.len()).sum(),
        );
        let mut data = gather(&inputs, &self.describer, &spool, progress)?;
        let bounds = given_bounds.map_or_else(|| header::input_bounds(settings, &data), Ok)?;
        header::check_bounds(settings, bounds)?;
        let (mut header, extent) = (
            header::draft(settings, self.tag_values, bounds, &data)?,
            data.extent(),
        );
        let mut output = Output {
            tally: std::mem::take(&mut data.tally),
            ..Output::default()
        };

        let tiler = Tiler {
            settings,
            lattices: header
                .sub_files
                .iter()
                .map(|sub| Lattice::new(bounds, sub.interval, settings.bbox_enlargement))
                .collect(),
            generalise: self.profile.generalise,
            records: Sorter::new(&spool, shares.sort_buffer),
            loose_lines: Sorter::new(&spool, shares.sort_buffer),
        };
        let (sources, clip) = (
            Sources::new(&data, &settings.inputs),
            self.clip.as_ref().map(Region::new),
        );
        stages.begin("Cutting into tiles", features::steps(&sources));
        let features = features::Context {
            sources: &sources,
            tiler: &tiler,
            vocabulary: &self.describer.ways,
            relation_rules: &self.describer.relation_rules,
            clip: clip.as_ref(),
            links_building_parts: self.tag_values && data.has_building_parts,
            spool: &spool,
            progress,
        };
        let from_coastline = settings.sea == Sea::Coastline
            || (settings.sea == Sea::Auto && self.profile.sea && !data.has_own_sea);
        let shore = sea::Shore {
            sources: &sources,
            land_polygons,
            from_coastline,
            bounds,
            clip: self.clip.as_ref(),
        };
        let emitters = Pool::default();
        let (drawn, sea_warnings) = rayon::join(
            || features.draw(),
            || shore.draw(&tiler, &self.describer.ways, &emitters),
        );
        drawn?.into_iter().for_each(|part| output.absorb(part));
        summary.warnings = [self.describer.warnings.clone(), sea_warnings?].concat();
        drop(sources);
        // Giving back hundreds of megabytes takes a while, and the next stage leaves a thread free.
        rayon::spawn(move || drop(data));
        tiles::join_lines(&tiler, &emitters)?;
        let rest: Result<Vec<_>> = emitters
            .take_all()
            .into_par_iter()
            .map(|emitter| emitter.finish())
            .collect();
        rest?.into_iter().for_each(|part| output.absorb(part));

        let runs = tiler.records.take_runs();
        stages.begin("Writing", runs.bytes());
        let (poi_ids, way_ids);
        (header.poi_tags, poi_ids) = self.describer.pois.table(&output.poi_tag_uses);
        (header.way_tags, way_ids) = self.describer.ways.table(&output.way_tag_uses);
        if write::header(&header).len() > *HEADER_BYTES.end() as usize {
            return Err(Error::settings(
                "the header would pass the 1 MB that readers take. Store fewer tags, or a shorter comment",
            ));
        }
        let sorted = tiles::Sorted {
            tiler: &tiler,
            runs: &runs,
            new_ids: [&poi_ids, &way_ids],
        };
        tiles::write_map(
            staged.file(),
            header,
            sorted,
            &mut summary,
            &mut output.tally,
            progress,
        )?;

        if output.pois + output.ways == 0 {
            let remedy = match extent.is_empty() || extent.intersects(bounds) {
                true => "Check the box and the profile".to_owned(),
                false => format!(
                    "Its nodes lie in {extent}, and the box is {bounds}; latitude comes first"
                ),
            };
            summary
                .warnings
                .push(format!("nothing from the input is on the map. {remedy}"));
        }
        stages.finish(&mut summary);
        let (notices, spilled_bytes) = (output.tally.into_notices(), spool.spilled());
        Ok((
            staged,
            Summary {
                pois: output.pois,
                ways: output.ways,
                notices,
                spilled_bytes,
                ..summary
            },
        ))
    }
}

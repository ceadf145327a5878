//! The stages of a build, in order.

use std::path::Path;
use std::time::{Instant, SystemTime, UNIX_EPOCH};

use rayon::prelude::*;

use super::describe::{Describer, Vocabulary};
use super::features::{self, Sources};
use super::gather::{Gathered, gather};
use super::profile::{Entry, Profile};
use super::tiles::{self, Lattice, Output, Tiler};
use super::{Sea, Settings, Step, Summary, sea};
use crate::error::{Error, Place, Result};
use crate::format::mapsforge::grid::TileGrid;
use crate::format::mapsforge::{Header, SubFile, write};
use crate::geometry::region::Region;
use crate::geometry::{BoundingBox, Shape};
use crate::ingest::clip_polygon;
use crate::ingest::land_polygons::LandPolygons;
use crate::limits::mapsforge::{EARLIEST_DATE, HEADER_BYTES, TILES_WRITTEN};
use crate::progress::Progress;
use crate::store::output::StagedFile;
use crate::store::pool::Pool;
use crate::store::sorter::Sorter;
use crate::store::source::Source;
use crate::store::spool::Spool;
use crate::text::grouped;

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
    crate::encode::thread_pool(settings.threads, settings.memory)?.install(|| Build::new(settings, progress)?.run())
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
        Shares { spool: (budget - budget / 8).saturating_sub(working), sort_buffer: sort_buffer as usize }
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
        let ends = self.starts.iter().skip(1).map(|&(_, start)| start).chain([Instant::now()]);
        summary.stages = self.starts.iter().zip(ends).map(|(&(name, start), end)| (name, end - start)).collect();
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
        let mut profile = settings
            .tag_conf_file
            .as_deref()
            .map_or_else(|| Profile::built_in(settings.default_profile), Profile::load)?;
        let tag_values = settings.tag_values.unwrap_or(profile.tag_values);
        let (pois, mut ways) = (std::mem::take(&mut profile.pois), std::mem::take(&mut profile.ways));
        // Tags that the build itself makes. The profile's own entries for them come first, and so count.
        ways.push(Entry { renderable: false, ..Entry::new("id", "%f", 0) });
        if settings.sea != Sea::None && (settings.sea != Sea::Auto || profile.sea) {
            ways.extend(["sea", "nosea"].map(|value| Entry::new("natural", value, 0)));
        }
        let (pois, ways) = (Vocabulary::new(pois, tag_values)?, Vocabulary::new(ways, tag_values)?);
        let describer = Describer { pois, ways, languages: settings.preferred_languages.clone() };
        let clip = settings.clip_polygon.as_deref().map(clip_polygon::read).transpose()?;
        Ok(Build { settings, progress, profile, tag_values, describer, clip })
    }

    fn run(&self) -> Result<(StagedFile, Summary)> {
        let Build { settings, progress, .. } = *self;
        let given_bounds = settings.bbox.or(self.clip.as_ref().map(Shape::bounds));
        given_bounds.map(|bounds| self.check_bounds(bounds)).transpose()?;
        let beside_output = settings.output.ancestors().skip(1).find(|folder| folder.is_dir());
        let temp_dir = settings.temp_dir.as_deref().or(beside_output).unwrap_or(Path::new("."));
        let inputs = settings
            .inputs
            .iter()
            .map(|input| Ok((input, open(&input.path, temp_dir)?)))
            .collect::<Result<Vec<_>>>()?;
        let land_polygons = settings.land_polygons().map(LandPolygons::open).transpose()?;
        let staged = StagedFile::create(&settings.output)?;
        let shares = Shares::of(settings);
        let spool = Spool::new(shares.spool, temp_dir.into());
        let (mut stages, mut summary) = (Stages { progress, starts: Vec::new() }, Summary::default());

        stages.begin("Reading", inputs.iter().map(|(_, source)| source.len()).sum());
        let mut data = gather(&inputs, &self.describer, &self.profile.relations, &spool, progress)?;
        let bounds = given_bounds.map_or_else(|| self.input_bounds(&data), Ok)?;
        self.check_bounds(bounds)?;
        let (mut header, extent) = (self.header(bounds, &data)?, data.extent());
        let mut output = Output { tally: std::mem::take(&mut data.tally), ..Output::default() };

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
        let (sources, clip) = (Sources::new(&data, &settings.inputs), self.clip.as_ref().map(Region::new));
        stages.begin("Cutting into tiles", features::steps(&sources));
        let features = features::Context {
            sources: &sources,
            tiler: &tiler,
            vocabulary: &self.describer.ways,
            relation_rules: &self.profile.relations,
            clip: clip.as_ref(),
            links_building_parts: self.tag_values && data.has_building_parts,
            spool: &spool,
            progress,
        };
        let from_coastline =
            settings.sea == Sea::Coastline || (settings.sea == Sea::Auto && self.profile.sea && !data.has_own_sea);
        let shore = sea::Shore { sources: &sources, land_polygons, from_coastline, bounds, clip: self.clip.as_ref() };
        let emitters = Pool::default();
        let (drawn, sea_warnings) =
            rayon::join(|| features.draw(), || shore.draw(&tiler, &self.describer.ways, &emitters));
        drawn?.into_iter().for_each(|part| output.absorb(part));
        summary.warnings = sea_warnings?;
        drop(sources);
        // Giving back hundreds of megabytes takes a while, and the next stage leaves a thread free.
        rayon::spawn(move || drop(data));
        tiles::join_lines(&tiler, &emitters)?;
        let rest: Result<Vec<_>> = emitters.take_all().into_par_iter().map(|emitter| emitter.finish()).collect();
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
        tiles::write_map(
            (staged.file(), header),
            (&tiler, &runs),
            [&poi_ids, &way_ids],
            (&mut summary, &mut output.tally),
            progress,
        )?;

        if output.pois + output.ways == 0 {
            let remedy = match extent.is_empty() || extent.intersects(bounds) {
                true => "Check the box and the profile".to_owned(),
                false => format!("Its nodes lie in {extent}, and the box is {bounds}; latitude comes first"),
            };
            summary.warnings.push(format!("nothing from the input is on the map. {remedy}"));
        }
        stages.finish(&mut summary);
        let (notices, spilled_bytes) = (output.tally.into_notices(), spool.spilled());
        Ok((staged, Summary { pois: output.pois, ways: output.ways, notices, spilled_bytes, ..summary }))
    }

    /// Each input's own box, or else that of its data, cut by its area filters.
    fn input_bounds(&self, data: &Gathered) -> Result<BoundingBox> {
        let mut all = BoundingBox::EMPTY;
        for (input, (facts, extent)) in self.settings.inputs.iter().zip(&data.inputs) {
            // Some tools write a box of zeros, or one that has nothing to do with the data.
            let is_real = |bounds: &BoundingBox| {
                !bounds.is_empty() && bounds.area() > 0 && (extent.is_empty() || bounds.intersects(*extent))
            };
            let bounds =
                input.steps.iter().fold(facts.bounds.filter(is_real).unwrap_or(*extent), |bounds, step| match step {
                    Step::Excerpt(excerpt) => bounds.intersection(excerpt.area.bounds()),
                    Step::Transform(_) => bounds,
                });
            all = if bounds.is_empty() { all } else { all.union(bounds) };
        }
        if all.is_empty() && !data.extent().is_empty() {
            return Err(Error::settings(format!("the area filter misses the data, which lies in {}", data.extent())));
        }
        if all.is_empty() {
            let cause = "the input has no bounding box and no node to take one from, so there is nothing to map";
            return Err(Error::invalid(
                &self.settings.inputs[0].path,
                Place::Whole,
                cause,
                "Pass --bbox for an empty map",
            ));
        }
        Ok(all)
    }

    fn check_bounds(&self, bounds: BoundingBox) -> Result<()> {
        let intervals = &self.settings.zoom_interval_conf;
        let tiles: u64 = intervals.0.iter().map(|interval| TileGrid::covering(bounds, interval.base).len()).sum();
        if tiles > TILES_WRITTEN {
            return Err(Error::settings(format!(
                "the box {bounds} needs {} tiles at the zoom intervals {intervals}, and the limit is {}. \
                 Give a smaller --bbox, or a lower base zoom in --zoom-interval-conf",
                grouped(tiles),
                grouped(TILES_WRITTEN)
            )));
        }
        match self.settings.map_start_position.filter(|&start| !bounds.contains(start)) {
            Some(start) => {
                Err(Error::settings(format!("--map-start-position {start} must be inside the map's box {bounds}")))
            }
            None => Ok(()),
        }
    }

    /// The header, still without its tag tables and sizes.
    fn header(&self, bounds: BoundingBox, data: &Gathered) -> Result<Header> {
        let settings = self.settings;
        let languages = &settings.preferred_languages;
        let millis = |time: SystemTime| time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as i64);
        let of_inputs =
            data.inputs.iter().filter_map(|(facts, _)| facts.timestamp).max().filter(|&seconds| seconds > 0);
        let seconds = crate::encode::source_date_epoch()?.map(|time| time.as_second()).or(of_inputs);
        let created = settings.created.map(millis).or(seconds.map(|seconds| seconds.saturating_mul(1000)));
        Ok(Header {
            version: if self.tag_values {
                5
            } else if languages.len() > 1 {
                4
            } else {
                3
            },
            file_size: 0,
            // Readers refuse an earlier date, and reproducible builds often set it to 0.
            created_millis: created.unwrap_or_else(|| millis(SystemTime::now())).max(EARLIEST_DATE),
            bounds,
            tile_size: 256,
            debug: settings.debug_file,
            start_position: settings.map_start_position,
            start_zoom: settings.map_start_zoom,
            languages: (!languages.is_empty()).then(|| languages.join(",")),
            comment: settings.comment.clone(),
            created_by: Some(concat!("mapwright-", env!("CARGO_PKG_VERSION")).into()),
            poi_tags: Vec::new(),
            way_tags: Vec::new(),
            sub_files: settings
                .zoom_interval_conf
                .0
                .iter()
                .map(|&interval| SubFile { interval, start: 0, size: 0 })
                .collect(),
            reserved_flags: 0,
        })
    }
}

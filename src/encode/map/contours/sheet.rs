//! The contours of one map: tagged, simplified for each zoom interval, and cut to its ground.

use std::collections::BTreeSet;
use std::io;
use std::sync::{Mutex, OnceLock};

use super::Ground;
use super::steps::Steps;
use crate::assemble::Origin;
use crate::assemble::contours::{Block, Contours, Gaps, Square};
use crate::encode::map::describe::{Description, Subject};
use crate::encode::map::target::Target;
use crate::encode::map::tiles::{Emitter, Feature};
use crate::encode::map::topics::{NO_CONTOUR_RULES, NO_ELEVATION, VOID, VOID_BRIDGED};
use crate::error::{Error, Result};
use crate::geometry::clip_area::ClipArea;
use crate::geometry::ring::is_closed;
use crate::geometry::simplify::Simplifier;
use crate::geometry::{BoundingBox, Figure, Point, Shape};
use crate::ingest::elevation::Catalogue;
use crate::notice::Remark;

/// Missing tiles that a warning names, unless all ids are to be listed.
const NAMED_TILES: usize = 100;

/// Of the tolerance of other lines. Corners show more on curves that run side by side.
const TOLERANCE_SHARE: f64 = 0.5;

pub(in crate::encode::map) struct Sheet<'a> {
    pub target: &'a Target<'a>,
    pub(super) catalogue: &'a Catalogue,
    pub(super) ground: Ground<'a>,
    pub(super) steps: Steps,
    /// Squares that have land without elevation.
    missing: Mutex<BTreeSet<Square>>,
    failure: OnceLock<Error>,
}

/// One line of a block, with its tags.
#[derive(Clone, Copy)]
struct Line<'l> {
    points: &'l [Point],
    description: &'l Description<'l>,
}

impl<'a> Sheet<'a> {
    /// `None` for a map without elevation files.
    pub fn new(target: &'a Target<'a>, ground: Ground<'a>) -> Option<Self> {
        Some(Sheet {
            target,
            catalogue: target.request.elevation.as_deref()?,
            ground,
            steps: Steps::of(target.settings),
            missing: Mutex::default(),
            failure: OnceLock::new(),
        })
    }

    pub(super) fn wants(&self, block: Block) -> bool {
        self.failure.get().is_none() && self.ground.meets(block.bounds())
    }

    pub(super) fn note_missing(&self, square: Square) {
        self.missing.lock().unwrap().insert(square);
    }

    pub(super) fn fail(&self, error: &Error) {
        self.failure.get_or_init(|| copy_of(error));
    }

    pub(super) fn draw(
        &self,
        emitter: &mut Emitter<'_>,
        square: Square,
        block: Block,
        contours: &Contours,
        gaps: &Gaps,
    ) -> Result<()> {
        let bounds = block.bounds();
        let origin = Origin::Contours(bounds.min);
        let part = self.ground.part_in(bounds);
        let clip = part.as_ref().map(ClipArea::new);

        let is_on_ground = |at: &&Point| clip.as_ref().is_none_or(|clip| clip.holds(**at));
        if gaps.uncovered.iter().any(|at| is_on_ground(&at)) {
            self.note_missing(square);
        }
        let tally = &mut emitter.ledger.target(self.target.id).tally;
        for (topic, points) in [(VOID, &gaps.void), (VOID_BRIDGED, &gaps.bridged)] {
            let count = points.iter().filter(is_on_ground).count();
            tally.add(topic, count as u64, &[origin]);
        }

        let mut levels = contours.levels.clone();
        levels.sort_unstable();
        levels.dedup();
        let heights: Vec<_> = levels
            .iter()
            .map(|&level| self.steps.height(level).to_string())
            .collect();
        let mut descriptions = Vec::new();
        for (&level, height) in levels.iter().zip(&heights) {
            descriptions.push(self.describe(level, height)?);
        }
        let lines = contours
            .lines
            .paths()
            .zip(&contours.levels)
            .map(|(points, level)| Line {
                points,
                description: &descriptions[levels.partition_point(|lower| lower < level)],
            });
        let lines: Vec<_> = lines.collect();

        let mut pen = Pen {
            emitter,
            target: self.target,
            origin,
            clip,
        };
        // A line is in several sub-files, and counts once.
        let mut most_drawn = 0;
        for sub_file in 0..self.target.lattices().len() {
            most_drawn = most_drawn.max(pen.draw_sub_file(sub_file, &lines, bounds)?);
        }
        emitter.ledger.target(self.target.id).ways += most_drawn;
        Ok(())
    }

    /// The profile sees the tags that pyhgtmap writes, for which themes and mappings are made.
    fn describe<'t>(&self, level: i32, height: &'t str) -> Result<Description<'t>> {
        let style = self.target.style;
        let mut texts = vec![
            ("ele", height),
            ("contour", "elevation"),
            ("contour_ext", self.steps.class(level)),
        ];
        if style.names_contours {
            texts.push(("name", height));
        }
        let known = |&(key, value)| Some((style.describer.key(key)?, value));
        let tags: Vec<_> = texts.iter().filter_map(known).collect();
        let tags: Vec<_> = tags.iter().map(|(key, value)| (key, *value)).collect();

        let mut description = Description::default();
        style
            .describer
            .describe(Subject::Way, &tags, &mut description)?;
        Ok(description)
    }

    /// What there is to say once all blocks are drawn, or why the map has failed.
    pub fn into_report(self) -> Result<Vec<Remark>> {
        if let Some(error) = self.failure.into_inner() {
            return Err(error);
        }
        let mut remarks = Vec::new();
        if self.target.style.borrows_contour_rules {
            let text =
                "the profile has no rule for contour_ext or contour, so those of outdoor are used";
            remarks.push(Remark::new(NO_CONTOUR_RULES, text));
        }

        let missing = self.missing.into_inner().unwrap();
        if !missing.is_empty() {
            let named = if self.target.settings.list_ids {
                usize::MAX
            } else {
                NAMED_TILES
            };
            let names: Vec<_> = missing.iter().take(named).map(Square::to_string).collect();
            let mut names = names.join(", ");
            if missing.len() > named {
                names += &format!(" and {} more", missing.len() - named);
            }
            let text = format!(
                "there is land with no elevation, and so no contours, in {names}. Add what is missing to --elevation"
            );
            remarks.push(Remark::new(NO_ELEVATION, text));
        }
        Ok(remarks)
    }
}

/// Draws the lines of one block on one map.
struct Pen<'p, 't> {
    emitter: &'p mut Emitter<'t>,
    target: &'p Target<'p>,
    origin: Origin,
    /// `None` if the whole block is ground.
    clip: Option<ClipArea<'p>>,
}

impl Pen<'_, '_> {
    /// Returns how many lines it has drawn.
    fn draw_sub_file(
        &mut self,
        sub_file: usize,
        lines: &[Line<'_>],
        block: BoundingBox,
    ) -> Result<u64> {
        let settings = self.target.settings;
        let lattice = &self.target.lattices()[sub_file];
        let is_shown = |line: &Line<'_>| {
            let zoom = line.description.style.zoom;
            zoom.is_some_and(|zoom| zoom <= lattice.interval.max)
        };
        let mut lines: Vec<_> = lines.iter().copied().filter(is_shown).collect();

        let tolerance = TOLERANCE_SHARE * settings.simplification_factor * lattice.pixel(block);
        if lattice.interval.base > settings.simplification_max_zoom || tolerance == 0.0 {
            return self.draw_lines(sub_file, &lines);
        }

        // All lines of the block are simplified together, because only so can they be kept from crossing.
        lines.retain(|line| !is_speck(line.points, tolerance));
        let mut exact = Shape::default();
        for line in &lines {
            exact.push_line(line.points);
        }
        let mut simplifier = Simplifier::default();
        let simplified = simplifier.lines_kept_apart(&exact, tolerance);
        for (line, points) in lines.iter_mut().zip(simplified.paths()) {
            line.points = points;
        }
        self.draw_lines(sub_file, &lines)
    }

    fn draw_lines(&mut self, sub_file: usize, lines: &[Line<'_>]) -> Result<u64> {
        let mut count = 0;
        let mut whole = Shape::default();
        for line in lines {
            whole.clear();
            whole.push_line(line.points);
            if whole.is_empty() {
                continue;
            }
            let cut = self
                .clip
                .as_ref()
                .and_then(|clip| clip.cut(&whole, Figure::Line));
            let shape = cut.as_ref().unwrap_or(&whole);
            if shape.is_empty() {
                continue;
            }
            let feature = Feature {
                is_simplified: true,
                ..Feature::line(self.origin, line.description, shape)
            };
            count += u64::from(
                self.emitter
                    .way_in(self.target, &feature, sub_file, &mut None)?,
            );
        }
        Ok(count)
    }
}

/// Whether it is a ring that fits within the tolerance.
fn is_speck(line: &[Point], tolerance: f64) -> bool {
    if !is_closed(line) {
        return false;
    }
    let BoundingBox { min, max } = BoundingBox::around(line);
    f64::from((max.lat - min.lat).max(max.lon - min.lon)) < tolerance
}

/// One bad file can fail many maps, and each gets an error of its own.
fn copy_of(error: &Error) -> Error {
    match error {
        Error::Invalid(fault) => Error::Invalid(fault.clone()),
        Error::Io {
            path,
            action,
            cause,
        } => Error::io(action, path)(io::Error::new(cause.kind(), cause.to_string())),
        Error::Settings(message) => Error::settings(message),
        Error::Cancelled => Error::Cancelled,
    }
}

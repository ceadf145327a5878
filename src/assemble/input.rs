//! The files that go into an extract.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::error::{Error, Result};
use crate::format::osm::Position;
use crate::geometry::Shape;
use crate::ingest::osm::transform::Transform;
use crate::ingest::osm::{BlockNumber, OsmFile};
use crate::store::source::Source;

/// An index into the inputs. Of two copies with one version, that of the higher index wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct InputId(pub u16);

impl InputId {
    const SEQUENCE_SHIFT: u32 = 48;

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0.into()
    }

    /// The place of one of its blocks among those of all inputs.
    pub(super) fn sequence(self, block: BlockNumber) -> u64 {
        u64::from(self.0) << Self::SEQUENCE_SHIFT | block.0
    }

    pub(super) fn of_sequence(sequence: u64) -> Self {
        InputId((sequence >> Self::SEQUENCE_SHIFT) as u16)
    }
}

/// An OSM file, and what is done to it before it is merged with the others.
#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub path: PathBuf,
    pub steps: Vec<Step>,
    /// `None` leaves it to be found out.
    pub ids: Option<Ids>,
    /// Content that `path` only names: a temporary file, or standard input once it is saved.
    content: Arc<OnceLock<Source<'static>>>,
}

/// What an input means by an id.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ids {
    /// The object that OpenStreetMap, and every other such input, means by it.
    Shared,
    /// An object of its own, as in files of contours or land.
    Own,
}

#[derive(Debug, Clone)]
pub(crate) enum Step {
    Transform(Arc<Transform>),
    Filter(Arc<AreaFilter>),
}

/// Osmosis's area filter: keeps the nodes inside an area, and the ways and relations that use them.
#[derive(Debug)]
pub(crate) struct AreaFilter {
    pub area: Shape,
    /// If the area is a box, its corners with all their decimals.
    pub exact_box: Option<[Position; 2]>,
    /// A kept way keeps its nodes outside the area too.
    pub complete_ways: bool,
    /// A kept relation keeps all its members.
    pub complete_relations: bool,
    /// A relation is kept for a kept relation in it, even one that comes later.
    pub cascading_relations: bool,
    /// A way goes straight from one kept node to the next, instead of having a gap.
    pub clip_incomplete: bool,
}

pub(crate) struct OpenInput<'a> {
    pub input: &'a Input,
    pub file: OsmFile<'static>,
}

impl Input {
    pub fn new(path: PathBuf) -> Self {
        Input {
            path,
            steps: Vec::new(),
            ids: None,
            content: Arc::default(),
        }
    }

    pub fn of_temporary(file: Source<'static>) -> Self {
        let input = Input::new(file.path().to_owned());
        input.content.get_or_init(|| file);
        input
    }

    /// Whether both are the same file, passed through the very same steps.
    pub fn is_same_as(&self, other: &Input) -> bool {
        let is_same_step = |steps: (&Step, &Step)| match steps {
            (Step::Transform(a), Step::Transform(b)) => Arc::ptr_eq(a, b),
            (Step::Filter(a), Step::Filter(b)) => Arc::ptr_eq(a, b),
            _ => false,
        };
        let are_plain_files = self.content.get().is_none() && other.content.get().is_none();
        self.path == other.path
            && (are_plain_files || Arc::ptr_eq(&self.content, &other.content))
            && self.steps.len() == other.steps.len()
            && self.steps.iter().zip(&other.steps).all(is_same_step)
    }

    pub fn filters(&self) -> impl Iterator<Item = &AreaFilter> {
        self.steps.iter().filter_map(|step| match step {
            Step::Filter(filter) => Some(&**filter),
            Step::Transform(_) => None,
        })
    }

    pub(super) fn transforms(&self) -> impl Iterator<Item = &Transform> {
        self.steps.iter().filter_map(|step| match step {
            Step::Transform(transform) => Some(&**transform),
            Step::Filter(_) => None,
        })
    }

    pub fn open(&self, temp_dir: &Path) -> Result<OpenInput<'_>> {
        let source = match (self.content.get(), self.path.to_str()) {
            (Some(content), _) => content.clone(),
            (None, Some("-" | "/dev/stdin")) => {
                let saved = save_standard_input(temp_dir)?;
                self.content.get_or_init(|| saved).clone()
            }
            _ => Source::open(&self.path)?,
        };
        Ok(OpenInput {
            input: self,
            file: OsmFile::open(source)?,
        })
    }
}

/// A PBF file is read at several places at once, which a pipe does not allow.
fn save_standard_input(temp_dir: &Path) -> Result<Source<'static>> {
    let failed = Error::io("save standard input in a temporary file", temp_dir);
    let mut file = tempfile::tempfile_in(temp_dir).map_err(&failed)?;
    std::io::copy(&mut std::io::stdin().lock(), &mut file).map_err(&failed)?;
    Source::from_file(file, Path::new("standard input"))
}

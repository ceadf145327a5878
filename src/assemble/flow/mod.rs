//! Osmosis's tasks on whole objects, for output that is OSM data again.
//!
//! A [`Flow`] is a task and, through it, all tasks before. It can be opened as a [stream] any number
//! of times, and each time reads its files again. So a task that has to see the end of the data before
//! it can pass on the start stores no objects: it makes a pass of its own to [select] ids, and keeps
//! only those. Only [sort] holds objects, in the spool, and only if they are out of order.

mod area;
mod merge;
mod select;
mod sort;
mod stream;
mod tag_filter;
mod workspace;

use std::path::Path;
use std::sync::{Arc, OnceLock};

pub(crate) use merge::Winner;
pub(crate) use stream::Stream;
pub(crate) use tag_filter::TagFilter;
pub(crate) use workspace::Workspace;

use self::select::Selection;
use self::sort::Sorted;
use self::stream::Pass;
use super::changes::ChangeSet;
use super::{AreaFilter, Input};
use crate::error::{Error, Place, Result};
use crate::format::osm::Kind;
use crate::ingest::osm::transform::Transform;
use crate::ingest::osm::{Detail, OsmFile};
use crate::limits::osm::STREAMED_TASKS;

pub(crate) enum Task {
    Read(Input),
    Sort(Arc<Flow>),
    Merge([Arc<Flow>; 2], Winner),
    Transform(Arc<Flow>, Arc<Transform>),
    FilterTags(Arc<Flow>, TagFilter),
    FilterArea(Arc<Flow>, Arc<AreaFilter>),
    /// Of this kind, keeps the objects that a way or a relation uses.
    KeepUsed(Arc<Flow>, Kind),
    ApplyChanges(Arc<Flow>, Input),
}

pub(crate) struct Flow {
    pub task: Task,
    /// The tasks that lead to its end, counted once for each route.
    pub size: usize,
    /// The tasks on the longest route.
    depth: usize,
    prepared: OnceLock<Prepared>,
}

/// What a task needs before its stream can start.
enum Prepared {
    Nothing,
    File(OsmFile<'static>),
    Sorted(Sorted),
    Selection(Selection),
    Changes(ChangeSet),
}

impl Task {
    fn sources(&self) -> &[Arc<Flow>] {
        match self {
            Task::Read(_) => &[],
            Task::Merge(sources, _) => sources,
            Task::Sort(source)
            | Task::Transform(source, _)
            | Task::FilterTags(source, _)
            | Task::FilterArea(source, _)
            | Task::KeepUsed(source, _)
            | Task::ApplyChanges(source, _) => std::slice::from_ref(source),
        }
    }
}

impl Flow {
    pub fn new(task: Task) -> Arc<Self> {
        let sources = task.sources().iter();
        Arc::new(Flow {
            size: 1 + sources.clone().map(|source| source.size).sum::<usize>(),
            depth: 1 + sources.map(|source| source.depth).max().unwrap_or(0),
            task,
            prepared: OnceLock::new(),
        })
    }

    /// The first of its files on the command line, to name it by.
    pub fn path(&self) -> &Path {
        let mut flow = self;
        loop {
            if let Task::Read(input) = &flow.task {
                return &input.path;
            }
            let sources = flow.task.sources();
            flow = &sources[sources.len() - 1];
        }
    }

    /// Makes the passes that its tasks need first, and then starts one that is shown as `stage`.
    pub fn open<'f>(&'f self, stage: &str, workspace: &'f Workspace<'_>) -> Result<Stream<'f>> {
        if self.depth > STREAMED_TASKS {
            return Err(Error::settings(format!(
                "more than {STREAMED_TASKS} tasks follow one another. Merge the files in several runs"
            )));
        }
        self.prepare(workspace)?;
        workspace.progress.stage(stage, self.bytes_read());
        self.stream(Pass {
            workspace,
            at_once: workspace.batches_at_once(self.size),
        })
    }

    fn prepare(&self, workspace: &Workspace<'_>) -> Result<()> {
        if self.prepared.get().is_some() {
            return Ok(());
        }
        for source in self.task.sources() {
            source.prepare(workspace)?;
        }
        self.prepare_own_task(workspace)
    }

    /// Not inlined, so that its locals are not on the stack once for each task.
    #[inline(never)]
    fn prepare_own_task(&self, workspace: &Workspace<'_>) -> Result<()> {
        let prepared = match &self.task {
            Task::Read(input) => Prepared::File(open_file(input, false, workspace)?),
            Task::Sort(source) => {
                if sort::is_sorted(source.open("Checking the order", workspace)?)? {
                    Prepared::Nothing
                } else {
                    Prepared::Sorted(Sorted::new(source.open("Sorting", workspace)?, workspace)?)
                }
            }
            Task::FilterArea(source, filter) => {
                let open = || source.open("Finding what is in the area", workspace);
                Prepared::Selection(area::select(filter, open, workspace)?)
            }
            Task::KeepUsed(source, kind) => {
                let stage = format!("Finding used {}s", kind.name());
                let stream = source.open(&stage, workspace)?;
                Prepared::Selection(Selection::of_used(*kind, stream, workspace)?)
            }
            Task::ApplyChanges(_, input) => {
                let file = open_file(input, true, workspace)?;
                let Workspace {
                    spool, progress, ..
                } = workspace;
                progress.stage("Reading changes", file.len());
                Prepared::Changes(ChangeSet::read(
                    &[&file],
                    Detail::Authors,
                    spool,
                    *progress,
                )?)
            }
            Task::Merge(..) | Task::Transform(..) | Task::FilterTags(..) => Prepared::Nothing,
        };
        self.prepared.get_or_init(|| prepared);
        Ok(())
    }

    /// From files, in one pass.
    fn bytes_read(&self) -> u64 {
        match self.prepared.get() {
            Some(Prepared::File(file)) => file.len(),
            Some(Prepared::Sorted(_)) => 0,
            _ => {
                let sources = self.task.sources().iter();
                sources.map(|source| source.bytes_read()).sum()
            }
        }
    }

    /// It must be prepared.
    fn stream<'f>(&'f self, pass: Pass<'f>) -> Result<Stream<'f>> {
        let mut sources = Vec::new();
        if !matches!(self.prepared.get(), Some(Prepared::Sorted(_))) {
            for source in self.task.sources() {
                sources.push(source.stream(pass)?);
            }
        }
        self.own_stream(sources, pass)
    }

    #[inline(never)]
    fn own_stream<'f>(
        &'f self,
        mut sources: Vec<Stream<'f>>,
        pass: Pass<'f>,
    ) -> Result<Stream<'f>> {
        let mut source = || sources.remove(0);
        let reporter = pass.workspace.reporter(std::ptr::from_ref(self).addr());
        Ok(match (&self.task, self.prepared.get()) {
            (_, Some(Prepared::File(file))) => Stream::of_file(file, pass, reporter)?,
            (_, Some(Prepared::Sorted(sorted))) => sorted.stream(self.path()),
            (_, Some(Prepared::Changes(changes))) => merge::apply(source(), changes, reporter),
            (task, Some(Prepared::Selection(selection))) => {
                let mut stream = source().edited(pass, |batch| {
                    selection.apply(batch);
                    Ok(())
                });
                if let (Task::FilterArea(_, filter), Some(own)) = (task, stream.header.bounds) {
                    let common = own.intersection(filter.area.bounds());
                    stream.header.bounds = (!common.is_empty()).then_some(common);
                }
                stream
            }
            (Task::Merge(_, winner), _) => merge::merge([source(), source()], *winner, reporter),
            (Task::Transform(_, transform), _) => {
                source().edited(pass, |batch| transform.apply_as_osmosis(batch))
            }
            (Task::FilterTags(_, filter), _) => source().edited(pass, |batch| {
                filter.apply(batch);
                Ok(())
            }),
            // A sort of what is in order.
            _ => source(),
        })
    }
}

fn open_file(
    input: &Input,
    wants_changes: bool,
    workspace: &Workspace<'_>,
) -> Result<OsmFile<'static>> {
    let file = input.open(&workspace.temp_dir)?.file;
    let (cause, remedy) = match (file.is_changes(), wants_changes) {
        (true, false) => (
            "this is an OSM change file, not an extract",
            "Read it with --read-xml-change, and add --apply-change",
        ),
        (false, true) => (
            "this is not an OSM change file",
            "Give an .osc or .o5c file. An extract is read with --read-xml or --read-pbf",
        ),
        _ => return Ok(file),
    };
    Err(Error::invalid(file.path(), Place::Whole, cause, remedy))
}

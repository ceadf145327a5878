//! One pass over the objects of a flow.

use std::path::Path;

use rayon::prelude::*;

use super::workspace::{Report, Reporter, Workspace};
use crate::assemble::{Origin, topics, whole_object};
use crate::error::{Error, Place, Result};
use crate::format::osm::{Batch, Header, Kind, Object};
use crate::ingest::osm::{Batches, Detail, OsmFile, on_globe};

#[derive(Clone, Copy)]
pub(super) struct Pass<'f> {
    pub workspace: &'f Workspace<'f>,
    /// The batches that one task works on side by side.
    pub at_once: usize,
}

type NextBatch<'f> = Box<dyn FnMut() -> Result<Option<Batch>> + Send + 'f>;

/// Where batches end depends only on the files, not on threads or memory.
pub(crate) struct Stream<'f> {
    pub header: Header,
    /// The file to name in messages.
    pub(super) path: &'f Path,
    /// `None` once it has ended.
    next: Option<NextBatch<'f>>,
}

impl<'f> Stream<'f> {
    pub(super) fn new(
        header: Header,
        path: &'f Path,
        next: impl FnMut() -> Result<Option<Batch>> + Send + 'f,
    ) -> Self {
        Stream {
            header,
            path,
            next: Some(Box::new(next)),
        }
    }

    pub(super) fn of_file(
        file: &'f OsmFile<'_>,
        pass: Pass<'f>,
        reporter: Reporter<'f>,
    ) -> Result<Self> {
        let mut reading = Reading {
            path: file.path(),
            batches: file.batches(Detail::Authors, pass.at_once, pass.workspace.progress)?,
            report: Report::default(),
            reporter,
        };
        // XML and o5m have told their box and date only once they have begun.
        let mut first = Some(reading.next()?);
        let facts = reading.batches.facts();
        let header = Header {
            bounds: facts.bounds,
            timestamp: facts.timestamp,
        };
        let next = move || first.take().map_or_else(|| reading.next(), Ok);
        Ok(Stream::new(header, file.path(), next))
    }

    /// No batch is empty. `None` at the end, and from then on.
    pub fn next(&mut self) -> Result<Option<Batch>> {
        while let Some(next) = &mut self.next {
            match next()? {
                Some(batch) if batch.objects.is_empty() => {}
                Some(batch) => return Ok(Some(batch)),
                None => self.next = None,
            }
        }
        Ok(None)
    }

    /// Up to `count` batches. Empty at the end.
    pub fn take(&mut self, count: usize) -> Result<Vec<Batch>> {
        let mut batches = Vec::new();
        while batches.len() < count
            && let Some(batch) = self.next()?
        {
            batches.push(batch);
        }
        Ok(batches)
    }

    /// Passes each batch through `edit`, several side by side.
    pub(super) fn edited(
        mut self,
        pass: Pass<'f>,
        edit: impl Fn(&mut Batch) -> Result<()> + Send + Sync + 'f,
    ) -> Self {
        let mut ready = Vec::new().into_iter();
        Stream::new(self.header, self.path, move || {
            if ready.len() == 0 {
                let mut batches = self.take(pass.at_once)?;
                batches.par_iter_mut().try_for_each(&edit)?;
                ready = batches.into_iter();
            }
            Ok(ready.next())
        })
    }

    /// The error for an object that does not come after the one `before`, as `task` needs.
    pub(super) fn disorder(&self, task: &str, before: (Kind, i64), object: &Object) -> Error {
        let name = Origin::of(object.key());
        let (fault, remedy) = if before == object.key() {
            let remedy = "Keep one version of each object, as `osmium time-filter` does";
            (format!("{name} is there twice"), remedy)
        } else {
            let fault = format!("{name} comes after {}", Origin::of(before));
            (fault, "Put --sort after the task that reads it")
        };
        let cause = format!("{task} needs sorted data, but {fault}");
        Error::invalid(self.path, Place::Whole, cause, remedy)
    }
}

struct Reading<'f> {
    path: &'f Path,
    batches: Box<dyn Batches + 'f>,
    report: Report,
    reporter: Reporter<'f>,
}

impl Reading<'_> {
    fn next(&mut self) -> Result<Option<Batch>> {
        let tally = &mut self.report.tally;
        let Some(mut batch) = self.batches.next_batch()? else {
            let facts = self.batches.facts();
            tally.add(topics::FOREIGN_BLOB, facts.foreign_blobs, &[]);
            tally.add(topics::BAD_UTF8, facts.mended_strings, &[]);
            self.reporter.submit(std::mem::take(&mut self.report));
            return Ok(None);
        };
        whole_object::check_text(&batch, self.path)?;

        let way_positions = std::mem::take(&mut batch.way_positions);
        tally.add(topics::WAY_POSITIONS, way_positions.len() as u64, &[]);
        batch.objects.retain(|object| {
            if object.is_deleted {
                return false;
            }
            let is_placed = is_placed(object);
            if !is_placed {
                tally.note(topics::OFF_GLOBE, Origin::of(object.key()));
            }
            is_placed
        });
        Ok(Some(batch))
    }
}

/// Whether it is a node on the globe, or no node.
pub(super) fn is_placed(object: &Object) -> bool {
    object.kind != Kind::Node || object.position.and_then(on_globe).is_some()
}

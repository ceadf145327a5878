//! The last change to each object. The objects are in the spool, and their index takes 24 bytes each.

use std::path::{Path, PathBuf};

use crate::assemble::{topics, whole_object};
use crate::error::{Error, Place, Result};
use crate::format::osm::{Batch, Kind};
use crate::ingest::osm::{Detail, OsmFile};
use crate::limits::osm::CHANGED_OBJECTS;
use crate::notice::Remark;
use crate::progress::Progress;
use crate::store::spool::{Piece, Spool, Stay};
use crate::text::counted;

/// The records of one batch are cut into pieces of about this size.
const PIECE_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(in crate::assemble) struct ChangeSet {
    /// For each kind, in order of id.
    index: [Vec<Change>; 3],
    pieces: Vec<Piece>,
    files: Vec<ChangeFile>,
    /// Strings in which bytes that are not UTF-8 were replaced.
    pub mended_strings: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub id: i64,
    version: u32,
    pub is_deletion: bool,
    piece: u32,
    offset: u32,
}

impl Change {
    /// A tie goes to the change, because `osmium derive-changes` deletes an object at its old version.
    /// So does a change without a version.
    pub fn replaces(&self, version: u32) -> bool {
        self.version == 0 || self.version >= version
    }
}

struct ChangeFile {
    path: PathBuf,
    /// The date in its header or of its newest object, whichever is later.
    timestamp: Option<i64>,
}

impl ChangeSet {
    /// Of several changes to one object the highest version counts, and then the later one.
    pub fn read(
        files: &[&OsmFile<'_>],
        detail: Detail,
        spool: &Spool,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let mut set = ChangeSet::default();
        for file in files {
            let path = file.path();
            let mut batches = file.batches(detail, 1, progress)?;
            let mut newest = None;
            while let Some(batch) = batches.next_batch()? {
                Error::unless_cancelled(progress.is_cancelled())?;
                let dates = batch.objects.iter().map(|object| object.metadata.timestamp);
                newest = newest.max(dates.max().flatten());
                set.add(&batch, path, spool)?;
            }
            set.mended_strings += batches.facts().mended_strings;
            set.files.push(ChangeFile {
                path: path.to_owned(),
                timestamp: newest.max(batches.facts().timestamp),
            });
        }

        for changes in &mut set.index {
            changes.sort_unstable_by_key(|change| (change.id, change.piece, change.offset));
            changes.dedup_by(|later, earlier| {
                let is_same_object = later.id == earlier.id;
                if is_same_object && later.replaces(earlier.version) {
                    *earlier = *later;
                }
                is_same_object
            });
        }
        Ok(set)
    }

    fn add(&mut self, batch: &Batch, path: &Path, spool: &Spool) -> Result<()> {
        whole_object::check_text(batch, path)?;
        if self.index.iter().map(Vec::len).sum::<usize>() > CHANGED_OBJECTS {
            let cause = "the change files have more than 200 million objects";
            let remedy = "Download a newer extract";
            return Err(Error::invalid(path, Place::Whole, cause, remedy));
        }

        let mut records = Vec::new();
        for (object, count) in batch.objects.iter().zip(1..) {
            self.index[object.kind as usize].push(Change {
                id: object.id,
                version: object.metadata.version,
                is_deletion: object.is_deleted,
                piece: self.pieces.len() as u32,
                offset: records.len() as u32,
            });
            whole_object::write(batch, object, &mut records);
            if records.len() >= PIECE_BYTES || count == batch.objects.len() {
                let piece =
                    spool.keep_parts(Stay::Short, records.len(), [&records[..]].into_iter())?;
                self.pieces.push(piece);
                records.clear();
            }
        }
        Ok(())
    }

    pub(super) fn of_kind(&self, kind: Kind) -> &[Change] {
        &self.index[kind as usize]
    }

    /// The objects that some changes bring, or delete.
    pub(super) fn objects_of<'c>(
        &self,
        changes: impl Iterator<Item = &'c Change>,
    ) -> impl Iterator<Item = Batch> {
        let record =
            |change: &Change| &self.pieces[change.piece as usize][change.offset as usize..];
        whole_object::batches(changes.map(record))
    }

    /// In the order of a sorted file.
    pub fn objects(&self) -> impl Iterator<Item = Batch> {
        self.objects_of(self.index.iter().flatten())
    }

    /// When the newest of the files was current.
    pub fn timestamp(&self) -> Option<i64> {
        self.files.iter().filter_map(|file| file.timestamp).max()
    }

    /// A warning for each file that ends before the date of an extract.
    pub fn files_older_than(&self, extract: &Path, timestamp: Option<i64>) -> Vec<Remark> {
        let date = |seconds: Option<i64>| jiff::Timestamp::from_second(seconds?).ok();
        let remark = |file: &ChangeFile| {
            let (end, current) = date(file.timestamp).zip(date(timestamp))?;
            let text = format!(
                "{}: the changes are older than the extract. They end at {end}, and {} dates from \
                 {current}. Leave them out, or deleted objects may come back",
                file.path.display(),
                extract.display()
            );
            (end < current).then(|| Remark::new(topics::OLD_CHANGES, text))
        };
        self.files.iter().filter_map(remark).collect()
    }
}

/// For changes that have met a higher version of their object. `outcome` says which was used.
pub(in crate::assemble) fn outdated_remark(count: u64, outcome: &str) -> Option<Remark> {
    let text = format!(
        "the changes are older than the extract for {}, {outcome}. \
         Check that they start where the extract ends",
        counted(count, "object")
    );
    (count > 0).then(|| Remark::new(topics::OLD_CHANGES, text))
}

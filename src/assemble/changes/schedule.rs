//! Which changes go to which input.
//!
//! A change file applies to the inputs before it, unless they are stated to have ids of their own.
//! If some of them have a version above 1, it applies only to those and to the ones stated to share
//! their ids: contours use the same numbers for other objects.

use std::sync::Mutex;

use super::patch::Patch;
use super::{ChangeSet, outdated_remark};
use crate::assemble::{Ids, OpenInput, Resources, topics};
use crate::error::{Error, Result};
use crate::geometry::BoundingBox;
use crate::ingest::osm::{Block, BlockNumber, BlockSink, Detail, FileFacts, Version};
use crate::notice::Remark;
use crate::progress::Silent;

pub(in crate::assemble) struct Schedule<'i, 'a> {
    /// The inputs that are not change files.
    pub extracts: Vec<&'i OpenInput<'a>>,
    rounds: Vec<Round>,
    remarks: Vec<Remark>,
}

/// Change files in a row.
struct Round {
    patch: Patch,
    /// Ascending indexes into the extracts. Never empty.
    targets: Vec<usize>,
}

impl<'i, 'a> Schedule<'i, 'a> {
    /// Reads the change files among the inputs.
    pub fn new(inputs: &'i [OpenInput<'a>], resources: &Resources<'_>) -> Result<Self> {
        let mut schedule = Schedule {
            extracts: Vec::new(),
            rounds: Vec::new(),
            remarks: Vec::new(),
        };
        for row in inputs.chunk_by(|a, b| a.file.is_changes() == b.file.is_changes()) {
            if !row[0].file.is_changes() {
                schedule.extracts.extend(row);
                continue;
            }
            let targets = schedule.targets(resources)?;
            if targets.is_empty() {
                return Err(Error::settings(format!(
                    "{} is an OSM change file, and no input before it has the objects that it changes. \
                     Name it after its extract, as in `mapwright map EXTRACT.osm.pbf FILE -o OUT.map`. \
                     In `osmosis`, read it with --read-xml-change, and add --apply-change",
                    row[0].file.path().display()
                )));
            }
            let files: Vec<_> = row.iter().map(|open| &open.file).collect();
            let set = ChangeSet::read(&files, Detail::Dates, resources.spool, resources.progress)?;
            let patch = Patch::new(set);
            schedule.rounds.push(Round { patch, targets });
        }
        Ok(schedule)
    }

    /// Of the extracts so far, those that the next changes apply to.
    fn targets(&mut self, resources: &Resources<'_>) -> Result<Vec<usize>> {
        let may_share = |&index: &usize| self.extracts[index].input.ids != Some(Ids::Own);
        let candidates: Vec<_> = (0..self.extracts.len()).filter(may_share).collect();
        if candidates.len() < 2 {
            return Ok(candidates);
        }

        let mut known = Vec::new();
        let mut spared = Vec::new();
        for &index in &candidates {
            let open = self.extracts[index];
            if open.input.ids == Some(Ids::Shared) || has_edits(open, resources)? {
                known.push(index);
            } else {
                let name = open.input.path.display().to_string();
                spared.push(Remark::new(topics::NOT_CHANGED, name));
            }
        }
        if known.is_empty() {
            return Ok(candidates);
        }
        self.remarks.extend(spared);
        Ok(known)
    }

    /// Reads one of the extracts as it is after its changes.
    pub fn read(
        &mut self,
        index: usize,
        resources: &Resources<'_>,
        sink: &impl BlockSink,
    ) -> Result<FileFacts> {
        let file = &self.extracts[index].file;
        let applies = |round: &&Round| round.targets.contains(&index);
        let rounds: Vec<_> = self.rounds.iter().filter(applies).collect();
        let through = |rounds: &[&Round], number, block: &mut Block| {
            for round in rounds {
                round.patch.apply(block);
            }
            sink(number, block)
        };

        let own_extent = Mutex::new(BoundingBox::EMPTY);
        let through_all = |number, block: &mut Block| {
            if !rounds.is_empty() {
                let points = block
                    .nodes
                    .iter()
                    .map(|node| BoundingBox::at(node.position));
                let of_block = points.fold(BoundingBox::EMPTY, BoundingBox::union);
                let mut extent = own_extent.lock().unwrap();
                *extent = extent.union(of_block);
            }
            through(&rounds, number, block)
        };
        let mut facts = file.read(
            resources.large_blobs_at_once,
            resources.progress,
            &through_all,
        )?;
        // Changes cover a larger area than their extract, and must not widen its map.
        let own_extent = own_extent.into_inner().unwrap();
        if !own_extent.is_empty() {
            facts.bounds = Some(facts.box_of(own_extent));
        }

        let own_date = facts.timestamp;
        for (round, done) in rounds.iter().zip(1..) {
            let set = &round.patch.set;
            if round.targets.last() == Some(&index) {
                let later = &rounds[done..];
                let place = |block: &mut Block| through(later, BlockNumber::LAST, block);
                round.patch.place_the_rest(place)?;
                facts.mended_strings += set.mended_strings;
            }
            let warnings = set.files_older_than(file.path(), own_date);
            self.remarks.extend(warnings);
            facts.timestamp = facts.timestamp.max(set.timestamp());
        }
        Ok(facts)
    }

    /// The extracts, and what there is to say once all are read.
    pub fn finish(mut self) -> (Vec<&'i OpenInput<'a>>, Vec<Remark>) {
        let outdated = self.rounds.iter().map(|round| round.patch.outdated()).sum();
        let outcome = "whose newer version was kept";
        self.remarks.extend(outdated_remark(outdated, outcome));
        (self.extracts, self.remarks)
    }
}

/// Whether any object has a version above 1. In data from OpenStreetMap, the first block has one.
fn has_edits(open: &OpenInput<'_>, resources: &Resources<'_>) -> Result<bool> {
    let stop_at_edit = |_, block: &mut Block| {
        let nodes = block.nodes.iter().map(|node| node.version);
        let ways = block.ways.iter().map(|way| way.version);
        let relations = block.relations.iter().map(|relation| relation.version);
        let mut versions = nodes.chain(ways).chain(relations);
        let is_edited = versions.any(|version| version > Version(1));
        Error::unless_cancelled(is_edited || resources.progress.is_cancelled())
    };
    match open
        .file
        .read(resources.large_blobs_at_once, &Silent, &stop_at_edit)
    {
        Ok(_) => Ok(false),
        Err(Error::Cancelled) if !resources.progress.is_cancelled() => Ok(true),
        Err(error) => Err(error),
    }
}

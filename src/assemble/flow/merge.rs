//! `--merge` and `--apply-change`: two sorted streams become one, with one copy of each object.

use std::cmp::Ordering;

use super::stream::{Stream, is_placed};
use super::workspace::{Report, Reporter};
use crate::assemble::changes::{ChangeSet, outdated_remark};
use crate::assemble::{Origin, topics};
use crate::error::Result;
use crate::format::osm::{Batch, Header, Kind, Object};

/// Which of two copies is kept. A tie goes to the second stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Winner {
    HigherVersion,
    Newer,
    Second,
}

pub(super) fn merge<'f>(
    streams: [Stream<'f>; 2],
    winner: Winner,
    reporter: Reporter<'f>,
) -> Stream<'f> {
    let [first, second] = streams.each_ref().map(|stream| stream.header);
    let header = Header {
        // One box alone would be smaller than the data.
        bounds: first.bounds.zip(second.bounds).map(|(a, b)| a.union(b)),
        timestamp: first.timestamp.max(second.timestamp),
    };
    let path = streams[1].path;
    let mut zipper = Zipper::new(streams, "--merge");
    let mut report = Report::default();
    Stream::new(header, path, move || {
        let batch = zipper.next(&mut |first, second| {
            let [old, new] = [first, second].map(|copy| copy.object.metadata);
            let second_wins = match winner {
                Winner::HigherVersion => new.version >= old.version,
                Winner::Newer => new.timestamp >= old.timestamp,
                Winner::Second => true,
            };
            let topic = if first.has_content_of(second) {
                topics::DUPLICATE
            } else if old.version != new.version && second_wins == (new.version > old.version) {
                topics::OLD_VERSION
            } else {
                topics::CONFLICT
            };
            report.tally.note(topic, Origin::of(first.object.key()));
            second_wins
        })?;
        if batch.is_none() {
            reporter.submit(std::mem::take(&mut report));
        }
        Ok(batch)
    })
}

/// As in Osmosis, a change wins even over a higher version.
pub(super) fn apply<'f>(
    base: Stream<'f>,
    changes: &'f ChangeSet,
    reporter: Reporter<'f>,
) -> Stream<'f> {
    let path = base.path;
    let mut report = Report {
        remarks: changes.files_older_than(path, base.header.timestamp),
        ..Report::default()
    };
    let tally = &mut report.tally;
    tally.add(topics::BAD_UTF8, changes.mended_strings, &[]);
    let header = Header {
        timestamp: base.header.timestamp.max(changes.timestamp()),
        ..base.header
    };

    let mut objects = changes.objects();
    let changed = Stream::new(header, path, move || Ok(objects.next()));
    let mut zipper = Zipper::new([base, changed], "--apply-change");
    let mut outdated = 0;
    Stream::new(header, path, move || {
        let batch = zipper.next(&mut |old, new| {
            let older_versions = 1..old.object.metadata.version;
            outdated += u64::from(older_versions.contains(&new.object.metadata.version));
            true
        })?;
        let Some(mut batch) = batch else {
            let outcome = "which went back to the older version";
            report.remarks.extend(outdated_remark(outdated, outcome));
            reporter.submit(std::mem::take(&mut report));
            return Ok(None);
        };
        batch.objects.retain(|object| {
            if !object.is_deleted && !is_placed(object) {
                let origin = Origin::of(object.key());
                report.tally.note(topics::OFF_GLOBE, origin);
            }
            !object.is_deleted && is_placed(object)
        });
        Ok(Some(batch))
    })
}

#[derive(Clone, Copy)]
struct ObjectCopy<'b> {
    batch: &'b Batch,
    object: &'b Object,
}

impl ObjectCopy<'_> {
    fn has_content_of(self, other: Self) -> bool {
        let members = |copy: Self| {
            let members = copy.batch.members_of(copy.object).iter();
            members.map(move |member| (member.kind, member.id, copy.batch.strings.get(member.role)))
        };
        let tags = |copy: Self| copy.batch.tags_of(copy.object);
        self.object.position == other.object.position
            && self.batch.nodes_of(self.object) == other.batch.nodes_of(other.object)
            && tags(self).eq(tags(other))
            && members(self).eq(members(other))
    }
}

/// Says whether the second of two copies is kept.
type Choose<'c> = &'c mut dyn FnMut(ObjectCopy<'_>, ObjectCopy<'_>) -> bool;

struct Zipper<'f> {
    sides: [Side<'f>; 2],
    out: Batch,
}

struct Side<'f> {
    stream: Stream<'f>,
    task: &'static str,
    batch: Batch,
    /// How many objects of the batch have been dealt with.
    used: usize,
    /// Of the last object that the stream has given.
    last_key: Option<(Kind, i64)>,
}

impl<'f> Zipper<'f> {
    fn new(streams: [Stream<'f>; 2], task: &'static str) -> Box<Self> {
        Box::new(Zipper {
            sides: streams.map(|stream| Side {
                stream,
                task,
                batch: Batch::default(),
                used: 0,
                last_key: None,
            }),
            out: Batch::default(),
        })
    }

    fn next(&mut self, choose: Choose<'_>) -> Result<Option<Batch>> {
        while !self.out.is_full() {
            let [first, second] = &mut self.sides;
            first.refill()?;
            second.refill()?;
            let (ahead, behind) = match (first.head(), second.head()) {
                (None, None) => break,
                (Some(_), None) => (first, second),
                (None, Some(_)) => (second, first),
                (Some(a), Some(b)) => match a.object.key().cmp(&b.object.key()) {
                    Ordering::Less => (first, second),
                    Ordering::Greater => (second, first),
                    Ordering::Equal => {
                        let kept = if choose(a, b) { b } else { a };
                        self.out.push_from(kept.batch, kept.object);
                        first.used += 1;
                        second.used += 1;
                        continue;
                    }
                },
            };

            // A batch that the other side has no part in is passed on without a copy.
            let other_key = behind.head().map(|copy| copy.object.key());
            if ahead.used == 0 && (other_key.is_none() || ahead.last_key < other_key) {
                if self.out.objects.is_empty() {
                    self.out = std::mem::take(&mut ahead.batch);
                }
                break;
            }
            let object = &ahead.batch.objects[ahead.used];
            self.out.push_from(&ahead.batch, object);
            ahead.used += 1;
        }
        Ok((!self.out.objects.is_empty()).then(|| std::mem::take(&mut self.out)))
    }
}

impl Side<'_> {
    #[inline]
    fn head(&self) -> Option<ObjectCopy<'_>> {
        Some(ObjectCopy {
            batch: &self.batch,
            object: self.batch.objects.get(self.used)?,
        })
    }

    #[inline]
    fn refill(&mut self) -> Result<()> {
        if self.used < self.batch.objects.len() {
            return Ok(());
        }
        let Some(batch) = self.stream.next()? else {
            return Ok(());
        };
        for object in &batch.objects {
            if let Some(before) = self.last_key.replace(object.key())
                && before >= object.key()
            {
                return Err(self.stream.disorder(self.task, before, object));
            }
        }
        self.batch = batch;
        self.used = 0;
        Ok(())
    }
}

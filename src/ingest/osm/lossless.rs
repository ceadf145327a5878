//! Reads a PBF file from front to back with all its metadata, a few blobs at a time.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::{Batches, FileFacts};
use crate::error::{Error, Result};
use crate::format::osm::Batch;
use crate::format::pbf::lossless::BlockDecoder;
use crate::format::pbf::{self, Frame, FrameKind, Stop};
use crate::format::wire::refusal;
use crate::limits::osm::BLOB_BYTES;
use crate::progress::Progress;
use crate::store::source::Source;

/// The inflated bytes of a usual blob, at most. A larger one counts for several.
const USUAL_BLOB_BYTES: u64 = 2 << 20;

pub(super) struct PbfBatches<'f> {
    source: &'f Source<'f>,
    progress: &'f dyn Progress,
    at_once: usize,
    facts: FileFacts,
    unread: VecDeque<Frame>,
    begun: VecDeque<BegunBlock>,
}

struct BegunBlock {
    first: Option<Batch>,
    /// Only a block of far over 8,000 objects has more.
    rest: Option<BlockDecoder>,
    mended_strings: u64,
}

impl<'f> PbfBatches<'f> {
    pub fn new(source: &'f Source<'f>, at_once: usize, progress: &'f dyn Progress) -> Result<Self> {
        let mut batches = PbfBatches {
            source,
            progress,
            at_once,
            facts: FileFacts::default(),
            unread: VecDeque::new(),
            begun: VecDeque::new(),
        };
        batches.list_blobs().map_err(|stop| batches.error(stop))?;
        Ok(batches)
    }

    fn list_blobs(&mut self) -> Result<(), Stop> {
        for frame in pbf::frames(self.source) {
            let frame = frame?;
            match frame.kind {
                FrameKind::Data => self.unread.push_back(frame),
                FrameKind::Foreign => self.facts.foreign_blobs += 1,
                FrameKind::Header => {
                    let header = pbf::file_header(&self.inflated(&frame)?, &frame)?;
                    self.facts.timestamp = self.facts.timestamp.max(header.timestamp);
                    if let Some(bounds) = header.bounds {
                        self.facts.add_bounds(bounds);
                    }
                }
            }
        }
        Ok(())
    }

    fn inflated(&self, frame: &Frame) -> Result<Vec<u8>, Stop> {
        let mut bytes = Vec::new();
        pbf::inflate(self.source, frame, &mut bytes)?;
        Ok(bytes)
    }

    fn begin_next_blobs(&mut self) -> Result<(), Stop> {
        let mut frames = Vec::new();
        let mut weight = 0;
        while weight < self.at_once as u64
            && let Some(frame) = self.unread.pop_front()
        {
            let bytes = pbf::declared_size(self.source, &frame)?.unwrap_or(BLOB_BYTES);
            weight += 1 + bytes / USUAL_BLOB_BYTES;
            frames.push(frame);
        }
        let blocks: Vec<_> = frames.par_iter().map(|frame| self.begin(frame)).collect();
        for block in blocks {
            let block = block?;
            self.facts.mended_strings += block.mended_strings;
            self.begun.push_back(block);
        }
        Ok(())
    }

    fn begin(&self, frame: &Frame) -> Result<BegunBlock, Stop> {
        let mut decoder = BlockDecoder::new(self.inflated(frame)?, *frame)?;
        self.progress.advance(frame.end() - frame.offset);
        Ok(BegunBlock {
            first: Some(decoder.next_batch()?),
            mended_strings: decoder.mended_strings,
            rest: (!decoder.is_finished()).then_some(decoder),
        })
    }

    fn advance(&mut self) -> Result<Option<Batch>, Stop> {
        loop {
            let Some(block) = self.begun.front_mut() else {
                if self.unread.is_empty() {
                    return Ok(None);
                }
                self.begin_next_blobs()?;
                continue;
            };
            match (block.first.take(), &mut block.rest) {
                (Some(batch), _) => return Ok(Some(batch)),
                (None, Some(rest)) if !rest.is_finished() => return Ok(Some(rest.next_batch()?)),
                (None, _) => self.begun.pop_front(),
            };
        }
    }

    fn error(&self, stop: Stop) -> Error {
        match stop {
            Stop::Failed(error) => error,
            Stop::Broken(finding) => {
                let remedy = "Download or export the file again, or rewrite it with `osmium cat`";
                refusal(self.source.path(), finding, remedy)
            }
        }
    }
}

impl Batches for PbfBatches<'_> {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        self.advance().map_err(|stop| self.error(stop))
    }

    fn facts(&self) -> FileFacts {
        self.facts
    }
}

//! Writes OpenStreetMap data as PBF or XML.
//!
//! The batches of a stream are encoded side by side while the next ones are read, and written in
//! order. The bytes of a file depend neither on threads nor on memory.

mod xml;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;

use rayon::prelude::*;

use super::map::ByteSize;
use crate::assemble::Tally;
use crate::assemble::flow::{Flow, Stream, Workspace};
use crate::error::{Error, Result};
use crate::format::osm::{Batch, Object};
use crate::format::pbf::write::{self as pbf, Style};
use crate::limits::osm::STREAMED_TASKS;

/// One below zlib's default. It is faster, and a file is only 1% larger than osmium's.
pub(crate) const PBF_COMPRESSION: u32 = 5;

/// A block ends after this many bytes at the most, which leaves room under the format's 32 MiB.
const BLOCK_BYTES: usize = 8 << 20;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Format {
    Pbf(Style),
    Xml,
    GzippedXml,
    Bzip2Xml,
}

/// Where the bytes go, and its name for messages.
pub(crate) struct Destination<'a> {
    pub out: &'a mut (dyn Write + Send),
    pub path: &'a Path,
}

/// Threads with the stack that the longest flow needs.
pub(crate) fn thread_pool(
    threads: Option<NonZeroUsize>,
    memory: ByteSize,
) -> Result<rayon::ThreadPool> {
    /// A merge takes about 5 KiB, and several times that in a build without optimisation.
    const STACK_PER_TASK: usize = 32 << 10;
    let builder = rayon::ThreadPoolBuilder::new().stack_size(STREAMED_TASKS * STACK_PER_TASK);
    super::start_threads(builder, threads, memory)
}

/// Writes all objects of a flow on the current thread pool, and returns how many there were of each
/// kind. What the format has no room for goes into `tally`.
pub(crate) fn write(
    flow: &Flow,
    format: Format,
    destination: Destination<'_>,
    workspace: &Workspace<'_>,
    tally: &mut Tally,
) -> Result<[u64; 3]> {
    let Destination { out, path } = destination;
    let mut writer = Writer {
        parcels: Parcels {
            stream: flow.open("Writing", workspace)?,
            held_back: None,
        },
        at_once: workspace.batches_at_once(flow.size),
        format,
        path,
        tally,
        counts: [0; 3],
    };
    let finished = match format {
        Format::Pbf(_) | Format::Xml => {
            writer.run(out)?;
            out.flush()
        }
        Format::GzippedXml => {
            let mut packer = flate2::write::GzEncoder::new(out, flate2::Compression::default());
            writer.run(&mut packer)?;
            packer.finish().and_then(|out| out.flush())
        }
        Format::Bzip2Xml => {
            let mut packer = bzip2::write::BzEncoder::new(out, bzip2::Compression::best());
            writer.run(&mut packer)?;
            packer.finish().and_then(|out| out.flush())
        }
    };
    finished.map_err(Error::io("write", path))?;
    Ok(writer.counts)
}

struct Writer<'a> {
    parcels: Parcels<'a>,
    at_once: usize,
    format: Format,
    path: &'a Path,
    tally: &'a mut Tally,
    counts: [u64; 3],
}

impl Writer<'_> {
    fn run(&mut self, out: &mut (dyn Write + Send)) -> Result<()> {
        let failed = Error::io("write", self.path);
        let header = self.parcels.stream.header;
        let mut start = Vec::new();
        match self.format {
            Format::Pbf(style) => pbf::header(header, style, &mut start),
            _ => xml::start(header, &mut start),
        }
        .and_then(|()| out.write_all(&start))
        .map_err(&failed)?;

        let mut round = self.parcels.take(self.at_once)?;
        while !round.is_empty() {
            for object in round.iter().flat_map(|batch| &batch.objects) {
                self.counts[object.kind as usize] += 1;
            }
            let (next, written) = rayon::join(
                || self.parcels.take(self.at_once),
                || write_round(round, self.format, out, self.tally),
            );
            written.map_err(&failed)?;
            round = next?;
        }
        match self.format {
            Format::Pbf(_) => Ok(()),
            _ => out.write_all(xml::END).map_err(&failed),
        }
    }
}

fn write_round(
    batches: Vec<Batch>,
    format: Format,
    out: &mut dyn Write,
    tally: &mut Tally,
) -> io::Result<()> {
    let encode = |batch: &Batch, objects: &[Object]| {
        let mut bytes = Vec::new();
        let mut own_tally = tally.emptied();
        match format {
            Format::Pbf(style) => pbf::block(batch, objects, style, &mut bytes)?,
            _ => xml::objects(batch, objects, &mut bytes, &mut own_tally)?,
        }
        Ok((bytes, own_tally))
    };
    let blocks: Vec<_> = batches
        .iter()
        .flat_map(|batch| blocks_of(batch).map(move |objects| (batch, objects)))
        .collect();

    // A batch is one block, unless it uses long strings very often. Then not all may be held at once.
    let mut all_tallies = tally.emptied();
    for blocks in blocks.chunks(batches.len() + 2) {
        let tasks = blocks.par_iter().with_max_len(1);
        let encoded = tasks.map(|&(batch, objects)| encode(batch, objects));
        for (bytes, own_tally) in encoded.collect::<io::Result<Vec<_>>>()? {
            out.write_all(&bytes)?;
            all_tallies.absorb(&own_tally);
        }
    }
    tally.absorb(&all_tallies);
    Ok(())
}

/// Cuts a batch where the kind of object changes, and where a block would get too large.
fn blocks_of(batch: &Batch) -> impl Iterator<Item = &[Object]> {
    /// The numbers of a tag, a member or a way's node take no more than this.
    const PART_BYTES: usize = 16;
    let mut rest = &batch.objects[..];
    std::iter::from_fn(move || {
        let kind = rest.first()?.kind;
        let mut bytes = 0;
        let fitting = rest.iter().take_while(|object| {
            bytes +=
                batch.text_bytes(object) + PART_BYTES * (object.tags.len() + object.parts.len());
            object.kind == kind && bytes <= BLOCK_BYTES
        });
        let block;
        (block, rest) = rest.split_at(fitting.count().max(1));
        Some(block)
    })
}

/// A stream whose small batches, as a filter leaves them, are put together.
struct Parcels<'f> {
    stream: Stream<'f>,
    held_back: Option<Batch>,
}

impl Parcels<'_> {
    fn take(&mut self, count: usize) -> Result<Vec<Batch>> {
        let parcels = std::iter::from_fn(|| self.next().transpose());
        parcels.take(count).collect()
    }

    fn next(&mut self) -> Result<Option<Batch>> {
        let is_large = |batch: &Batch| batch.objects.len() >= Batch::OBJECTS / 2;
        if self.held_back.is_some() {
            return Ok(self.held_back.take());
        }
        let mut gathered = Batch::default();
        while !is_large(&gathered)
            && !gathered.is_full()
            && let Some(mut batch) = self.stream.next()?
        {
            if is_large(&batch) {
                self.held_back = Some(batch);
                break;
            }
            let mut objects = std::mem::take(&mut batch.objects).into_iter();
            while !gathered.is_full()
                && let Some(object) = objects.next()
            {
                gathered.push_from(&batch, &object);
            }
            batch.objects = objects.collect();
            self.held_back = (!batch.objects.is_empty()).then_some(batch);
        }
        if gathered.objects.is_empty() {
            return Ok(self.held_back.take());
        }
        Ok(Some(gathered))
    }
}

//! `--sort`: by kind, id and version.

use std::path::Path;

use super::{Stream, Workspace};
use crate::assemble::whole_object;
use crate::error::Result;
use crate::format::osm::{Header, Object};
use crate::store::sorter::{Runs, SortBuffer, Sorter};

pub(super) struct Sorted {
    header: Header,
    runs: Runs,
}

fn key(object: &Object) -> u128 {
    // With its sign flipped, a negative id sorts first, as in Osmosis.
    let id = (object.id ^ i64::MIN) as u64;
    (object.kind as u128) << 96 | u128::from(id) << 32 | u128::from(object.metadata.version)
}

/// Reads only as far as the first object that is out of order.
pub(super) fn is_sorted(mut stream: Stream<'_>) -> Result<bool> {
    let mut last = 0;
    while let Some(batch) = stream.next()? {
        for key in batch.objects.iter().map(key) {
            if key < last {
                return Ok(false);
            }
            last = key;
        }
    }
    Ok(true)
}

impl Sorted {
    pub fn new(mut stream: Stream<'_>, workspace: &Workspace<'_>) -> Result<Self> {
        let sorter = Sorter::new(&workspace.spool, workspace.buffer_bytes());
        let mut buffer = SortBuffer::default();
        while let Some(batch) = stream.next()? {
            for object in &batch.objects {
                let write = |out: &mut Vec<u8>| whole_object::write(&batch, object, out);
                sorter.push(&mut buffer, key(object), write)?;
            }
        }
        sorter.flush(&mut buffer)?;
        Ok(Sorted {
            header: stream.header,
            runs: sorter.take_runs(),
        })
    }

    pub fn stream<'f>(&'f self, path: &'f Path) -> Stream<'f> {
        let records = self.runs.merged(0..=u128::MAX).map(|(_, record)| record);
        let mut batches = whole_object::batches(records);
        Stream::new(self.header, path, move || Ok(batches.next()))
    }
}

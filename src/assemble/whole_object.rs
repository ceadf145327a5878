//! How an object waits in the spool with all its metadata, and the check that it is fit to be copied.

use std::path::Path;

use crate::error::{Error, Place, Result};
use crate::format::osm::{Batch, Kind, Member, Object, Position};
use crate::limits::osm::XML_OBJECT_TEXT_BYTES;
use crate::store::codec::{Fields, put_signed, put_string, put_unsigned};

/// The first byte has the kind in its lowest bits, and then these.
const KIND_BITS: u8 = 3;
const IS_DELETED: u8 = 4;
const HAS_POSITION: u8 = 8;
const HAS_TIMESTAMP: u8 = 16;

/// A file can use one long string a million times, and a copy of the object spells out each use.
pub(super) fn check_text(batch: &Batch, path: &Path) -> Result<()> {
    let is_huge = |object: &&Object| batch.text_bytes(object) > XML_OBJECT_TEXT_BYTES;
    match batch.objects.iter().find(is_huge) {
        None => Ok(()),
        Some(object) => {
            let (kind, id) = object.key();
            let cause = format!("{} {id} has more than 32 MiB of text", kind.name());
            Err(Error::invalid(path, Place::Whole, cause, "Split it"))
        }
    }
}

pub(super) fn write(batch: &Batch, object: &Object, out: &mut Vec<u8>) {
    let metadata = &object.metadata;
    let flag = |bit: u8, is_set: bool| if is_set { bit } else { 0 };
    out.push(
        object.kind as u8
            | flag(IS_DELETED, object.is_deleted)
            | flag(HAS_POSITION, object.position.is_some())
            | flag(HAS_TIMESTAMP, metadata.timestamp.is_some()),
    );
    put_signed(out, object.id);
    if let Some(Position { lat, lon }) = object.position {
        put_signed(out, lat);
        put_signed(out, lon);
    }
    if let Some(seconds) = metadata.timestamp {
        put_signed(out, seconds);
    }
    put_unsigned(out, metadata.version.into());
    put_unsigned(out, metadata.changeset);
    put_unsigned(out, metadata.uid.into());
    put_string(out, batch.user_of(object));

    put_unsigned(out, object.tags.len() as u64);
    for text in batch.tags_of(object).flatten() {
        put_string(out, text);
    }
    put_unsigned(out, object.parts.len() as u64);
    let mut last = 0;
    for &id in batch.nodes_of(object) {
        put_signed(out, id.wrapping_sub(last));
        last = id;
    }
    for member in batch.members_of(object) {
        out.push(member.kind as u8);
        put_signed(out, member.id);
        put_string(out, batch.strings.get(member.role));
    }
}

/// Adds the object that `record` starts with to the batch.
pub(super) fn read(record: &[u8], out: &mut Batch) {
    let mut fields = Fields(record);
    let flags = fields.byte();
    let mut object = out.begin(Kind::ALL[usize::from(flags & KIND_BITS)], fields.signed());
    object.is_deleted = flags & IS_DELETED != 0;
    object.position = (flags & HAS_POSITION != 0).then(|| Position {
        lat: fields.signed(),
        lon: fields.signed(),
    });
    let metadata = &mut object.metadata;
    metadata.timestamp = (flags & HAS_TIMESTAMP != 0).then(|| fields.signed());
    metadata.version = fields.unsigned() as u32;
    metadata.changeset = fields.unsigned();
    metadata.uid = fields.unsigned() as u32;
    metadata.user = out.push_user(fields.string());

    for _ in 0..fields.unsigned() {
        let tag = [fields.string(), fields.string()];
        out.tags.push(tag.map(|text| out.strings.push(text)));
    }
    let mut last = 0_i64;
    for _ in 0..fields.unsigned() {
        if object.kind == Kind::Way {
            last = last.wrapping_add(fields.signed());
            out.way_nodes.push(last);
        } else {
            out.members.push(Member {
                kind: Kind::ALL[usize::from(fields.byte())],
                id: fields.signed(),
                role: out.strings.push(fields.string()),
            });
        }
    }
    out.end(object);
}

/// Reads records back, a full batch at a time.
pub(super) fn batches<'r>(
    mut records: impl Iterator<Item = &'r [u8]>,
) -> impl Iterator<Item = Batch> {
    std::iter::from_fn(move || {
        let mut batch = Batch::default();
        while !batch.is_full()
            && let Some(record) = records.next()
        {
            read(record, &mut batch);
        }
        (!batch.objects.is_empty()).then_some(batch)
    })
}

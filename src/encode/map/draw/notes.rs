//! What relations leave for their member ways.

use std::iter::Peekable;

use crate::assemble::{InputId, Way};
use crate::encode::map::codec::{Fields, put_string, put_unsigned};
use crate::encode::map::describe::{Description, Passed};
use crate::encode::map::style::StyleId;
use crate::ingest::osm::WayId;
use crate::store::table::Table;

pub(super) enum Note<'r> {
    /// A multipolygon has drawn the way's tags, so it is not drawn by itself.
    Absorbed,
    Passed(Passed<'r>),
}

/// Whom a note is for, beside the way's id: ways of different inputs can share that.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Address {
    style: StyleId,
    input: InputId,
}

impl Address {
    pub fn new(style: StyleId, way: &Way<'_>) -> Self {
        Address {
            style,
            input: way.input,
        }
    }

    pub fn write_absorbed(self, out: &mut Vec<u8>) {
        put_unsigned(out, self.style.0 as u64);
        put_unsigned(out, self.input.0.into());
    }

    pub fn write_passed(self, out: &mut Vec<u8>, passed: &Passed<'_>) {
        self.write_absorbed(out);
        put_unsigned(out, passed.rule as u64);
        passed.description.write(out);
        for value in &passed.values {
            put_string(out, value);
        }
    }

    /// `None` if the note is for someone else.
    pub fn read(self, record: &[u8]) -> Option<Note<'_>> {
        let mut fields = Fields(record);
        let address = Address {
            style: StyleId(fields.unsigned() as usize),
            input: InputId(fields.unsigned() as u16),
        };
        if address != self {
            return None;
        }
        if fields.is_empty() {
            return Some(Note::Absorbed);
        }
        Some(Note::Passed(Passed {
            rule: fields.unsigned() as usize,
            description: Description::read(&mut fields),
            values: std::iter::from_fn(|| (!fields.is_empty()).then(|| fields.string())).collect(),
        }))
    }
}

type Records<'r> = Peekable<Box<dyn Iterator<Item = (i64, &'r [u8])> + 'r>>;

/// Walks the notes beside the ways, which come in order of id. That saves a search for each way.
pub(super) struct Cursor<'r> {
    table: &'r Table,
    /// Opened at the first way.
    records: Option<Records<'r>>,
    way: Option<WayId>,
    notes: Vec<&'r [u8]>,
}

impl<'r> Cursor<'r> {
    pub fn new(table: &'r Table) -> Self {
        Cursor {
            table,
            records: None,
            way: None,
            notes: Vec::new(),
        }
    }

    #[inline]
    pub fn notes_for(&mut self, way: WayId) -> &[&'r [u8]] {
        if self.way.replace(way) == Some(way) {
            return &self.notes;
        }
        let records = self.records.get_or_insert_with(|| {
            let records: Box<dyn Iterator<Item = _>> = Box::new(self.table.records_from(way.0));
            records.peekable()
        });
        self.notes.clear();
        while let Some((id, note)) = records.next_if(|&(id, _)| id <= way.0) {
            if id == way.0 {
                self.notes.push(note);
            }
        }
        &self.notes
    }
}

//! "Strings": each is spelled out once, and then referred to by how far back that was.

use std::borrow::Cow;

use nom::Parser;
use nom::bytes::complete::{tag, take_till};
use nom::combinator::cond;
use nom::sequence::terminated;

use super::number::unsigned;
use super::rules;
use crate::format::osm::{StringId, Strings};
use crate::format::wire::{Parsed, fail};

/// How far back a reference reaches.
const ENTRIES: usize = 15_000;

/// The bytes of the longest entry that can be referred to.
const ENTRY_BYTES: usize = 250;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arity {
    /// A member's type and role.
    Single,
    /// A key and a value, or a user's number and name.
    Pair,
}

/// A stretch of an entry that is text.
#[derive(Clone, Copy)]
pub(super) enum Part {
    First,
    Second,
    /// The first string, after the digit of the member's type.
    Role,
}

/// An entry, until the next is read.
#[derive(Clone, Copy)]
pub(super) struct Slot(usize);

#[derive(Default)]
struct Entry {
    bytes: Vec<u8>,
    first_len: usize,
    /// For each [`Part`], where the batch of this number has it already.
    ids: [Option<StringId>; 3],
    batch: u64,
}

#[derive(Default)]
pub(super) struct Table {
    /// Slot 0 is for an entry that is too long to be kept. The others are a ring.
    entries: Vec<Entry>,
    /// Entries kept since the last reset.
    kept: u64,
    batch: u64,
    /// Strings in which bytes that are not UTF-8 were replaced.
    pub mended_strings: u64,
}

impl Table {
    pub fn reset(&mut self) {
        self.kept = 0;
    }

    /// The [`StringId`]s given so far are of no use from now on.
    pub fn start_batch(&mut self) {
        self.batch += 1;
    }

    #[inline]
    pub fn entry<'a>(&mut self, at: &'a [u8], arity: Arity) -> Parsed<'a, Slot> {
        let (input, distance) = unsigned(at)?;
        if distance == 0 {
            let (input, first) = string(input)?;
            let (input, second) = cond(arity == Arity::Pair, string).parse(input)?;
            return Ok((input, self.add(first, second.unwrap_or_default())));
        }
        let known = self.kept.min(ENTRIES as u64);
        if distance > known {
            let message = format!("a string refers {distance} back, but only {known} are known");
            return fail(at, rules::STRING_REFERENCE, message);
        }
        Ok((input, ring_slot(self.kept - distance)))
    }

    fn add(&mut self, first: &[u8], second: &[u8]) -> Slot {
        let mut slot = Slot(0);
        if first.len() + second.len() <= ENTRY_BYTES {
            slot = ring_slot(self.kept);
            self.kept += 1;
        }
        if self.entries.len() <= slot.0 {
            self.entries.resize_with(slot.0 + 1, Entry::default);
        }
        let entry = &mut self.entries[slot.0];
        entry.bytes.clear();
        entry.bytes.extend_from_slice(first);
        entry.bytes.extend_from_slice(second);
        entry.first_len = first.len();
        entry.ids = [None; 3];
        slot
    }

    pub fn first_bytes(&self, slot: Slot) -> &[u8] {
        let entry = &self.entries[slot.0];
        &entry.bytes[..entry.first_len]
    }

    /// Adds the text to the batch's strings, unless it is there already.
    #[inline]
    pub fn text(&mut self, slot: Slot, part: Part, strings: &mut Strings) -> StringId {
        let entry = &mut self.entries[slot.0];
        if entry.batch != self.batch {
            entry.batch = self.batch;
            entry.ids = [None; 3];
        }
        *entry.ids[part as usize].get_or_insert_with(|| {
            let (first, second) = entry.bytes.split_at(entry.first_len);
            let text = String::from_utf8_lossy(match part {
                Part::First => first,
                Part::Second => second,
                Part::Role => first.get(1..).unwrap_or_default(),
            });
            self.mended_strings += u64::from(matches!(text, Cow::Owned(_)));
            strings.push(&text)
        })
    }
}

fn ring_slot(number: u64) -> Slot {
    Slot(1 + (number % ENTRIES as u64) as usize)
}

fn string(input: &[u8]) -> Parsed<'_, &[u8]> {
    terminated(take_till(|byte| byte == 0), tag(&b"\0"[..])).parse(input)
}

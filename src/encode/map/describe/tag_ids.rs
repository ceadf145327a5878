//! Provisional ids for the tags that a build stores.
//!
//! An id stands for a `key=value` and for the entry that selected it. Those of `*` entries are dealt out as
//! values turn up, so they differ from run to run. The ids in the file are chosen at the end, from the tags
//! really used.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{PoisonError, RwLock};

use foldhash::HashMap;

use crate::error::{Error, Result};
use crate::limits::mapsforge::TAG_TABLE_ENTRIES;
use crate::text::quoted;

#[derive(Default)]
struct Dealt {
    /// For each entry, the id of each value.
    by_entry: HashMap<u16, HashMap<String, u16>>,
    /// The lowest id of each `key=value`.
    by_text: HashMap<String, u16>,
    count: usize,
}

/// Written before its id is handed out, so that reading it takes no lock.
#[derive(Default)]
struct Slot {
    entry: AtomicU16,
    lowest_alike: AtomicU16,
}

pub(super) struct TagIds {
    dealt: RwLock<Dealt>,
    slots: Box<[Slot]>,
}

impl TagIds {
    pub fn new() -> Self {
        TagIds {
            dealt: RwLock::default(),
            slots: (0..TAG_TABLE_ENTRIES).map(|_| Slot::default()).collect(),
        }
    }

    /// Fails if the tag is new and the table is full.
    pub fn get_or_add(&self, entry: u16, key: &str, value: &str) -> Result<u16> {
        let find = |dealt: &Dealt| dealt.by_entry.get(&entry)?.get(value).copied();
        if let Some(id) = find(&self.dealt.read().unwrap_or_else(PoisonError::into_inner)) {
            return Ok(id);
        }

        let mut dealt = self.dealt.write().unwrap_or_else(PoisonError::into_inner);
        // Another thread may have added it between the two locks.
        if let Some(id) = find(&dealt) {
            return Ok(id);
        }
        if dealt.count == TAG_TABLE_ENTRIES {
            return Err(Error::settings(format!(
                "the profile matches more than the 32,767 different tags that a map can hold, \
                 the last under {}. List the values instead of \"*\", or use %s with --tag-values",
                quoted(key)
            )));
        }

        let id = dealt.count as u16;
        dealt.count += 1;
        let values = dealt.by_entry.entry(entry).or_default();
        values.insert(value.to_owned(), id);
        let lowest_alike = *dealt.by_text.entry(format!("{key}={value}")).or_insert(id);

        let slot = &self.slots[usize::from(id)];
        slot.entry.store(entry, Ordering::Relaxed);
        slot.lowest_alike.store(lowest_alike, Ordering::Relaxed);
        Ok(id)
    }

    #[inline]
    pub fn entry(&self, id: u16) -> u16 {
        self.slots[usize::from(id)].entry.load(Ordering::Relaxed)
    }

    /// The same for all ids of one `key=value`.
    #[inline]
    pub fn lowest_alike(&self, id: u16) -> u16 {
        let slot = &self.slots[usize::from(id)];
        slot.lowest_alike.load(Ordering::Relaxed)
    }

    /// The file's tag table, and the index in it for each provisional id.
    pub fn table(&self, uses: &[u64]) -> (Vec<String>, Vec<u16>) {
        let dealt = self.dealt.read().unwrap_or_else(PoisonError::into_inner);
        let ids = 0..dealt.count as u16;

        let mut totals = vec![0; dealt.count];
        let mut ranks = vec![u16::MAX; dealt.count];
        for id in ids.clone().filter(|&id| uses[usize::from(id)] > 0) {
            let tag = usize::from(self.lowest_alike(id));
            totals[tag] += uses[usize::from(id)];
            ranks[tag] = ranks[tag].min(self.entry(id));
        }

        // The most used tags come first, because an id below 128 takes one byte.
        let mut used: Vec<_> = dealt.by_text.iter().collect();
        used.retain(|&(_, &id)| totals[usize::from(id)] > 0);
        used.sort_unstable_by_key(|&(text, &id)| {
            let tag = usize::from(id);
            (Reverse(totals[tag]), ranks[tag], text)
        });

        let mut texts = Vec::new();
        let mut places = vec![0; dealt.count];
        for (text, &id) in used {
            places[usize::from(id)] = texts.len() as u16;
            texts.push(text.clone());
        }

        let new_ids = ids.map(|id| places[usize::from(self.lowest_alike(id))]);
        (texts, new_ids.collect())
    }
}

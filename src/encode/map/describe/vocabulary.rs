//! The entries of a profile for one kind of object, made quick to match.
//!
//! Each `key=value` that can be stored gets a provisional id. Those of `*` entries are dealt out as values turn
//! up, so they differ from run to run; the ids in the file are chosen at the end, from the tags really used.

use std::borrow::Cow;
use std::sync::RwLock;
use std::sync::atomic::{AtomicU16, Ordering};

use foldhash::HashMap;

use super::values::numeric;
use crate::encode::map::profile::{Entry, Value};
use crate::error::{Error, Result};
use crate::format::mapsforge::{Tag, TagValue, ValueType};
use crate::limits::mapsforge::TAG_TABLE_ENTRIES;
use crate::text::quoted;

/// The longest value that `*` stores: OpenStreetMap's limit of 255 characters.
const ANY_VALUE_BYTES: usize = 1020;

/// How the values of one key are matched.
#[derive(Default)]
pub(super) struct KeyRules {
    /// `None` shuts a value out.
    exact: HashMap<String, Option<u16>>,
    /// The ids of `%b`, `%h`, `%i` and `%f`.
    number: Option<[u16; 4]>,
    text: Option<u16>,
    other: Option<Other>,
}

#[derive(Clone, Copy)]
enum Other {
    StoredAs(u16),
    /// Under its own value, with this entry's settings.
    Kept {
        entry: u16,
    },
}

/// An entry, with what it means for other entries worked out.
pub(in crate::encode::map) struct Meaning {
    pub entry: Entry,
    /// The indexes of the entries that this one overrides.
    pub overridden: Vec<u16>,
}

pub(in crate::encode::map) struct Vocabulary {
    meanings: Vec<Meaning>,
    keys: HashMap<String, KeyRules>,
    ids: RwLock<HashMap<String, u16>>,
    /// For each id, the index of its entry. Written before the id is handed out.
    entry_of: Box<[AtomicU16]>,
}

impl Vocabulary {
    pub fn new(entries: Vec<Entry>, tag_values: bool) -> Result<Self> {
        let entry_of = (0..TAG_TABLE_ENTRIES).map(|_| AtomicU16::new(0)).collect();
        let mut vocabulary = Vocabulary {
            meanings: Vec::new(),
            keys: HashMap::default(),
            ids: RwLock::default(),
            entry_of,
        };
        let mut keys = HashMap::<String, KeyRules>::default();
        // A table entry splits at its first `=`, so such a key cannot be stored.
        for entry in entries.into_iter().filter(|entry| !entry.key.contains('=')) {
            if vocabulary.add(
                keys.entry(entry.key.clone()).or_default(),
                &entry,
                tag_values,
            )? {
                vocabulary.meanings.push(Meaning {
                    entry,
                    overridden: Vec::new(),
                });
            }
        }
        for index in 0..vocabulary.meanings.len() {
            let target =
                |(key, value): &(String, String)| keys.get(key)?.exact.get(value).copied()?;
            let targets = vocabulary.meanings[index]
                .entry
                .overrides
                .iter()
                .filter_map(target);
            vocabulary.meanings[index].overridden = targets.map(|id| vocabulary.rank(id)).collect();
        }
        Ok(Vocabulary { keys, ..vocabulary })
    }

    /// Returns whether the entry is the first for its tag, and can match anything.
    fn add(&self, rules: &mut KeyRules, entry: &Entry, tag_values: bool) -> Result<bool> {
        if self.meanings.len() >= TAG_TABLE_ENTRIES {
            return Err(Error::settings(
                "the profile has more than 32,767 tags for POIs or for ways. Remove some",
            ));
        }
        let index = self.meanings.len() as u16;
        let id = |value: &str| self.id(&entry.key, value, index);
        match &entry.value {
            Value::Any if rules.other.is_none() => rules.other = Some(Other::Kept { entry: index }),
            Value::Text(value) if value == "%f" && tag_values && rules.number.is_none() => {
                rules.number = Some([id("%b")?, id("%h")?, id("%i")?, id("%f")?]);
            }
            Value::Text(value) if value == "%s" && tag_values && rules.text.is_none() => {
                rules.text = Some(id("%s")?)
            }
            Value::Text(value)
                if !looks_like_wildcard(value)
                    && rules.exact.get(value).is_none_or(Option::is_none) =>
            {
                let id = id(value)?;
                rules.exact.insert(value.clone(), Some(id));
                for alias in &entry.aliases {
                    match alias {
                        Value::Text(alias) => drop(rules.exact.insert(alias.clone(), Some(id))),
                        Value::Any => drop(rules.other.get_or_insert(Other::StoredAs(id))),
                    }
                }
            }
            _ => return Ok(false),
        }
        for value in &entry.except {
            rules.exact.entry(value.clone()).or_insert(None);
        }
        Ok(true)
    }

    fn id(&self, key: &str, value: &str, entry: u16) -> Result<u16> {
        let text = format!("{key}={value}");
        if let Some(&id) = self.ids.read().unwrap().get(&text) {
            return Ok(id);
        }
        let mut ids = self.ids.write().unwrap();
        let next = ids.len();
        if next == TAG_TABLE_ENTRIES && !ids.contains_key(&text) {
            return Err(Error::settings(format!(
                "the profile matches more than the 32,767 different tags that a map can hold, the last under {}. \
                 List the values instead of \"*\", or use %s with --tag-values",
                quoted(key)
            )));
        }
        Ok(*ids.entry(text).or_insert_with(|| {
            self.entry_of[next].store(entry, Ordering::Relaxed);
            next as u16
        }))
    }

    pub(super) fn rules(&self, key: &str) -> Option<&KeyRules> {
        self.keys.get(key)
    }

    /// An exact entry comes first. Then a number or colour looks for `%f` and anything else for `%s`; then `*`.
    pub(super) fn tag<'t>(
        &self,
        rules: &KeyRules,
        key: &str,
        value: &'t str,
    ) -> Result<Option<Tag<'t>>> {
        if let Some(id) = rules.exact.get(value) {
            return Ok(id.map(|id| Tag { id, value: None }));
        }
        if value.is_empty() {
            return Ok(None);
        }
        let number = (rules.number.is_some() || rules.text.is_some())
            .then(|| numeric(key, value))
            .flatten();
        Ok(match (number, rules.number, rules.text, rules.other) {
            (Some(number), Some(ids), ..) => Some(Tag {
                id: ids[number.value_type() as usize],
                value: Some(number),
            }),
            (None, _, Some(id), _) => Some(Tag {
                id,
                value: Some(TagValue::Text(Cow::Borrowed(value))),
            }),
            (.., Some(Other::StoredAs(id))) => Some(Tag { id, value: None }),
            (.., Some(Other::Kept { entry }))
                if !looks_like_wildcard(value) && value.len() <= ANY_VALUE_BYTES =>
            {
                Some(Tag {
                    id: self.id(key, value, entry)?,
                    value: None,
                })
            }
            _ => None,
        })
    }

    /// The tag that stands for this key and value, if any.
    pub fn exact(&self, key: &str, value: &str) -> Option<Tag<'static>> {
        Some(Tag {
            id: (*self.rules(key)?.exact.get(value)?)?,
            value: None,
        })
    }

    /// The tag for a number under a key that has a `%f` entry.
    pub fn number(&self, key: &str, number: TagValue<'static>) -> Option<Tag<'static>> {
        let id = *self.rules(key)?.number?.get(number.value_type() as usize)?;
        Some(Tag {
            id,
            value: Some(number),
        })
    }

    /// The place in the profile of a tag's entry.
    #[inline]
    pub fn rank(&self, id: u16) -> u16 {
        self.entry_of[usize::from(id)].load(Ordering::Relaxed)
    }

    #[inline]
    pub fn meaning(&self, id: u16) -> &Meaning {
        &self.meanings[usize::from(self.rank(id))]
    }

    /// The file's tag table, and the index in it for each provisional id. `uses` counts records by provisional id.
    /// The most used tags come first, because an id below 128 takes one byte.
    pub fn table(&self, uses: &[u64]) -> (Vec<String>, Vec<u16>) {
        let ids = self.ids.read().unwrap();
        let mut used: Vec<_> = ids
            .iter()
            .filter(|&(_, &id)| uses[usize::from(id)] > 0)
            .collect();
        used.sort_unstable_by_key(|&(text, &id)| {
            (
                std::cmp::Reverse(uses[usize::from(id)]),
                self.rank(id),
                text,
            )
        });
        let mut new_ids = vec![0; ids.len()];
        used.iter()
            .zip(0..)
            .for_each(|(&(_, &id), new_id)| new_ids[usize::from(id)] = new_id);
        (
            used.into_iter().map(|(text, _)| text.clone()).collect(),
            new_ids,
        )
    }
}

/// Readers take any value of two characters that starts with `%` for a wildcard.
fn looks_like_wildcard(value: &str) -> bool {
    ValueType::of_value(value).is_some() || (value.starts_with('%') && value.chars().count() == 2)
}

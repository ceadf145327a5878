//! The entries of a profile for one kind of object, made quick to match.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::conditions::{Filter, TagLookup};
use super::keys::{Key, KeyId, KeyIds};
use super::tag_ids::TagIds;
use super::values::{numeric, reads_back_as};
use crate::encode::map::profile::{
    Entry, HouseNumbers, Numbers, Subject, Value, looks_like_wildcard,
};
use crate::error::{Error, Result};
use crate::format::mapsforge::{Tag, TagValue};
use crate::limits::mapsforge::TAG_TABLE_ENTRIES;

/// The longest value that `*` stores: OpenStreetMap's limit of 255 characters.
const ANY_VALUE_BYTES: usize = 1020;

/// The switches of the profile and the build that bear on a description.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub subject: Subject,
    pub tag_values: bool,
    pub numbers: Numbers,
    pub house_numbers: HouseNumbers,
    pub label_areas: bool,
    /// Some rule has a `shape`.
    pub has_shapes: bool,
}

/// The entries that compete for the same values, each with what it stores.
struct Candidates<T> {
    /// Each with the index of its entry, in the order of the profile.
    conditional: Vec<(u16, T)>,
    otherwise: Option<T>,
}

impl<T> Default for Candidates<T> {
    fn default() -> Self {
        Candidates {
            conditional: Vec::new(),
            otherwise: None,
        }
    }
}

impl<T: Copy> Candidates<T> {
    /// Whether a further entry could ever be chosen.
    fn is_open(&self) -> bool {
        self.otherwise.is_none()
    }

    fn add(&mut self, index: u16, entry: &Entry, stored: T) {
        if entry.conditions.is_empty() {
            self.otherwise = Some(stored);
        } else {
            self.conditional.push((index, stored));
        }
    }

    #[inline]
    fn choose(&self, applies: impl Fn(u16) -> bool) -> Option<T> {
        let found = self.conditional.iter().find(|&&(index, _)| applies(index));
        found.map(|&(_, stored)| stored).or(self.otherwise)
    }
}

/// How the values of one key are matched.
#[derive(Default)]
struct KeyRules {
    key: String,
    exact: HashMap<String, Candidates<u16>>,
    /// Values that only an exact entry can match.
    excepted: HashSet<String>,
    /// The ids of `%b`, `%h`, `%i` and `%f`.
    number: Candidates<[u16; 4]>,
    text: Candidates<u16>,
    other: Candidates<Other>,
}

/// What becomes of a value that only `*` matches.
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
    filter: Filter,
    /// The tags that this entry overrides, each by its lowest id.
    overridden: Vec<u16>,
}

pub(in crate::encode::map) struct Vocabulary {
    pub(super) settings: Settings,
    meanings: Vec<Meaning>,
    /// By the id of the key.
    rules: Vec<Option<KeyRules>>,
    key_ids: HashMap<String, KeyId>,
    ids: TagIds,
}

impl Vocabulary {
    pub(super) fn new(entries: Vec<Entry>, settings: Settings, keys: &mut KeyIds) -> Result<Self> {
        let mut vocabulary = Vocabulary {
            settings,
            meanings: Vec::new(),
            rules: Vec::new(),
            key_ids: HashMap::default(),
            ids: TagIds::new(),
        };

        // A table entry splits at its first `=`, so such a key cannot be stored.
        for entry in entries.into_iter().filter(|entry| !entry.key.contains('=')) {
            if vocabulary.add(&entry, keys.add(&entry.key))? {
                vocabulary.meanings.push(Meaning {
                    filter: Filter::new(&entry.conditions, keys),
                    entry,
                    overridden: Vec::new(),
                });
            }
        }

        for index in 0..vocabulary.meanings.len() {
            let overridden = vocabulary.overridden_by(&vocabulary.meanings[index].entry);
            vocabulary.meanings[index].overridden = overridden;
        }
        Ok(vocabulary)
    }

    /// Returns whether the entry can match anything that those before it do not.
    fn add(&mut self, entry: &Entry, key: KeyId) -> Result<bool> {
        if self.meanings.len() >= TAG_TABLE_ENTRIES {
            return Err(Error::settings(
                "the profile has more than 32,767 tags for POIs or for ways. Remove some",
            ));
        }
        let index = self.meanings.len() as u16;
        let id = |value: &str| self.ids.get_or_add(index, &entry.key, value);

        self.key_ids.insert(entry.key.clone(), key);
        self.rules
            .resize_with(self.rules.len().max(key.0 + 1), || None);
        let rules = self.rules[key.0].get_or_insert_with(|| KeyRules {
            key: entry.key.clone(),
            ..KeyRules::default()
        });

        let tag_values = self.settings.tag_values;
        match entry.value.text() {
            None if rules.other.is_open() => {
                rules.other.add(index, entry, Other::Kept { entry: index });
            }
            Some("%f") if tag_values && rules.number.is_open() => {
                let ids = [id("%b")?, id("%h")?, id("%i")?, id("%f")?];
                rules.number.add(index, entry, ids);
            }
            Some("%s") if tag_values && rules.text.is_open() => {
                rules.text.add(index, entry, id("%s")?);
            }
            Some(value)
                if !looks_like_wildcard(value)
                    && rules.exact.get(value).is_none_or(Candidates::is_open) =>
            {
                let id = id(value)?;
                let aliases = entry.aliases.iter().filter_map(Value::text);
                // An alias takes over from an earlier entry, as it does in the official writer.
                for value in aliases.chain([value]) {
                    let candidates = rules.exact.entry(value.to_owned()).or_default();
                    candidates.add(index, entry, id);
                }
                if entry.aliases.contains(&Value::Any) && rules.other.is_open() {
                    rules.other.add(index, entry, Other::StoredAs(id));
                }
            }
            _ => return Ok(false),
        }

        if entry.conditions.is_empty() {
            rules.excepted.extend(entry.except.iter().cloned());
        }
        Ok(true)
    }

    fn overridden_by(&self, entry: &Entry) -> Vec<u16> {
        let mut ids = Vec::new();
        for (key, value) in &entry.overrides {
            let rules = self.rules_named(key);
            if let Some(candidates) = rules.and_then(|rules| rules.exact.get(value)) {
                let conditional = candidates.conditional.first().map(|&(_, id)| id);
                let targets = conditional.into_iter().chain(candidates.otherwise);
                ids.extend(targets.map(|id| self.ids.lowest_alike(id)));
            }
        }
        ids
    }

    #[inline]
    fn rules(&self, key: Option<KeyId>) -> Option<&KeyRules> {
        self.rules.get(key?.0)?.as_ref()
    }

    fn rules_named(&self, key: &str) -> Option<&KeyRules> {
        self.rules(self.key_ids.get(key).copied())
    }

    pub(super) fn has_rules_for(&self, key: &Key) -> bool {
        self.rules(key.id).is_some()
    }

    /// What is stored for one of an object's tags. An exact entry comes first, then `%f` and `%s`, then `*`.
    pub(super) fn tag<'t>(
        &self,
        key: &Key,
        value: &'t str,
        object: &TagLookup<'_, '_>,
    ) -> Result<Option<Tag<'t>>> {
        let Some(rules) = self.rules(key.id) else {
            return Ok(None);
        };
        let applies = |index: u16| self.meanings[usize::from(index)].filter.accepts(object);

        let exact = rules.exact.get(value);
        if let Some(id) = exact.and_then(|candidates| candidates.choose(applies)) {
            return Ok(Some(Tag { id, value: None }));
        }
        if value.is_empty() || rules.excepted.contains(value) {
            return Ok(None);
        }
        if let Some(tag) = self.variable_tag(rules, value, applies) {
            return Ok(Some(tag));
        }

        let takes_value = |index: u16| {
            let except = &self.meanings[usize::from(index)].entry.except;
            applies(index) && !except.iter().any(|excepted| excepted == value)
        };
        let id = match rules.other.choose(takes_value) {
            Some(Other::StoredAs(id)) => id,
            Some(Other::Kept { entry })
                if !looks_like_wildcard(value) && value.len() <= ANY_VALUE_BYTES =>
            {
                self.ids.get_or_add(entry, &rules.key, value)?
            }
            _ => return Ok(None),
        };
        Ok(Some(Tag { id, value: None }))
    }

    /// The tag under a `%f` or `%s` entry.
    fn variable_tag<'t>(
        &self,
        rules: &KeyRules,
        value: &'t str,
        applies: impl Fn(u16) -> bool,
    ) -> Option<Tag<'t>> {
        let number_ids = rules.number.choose(&applies);
        let text_id = rules.text.choose(&applies);
        if number_ids.is_none() && text_id.is_none() {
            return None;
        }

        let mut number = numeric(&rules.key, value);
        if self.settings.numbers == Numbers::Exact && text_id.is_some() {
            number = number
                .filter(|number| number_ids.is_some() && reads_back_as(number, &rules.key, value));
        }

        let tag = match number {
            Some(number) => Tag {
                id: number_ids?[number.value_type() as usize],
                value: Some(number),
            },
            None => Tag {
                id: text_id?,
                value: Some(TagValue::Text(Cow::Borrowed(value))),
            },
        };
        Some(tag)
    }

    /// The tag that stands for this key and value, whatever other tags there are.
    pub fn exact(&self, key: &str, value: &str) -> Option<Tag<'static>> {
        let id = self.rules_named(key)?.exact.get(value)?.otherwise?;
        Some(Tag { id, value: None })
    }

    /// The tag for a number under a key that has a `%f` entry.
    pub fn number(&self, key: &str, number: TagValue<'static>) -> Option<Tag<'static>> {
        let ids = self.rules_named(key)?.number.otherwise?;
        Some(Tag {
            id: *ids.get(number.value_type() as usize)?,
            value: Some(number),
        })
    }

    /// The place in the profile of a tag's entry.
    #[inline]
    pub fn rank(&self, id: u16) -> u16 {
        self.ids.entry(id)
    }

    #[inline]
    pub fn meaning(&self, id: u16) -> &Meaning {
        &self.meanings[usize::from(self.rank(id))]
    }

    #[inline]
    pub(super) fn entry(&self, tag: &Tag<'_>) -> &Entry {
        &self.meaning(tag.id).entry
    }

    /// Whether one of `others` has the same key and value, by whichever rule.
    #[inline]
    pub(super) fn is_among(&self, tag: &Tag<'_>, others: &[Tag<'_>]) -> bool {
        let id = self.ids.lowest_alike(tag.id);
        others
            .iter()
            .any(|other| self.ids.lowest_alike(other.id) == id && other.value == tag.value)
    }

    /// Whether one of `others` says that the zoom level of `tag` does not count.
    #[inline]
    pub(super) fn is_overridden(&self, tag: &Tag<'_>, others: &[Tag<'_>]) -> bool {
        let id = self.ids.lowest_alike(tag.id);
        others
            .iter()
            .any(|other| self.meaning(other.id).overridden.contains(&id))
    }

    /// The file's tag table, and the index in it for each provisional id. `uses` counts records by provisional id.
    pub fn table(&self, uses: &[u64]) -> (Vec<String>, Vec<u16>) {
        self.ids.table(uses)
    }
}

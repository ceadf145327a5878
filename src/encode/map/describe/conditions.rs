//! Tests on the tags of an object: `when`, `unless`, and the `match` of a relation rule.

use foldhash::{HashMap, HashSet};

use super::keys::{Key, KeyId, KeyIds};
use crate::encode::map::profile::{Condition, Conditions, Value};

/// Up to this many tags, a scan beats an index. Past it, a scan for each tag would take quadratic time.
const SCANNED_TAGS: usize = 256;

/// The tags of one object, to be looked up by key. Of two with one key, the first counts.
pub(super) enum TagLookup<'a, 't> {
    Few(&'a [(&'a Key, &'t str)]),
    Many(HashMap<KeyId, &'t str>),
}

impl<'a, 't> TagLookup<'a, 't> {
    pub fn new(tags: &'a [(&'a Key, &'t str)]) -> Self {
        if tags.len() <= SCANNED_TAGS {
            return TagLookup::Few(tags);
        }

        let mut index = HashMap::default();
        for &(key, value) in tags {
            if let Some(id) = key.id {
                index.entry(id).or_insert(value);
            }
        }
        TagLookup::Many(index)
    }

    pub fn get(&self, id: KeyId) -> Option<&'t str> {
        match self {
            TagLookup::Few(tags) => {
                let found = tags.iter().find(|(key, _)| key.id == Some(id));
                found.map(|&(_, value)| value)
            }
            TagLookup::Many(index) => index.get(&id).copied(),
        }
    }
}

/// Some values of a key, or all.
pub(super) struct ValueSet {
    has_all: bool,
    listed: HashSet<String>,
}

impl ValueSet {
    pub fn new(values: &[Value]) -> Self {
        let texts = values.iter().filter_map(Value::text);
        ValueSet {
            has_all: values.contains(&Value::Any),
            listed: texts.map(str::to_owned).collect(),
        }
    }

    pub fn contains(&self, value: &str) -> bool {
        self.has_all || self.listed.contains(value)
    }
}

struct TagTest {
    key: KeyId,
    values: ValueSet,
}

impl TagTest {
    fn is_met(&self, tags: &TagLookup<'_, '_>) -> bool {
        tags.get(self.key)
            .is_some_and(|value| self.values.contains(value))
    }
}

/// The conditions of one rule.
pub(super) struct Filter {
    when: Vec<TagTest>,
    unless: Vec<TagTest>,
}

impl Filter {
    pub fn new(conditions: &Conditions, keys: &mut KeyIds) -> Self {
        let mut test = |condition: &Condition| TagTest {
            key: keys.add(&condition.key),
            values: ValueSet::new(&condition.values),
        };
        Filter {
            when: conditions.when.iter().map(&mut test).collect(),
            unless: conditions.unless.iter().map(&mut test).collect(),
        }
    }

    #[inline]
    pub fn accepts(&self, tags: &TagLookup<'_, '_>) -> bool {
        self.when.iter().all(|test| test.is_met(tags))
            && !self.unless.iter().any(|test| test.is_met(tags))
    }
}

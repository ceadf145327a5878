//! Matches relations against a profile's rules, and picks the tags that they pass on.

use foldhash::HashSet;

use super::conditions::{Filter, TagLookup};
use super::description::{Description, Mends};
use super::keys::{Key, KeyId, KeyIds, Role};
use super::waymark;
use crate::encode::map::profile::{RelationRule, WAYMARK_KEYS};
use crate::limits::osm::TEXT_BYTES;

/// Between the values of a joined key. Themes print the text as it is.
const SEPARATOR: &str = ", ";

const WAYMARK: &str = "osmc:symbol";

/// What a relation adds to the map.
pub(in crate::encode::map) struct RelationUse<'t> {
    /// It is assembled as an area. Without a zoom level, its outer way says what it is.
    pub area: Option<Description<'t>>,
    pub passed: Vec<Passed<'t>>,
    pub mends: Mends,
}

/// What a relation passes to its members under one rule.
pub(in crate::encode::map) struct Passed<'t> {
    /// An index into the profile's relation rules.
    pub rule: usize,
    pub description: Description<'t>,
    /// For a rule that joins values: the text of each key that it passes, empty where there is none.
    pub values: Vec<&'t str>,
}

struct PassedKey {
    from: KeyId,
    /// Set if only this part of a waymark symbol is passed.
    part: Option<usize>,
    to: Key,
    is_joined: bool,
    is_waymark: bool,
}

/// One relation rule, made quick to match.
pub(super) struct RelationMatcher {
    pub filter: Filter,
    passed: Vec<PassedKey>,
}

impl RelationMatcher {
    pub fn new(rule: &RelationRule, keys: &mut KeyIds) -> Self {
        let mut passed = Vec::new();
        for (from, to) in &rule.passed {
            let role = match to.as_str() {
                "name" => Some(Role::Name),
                "ref" => Some(Role::Reference),
                _ => None,
            };
            let id = Some(keys.add(to));
            passed.push(PassedKey {
                from: keys.add(from),
                part: None,
                to: Key { id, role },
                is_joined: rule.joined.contains(from),
                is_waymark: from == WAYMARK,
            });
        }
        if rule.splits_symbol {
            for (part, to) in WAYMARK_KEYS.into_iter().enumerate() {
                let id = Some(keys.add(to));
                passed.push(PassedKey {
                    from: keys.add(WAYMARK),
                    part: Some(part),
                    to: Key { id, role: None },
                    is_joined: false,
                    is_waymark: true,
                });
            }
        }

        RelationMatcher {
            filter: Filter::new(&rule.conditions, keys),
            passed,
        }
    }

    /// The text of each key that is passed, empty where there is none.
    pub fn values<'t>(&self, relation: &TagLookup<'_, 't>) -> Vec<&'t str> {
        let value = |key: &PassedKey| {
            let text = relation
                .get(key.from)
                .filter(|text| text.len() <= TEXT_BYTES);
            let text = text.unwrap_or_default();
            key.part.map_or(text, |part| waymark::parts(text)[part])
        };
        self.passed.iter().map(value).collect()
    }

    /// The tags that members get, under the keys that they get them.
    pub fn tags<'t>(&self, values: &[&'t str]) -> Vec<(&Key, &'t str)> {
        let keys = self.passed.iter().map(|key| &key.to);
        let tags = keys.zip(values.iter().copied());
        tags.filter(|(_, value)| !value.is_empty()).collect()
    }

    /// The values of the first of some relations, with those of the others added under the joined keys.
    pub fn joined_values(&self, ranked: &[Passed<'_>], mends: &mut Mends) -> Vec<String> {
        // A long route often has no waymark of its own, and follows those of its stages.
        let has_waymark = |passed: &Passed<'_>| {
            let mut values = self.passed.iter().zip(&passed.values);
            values.any(|(key, value)| key.is_waymark && !value.is_empty())
        };
        let marked = ranked.iter().position(has_waymark).unwrap_or(0);

        let mut texts = Vec::new();
        for (index, key) in self.passed.iter().enumerate() {
            let first = if key.is_waymark { marked } else { 0 };
            let counted = if key.is_joined {
                ranked
            } else {
                &ranked[first..=first]
            };
            let mut seen = HashSet::default();
            let mut text = String::new();
            for value in counted.iter().map(|passed| passed.values[index]) {
                // `GR11` and `GR 11` are one route.
                if value.is_empty() || !seen.insert(value.replace(' ', "")) {
                    continue;
                }
                let separator = if text.is_empty() { "" } else { SEPARATOR };
                if text.len() + separator.len() + value.len() > TEXT_BYTES {
                    mends.long_text = true;
                    break;
                }
                text.extend([separator, value]);
            }
            texts.push(text);
        }
        texts
    }
}

pub(super) fn is_multipolygon(tags: &[(&Key, &str)]) -> bool {
    tags.iter()
        .any(|&(key, value)| key.role == Some(Role::Type) && value == "multipolygon")
}

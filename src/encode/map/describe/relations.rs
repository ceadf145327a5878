//! Matches relations against a profile's rules, and picks the tags that they pass on.

use super::conditions::{Filter, TagLookup};
use super::description::{Description, Mends};
use super::keys::{Key, KeyId, KeyIds, Role};
use crate::encode::map::profile::RelationRule;
use crate::limits::osm::TEXT_BYTES;

/// What a relation adds to the map.
pub(in crate::encode::map) struct RelationUse<'t> {
    /// It is assembled as an area. Without a zoom level, its outer way says what it is.
    pub area: Option<Description<'t>>,
    /// What its members get, each with the index of the relation rule.
    pub passed: Vec<(usize, Description<'t>)>,
    pub mends: Mends,
}

struct PassedKey {
    from: KeyId,
    to: Key,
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
                to: Key { id, role },
            });
        }

        RelationMatcher {
            filter: Filter::new(&rule.conditions, keys),
            passed,
        }
    }

    /// The tags that members get, under the keys that they get them.
    pub fn passed_tags<'t>(&self, relation: &TagLookup<'_, 't>) -> Vec<(&Key, &'t str)> {
        let mut tags = Vec::new();
        for key in &self.passed {
            if let Some(value) = relation.get(key.from)
                && (1..=TEXT_BYTES).contains(&value.len())
            {
                tags.push((&key.to, value));
            }
        }
        tags
    }
}

pub(super) fn is_multipolygon(tags: &[(&Key, &str)]) -> bool {
    tags.iter()
        .any(|&(key, value)| key.role == Some(Role::Type) && value == "multipolygon")
}

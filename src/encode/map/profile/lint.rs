//! Finds the rules of a profile that can have no effect.

use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::model::{
    Conditions, Entry, RelationRule, Section, Value, WAYMARK_KEYS, looks_like_wildcard,
};
use crate::error::{Error, Place};
use crate::limits::osm::PROFILE_WARNINGS;
use crate::text::quoted;

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Doubt {
    pub cause: String,
    pub remedy: &'static str,
}

/// An entry or a relation rule of which at least a part does nothing.
pub(super) struct Idle {
    pub index: usize,
    pub doubt: Doubt,
}

/// What an entry matches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Claim<'p> {
    key: &'p str,
    value: &'p Value,
    conditions: &'p Conditions,
}

/// Follows the order of precedence by which entries are matched.
pub(super) fn idle_entries(entries: &[Entry]) -> Vec<Idle> {
    let always = Conditions::default();
    let mut owners = HashMap::default();
    let mut doubts = HashMap::default();

    for (index, entry) in entries.iter().enumerate() {
        let claim = Claim {
            key: &entry.key,
            value: &entry.value,
            conditions: &entry.conditions,
        };
        let wider = Claim {
            conditions: &always,
            ..claim
        };

        if let Some(doubt) = unstorable(entry) {
            doubts.insert(index, doubt);
        } else if owners.contains_key(&claim) || owners.contains_key(&wider) {
            let doubt = Doubt {
                cause: format!("{} has no effect, as an earlier rule takes it", tag(entry)),
                remedy: "Remove one of the two, or put the narrower one first",
            };
            doubts.insert(index, doubt);
        } else {
            owners.insert(claim, index);
            for value in &entry.aliases {
                let earlier = *owners.entry(Claim { value, ..claim }).or_insert(index);
                let loser = &entries[earlier];
                let takes_over = earlier != index && *value != Value::Any && claim == wider;
                if takes_over && loser.value == *value && loser.aliases.is_empty() {
                    let doubt = Doubt {
                        cause: format!(
                            "{} has no effect, as a later rule stores it as {}",
                            tag(loser),
                            tag(entry)
                        ),
                        remedy: "Remove it here, or among that rule's aliases",
                    };
                    doubts.insert(earlier, doubt);
                }
            }
        }
    }

    let stored: HashSet<_> = owners
        .keys()
        .map(|claim| (claim.key, claim.value.text()))
        .collect();
    for (index, entry) in entries.iter().enumerate() {
        let mut targets = entry.overrides.iter();
        let unknown = targets.find(|(key, value)| !stored.contains(&(key, Some(value))));
        if let Some((key, value)) = unknown {
            doubts.entry(index).or_insert_with(|| Doubt {
                cause: format!(
                    "overriding {} has no effect, as no rule lists that tag",
                    quoted(&format!("{key}={value}"))
                ),
                remedy: "Add a rule for it, or remove the override",
            });
        }
    }

    let mut idle: Vec<_> = doubts
        .into_iter()
        .map(|(index, doubt)| Idle { index, doubt })
        .collect();
    idle.sort_by_key(|idle| idle.index);
    idle
}

fn tag(entry: &Entry) -> String {
    let value = entry.value.text().unwrap_or("*");
    quoted(&format!("{}={value}", entry.key)).to_string()
}

fn unstorable(entry: &Entry) -> Option<Doubt> {
    if entry.key.contains('=') {
        return Some(Doubt {
            cause: format!("{} has no effect, as a key cannot hold \"=\"", tag(entry)),
            remedy: "Give the key and the value apart",
        });
    }

    let value = entry.value.text()?;
    (looks_like_wildcard(value) && !matches!(value, "%f" | "%s")).then(|| Doubt {
        cause: format!("{} has no effect, as it matches no value", tag(entry)),
        remedy: "Use %f for any number, or %s for any text",
    })
}

/// Why no object can meet these conditions, if none can.
pub(super) fn contradiction(conditions: &Conditions) -> Option<Doubt> {
    // For each key that is asked for, the values that it may still have.
    let mut allowed: HashMap<&str, HashSet<&Value>> = HashMap::default();
    for condition in &conditions.when {
        let values: HashSet<_> = condition.values.iter().collect();
        match allowed.get_mut(condition.key.as_str()) {
            Some(_) if values.contains(&Value::Any) => {}
            Some(earlier) if !earlier.contains(&Value::Any) => {
                earlier.retain(|value| values.contains(value));
            }
            _ => _ = allowed.insert(&condition.key, values),
        }
    }

    for condition in &conditions.unless {
        let Some(values) = allowed.get_mut(condition.key.as_str()) else {
            continue;
        };
        for value in &condition.values {
            match value {
                Value::Any => values.clear(),
                Value::Text(_) => _ = values.remove(value),
            }
        }
    }

    let mut keys = conditions.when.iter().map(|condition| &condition.key);
    let key = keys.find(|key| allowed[key.as_str()].is_empty())?;
    Some(Doubt {
        cause: format!(
            "it has no effect, as no value of {} meets its conditions",
            quoted(key)
        ),
        remedy: "Correct the conditions",
    })
}

pub(super) fn idle_relation_rules(rules: &[RelationRule], ways: &Section) -> Vec<Idle> {
    // These two fill the fields of a way.
    let mut used: HashSet<&str> = ["name", "ref"].into_iter().collect();
    for entry in &ways.entries {
        let conditions = entry.conditions.when.iter().chain(&entry.conditions.unless);
        used.extend(conditions.map(|condition| condition.key.as_str()));
        used.insert(&entry.key);
    }

    let mut idle = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        if let Some(doubt) = contradiction(&rule.conditions) {
            idle.push(Idle { index, doubt });
        }

        if rule.splits_symbol && !WAYMARK_KEYS.iter().any(|key| used.contains(key)) {
            let doubt = Doubt {
                cause: "split-symbol has no effect, as no rule under ways stores a part".to_owned(),
                remedy: "Add a rule for osmc_color, osmc_background or osmc_foreground",
            };
            idle.push(Idle { index, doubt });
        }

        for (_, key) in &rule.passed {
            if !used.contains(key.as_str()) {
                let doubt = Doubt {
                    cause: format!(
                        "passing {} has no effect, as no rule under ways stores it",
                        quoted(key)
                    ),
                    remedy: "Add a rule for that key, or leave it out of pass",
                };
                idle.push(Idle { index, doubt });
            }
        }
    }
    idle
}

/// Words the first few findings, and counts the rest.
pub(super) fn messages<T>(
    path: &Path,
    mut findings: impl Iterator<Item = T>,
    explain: impl Fn(T) -> Error,
) -> Vec<String> {
    let first = findings.by_ref().take(PROFILE_WARNINGS);
    let mut faults: Vec<_> = first.map(explain).collect();

    let rest = findings.count();
    if rest > 0 {
        let cause = format!("{rest} more have no effect");
        let remedy = "Correct those above to see them";
        faults.push(Error::invalid(path, Place::Whole, cause, remedy));
    }
    faults.iter().map(Error::to_string).collect()
}

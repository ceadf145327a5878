//! The rules that define periods: the built-in ones, or those of a YAML profile.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Deserialize;

use crate::error::{Error, Place, Result};
use crate::format::raptor::names::is_period_name;
use crate::ingest::gtfs::calendar::{DAY_NAMES, Week};
use crate::ingest::yaml;
use crate::limits::gtfs::PATTERN_BYTES;
use crate::limits::raptor::{PERIOD_NAME_BYTES, TIMETABLES};
use crate::text::quoted;

const WEEKDAYS: Week<bool> = [true, true, true, true, true, false, false];

pub(super) struct Profile {
    pub rules: Vec<Rule>,
    pub unmatched: Unmatched,
}

pub(super) struct Rule {
    pub name: String,
    pub description: String,
    pub days: Option<Week<bool>>,
    pub service_ids: Option<regex::Regex>,
}

impl Rule {
    /// Whether the period holds a service that runs on these days.
    pub fn matches(&self, service_id: &str, running: &Week<bool>) -> bool {
        self.days.is_none_or(|days| {
            days.iter()
                .zip(running)
                .any(|(&wanted, &runs)| wanted && runs)
        }) && self
            .service_ids
            .as_ref()
            .is_none_or(|pattern| pattern.is_match(service_id))
    }
}

/// What becomes of a service that is in no period.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(super) enum Unmatched {
    /// It goes into the period `other`.
    #[default]
    Other,
    /// It is left out, with a warning.
    Warn,
}

/// The periods into which `mapwright transit --profile` splits a feed.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct ProfileFile {
    /// A name for people.
    #[serde(rename = "network")]
    _network: Option<String>,
    /// By name. A service can be in several.
    periods: BTreeMap<String, RuleFile>,
    #[serde(default)]
    unmatched: Unmatched,
}

/// A service must meet every condition that is given.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct RuleFile {
    /// It runs on one of these: `mon` to `sun`, a range such as `mon-fri`, `weekdays`, `weekend` or `daily`.
    #[serde(default)]
    days: Vec<String>,
    /// Part of its id matches this regular expression.
    service_id_matches: Option<String>,
    description: Option<String>,
}

impl Profile {
    pub fn built_in() -> Self {
        let rule = |name: &str, description: &str| Rule {
            name: name.into(),
            description: description.into(),
            days: days(name),
            service_ids: None,
        };
        let rules = vec![
            rule("weekday", "Monday to Friday"),
            rule("saturday", "Saturdays"),
            rule("sunday", "Sundays"),
        ];
        Profile {
            rules,
            unmatched: Unmatched::Other,
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let file: ProfileFile = yaml::read(path)?;
        // One is kept free for `other`.
        if !(1..TIMETABLES).contains(&file.periods.len()) {
            let cause = format!("the profile has {} periods", file.periods.len());
            return Err(Error::invalid(
                path,
                Place::Whole,
                cause,
                format!("Give from 1 to {}", TIMETABLES - 1),
            ));
        }
        let mut folders = BTreeSet::new();
        let rule = |(name, rule): (String, RuleFile)| {
            let refuse = |cause: &str, remedy: &str| {
                Error::invalid(
                    path,
                    Place::Whole,
                    format!("period {}: {cause}", quoted(&name)),
                    remedy,
                )
            };
            if !is_period_name(&name) || !folders.insert(name.to_lowercase()) {
                let remedy = format!(
                    "Use up to {PERIOD_NAME_BYTES} letters, digits, _ and -, distinct in any letter case"
                );
                return Err(refuse("the name cannot be that of a folder", &remedy));
            }
            let mut wanted = None;
            for word in &rule.days {
                let remedy =
                    "Write mon to sun, a range such as mon-fri, weekdays, weekend or daily";
                let more = days(word)
                    .ok_or_else(|| refuse(&format!("{} is not a day", quoted(word)), remedy))?;
                let so_far: Week<bool> = wanted.unwrap_or_default();
                wanted = Some(std::array::from_fn(|day| so_far[day] || more[day]));
            }
            let compile = |text| {
                regex::RegexBuilder::new(text)
                    .size_limit(PATTERN_BYTES)
                    .build()
            };
            let pattern = rule.service_id_matches.as_deref().map(compile).transpose();
            let service_ids = pattern.map_err(|error| {
                let remedy = match error {
                    regex::Error::CompiledTooBig(_) => "Repeat less, or write [a-z0-9_] for \\w",
                    _ => "Give a regular expression without look-around or back-references",
                };
                let error = error.to_string();
                let cause = error
                    .lines()
                    .last()
                    .unwrap_or_default()
                    .trim_start_matches("error: ")
                    .trim_end_matches('.');
                refuse(
                    &format!("service_id_matches cannot be used: {cause}"),
                    remedy,
                )
            })?;
            Ok(Rule {
                description: rule.description.unwrap_or_default(),
                days: wanted,
                service_ids,
                name,
            })
        };
        Ok(Profile {
            rules: file.periods.into_iter().map(rule).collect::<Result<_>>()?,
            unmatched: file.unmatched,
        })
    }
}

fn days(word: &str) -> Option<Week<bool>> {
    let day = |name: &str| {
        DAY_NAMES
            .iter()
            .position(|full| name.trim().len() >= 3 && full.starts_with(name.trim()))
    };
    match word.to_lowercase().as_str() {
        "weekday" | "weekdays" => Some(WEEKDAYS),
        "weekend" | "weekends" => Some(WEEKDAYS.map(|is_weekday| !is_weekday)),
        "daily" | "everyday" | "all" => Some([true; 7]),
        range => {
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            let (first, last) = (day(first)?, day(last)?);
            Some(std::array::from_fn(|day| {
                (day + 7 - first) % 7 <= (last + 7 - first) % 7
            }))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn schema_is_current() {
        crate::testing::assert_schema::<ProfileFile>("raptor-profile");
    }

    #[test]
    fn a_range_of_days_can_cross_the_weekend() {
        assert_eq!(
            days("Sat-mon"),
            Some([true, false, false, false, false, true, true])
        );
        assert_eq!(days("mon-friday"), Some(WEEKDAYS));
        assert_eq!(["s", "mon-", "holiday"].map(days), [None; 3]);
    }
}

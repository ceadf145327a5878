//! Holds the periods of a new dataset against those of the one that it replaces.

use std::collections::BTreeMap;
use std::path::Path;

use crate::format::raptor::folder::catalogue_in;
use crate::format::raptor::metadata::{Catalogue, PeriodEntry};
use crate::format::raptor::names::{self, OTHER, UNSPLIT};

/// The size of one period's routes, before and after. 0 if it is gone or has no trip.
pub(super) struct PeriodChange {
    /// Its name or, in a dataset by dates, one date.
    pub name: String,
    pub old_bytes: u64,
    pub new_bytes: u64,
}

#[derive(PartialEq)]
enum Split {
    Not,
    ByPeriods,
    ByDates,
}

/// Empty if the two are not split in the same way, as it is then the spec that has changed.
pub(super) fn changes(old_root: &Path, new_root: &Path) -> Vec<PeriodChange> {
    let (Some(old), Some(new)) = (catalogue_in(old_root), catalogue_in(new_root)) else {
        return Vec::new();
    };
    let split = split_of(&new);
    if split == Split::Not || split != split_of(&old) {
        return Vec::new();
    }

    let new_sizes = sizes(&new, new_root);
    // A window moves on, so only the dates between its first and its last can have gone missing.
    let is_in_window = |date: &str| {
        let mut dates = new_sizes.keys();
        dates.next().is_some_and(|&first| first <= date) && new_sizes.range(date..).next().is_some()
    };
    let mut changes = Vec::new();
    for (name, old_bytes) in sizes(&old, old_root) {
        if old_bytes > 0 && name != OTHER && (split == Split::ByPeriods || is_in_window(name)) {
            let new_bytes = new_sizes.get(name).copied().unwrap_or(0);
            changes.push(PeriodChange {
                name: name.into(),
                old_bytes,
                new_bytes,
            });
        }
    }
    changes
}

fn split_of(catalogue: &Catalogue) -> Split {
    match &catalogue.periods[..] {
        [only] if only.name == UNSPLIT => Split::Not,
        [first, ..] if !first.usage.dates.is_empty() => Split::ByDates,
        _ => Split::ByPeriods,
    }
}

/// By each date of a period that has dates, and otherwise by its name.
fn sizes<'a>(catalogue: &'a Catalogue, root: &Path) -> BTreeMap<&'a str, u64> {
    let mut sizes = BTreeMap::new();
    for period in &catalogue.periods {
        let bytes = routes_bytes(period, root).unwrap_or(0);
        if period.usage.dates.is_empty() {
            sizes.insert(period.name.as_str(), bytes);
        }
        sizes.extend(period.usage.dates.iter().map(|date| (date.as_str(), bytes)));
    }
    sizes
}

/// The stops are the same in every period, and would hide a loss of trips.
fn routes_bytes(period: &PeriodEntry, root: &Path) -> Option<u64> {
    if period
        .stats
        .as_ref()
        .is_some_and(|stats| stats.get("trips") == Some(&0))
    {
        return None;
    }
    let path = names::confined(period.files.get("routes")?.as_ref()?)?;
    Some(root.join(path).metadata().ok()?.len())
}

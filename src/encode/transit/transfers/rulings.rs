//! What transfers.txt says about each pair of stops.

use foldhash::HashMap;

use super::{Link, Links, MOST_TRANSFERS, Verdict, stations};
use crate::error::{Place, Result};
use crate::ingest::gtfs::notes::{self, Notes};
use crate::ingest::gtfs::{StopIndex, TRANSFERS, TransferKind, TransferRule};

/// What one row says about a pair. Of two rulings, the greater holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ruling {
    /// It is for all lines.
    is_general: bool,
    /// How many of the two stops it names itself, rather than through their station.
    named_stops: u8,
    verdict: Verdict,
}

pub(super) fn of(links: &Links<'_>) -> Result<Vec<Link>> {
    let of_station = stations::group(links, links.platforms());
    let expand = |stop: StopIndex| match of_station.get(links.stop(stop).id.as_str()) {
        Some(platforms) => {
            let itself = links.is_served(stop).then_some(stop);
            platforms.iter().copied().chain(itself).collect()
        }
        None => vec![stop],
    };

    let mut rulings = HashMap::<_, Ruling>::default();
    let mut pairs = 0usize;
    for rule in &links.feed.transfers {
        let origins = expand(rule.from);
        let targets = expand(rule.to);
        pairs = pairs.saturating_add(origins.len().saturating_mul(targets.len()));
        if pairs > MOST_TRANSFERS {
            let what = "transfers lead from one platform to another";
            let remedy = "Check parent_station in stops.txt";
            return Err(links.too_many(TRANSFERS, Place::Line(rule.row), what, remedy));
        }
        if !applies(rule, origins.len() == 1 && origins == targets, links.notes) {
            continue;
        }
        for &from in &origins {
            for &to in &targets {
                let ruling = ruling(links, rule, from, to);
                let held = rulings.entry((from, to)).or_insert(ruling);
                *held = ruling.max(*held);
            }
        }
    }

    let link = |((from, to), Ruling { verdict, .. })| Link { from, to, verdict };
    Ok(rulings.into_iter().map(link).collect())
}

fn ruling(links: &Links<'_>, rule: &TransferRule, from: StopIndex, to: StopIndex) -> Ruling {
    let verdict = match rule.kind {
        TransferKind::Forbidden => Verdict::Forbidden,
        TransferKind::Allowed { minimum } => {
            Verdict::Takes(minimum.unwrap_or_else(|| links.walk_time(from, to)))
        }
    };
    Ruling {
        is_general: !rule.is_qualified,
        named_stops: u8::from(from == rule.from) + u8::from(to == rule.to),
        verdict,
    }
}

/// Counts what becomes of a rule, and tells whether it has any effect.
fn applies(rule: &TransferRule, is_within_one_stop: bool, notes: &Notes) -> bool {
    let (topic, applies) = match rule.kind {
        _ if is_within_one_stop => (Some(notes::SAME_STOP_TRANSFER), false),
        // It must not close the way for every other line.
        TransferKind::Forbidden if rule.is_qualified => (None, false),
        TransferKind::Forbidden => (Some(notes::FORBIDDEN_TRANSFER), true),
        TransferKind::Allowed { minimum } => {
            (minimum.is_none().then_some(notes::UNTIMED_TRANSFER), true)
        }
    };
    if let Some(topic) = topic.or(rule.is_qualified.then_some(notes::QUALIFIED_TRANSFER)) {
        notes.add(topic, TRANSFERS, Some(rule.row), 1, String::new);
    }
    applies
}

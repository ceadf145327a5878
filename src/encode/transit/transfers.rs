//! The walks between stops: those of transfers.txt, and generated ones where it has no rule.

use foldhash::HashMap;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Settings;
use super::distance::{Metres, in_space};
use crate::error::{Error, Place, Result};
use crate::format::raptor::{Seconds, StopId, Transfer};
use crate::ingest::gtfs::notes::{self, Notes};
use crate::ingest::gtfs::{
    Feed, STOPS, StopIndex, StopKind, TRANSFERS, TransferKind, TransferRule,
};
use crate::limits::gtfs::TRANSFERS as MOST_TRANSFERS;
use crate::text::grouped;

/// What the agency says about a pair of stops. Of two rulings, the greater holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ruling {
    /// It is for all lines.
    is_general: bool,
    /// How many of the two stops it names itself, rather than through their station.
    named_stops: u8,
    verdict: Verdict,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Takes(Seconds),
    Forbidden,
}

type Rulings = HashMap<(StopIndex, StopIndex), Ruling>;

/// The transfers from each stop, sorted by target. `served` tells for each stop whether a trip calls there.
pub(super) fn of(
    feed: &Feed,
    served: &[bool],
    settings: &Settings,
    notes: &Notes,
) -> Result<Vec<Vec<Transfer>>> {
    let rulings = rulings(feed, served, settings, notes)?;
    let mut transfers = vec![Vec::new(); feed.stops.len()];
    for (&(from, to), ruling) in &rulings {
        if let Verdict::Takes(time) = ruling.verdict {
            transfers[from.get()].push(Transfer::new(StopId(to.0), time));
        }
    }
    if settings.gen_transfers {
        add_walks(feed, served, &rulings, settings, &mut transfers)?;
    }
    transfers
        .iter_mut()
        .for_each(|from_stop| from_stop.sort_unstable_by_key(|transfer| transfer.target));
    Ok(transfers)
}

fn distance(feed: &Feed, from: StopIndex, to: StopIndex) -> Metres {
    Metres::between(&feed.stops[from.get()], &feed.stops[to.get()])
}

/// The stops at which one can board.
fn platforms<'a>(feed: &'a Feed, served: &'a [bool]) -> impl Iterator<Item = StopIndex> + 'a {
    let all = (0..feed.stops.len() as u32).map(StopIndex);
    all.filter(|stop| served[stop.get()] || feed.stops[stop.get()].kind == StopKind::Platform)
}

fn rulings(feed: &Feed, served: &[bool], settings: &Settings, notes: &Notes) -> Result<Rulings> {
    let mut of_station: HashMap<&str, Vec<StopIndex>> = HashMap::default();
    for stop in platforms(feed, served).filter(|stop| !feed.stops[stop.get()].parent.is_empty()) {
        of_station
            .entry(&feed.stops[stop.get()].parent)
            .or_default()
            .push(stop);
    }
    let expand = |stop: StopIndex| match of_station.get(feed.stops[stop.get()].id.as_str()) {
        Some(platforms) => platforms
            .iter()
            .copied()
            .chain(served[stop.get()].then_some(stop))
            .collect(),
        None => vec![stop],
    };
    let (mut rulings, mut pairs) = (Rulings::default(), 0usize);
    for rule in &feed.transfers {
        let (origins, targets): (Vec<_>, Vec<_>) = (expand(rule.from), expand(rule.to));
        pairs = pairs.saturating_add(origins.len().saturating_mul(targets.len()));
        if pairs > MOST_TRANSFERS {
            let cause = format!(
                "between platforms, there are more than {} transfers",
                grouped(MOST_TRANSFERS as u64)
            );
            return Err(Error::invalid(
                &settings.feed.join(TRANSFERS),
                Place::Line(rule.row),
                cause,
                "Check parent_station in stops.txt",
            ));
        }
        if !applies(rule, origins.len() == 1 && origins == targets, notes) {
            continue;
        }
        for (&from, &to) in origins
            .iter()
            .flat_map(|from| targets.iter().map(move |to| (from, to)))
        {
            let verdict = match rule.kind {
                TransferKind::Forbidden => Verdict::Forbidden,
                TransferKind::Allowed { minimum } => Verdict::Takes(
                    minimum
                        .unwrap_or_else(|| distance(feed, from, to).walk_time(settings.speed_walk)),
                ),
            };
            let named_stops = u8::from(from == rule.from) + u8::from(to == rule.to);
            let ruling = Ruling {
                is_general: !rule.is_qualified,
                named_stops,
                verdict,
            };
            if from != to {
                rulings
                    .entry((from, to))
                    .and_modify(|held| *held = ruling.max(*held))
                    .or_insert(ruling);
            }
        }
    }
    Ok(rulings)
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

fn add_walks(
    feed: &Feed,
    served: &[bool],
    rulings: &Rulings,
    settings: &Settings,
    transfers: &mut [Vec<Transfer>],
) -> Result<()> {
    let cutoff = Metres(settings.transfer_cutoff.into());
    let points: Vec<_> = platforms(feed, served)
        .map(|stop| GeomWithData::new(in_space(&feed.stops[stop.get()]), stop))
        .collect();
    let tree = RTree::bulk_load(points.clone());
    let mut pairs = 0;
    for from in &points {
        // A chord is never longer than its arc, so this finds every stop within the cutoff.
        for to in tree.locate_within_distance(*from.geom(), cutoff.0 * cutoff.0) {
            let (from, to) = (from.data, to.data);
            let length = distance(feed, from, to);
            if from != to && length <= cutoff && !rulings.contains_key(&(from, to)) {
                transfers[from.get()].push(Transfer::new(
                    StopId(to.0),
                    length.walk_time(settings.speed_walk),
                ));
            }
            pairs += 1;
        }
        if pairs > MOST_TRANSFERS {
            let cause = format!(
                "more than {} pairs of stops are within {} m",
                grouped(MOST_TRANSFERS as u64),
                cutoff.0
            );
            let remedy = "Lower --transfer-cutoff, or correct the stops that share one position";
            return Err(Error::invalid(
                &settings.feed.join(STOPS),
                Place::Whole,
                cause,
                remedy,
            ));
        }
    }
    Ok(())
}

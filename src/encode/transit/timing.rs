//! Gives each call of a trip the one time that RAPTOR stores: the departure at the first stop, and the arrival at
//! every other.

use super::distance::Metres;
use crate::format::raptor::Seconds;
use crate::ingest::gtfs::notes::{self, Topic};
use crate::ingest::gtfs::{Call, CallTimes, Stop, StopIndex};
use crate::limits::gtfs::HOURS;

const DAY: i32 = 24 * 3600;
/// A step back by more than this is a clock that started again at midnight, not a mistake in one time.
const MIDNIGHT_STEP: i32 = DAY / 2;

/// A way along a line: at least two stops, and times that start at 0 and never fall.
#[derive(Debug)]
pub(super) struct Timing {
    pub stops: Vec<StopIndex>,
    pub times: Vec<Seconds>,
    /// What had to be done to get there, and how often.
    pub repairs: Vec<(&'static Topic, u64)>,
}

impl Timing {
    /// The times of `calls` count from their first departure. `None` if fewer than two of them have a time.
    pub fn of(calls: &[Call], stops: &[Stop]) -> Option<Self> {
        let is_timed = |call: &Call| call.times.is_some();
        let (first, last) = (
            calls.iter().position(is_timed)?,
            calls.iter().rposition(is_timed)?,
        );
        let timed_part = Some(&calls[first..=last]).filter(|part| part.len() >= 2)?;

        let mut clock = Clock::default();
        let mut times = vec![Seconds(0)];
        let mut previous = (0, Seconds(0));
        let mut timed = timed_part
            .iter()
            .enumerate()
            .skip(1)
            .filter_map(|(at, call)| Some((at, call.times?)))
            .peekable();
        while let Some((position, given)) = timed.next() {
            let CallTimes { arrival, departure } =
                clock.read(given, timed.peek().map(|next| next.1));
            let (from, left) = previous;
            if position > from + 1 {
                times.extend(interpolate(
                    &timed_part[from..=position],
                    left.min(arrival),
                    arrival,
                    stops,
                ));
            }
            times.push(arrival);
            previous = (position, departure);
        }
        let repairs = [
            (
                notes::UNTIMED_END,
                u64::from(timed_part.len() < calls.len()),
            ),
            (
                notes::REPEATED_SEQUENCE,
                u64::from(
                    calls
                        .windows(2)
                        .any(|pair| pair[0].sequence == pair[1].sequence),
                ),
            ),
            (notes::PAST_MIDNIGHT, u64::from(clock.days > 0)),
            (notes::BACKWARDS, u64::from(clock.ran_backwards)),
            (
                notes::INTERPOLATED,
                timed_part.iter().filter(|call| !is_timed(call)).count() as u64,
            ),
        ];
        let repairs = repairs
            .into_iter()
            .filter(|&(_, count)| count > 0)
            .collect();
        Some(Timing {
            stops: timed_part.iter().map(|call| call.stop).collect(),
            times,
            repairs,
        })
    }
}

/// Turns the times along a trip into times that never fall.
#[derive(Default)]
struct Clock {
    last_arrival: Seconds,
    days: i32,
    ran_backwards: bool,
}

impl Clock {
    fn read(&mut self, given: CallTimes, next: Option<CallTimes>) -> CallTimes {
        // Some feeds write 00:00:00 for a time that they do not know.
        let is_slip =
            next.is_some_and(|next| next.arrival.0 + self.days * DAY >= self.last_arrival.0);
        let mut arrival = given.arrival.0 + self.days * DAY;
        if self.last_arrival.0 - arrival > MIDNIGHT_STEP
            && !is_slip
            && arrival + DAY >= self.last_arrival.0
            && self.days < HOURS as i32 / 24
        {
            self.days += 1;
            arrival += DAY;
        }
        self.ran_backwards |= arrival < self.last_arrival.0;
        self.last_arrival = self.last_arrival.max(Seconds(arrival));
        CallTimes {
            arrival: self.last_arrival,
            departure: self
                .last_arrival
                .max(Seconds(given.departure.0 + self.days * DAY)),
        }
    }
}

/// The times of the calls between the first and the last of `leg`, in proportion to the distance covered.
fn interpolate(leg: &[Call], start: Seconds, end: Seconds, stops: &[Stop]) -> Vec<Seconds> {
    let is_usable = |marks: &Vec<f64>| marks.is_sorted() && marks.first() < marks.last();
    let along_shape = leg
        .iter()
        .map(|call| call.travelled.get())
        .collect::<Option<Vec<_>>>();
    let straight = || {
        let steps = leg
            .windows(2)
            .map(|pair| Metres::between(&stops[pair[0].stop.get()], &stops[pair[1].stop.get()]).0);
        let sums = [0.0].into_iter().chain(steps).scan(0.0, |sum, step| {
            *sum += step;
            Some(*sum)
        });
        Some(sums.collect()).filter(is_usable)
    };
    let evenly = || (0..leg.len()).map(|position| position as f64).collect();
    let marks = along_shape
        .filter(is_usable)
        .or_else(straight)
        .unwrap_or_else(evenly);
    let (origin, length) = (marks[0], marks[leg.len() - 1] - marks[0]);
    let time = |mark: &f64| {
        Seconds(start.0 + (f64::from(end.0 - start.0) * ((mark - origin) / length)).round() as i32)
    };
    marks[1..leg.len() - 1].iter().map(time).collect()
}

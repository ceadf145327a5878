//! Counts what a conversion skips, mends or cannot hold.

use std::cell::RefCell;

use crate::error::{Fault, Place};

/// One thing that can happen to a feed's data. Its code is stable across releases.
#[derive(Debug)]
pub(crate) struct Topic {
    pub code: &'static str,
    /// The feed is at fault, or the result may not be what its user expects.
    pub is_warning: bool,
    /// What is counted, and what became of it.
    pub text: &'static str,
}

macro_rules! topics {
    (@warns Warning) => { true };
    (@warns Remark) => { false };
    ($($name:ident: $level:ident $code:literal $text:literal;)+) => {
        $(pub(crate) const $name: &Topic = &Topic { code: $code, is_warning: topics!(@warns $level), text: $text };)+
        #[cfg(test)]
        pub(crate) const ALL: &[&Topic] = &[$($name),+];
    };
}

topics! {
    NOT_UTF8: Warning "gtfs.text.not-utf8" "values that are not UTF-8, read as Windows-1252 (if that is wrong, give --encoding)";
    UNDECODABLE: Warning "gtfs.text.undecodable" "values with a character that is lost or not valid in their encoding, kept as U+FFFD";
    STRAY_QUOTE: Warning "gtfs.row.stray-quote" "rows with a stray quote, read up to the next separator";
    MANY_LINES: Warning "gtfs.row.many-lines" "rows with a line break inside quotes, read as one row (GTFS allows none, so look for stray quotes)";
    SHORT_ROW: Remark "gtfs.row.short" "rows with fewer values than the header, filled with blanks";
    LONG_ROW: Warning "gtfs.row.long" "rows with more values than the header, cut at its width (quote a value that holds a separator)";
    BLANK_ID: Warning "gtfs.row.blank-id" "rows without an id, skipped";
    REPEATED_ID: Warning "gtfs.row.repeated-id" "rows that repeat an id, of which the last counts";
    UNKNOWN_TRIP: Warning "gtfs.row.unknown-trip" "rows for a trip that trips.txt lacks, skipped";
    BAD_ROW: Warning "gtfs.row.unreadable" "unreadable rows that no trip needs, skipped";
    UNPLACED_STOP: Remark "gtfs.stop.no-position" "stops without a position, left out";
    UNNAMED_STOP: Warning "gtfs.stop.no-name" "stops without a name, which routers may take for one place, kept";
    UNKNOWN_LINE: Warning "gtfs.trip.unknown-route" "trips of a route that routes.txt lacks, kept under its id";
    SHORT_TRIP: Warning "gtfs.trip.too-short" "trips with fewer than two timed stops, left out";
    PAST_MIDNIGHT: Warning "gtfs.trip.past-midnight" "trips whose times start again at midnight, continued past 24:00";
    BACKWARDS: Warning "gtfs.trip.backwards" "trips whose times run backwards, held at the time before";
    UNTIMED_END: Warning "gtfs.trip.untimed-end" "trips with no time at their first or last stop, cut to their timed part";
    REPEATED_SEQUENCE: Warning "gtfs.trip.repeated-sequence" "trips that repeat a stop_sequence, kept in the order of the file";
    UNKNOWN_STOP: Warning "gtfs.call.unknown-stop" "stop times at a stop that stops.txt lacks or gives no position, skipped";
    FLEXIBLE: Remark "gtfs.call.flexible" "stop times in an on-demand area, which the format cannot hold, skipped";
    INTERPOLATED: Remark "gtfs.call.interpolated" "blank times, interpolated by distance";
    DWELL: Remark "gtfs.call.dwell" "stop times with a wait, which the format cannot hold, stored as the arrival";
    BOARDING_RULE: Remark "gtfs.call.boarding-rule" "stop times with a pickup or drop-off rule, which the format cannot hold, stored without it";
    EXPANDED: Remark "gtfs.frequency.expanded" "departures made from frequencies";
    EMPTY_FREQUENCY: Warning "gtfs.frequency.empty" "frequencies with no headway or no time between start and end, skipped";
    OVERLAPPING_FREQUENCY: Warning "gtfs.frequency.overlap" "frequencies that overlap an earlier one of their trip, all kept";
    BAD_CALENDAR: Warning "gtfs.calendar.unreadable" "unreadable calendars, not needed while all days are merged";
    NO_DAYS: Warning "gtfs.calendar.no-days" "trips whose service has no day in either calendar, so that they are on no date";
    UNMATCHED_SERVICE: Warning "gtfs.calendar.unmatched" "trips whose service is in no period of the profile, left out";
    RARE_DAY: Warning "gtfs.calendar.rare-day" "trips in a period because of single dates, though not by their days of the week, which routers offer on all its days";
    EMPTY_PERIOD: Warning "gtfs.calendar.empty-period" "periods of the profile without a trip, written empty";
    TRANSFER_STOP: Warning "gtfs.transfer.unknown-stop" "transfers at a stop that stops.txt lacks or gives no position, skipped";
    FORBIDDEN_TRANSFER: Remark "gtfs.transfer.forbidden" "forbidden transfers, left out";
    QUALIFIED_TRANSFER: Remark "gtfs.transfer.qualified" "transfers between certain routes or trips, used only as a walk where no general rule applies";
    IN_SEAT_TRANSFER: Remark "gtfs.transfer.in-seat" "in-seat transfers, which the format cannot hold, skipped";
    SAME_STOP_TRANSFER: Remark "gtfs.transfer.same-stop" "transfers within one stop, which routers ignore, skipped";
    UNTIMED_TRANSFER: Remark "gtfs.transfer.untimed" "transfers without a time, given that of the walk";
    NO_SHAPE: Remark "gtfs.line.no-shape" "lines without a shape, left out of lines.bin";
}

/// How often something happened in one table, and where first.
#[derive(Debug)]
pub(crate) struct Tally {
    pub topic: &'static Topic,
    pub table: String,
    pub count: u64,
    pub row: Option<u64>,
    pub example: String,
}

/// Shared by the reader of a table and the code that interprets its rows.
#[derive(Debug, Default)]
pub(crate) struct Notes(RefCell<Vec<Tally>>);

impl Notes {
    /// `example` is only called for the first of its kind.
    pub fn add(
        &self,
        topic: &'static Topic,
        table: &str,
        row: Option<u64>,
        count: u64,
        example: impl FnOnce() -> String,
    ) {
        let is_same = |tally: &&mut Tally| tally.topic.code == topic.code && tally.table == table;
        if let Some(tally) = self.0.borrow_mut().iter_mut().find(is_same) {
            tally.count += count;
            return;
        }
        if count > 0 {
            let tally = Tally {
                topic,
                table: table.into(),
                count,
                row,
                example: example(),
            };
            self.0.borrow_mut().push(tally);
        }
    }

    /// Counts an error that the conversion can do without.
    pub fn add_fault(&self, topic: &'static Topic, fault: &Fault) {
        let row = if let Place::Line(line) = fault.place {
            Some(line)
        } else {
            None
        };
        let table = fault.path.file_name().unwrap_or_default().to_string_lossy();
        self.add(topic, &table, row, 1, || fault.cause.clone());
    }

    /// What has been counted so far, warnings first.
    pub fn take(&self) -> Vec<Tally> {
        let mut tallies = self.0.take();
        tallies.sort_by_key(|tally| !tally.topic.is_warning);
        tallies
    }
}

#[test]
fn every_note_is_in_the_manual() {
    let manual = std::fs::read_to_string(crate::testing::project_path("docs/transit.md")).unwrap();
    for Topic {
        code,
        is_warning,
        text,
    } in ALL
    {
        let row = format!(
            "| `{code}` | {} | {text} |",
            if *is_warning { "warning" } else { "remark" }
        );
        assert!(manual.contains(&row), "docs/transit.md lacks: {row}");
    }
}

//! What a conversion made, and what it had to skip or mend.

use std::fmt;

use jiff::civil::Date;
use serde::Serialize;

use crate::ingest::gtfs::notes::Tally;
use crate::text::{grouped, printable};

/// The outcome of [`build`](super::build).
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Summary {
    /// Which service days the dataset holds.
    pub days: Days,
    /// The trips that trips.txt lists.
    pub feed_trips: u64,
    /// The trips in the dataset. Each departure of a frequency counts, and a trip in several periods counts once.
    pub trips: u64,
    /// The stops, which are the same in every period.
    pub stops: u64,
    /// The walks from one stop to another, which are the same in every period.
    pub transfers: u64,
    /// The timetables: one, unless the dataset is split.
    pub periods: Vec<PeriodSummary>,
    /// The size of all files. 0 after a dry run.
    pub bytes: u64,
    /// What was skipped, mended or could not be held. Warnings come first.
    pub notes: Vec<Note>,
}

/// How service days went into a dataset.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Days {
    /// All in one timetable, so a router offers trips that do not run on the traveller's day.
    Merged,
    /// Only this one.
    Date(#[cfg_attr(test, schemars(with = "String"))] Date),
    /// In periods.
    Split,
}

/// One timetable of a dataset.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PeriodSummary {
    /// Such as `weekday`, or `all` if the dataset is not split.
    pub name: String,
    /// The GTFS services that it holds.
    pub services: u64,
    /// Its route records.
    pub routes: u64,
    /// Its trips.
    pub trips: u64,
    /// The times of all its trips.
    pub stop_times: u64,
    /// Dates that use it although their day of the week belongs to another period, such as holidays.
    #[cfg_attr(test, schemars(with = "Vec<String>"))]
    pub extra_dates: Vec<Date>,
}

/// Something that happened to part of one table. It displays as a line for a terminal.
#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Note {
    /// A stable name such as `gtfs.call.interpolated`.
    pub code: &'static str,
    /// Whether the feed is at fault, or the result may not be what its user expects.
    pub is_warning: bool,
    /// What is counted, and what became of it.
    pub message: &'static str,
    /// How many there were.
    pub count: u64,
    /// The table, such as `stop_times.txt`.
    pub file: String,
    /// The line of the first that was met.
    pub line: Option<u64>,
    /// What that one holds, or empty.
    pub example: String,
}

impl Note {
    pub(super) fn new(
        Tally {
            topic,
            table,
            count,
            row,
            example,
        }: Tally,
    ) -> Self {
        Note {
            code: topic.code,
            is_warning: topic.is_warning,
            message: topic.text,
            count,
            file: table,
            line: row,
            example,
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {}: {}",
            printable(&self.file),
            self.message,
            grouped(self.count)
        )?;
        if let Some(line) = self.line {
            write!(
                f,
                ", {} line {line}",
                if self.count == 1 {
                    "at"
                } else {
                    "for example at"
                }
            )?;
        }
        if !self.example.is_empty() {
            write!(f, " ({})", printable(&self.example))?;
        }
        write!(f, " [{}]", self.code)
    }
}

#[test]
fn schema_is_current() {
    crate::testing::assert_schema::<Summary>("raptor-summary");
}

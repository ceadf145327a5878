//! Reads a file, and checks the rules that span records.

use std::borrow::Cow;

use super::charset::{Charset, Decoded};
use super::model::{Journey, Section, Stored, Time, size};
use super::read::{self, Places};
use super::rules::{
    BLANK, CHANGES, DATE, DISCONNECTED, DURATION, ENCODING, IRREGULAR, NO_DAY, NO_LEGS,
    SILENT_STUB, STRING_MALFORMED, TIME_MISSING, TIME_ORDER,
};
use super::{Timetable, gzip, resolve, write};
use crate::finding::{Finding, Findings, Rule};
use crate::format::wire::first_difference;
use crate::text::quoted;

/// A reply whose structure is sound. Its values may still break rules.
pub(crate) struct Inspected<'a> {
    pub payload: Cow<'a, [u8]>,
    pub stored: Stored,
    pub timetable: Timetable,
    /// Where encoding `stored` first departs from `payload`.
    pub difference: Option<(usize, Section)>,
}

/// Returns the fault that stops the reading, and adds all others to `findings`.
pub(crate) fn inspect<'a>(
    file: &'a [u8],
    findings: &mut Findings,
) -> Result<Inspected<'a>, Finding> {
    let payload = gzip::payload(file, findings)?;
    let is_gzip = gzip::is_gzip(file);
    let locate = |finding: Finding| {
        if is_gzip {
            finding.at("inflated payload")
        } else {
            finding
        }
    };
    let mut inner = Findings::default();
    let outcome = inspect_payload(payload, &mut inner);
    inner
        .into_vec()
        .into_iter()
        .for_each(|finding| findings.push(locate(finding)));
    let mut inspected = outcome.map_err(locate)?;
    inspected.stored.header.gzip = is_gzip;
    Ok(inspected)
}

/// The reply, or its first error.
pub(crate) fn valid(file: &[u8]) -> Result<Inspected<'_>, Finding> {
    let mut findings = Findings::default();
    let inspected = inspect(file, &mut findings)?;
    findings.first_error().cloned().map_or(Ok(inspected), Err)
}

fn inspect_payload<'a>(
    payload: Cow<'a, [u8]>,
    findings: &mut Findings,
) -> Result<Inspected<'a>, Finding> {
    let (stored, places) = read::payload(&payload, findings)?;
    // First, because its budget also bounds the work of the checks.
    let timetable = resolve::timetable(&stored)?;
    let mut checker = Checker {
        stored: &stored,
        places: &places,
        findings,
    };
    checker.header();
    checker.strings();
    stored
        .journeys
        .iter()
        .enumerate()
        .for_each(|(index, journey)| checker.journey(index, journey));
    let difference = checker.encoding_again(&payload);
    Ok(Inspected {
        payload,
        stored,
        timetable,
        difference,
    })
}

struct Checker<'a> {
    stored: &'a Stored,
    places: &'a Places,
    findings: &'a mut Findings,
}

impl Checker<'_> {
    fn report(&mut self, rule: &Rule, offset: usize, message: std::fmt::Arguments<'_>) {
        self.findings.push_with(rule, || {
            Finding::new(rule, offset as u64, message.to_string())
        });
    }

    fn header(&mut self) {
        const BASE_DATE_AT: usize = 0x28;
        let header = &self.stored.header;
        if self.stored.is_stub() && !self.stored.has(Section::Extension) {
            self.report(
                BLANK,
                0,
                format_args!("the header leads to neither journeys nor an error code"),
            );
        } else if self.stored.is_stub() && header.extension.error_code == 0 {
            let at = self.places.sections.range(Section::Extension).start;
            self.report(
                SILENT_STUB,
                at,
                format_args!("the reply has no journeys, no strings and no error code"),
            );
        }
        if header.base_date.date().is_none() && !self.stored.journeys.is_empty() {
            self.report(
                DATE,
                BASE_DATE_AT,
                format_args!("the base date is 0, so no journey has a date"),
            );
        }
        if header.end_date < header.base_date {
            self.report(
                DATE,
                BASE_DATE_AT + 2,
                format_args!("the period ends before the base date"),
            );
        }
    }

    fn strings(&mut self) {
        const ENCODING_AT: usize = 0x20;
        let label = self.stored.string(self.stored.header.extension.encoding);
        let Some(charset) = Charset::named(label) else {
            let at = self.places.sections.range(Section::Extension).start + ENCODING_AT;
            let label = quoted(&String::from_utf8_lossy(label.unwrap_or_default()));
            return self.report(
                ENCODING,
                at,
                format_args!("{label} is not a usable encoding"),
            );
        };
        let mut table = self.places.sections.range(Section::Strings);
        for string in &self.stored.strings {
            // Strings past the end of the table are the tails of others.
            let Some(end) = table.nth(string.len()) else {
                break;
            };
            let (text, fault) = match charset.decode(string) {
                Decoded::Declared(_) => continue,
                Decoded::StrayUtf8(text) => (
                    quoted(text),
                    "is UTF-8 in a Latin-1 reply, and is read as UTF-8",
                ),
                Decoded::Malformed(text) => (
                    quoted(&text),
                    "has bytes that the declared encoding does not allow",
                ),
            };
            self.report(
                STRING_MALFORMED,
                end - string.len(),
                format_args!("{text} {fault}"),
            );
        }
    }

    fn journey(&mut self, index: usize, journey: &Journey) {
        let (at, number) = (size::HEADER + index * size::JOURNEY, index + 1);
        let header = &self.stored.header;
        let period = i64::from(header.end_date.0) - i64::from(header.base_date.0);
        match self.stored.service_days[usize::from(journey.service_days.0)]
            .offsets()
            .next()
        {
            None => self.report(
                NO_DAY,
                at,
                format_args!("journey {number} runs on no day, so its times have no date"),
            ),
            Some(day) if (0..day).contains(&period) => {
                self.report(
                    DATE,
                    at,
                    format_args!("journey {number} runs on day {day} of a period of {period} days"),
                );
            }
            Some(_) => {}
        }
        let (Some(first), Some(last)) = (journey.parts.first(), journey.parts.last()) else {
            return self.report(
                NO_LEGS,
                at + 6,
                format_args!("journey {number} has no legs"),
            );
        };
        let (changes, rides) = (
            journey.changes,
            journey.parts.iter().filter(|part| part.kind == 2).count(),
        );
        if usize::from(changes) != rides.saturating_sub(1) {
            self.report(
                CHANGES,
                at + 8,
                format_args!("journey {number} declares {changes} changes for {rides} rides"),
            );
        }
        if let (Some(duration), Some(departure), Some(arrival)) = (
            journey.duration,
            first.planned.departure,
            last.planned.arrival,
        ) && arrival.minutes().checked_sub(departure.minutes()) != Some(duration.minutes())
        {
            let message = format_args!(
                "journey {number} runs from {departure} to {arrival}, but declares {duration}"
            );
            self.report(DURATION, at + 10, message);
        }
        self.legs(index, journey);
    }

    fn legs(&mut self, journey_index: usize, journey: &Journey) {
        let mut previous_time: Option<Time> = None;
        let mut previous_station = None;
        for (index, part) in journey.parts.iter().enumerate() {
            let at = self.places.first_parts[journey_index] + index * size::PART;
            let (leg_number, journey_number) = (index + 1, journey_index + 1);
            let leg = format_args!("leg {leg_number} of journey {journey_number}");
            if previous_station
                .replace(part.to)
                .is_some_and(|station| station != part.from)
            {
                self.report(
                    DISCONNECTED,
                    at + 2,
                    format_args!("{leg} does not start where the one before it ends"),
                );
            }
            if part.planned.departure.is_none() || part.planned.arrival.is_none() {
                self.report(TIME_MISSING, at, format_args!("{leg} lacks a planned time"));
            }
            let stops = part
                .stops
                .listed()
                .iter()
                .flat_map(|stop| [stop.planned.arrival, stop.planned.departure]);
            for time in [part.planned.departure]
                .into_iter()
                .chain(stops)
                .chain([part.planned.arrival])
                .flatten()
            {
                if let Some(before) = previous_time.replace(time).filter(|&before| before > time) {
                    self.report(
                        TIME_ORDER,
                        at,
                        format_args!("in {leg}, {time} comes after {before}"),
                    );
                }
            }
        }
    }

    fn encoding_again(&mut self, payload: &[u8]) -> Option<(usize, Section)> {
        // Unsharing can outgrow a 16-bit offset. Then not even the first byte can be written.
        let encoded = write::payload(self.stored).unwrap_or_default();
        let offset = first_difference(payload, &encoded)?;
        let message = format_args!(
            "records are shared, spaced or ordered unusually, so the bytes do not round-trip"
        );
        self.report(IRREGULAR, offset, message);
        Some((offset, self.places.sections.at(offset)))
    }
}

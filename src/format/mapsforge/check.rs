//! The rules of a header that parses, which the validator and the writer share.

use std::collections::HashSet;

use crate::finding::{Finding, Findings, Rule};
use crate::format::mapsforge::layout::{HeaderField as Field, Table};
use crate::format::mapsforge::{Header, MapView, ValueType, rules};
use crate::limits::mapsforge::{EARLIEST_DATE, ZOOM};
use crate::text::{grouped, quoted};

struct Checker<'c> {
    header: &'c Header,
    findings: &'c mut Findings,
}

/// All rules, for a header with the file behind it.
pub(crate) fn head(map: MapView<'_>, findings: &mut Findings) {
    let header = map.header();
    Checker { header, findings }.file_size(map.source.len());
    content(header, findings);
    Checker { header, findings }.placement(map);
}

/// The rules that leave sizes and offsets aside.
pub(super) fn content(header: &Header, findings: &mut Findings) {
    let mut checker = Checker { header, findings };
    checker.values();
    for table in Table::BOTH {
        checker.tag_table(table);
    }
    checker.zoom_intervals();
}

pub(crate) fn unused_tags(
    header: &Header,
    is_used: impl Fn(Table, usize) -> bool,
    findings: &mut Findings,
) {
    let mut checker = Checker { header, findings };
    for table in Table::BOTH {
        for (id, entry) in table
            .of(header)
            .iter()
            .enumerate()
            .filter(|&(id, _)| !is_used(table, id))
        {
            checker.report(
                rules::TAG_UNUSED,
                Field::Tag(table, id),
                format!("no {table} has {}", quoted(entry)),
            );
        }
    }
}

impl Checker<'_> {
    fn report(&mut self, rule: &Rule, field: Field, message: impl Into<String>) {
        self.findings.push_with(rule, || {
            Finding::new(rule, field.offset(self.header), message).at(field.to_string())
        });
    }

    fn file_size(&mut self, len: u64) {
        let stated = self.header.file_size;
        if stated != len {
            let cause = if len < stated {
                "it was cut short"
            } else {
                "something was appended"
            };
            let message = format!(
                "the file has {} bytes, but its header says {}: {cause}",
                grouped(len),
                grouped(stated)
            );
            self.report(rules::FILE_SIZE, Field::FileSize, message);
        }
    }

    fn values(&mut self) {
        let header = self.header;
        if header.created_millis < EARLIEST_DATE {
            let message = format!(
                "the date is {} ms after 1970; readers take none before 2008",
                header.created_millis
            );
            self.report(rules::DATE, Field::Date, message);
        }
        if header.debug {
            let message = "the map has debug signatures, so apps that draw with VTM cannot read it. \
                           Build it without --debug-file for those";
            self.report(rules::DEBUG, Field::Flags, message);
        }
        if header.reserved_flags != 0 {
            self.report(rules::RESERVED_BITS, Field::Flags, "a reserved bit is set");
        }
        if let Some(position) = header
            .start_position
            .filter(|position| !position.is_on_globe())
        {
            self.report(
                rules::START,
                Field::StartPosition,
                format!("{position} is off the globe"),
            );
        }
        if let Some(zoom) = header.start_zoom.filter(|&zoom| zoom > ZOOM) {
            self.report(
                rules::START,
                Field::StartZoom,
                format!("the start zoom is {zoom}; readers take 0 to 22"),
            );
        }
        let texts = [&header.languages, &header.comment, &header.created_by];
        for (field, text) in [Field::Languages, Field::Comment, Field::CreatedBy]
            .into_iter()
            .zip(texts)
        {
            if text.as_deref() == Some("") {
                self.report(
                    rules::EMPTY_STRING,
                    field,
                    "the text is empty; leave the field out instead",
                );
            }
        }
    }

    fn tag_table(&mut self, table: Table) {
        let mut seen = HashSet::new();
        for (id, entry) in table.of(self.header).iter().enumerate() {
            let mut report = |rule, what| {
                self.report(
                    rule,
                    Field::Tag(table, id),
                    format!("{} {what}", quoted(entry)),
                )
            };
            if !seen.insert(entry) {
                report(rules::TAG_DUPLICATE, "is in the table already");
            }
            match entry.split_once('=') {
                None => report(rules::TAG_ENTRY, "is not of the form key=value"),
                Some((_, value)) if ValueType::of_value(value).is_some() => {}
                Some((_, value)) if value.starts_with('%') && value.chars().count() == 2 => {
                    report(
                        rules::TAG_WILDCARD,
                        "has a wildcard that readers do not know",
                    );
                }
                Some(_) => {}
            }
        }
        let typed = table
            .of(self.header)
            .iter()
            .position(|entry| ValueType::of_entry(entry).is_some());
        if let Some(id) = typed.filter(|_| self.header.version < 5) {
            let message = format!(
                "typed values came with version 5, but the file has version {}",
                self.header.version
            );
            self.report(rules::NEWER_FEATURE, Field::Tag(table, id), message);
        }
    }

    fn zoom_intervals(&mut self) {
        let header = self.header;
        for (number, sub_file) in header.sub_files.iter().enumerate() {
            let (interval, field) = (sub_file.interval, Field::SubFile(number));
            let (base, min, max) = (interval.base, interval.min, interval.max);
            if !interval.serves(base) {
                self.report(
                    rules::BASE_ZOOM,
                    field,
                    format!("the base zoom {base} is not among {min} to {max}"),
                );
            }
            if let Some(zoom) =
                (min..=max).find(|&zoom| header.sub_file_serving(zoom) != Some(number))
            {
                self.report(
                    rules::ZOOM_OVERLAP,
                    field,
                    format!("a later sub-file serves level {zoom} too"),
                );
            }
            let is_last = header
                .sub_files
                .iter()
                .all(|other| other.interval.max <= max);
            if !is_last && header.sub_file_serving(max + 1).is_none() {
                self.report(
                    rules::ZOOM_GAP,
                    field,
                    format!("no sub-file serves level {}, so it is blank", max + 1),
                );
            }
        }
    }

    /// The header's fields and the sub-files should fill the file, and no more.
    fn placement(&mut self, map: MapView<'_>) {
        let len = map.source.len();
        let mut spans: Vec<_> = self
            .header
            .sub_files
            .iter()
            .map(|sub_file| (sub_file.start, sub_file.end()))
            .collect();
        for (number, &(_, end)) in spans.iter().enumerate().filter(|&(_, &(_, end))| end > len) {
            let message = format!(
                "the sub-file ends {} bytes after the file does",
                grouped(end - len)
            );
            self.report(rules::SUB_FILE_RANGE, Field::SubFile(number), message);
        }
        spans.sort_unstable();
        let mut claimed = map.head.slack.start;
        for (start, end) in spans.into_iter().chain([(len, len)]) {
            if start.min(len) > claimed {
                let message = format!(
                    "{} bytes belong to nothing",
                    grouped(start.min(len) - claimed)
                );
                self.findings
                    .push(Finding::new(rules::UNCLAIMED, claimed, message));
            }
            claimed = claimed.max(end);
        }
    }
}

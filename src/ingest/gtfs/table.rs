//! One table of a feed, read a row at a time in any encoding.

use std::borrow::Cow;
use std::io::{Cursor, Read};
use std::path::PathBuf;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::archive::{Archive, read_failed};
use super::notes::{self, Notes};
use super::split::{Dialect, Row};
use super::value::{self, Syntax};
use crate::error::{Error, Place, Result};
use crate::ingest::text_file::marked_encoding;
use crate::limits::gtfs::{NAME_BYTES, ROW_BYTES, ROWS_ABOVE_HEADER};
use crate::notice::Topic;
use crate::progress::Progress;
use crate::text::{byte_size, grouped, quoted};

/// What GTFS ids stand for, by their UTF-8 bytes, so that a row's bytes can be looked up without decoding them.
pub(super) type Ids<T> = foldhash::HashMap<Box<[u8]>, T>;

pub(super) struct Tables<'a> {
    pub archive: Archive,
    pub encoding: Option<&'static Encoding>,
    pub notes: &'a Notes,
    pub progress: &'a dyn Progress,
}

impl Tables<'_> {
    /// `None` if the table is missing or has not even a header.
    pub fn optional(&mut self, name: &'static str) -> Result<Option<Table<'_>>> {
        let Some((bytes, path)) = self.archive.table(name)? else {
            return Ok(None);
        };
        let input = decoded(bytes, self.encoding).map_err(|cause| read_failed(&path, cause))?;
        let mut table = Table {
            name,
            path,
            notes: self.notes,
            progress: self.progress,
            input: Some(input),
            buffer: Vec::new(),
            start: 0,
            dialect: Dialect::of(b""),
            header: Vec::new(),
            row: Row::default(),
            line: 1,
        };
        table.fill()?;
        table.skip_to_header();
        table.dialect = Dialect::of(&table.buffer[table.start..]);
        if !table.advance()? {
            return Ok(None);
        }
        table.header = (0..table.row.fields.len())
            .map(|index| column_name(table.field(index)))
            .collect();
        table.dialect.width = table.header.len();
        Ok(Some(table))
    }

    pub fn required(&mut self, name: &'static str) -> Result<Table<'_>> {
        let path = self.archive.path().join(name);
        self.optional(name)?.ok_or_else(|| {
            Error::invalid(
                &path,
                Place::Whole,
                "the table is missing or empty",
                "Every GTFS feed needs it",
            )
        })
    }
}

/// The text as UTF-8 without a byte-order mark, or untouched if nothing says what it is.
fn decoded<'a>(
    mut bytes: Box<dyn Read + 'a>,
    named: Option<&'static Encoding>,
) -> std::io::Result<Box<dyn Read + 'a>> {
    let mut head = Vec::new();
    bytes.by_ref().take(4).read_to_end(&mut head)?;
    let (encoding, mark) = marked_encoding(&head).unwrap_or((named.unwrap_or(UTF_8), 0));
    let text = Cursor::new(head.split_off(mark)).chain(bytes);
    Ok(if encoding == UTF_8 {
        Box::new(text)
    } else {
        Box::new(
            DecodeReaderBytesBuilder::new()
                .encoding(Some(encoding))
                .build(text),
        )
    })
}

/// `Stop ID` is `stop_id`.
fn column_name(bytes: &[u8]) -> String {
    let name = String::from_utf8_lossy(bytes).to_lowercase();
    name.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\"".contains(c))
        .replace(' ', "_")
}

/// Whether a line has one of the columns of which every table has at least one.
fn is_header(line: &[u8]) -> bool {
    const KEYS: [&str; 9] = [
        "agency_timezone",
        "feed_publisher_name",
        "from_stop_id",
        "route_id",
        "service_id",
        "shape_id",
        "stop_id",
        "to_stop_id",
        "trip_id",
    ];
    let separator = Dialect::of(line).separator;
    let mut names = line.split(|&byte| byte == separator).map(column_name);
    names.any(|name| KEYS.contains(&name.as_str()))
}

/// A column that a table may or may not have. One that it lacks is blank in every row.
#[derive(Debug, Clone, Copy)]
pub(super) struct Column {
    name: &'static str,
    index: Option<usize>,
}

impl Column {
    pub fn exists(self) -> bool {
        self.index.is_some()
    }
}

/// Its accessors are about the row that [`advance`](Self::advance) went to.
pub(super) struct Table<'a> {
    name: &'static str,
    path: PathBuf,
    notes: &'a Notes,
    progress: &'a dyn Progress,
    /// `None` once it has ended.
    input: Option<Box<dyn Read + 'a>>,
    buffer: Vec<u8>,
    /// Where in the buffer the row starts.
    start: usize,
    dialect: Dialect,
    header: Vec<String>,
    row: Row,
    line: u64,
}

impl Table<'_> {
    /// Passes over what spreadsheets put above the header: a `sep=,` line, a title. A table without a header that
    /// can be told stays at its first line.
    fn skip_to_header(&mut self) {
        let mut start = 0;
        let mut filled_rows = 0;
        for line in 1..=ROWS_ABOVE_HEADER + 1 {
            let rest = &self.buffer[start..];
            let len = rest.iter().position(|byte| b"\r\n".contains(byte));
            let text = &rest[..len.unwrap_or(rest.len())];
            if is_header(text) {
                self.notes.add(
                    notes::ABOVE_HEADER,
                    self.name,
                    Some(1),
                    filled_rows,
                    String::new,
                );
                self.start = start;
                self.line = line;
                return;
            }

            let Some(len) = len else { return };
            start += len
                + if rest[len..].starts_with(b"\r\n") {
                    2
                } else {
                    1
                };
            filled_rows += u64::from(text.iter().any(u8::is_ascii_alphanumeric));
        }
    }

    pub fn column(&self, name: &'static str) -> Column {
        Column {
            name,
            index: self.header.iter().position(|found| found == name),
        }
    }

    pub fn required_column(&self, name: &'static str) -> Result<Column> {
        Some(self.column(name))
            .filter(|column| column.exists())
            .ok_or_else(|| {
                let cause = format!(
                    "there is no column {name} in the header {}",
                    quoted(&self.header.join(","))
                );
                self.error(cause, "The first line must name the columns as GTFS does")
            })
    }

    /// Goes to the next row that is not blank, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            self.start += std::mem::take(&mut self.row.len);
            self.line += std::mem::take(&mut self.row.lines);
            self.fill()?;
            let rest = &self.buffer[self.start..];
            if rest.is_empty() {
                return Ok(false);
            }
            self.dialect
                .split(&rest[..rest.len().min(ROW_BYTES)], &mut self.row);
            if self.row.len == ROW_BYTES {
                let cause = format!("the row is longer than {}", byte_size(ROW_BYTES as u64));
                return Err(self.error(cause, "Check that the file is a GTFS table"));
            }
            if self.has_value_from(0) {
                self.check_shape();
                return Ok(true);
            }
        }
    }

    /// Keeps the longest possible row ahead in the buffer, so that a row is never split across two reads.
    #[inline]
    fn fill(&mut self) -> Result<()> {
        if self.buffer.len() - self.start < ROW_BYTES {
            self.read_more()?;
        }
        Ok(())
    }

    fn read_more(&mut self) -> Result<()> {
        const CHUNK_BYTES: usize = 2 * ROW_BYTES;
        let Some(input) = &mut self.input else {
            return Ok(());
        };
        self.buffer.drain(..std::mem::take(&mut self.start));
        let read = input.take(CHUNK_BYTES as u64).read_to_end(&mut self.buffer);
        let read = read.map_err(|cause| read_failed(&self.path, cause))?;
        self.progress.advance(read as u64);
        if read < CHUNK_BYTES {
            self.input = None;
        }
        Ok(())
    }

    #[inline]
    fn has_value_from(&self, first: usize) -> bool {
        (first..self.row.fields.len()).any(|index| !self.field(index).is_empty())
    }

    fn check_shape(&self) {
        if self.row.has_stray_quote {
            self.note(notes::STRAY_QUOTE);
        }
        if self.row.lines > 1 {
            self.note(notes::MANY_LINES);
        }
        if self.row.fields.len() < self.header.len() {
            self.note(notes::SHORT_ROW);
        } else if !self.header.is_empty() && self.has_value_from(self.header.len()) {
            self.note(notes::LONG_ROW);
        }
    }

    /// Without the spaces and control characters that exports pad with.
    #[inline]
    fn field(&self, index: usize) -> &[u8] {
        let Some(field) = self.row.fields.get(index) else {
            return b"";
        };
        let mut bytes = &self.buffer[self.start + field.bytes.start..self.start + field.bytes.end];
        while let [0 | b'\t'..=b'\r' | 0x1a | b' ', rest @ ..]
        | [rest @ .., 0 | b'\t'..=b'\r' | 0x1a | b' '] = bytes
        {
            bytes = rest;
        }
        bytes
    }

    /// The value as it is in the file, trimmed.
    #[inline]
    pub fn bytes(&self, column: Column) -> &[u8] {
        column.index.map_or(b"", |index| self.field(index))
    }

    #[inline]
    pub fn is_blank(&self, column: Column) -> bool {
        self.bytes(column).is_empty()
    }

    pub fn text(&self, column: Column) -> Cow<'_, str> {
        let bytes = self.bytes(column);
        let text = str::from_utf8(bytes)
            .map(|text| Cow::Borrowed(text.trim()))
            .unwrap_or_else(|_| {
                let parts = bytes.utf8_chunks().flat_map(|chunk| {
                    [
                        Cow::Borrowed(chunk.valid()),
                        WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
                    ]
                });
                let text = parts.collect::<String>().trim().to_owned();
                self.note_with(notes::NOT_UTF8, || quoted(&text));
                Cow::Owned(text)
            });
        if !text.is_ascii() && text.contains(char::REPLACEMENT_CHARACTER) {
            self.note_with(notes::UNDECODABLE, || quoted(&text));
        }
        let field = column.index.and_then(|index| self.row.fields.get(index));
        if field.is_some_and(|field| field.is_escaped) {
            Cow::Owned(text.replace("\"\"", "\""))
        } else {
            text
        }
    }

    /// Text that goes into a binary file.
    pub fn name(&self, column: Column) -> Result<String> {
        let text = self.text(column);
        if text.len() > NAME_BYTES {
            let cause = format!(
                "{} is longer than {} bytes",
                column.name,
                grouped(NAME_BYTES as u64)
            );
            return Err(self.error(cause, "Shorten it"));
        }
        Ok(text.into_owned())
    }

    #[inline]
    pub fn find<'i, T>(&self, column: Column, ids: &'i Ids<T>) -> Option<&'i T> {
        ids.get(self.bytes(column))
            .or_else(|| ids.get(self.text(column).as_bytes()))
    }

    /// `None` if it is blank.
    #[inline]
    pub fn optional<T>(&self, column: Column, syntax: Syntax<T>) -> Result<Option<T>> {
        if self.is_blank(column) {
            Ok(None)
        } else {
            self.value(column, syntax).map(Some)
        }
    }

    #[inline]
    pub fn value<T>(&self, column: Column, syntax: Syntax<T>) -> Result<T> {
        (syntax.parse)(self.bytes(column)).ok_or_else(|| self.misspelt(column, syntax.expected))
    }

    /// A value that the conversion can do without. One that cannot be read is counted, and taken as blank.
    #[inline]
    pub fn lenient<T>(&self, column: Column, parse: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
        let bytes = self.bytes(column);
        if bytes.is_empty() {
            return None;
        }
        let value = parse(bytes);
        if value.is_none() {
            self.note_value(notes::BAD_VALUE, column);
        }
        value
    }

    /// As [`lenient`](Self::lenient). Spreadsheets that write a decimal comma separate values by something else.
    #[inline]
    pub fn decimal(&self, column: Column) -> Option<f64> {
        if self.dialect.separator == b',' {
            self.lenient(column, value::decimal)
        } else {
            self.lenient(column, value::decimal_with_point_or_comma)
        }
    }

    #[cold]
    fn misspelt(&self, column: Column, expected: &str) -> Error {
        let found = if self.is_blank(column) {
            "blank".into()
        } else {
            quoted(&self.text(column))
        };
        self.error(
            format!("{} is {found}", column.name),
            &format!("Write {expected}"),
        )
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn error(&self, cause: String, remedy: &str) -> Error {
        Error::invalid(&self.path, Place::Line(self.line), cause, remedy)
    }

    pub fn note(&self, topic: &'static Topic) {
        self.note_with(topic, String::new);
    }

    /// With the value in `column` as the example.
    pub fn note_value(&self, topic: &'static Topic, column: Column) {
        self.note_with(topic, || {
            format!("{} {}", column.name, quoted(&self.text(column)))
        });
    }

    fn note_with(&self, topic: &'static Topic, example: impl FnOnce() -> String) {
        self.note_at(topic, self.line, example);
    }

    pub fn note_at(&self, topic: &'static Topic, line: u64, example: impl FnOnce() -> String) {
        self.notes.add(topic, self.name, Some(line), 1, example);
    }

    /// Counts an error in a row that the conversion can do without.
    pub fn note_error(&self, error: &Error) {
        if let Error::Invalid(fault) = error {
            self.note_with(notes::BAD_ROW, || fault.cause.clone());
        }
    }
}

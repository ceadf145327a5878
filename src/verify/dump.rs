//! The frame of a dump: JSON Lines, of which the first names the format and the dump's version.

use std::io::{self, BufRead, BufWriter, Read, Write};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Format;
use crate::error::{Error, Place, Result};
use crate::finding::Findings;
use crate::geometry::BoundingBox;
use crate::limits::DUMP_LINE_BYTES;
use crate::text::byte_size;

const DUMP_VERSION: u32 = 1;

/// The shape of a dump.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DumpFormat {
    /// Lossless JSON Lines, which [`pack`](super::pack) turns back.
    #[default]
    Json,
    /// One GeoJSON feature collection.
    GeoJson,
    /// The journeys of a HAFAS reply, with every reference resolved.
    Journeys,
}

/// What [`dump`](super::dump) writes.
#[derive(Debug, Clone, Default)]
pub struct DumpOptions {
    pub(crate) format: DumpFormat,
    pub(crate) bbox: Option<BoundingBox>,
    pub(crate) zoom: Option<u8>,
}

impl DumpOptions {
    /// A dump of everything, in this shape.
    pub fn new(format: DumpFormat) -> Self {
        DumpOptions { format, ..Self::default() }
    }

    /// Limits the GeoJSON of a map to the objects that touch this box.
    #[must_use]
    pub fn bbox(self, bbox: BoundingBox) -> Self {
        DumpOptions { bbox: Some(bbox), ..self }
    }

    /// Limits the GeoJSON of a map to what shows at this zoom level. The default is the highest level.
    #[must_use]
    pub fn zoom(self, zoom: u8) -> Self {
        DumpOptions { zoom: Some(zoom), ..self }
    }

    pub(crate) fn is_filtered(&self) -> bool {
        self.bbox.is_some() || self.zoom.is_some()
    }
}

/// The first line of a dump.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Preamble {
    /// The version of the dump's own layout.
    mapwright_dump: u32,
    format: Format,
}

pub(super) struct DumpWriter<'a> {
    out: BufWriter<&'a mut dyn Write>,
    features: u64,
}

impl<'a> DumpWriter<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        DumpWriter { out: BufWriter::with_capacity(1 << 16, out), features: 0 }
    }

    /// Starts a lossless dump.
    pub fn preamble(&mut self, format: Format) -> Result<()> {
        self.line(&Preamble { mapwright_dump: DUMP_VERSION, format })
    }

    pub fn line(&mut self, value: &impl Serialize) -> Result<()> {
        self.compact(value)?;
        self.text("\n")
    }

    /// Writes one indented JSON document.
    pub fn document(&mut self, value: &impl Serialize) -> Result<()> {
        let text = serde_json::to_string_pretty(value).map_err(|error| write_failed(error.into()))?;
        write_escaped(&mut self.out, &text).map_err(write_failed)?;
        self.text("\n")
    }

    /// Writes a GeoJSON feature collection around the calls to [`feature`](Self::feature) that `body` makes.
    pub fn feature_collection(&mut self, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.text("{\"type\":\"FeatureCollection\",\"features\":[")?;
        body(self)?;
        self.text("\n]}\n")
    }

    pub fn feature(&mut self, geometry: &impl Serialize, properties: &impl Serialize) -> Result<()> {
        #[derive(Serialize)]
        #[serde(tag = "type")]
        struct Feature<G, P> {
            geometry: G,
            properties: P,
        }
        self.text(if self.features == 0 { "\n" } else { ",\n" })?;
        self.features += 1;
        self.compact(&Feature { geometry, properties })
    }

    fn compact(&mut self, value: &impl Serialize) -> Result<()> {
        let mut serializer = serde_json::Serializer::with_formatter(&mut self.out, Escaping);
        value.serialize(&mut serializer).map_err(|error| write_failed(error.into()))
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.out.write_all(text.as_bytes()).map_err(write_failed)
    }

    pub fn finish(mut self) -> Result<()> {
        self.out.flush().map_err(write_failed)
    }
}

/// Compact JSON that is safe to show in a terminal.
struct Escaping;

impl serde_json::ser::Formatter for Escaping {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        write_escaped(out, fragment)
    }
}

/// Escapes the controls that JSON lets through. They can only occur inside a string.
fn write_escaped<W: Write + ?Sized>(out: &mut W, json: &str) -> io::Result<()> {
    let is_control = |c: char| matches!(c, '\u{7f}'..='\u{9f}' | '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut written = 0;
    for (at, control) in json.char_indices().filter(|&(_, c)| is_control(c)) {
        write!(out, "{}\\u{:04x}", &json[written..at], u32::from(control))?;
        written = at + control.len_utf8();
    }
    out.write_all(&json.as_bytes()[written..])
}

fn write_failed(cause: io::Error) -> Error {
    Error::io("write", Path::new("the dump"))(cause)
}

pub(super) struct DumpReader<'a> {
    input: &'a mut dyn BufRead,
    name: &'a Path,
    line: u64,
    buffer: Vec<u8>,
}

impl<'a> DumpReader<'a> {
    /// Reads the preamble.
    pub fn open(input: &'a mut dyn BufRead, name: &'a Path) -> Result<(Format, Self)> {
        let head = input.fill_buf().map_err(Error::io("read", name))?;
        if head.starts_with(b"\xff\xfe") || head.starts_with(b"\xfe\xff") {
            return Err(Error::invalid(name, Place::Line(1), "the dump is UTF-16", "Save it as UTF-8"));
        }
        let mut reader = DumpReader { input, name, line: 0, buffer: Vec::new() };
        let preamble = match reader.next::<Preamble>() {
            Ok(Some(preamble)) => preamble,
            Err(error @ Error::Io { .. }) => return Err(error),
            _ => {
                return Err(reader.error("this is not a lossless dump", "Make one with `mapwright dump --format json`"));
            }
        };
        if preamble.mapwright_dump != DUMP_VERSION {
            let cause = format!("the dump has version {}, and only {DUMP_VERSION} is known", preamble.mapwright_dump);
            return Err(reader.error(cause, "Upgrade mapwright"));
        }
        Ok((preamble.format, reader))
    }

    /// The next line that is not blank.
    pub fn next<T: DeserializeOwned>(&mut self) -> Result<Option<T>> {
        loop {
            self.buffer.clear();
            let mut limited = self.input.take(DUMP_LINE_BYTES);
            if limited.read_until(b'\n', &mut self.buffer).map_err(Error::io("read", self.name))? == 0 {
                return Ok(None);
            }
            self.line += 1;
            if self.buffer.len() as u64 == DUMP_LINE_BYTES {
                let cause = format!("the line is longer than {}", byte_size(DUMP_LINE_BYTES));
                return Err(self.error(cause, "Keep one record on each line"));
            }
            let text = self.buffer.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&self.buffer);
            if text.trim_ascii().is_empty() {
                continue;
            }
            return serde_json::from_slice(text).map(Some).map_err(|error| {
                let message = error.to_string();
                let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
                self.error(cause, "Correct the line; schemas/ describes each kind of record")
            });
        }
    }

    /// An error about the line that was read last.
    pub fn error(&self, cause: impl Into<String>, remedy: &str) -> Error {
        Error::invalid(self.name, Place::Line(self.line.max(1)), cause, remedy)
    }

    /// Refuses the dump if the file packed from it has an error among its `findings`.
    pub fn require_valid(&self, findings: &Findings) -> Result<()> {
        findings.first_error().map_or(Ok(()), |finding| {
            let cause = format!("the packed file would be invalid: {finding}");
            Err(Error::invalid(self.name, Place::Whole, cause, "Correct the dump"))
        })
    }
}

#[test]
fn controls_are_escaped_and_read_back() {
    let (text, mut bytes) = ("é\u{1b}\u{9b}2J\u{202e}x\u{2066}", Vec::new());
    let mut writer = DumpWriter::new(&mut bytes);
    writer.line(&text).and_then(|()| writer.document(&text)).and_then(|()| writer.finish()).unwrap();
    let escaped = r#""é\u001b\u009b2J\u202ex\u2066""#;
    assert_eq!(String::from_utf8(bytes).unwrap(), format!("{escaped}\n{escaped}\n"));
    assert_eq!(serde_json::from_str::<String>(escaped).unwrap(), text);
}

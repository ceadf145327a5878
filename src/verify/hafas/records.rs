//! The lossless dump: one line for the header, and one for each record of a table and each journey.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Place, Result};
use crate::finding::Findings;
use crate::format::hafas::charset::{Charset, Decoded};
use crate::format::hafas::model::{Header, Journey, ServiceDays, Station, Stored, StringId, size};
use crate::format::hafas::{check, write};
use crate::limits::hafas::PAYLOAD_BYTES;
use crate::text::quoted;
use crate::verify::{DumpReader, DumpWriter, Format};

/// A line of the dump of a HAFAS reply. `index` is the number by which other records refer to this one.
#[derive(PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Record {
    /// The reply was laid out irregularly, so packing would give other bytes. `pack` refuses this line.
    Inexact,
    Header(Header),
    String {
        index: usize,
        value: Text,
    },
    ServiceDays {
        index: usize,
        value: ServiceDays,
    },
    Station {
        index: usize,
        value: Station,
    },
    Comments {
        index: usize,
        value: Vec<StringId>,
    },
    Attributes {
        index: usize,
        value: Vec<(StringId, StringId)>,
    },
    Journey(Journey),
    /// The last line, which shows that the dump was not cut short.
    End,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(super) enum Text {
    /// Stored in the declared encoding.
    #[serde(rename = "text")]
    Declared(String),
    /// Stored as UTF-8, whatever is declared.
    Utf8(String),
    /// Stored as it is.
    Bytes(Vec<u8>),
}

impl Text {
    fn new(bytes: &[u8], charset: Charset) -> Self {
        match charset.decode(bytes) {
            Decoded::Declared(text) if charset.encode(&text).as_deref() == Some(bytes) => Text::Declared(text.into()),
            Decoded::StrayUtf8(text) => Text::Utf8(text.into()),
            _ => Text::Bytes(bytes.into()),
        }
    }

    /// The bytes, with declared text still in UTF-8.
    fn bytes(&self) -> &[u8] {
        match self {
            Text::Declared(text) | Text::Utf8(text) => text.as_bytes(),
            Text::Bytes(bytes) => bytes,
        }
    }
}

fn records(stored: &Stored) -> impl Iterator<Item = Record> {
    fn indexed<T: Clone>(table: &[T], record: impl Fn(usize, T) -> Record) -> impl Iterator<Item = Record> {
        table.iter().cloned().enumerate().map(move |(index, value)| record(index, value))
    }
    let charset = Charset::of(stored);
    std::iter::once(Record::Header(stored.header.clone()))
        .chain(indexed(&stored.strings, move |index, bytes| Record::String {
            index,
            value: Text::new(&bytes, charset),
        }))
        .chain(indexed(&stored.service_days, |index, value| Record::ServiceDays { index, value }))
        .chain(indexed(&stored.stations, |index, value| Record::Station { index, value }))
        .chain(indexed(&stored.comments, |index, value| Record::Comments { index, value }))
        .chain(indexed(&stored.attributes, |index, value| Record::Attributes { index, value }))
        .chain(stored.journeys.iter().cloned().map(Record::Journey))
        .chain([Record::End])
}

pub(super) fn write(reply: &check::Inspected<'_>, out: &mut DumpWriter<'_>) -> Result<()> {
    out.preamble(Format::Hafas)?;
    if reply.difference.is_some() {
        out.line(&Record::Inexact)?;
    }
    records(&reply.stored).try_for_each(|record| out.line(&record))
}

/// The valid file that holds all that the dump says.
pub(super) fn pack(dump: &mut DumpReader<'_>) -> Result<Vec<u8>> {
    let stored = read(dump)?;
    let file = write::file(&stored).map_err(|cause| fault(dump, cause.0, "Correct the dump"))?;
    let mut findings = Findings::default();
    let packed = check::inspect(&file, &mut findings).map_err(|fault| findings.push(fault));
    dump.require_valid(&findings)?;
    if let Ok(packed) = packed {
        let mut kept = records(&packed.stored);
        if let Some(lost) = records(&stored).find(|record| kept.next().as_ref() != Some(record)) {
            let start = quoted(&serde_json::to_string(&lost).unwrap_or_default());
            let cause = format!("the file has no place for some value of the record {start}");
            return Err(fault(dump, cause, "Make it agree with the versions and the layout in the header"));
        }
    }
    Ok(file)
}

/// An error about the dump as a whole.
fn fault(dump: &DumpReader<'_>, cause: String, remedy: &str) -> Error {
    let mut error = dump.error(cause, remedy);
    if let Error::Invalid(fault) = &mut error {
        fault.place = Place::Whole;
    }
    error
}

fn read(dump: &mut DumpReader<'_>) -> Result<Stored> {
    let header = match dump.next()? {
        Some(Record::Header(header)) => header,
        Some(Record::Inexact) => {
            let cause = "the dumped reply was laid out irregularly, so packing would give it other bytes";
            return Err(dump.error(cause, "Delete this line to pack the same content in the usual layout"));
        }
        _ => return Err(dump.error("the header record is missing", "Put it after the first line")),
    };
    let mut stored = Stored::new(header);
    let mut texts = Vec::new();
    let mut least_bytes = 0;
    loop {
        let Some(record) = dump.next::<Record>()? else {
            return Err(dump.error("the dump stops before its \"end\" line", "Dump the reply again"));
        };
        least_bytes += record.least_bytes();
        if least_bytes > PAYLOAD_BYTES {
            let cause = format!("the reply would have more than {} MiB", PAYLOAD_BYTES >> 20);
            return Err(dump.error(cause, "Put fewer records in one reply"));
        }
        match record {
            Record::Inexact | Record::Header(_) => {
                return Err(dump.error("a second reply starts here", "Keep one reply in each dump"));
            }
            Record::String { index, value } => append(dump, &mut texts, index, value)?,
            Record::ServiceDays { index, value } => append(dump, &mut stored.service_days, index, value)?,
            Record::Station { index, value } => append(dump, &mut stored.stations, index, value)?,
            Record::Comments { index, value } => append(dump, &mut stored.comments, index, value)?,
            Record::Attributes { index, value } => append(dump, &mut stored.attributes, index, value)?,
            Record::Journey(journey) => stored.journeys.push(journey),
            Record::End => break,
        }
    }
    if dump.next::<Record>()?.is_some() {
        return Err(dump.error("a record follows the \"end\" line", "Move it above that line"));
    }
    stored.strings = texts.iter().map(|text| text.bytes().to_vec()).collect();
    encode_strings(dump, &texts, &mut stored)?;
    Ok(stored)
}

/// Comes last, because the name of the encoding is itself one of the strings.
fn encode_strings(dump: &DumpReader<'_>, texts: &[Text], stored: &mut Stored) -> Result<()> {
    let charset = Charset::of(stored);
    for (index, (text, bytes)) in texts.iter().zip(&mut stored.strings).enumerate() {
        if let Text::Declared(text) = text {
            let cause = || format!("the reply's encoding cannot hold string {index}, {}", quoted(text));
            let remedy = "Change the string that names the encoding to utf-8";
            *bytes = charset.encode(text).ok_or_else(|| fault(dump, cause(), remedy))?.into_owned();
        }
    }
    Ok(())
}

fn append<T>(dump: &DumpReader<'_>, table: &mut Vec<T>, index: usize, value: T) -> Result<()> {
    if index != table.len() || index > usize::from(u16::MAX) {
        let cause = format!("the record has index {index}, but {} of its kind come before it", table.len());
        return Err(dump.error(cause, "Number the records of each kind from 0 to at most 65535, without gaps"));
    }
    table.push(value);
    Ok(())
}

impl Record {
    /// A lower bound on what the record adds to the payload, which keeps an endless dump out of memory.
    fn least_bytes(&self) -> usize {
        match self {
            Record::Inexact | Record::Header(_) | Record::End => 0,
            // A character of up to four bytes can shrink to one.
            Record::String { value, .. } => 1 + value.bytes().len() / 4,
            Record::ServiceDays { value, .. } => 1 + value.bitmap.len(),
            Record::Station { .. } => size::STATION,
            Record::Comments { value, .. } => 2 + 2 * value.len(),
            Record::Attributes { value, .. } => size::ATTRIBUTE * (1 + value.len()),
            Record::Journey(journey) => {
                let stops: usize = journey.parts.iter().map(|part| part.stops.records().len()).sum();
                let sets = journey.fare_groups.iter().flat_map(|group| &group.sets);
                let fare_records = journey.fare_groups.len() + sets.map(|set| 1 + set.fares.len()).sum::<usize>();
                size::JOURNEY
                    + size::PART * journey.parts.len()
                    + size::STOP * stops
                    + size::DISRUPTION_V0 * journey.disruptions.len()
                    + size::FARE_LEVEL * fare_records
            }
        }
    }
}

//! Finds the tables of a feed in a zip file or a folder, in any letter case and inside a wrapping folder.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use nom::bytes::complete::{tag, take};
use nom::number::complete::{le_u16, le_u32};
use zip::ZipArchive;
use zip::result::ZipError;

use super::batch::{Batch, Splitter, read_failed};
use super::read_ahead::ReadAhead;
use super::{PATHWAYS, SHAPES, STOP_TIMES};
use crate::error::{Error, Place, Result};
use crate::format::recognise::{FileKind, advise};
use crate::format::wire::Parsed;
use crate::limits::gtfs::{TABLE_BYTES, ZIP_RATIO, ZIP_RATIO_FREE_BYTES};
use crate::store::source::{Source, SourceReader};
use crate::text::{byte_size, quoted};

type Zip = ZipArchive<BufReader<SourceReader<'static>>>;

/// Below this size, a thread costs more than it saves.
const READ_AHEAD_BYTES: u64 = 1 << 20;

pub(super) struct Archive {
    path: PathBuf,
    zip: Option<(Zip, Source<'static>)>,
    tables: BTreeMap<&'static str, Entry>,
    /// Files such as `transfers.csv` or `transfers.txt.txt`, as spreadsheets and Windows save a table that is missing.
    pub misnamed: Vec<String>,
}

struct Entry {
    /// From the root of the zip file or folder, with `/` between its parts.
    name: String,
    /// Its number in the zip file.
    index: usize,
    bytes: u64,
    packed_bytes: u64,
    /// 0 in a folder.
    crc: u32,
    modified: Option<Timestamp>,
    /// For a table in a folder.
    source: Option<Source<'static>>,
}

impl Entry {
    /// Its folder, and its name in lower case.
    fn parts(&self) -> (&str, String) {
        let (folder, name) = self.name.rsplit_once('/').unwrap_or(("", &self.name));
        (folder, name.to_ascii_lowercase())
    }
}

impl Archive {
    pub fn open(path: &Path, wanted: &[&'static str]) -> Result<Self> {
        const TAKEN: [FileKind; 2] = [FileKind::GtfsFeed, FileKind::Zip];

        Self::list(path, wanted)
            .map_err(|error| advise(error, FileKind::at(path), &TAKEN, "a GTFS feed"))
    }

    fn list(path: &Path, wanted: &[&'static str]) -> Result<Self> {
        let (zip, entries) = if path.is_dir() {
            (None, folder_entries(path)?)
        } else {
            let source = Source::open(path)?;
            let zip = open_zip(&source)?;
            let mut entries = zip_entries(&zip).map_err(|error| zip_failed(path, error))?;
            if zip.has_duplicate_names() {
                entries.extend(shadowed_entries(&zip, &source)?);
            }
            (Some((zip, source)), entries)
        };
        let home = home_of_feed(path, &entries)?;
        let misnamed = misnamed(&entries, &home, wanted);
        let mut tables = BTreeMap::<_, Entry>::new();
        for mut entry in entries {
            let (folder, name) = entry.parts();
            let Some(&table) = wanted
                .iter()
                .find(|&&table| table == name && folder == home)
            else {
                continue;
            };
            if zip.is_none() {
                entry.source = Some(Source::open(&path.join(&entry.name))?);
            }
            check_size(path, &entry)?;
            match tables.get(table) {
                None => drop(tables.insert(table, entry)),
                Some(first) if zip.is_some() && first.crc == entry.crc => {}
                Some(_) => {
                    let cause = format!("the feed has {table} twice, with different content");
                    let remedy = "Unpack it, keep the right one, and name the folder";
                    return Err(Error::invalid(path, Place::Whole, cause, remedy));
                }
            }
        }
        Ok(Archive {
            path: path.to_owned(),
            zip,
            tables,
            misnamed,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Of all wanted tables, unpacked.
    pub fn bytes(&self) -> u64 {
        self.tables.values().map(|entry| entry.bytes).sum()
    }

    pub fn modified(&self) -> Option<Timestamp> {
        self.tables
            .values()
            .filter_map(|entry| entry.modified)
            .max()
    }

    /// Changes when the content of a zipped feed does. `None` for a folder.
    pub fn fingerprint(&self) -> Option<u32> {
        let mut sum = flate2::Crc::new();
        // These are the tables that are read whatever the options are.
        for (_, entry) in self
            .tables
            .iter()
            .filter(|(name, _)| ![SHAPES, PATHWAYS].contains(name))
        {
            sum.update(&entry.crc.to_le_bytes());
        }
        self.zip.is_some().then(|| sum.sum())
    }

    /// The rows of a table, and its path for messages. `encoding` is that of a text without a byte-order mark.
    pub fn table(
        &mut self,
        table: &str,
        encoding: Option<&'static Encoding>,
    ) -> Result<Option<(Batches<'_>, PathBuf)>> {
        let Some(entry) = self.tables.get(table) else {
            return Ok(None);
        };
        let path = self.path.join(entry.name.trim_start_matches('/'));
        let location = Location {
            path: path.clone(),
            file: entry.source.clone(),
            index: entry.index,
            encoding,
        };
        if entry.bytes <= READ_AHEAD_BYTES {
            let splitter = location.open(self.zip.as_mut().map(|(zip, _)| zip))?;
            return Ok(Some((Box::new(splitter), path)));
        }

        // An entry borrows its archive, so the thread needs one of its own.
        let mut zip = self
            .zip
            .as_ref()
            .map(|(_, source)| open_zip(source))
            .transpose()?;
        let batches = ReadAhead::spawn(move |send| {
            for batch in location.open(zip.as_mut())? {
                if !send(batch) {
                    break;
                }
            }
            Ok(())
        });
        let batches = batches.map_err(Error::io("start a thread to read", &path))?;
        Ok(Some((Box::new(batches), path)))
    }
}

pub(super) type Batches<'a> = Box<dyn Iterator<Item = Result<Batch>> + 'a>;

/// What it takes to open one table, on any thread.
struct Location {
    path: PathBuf,
    /// In a folder.
    file: Option<Source<'static>>,
    /// In a zip file.
    index: usize,
    encoding: Option<&'static Encoding>,
}

impl Location {
    fn open<'z>(&self, zip: Option<&'z mut Zip>) -> Result<Splitter<'z>> {
        let bytes: Box<dyn Read> = match (&self.file, zip) {
            (Some(file), _) => Box::new(file.reader()),
            // It fails if the entry outgrows the size that it declares, or its CRC is wrong.
            (None, Some(zip)) => Box::new(
                zip.by_index(self.index)
                    .map_err(|error| zip_failed(&self.path, error))?,
            ),
            (None, None) => Box::new(io::empty()),
        };
        Splitter::new(&self.path, bytes, self.encoding)
    }
}

fn zip_failed(path: &Path, error: ZipError) -> Error {
    match error {
        ZipError::Io(cause) => read_failed(path, cause),
        ZipError::InvalidArchive(_) => read_failed(path, io::Error::other(error)),
        _ => Error::invalid(
            path,
            Place::Whole,
            error.to_string(),
            "Unpack it with another tool, and name the folder",
        ),
    }
}

fn open_zip(source: &Source<'static>) -> Result<Zip> {
    let path = source.path();
    let head = source.read(0, 2)?;
    ZipArchive::new(BufReader::with_capacity(1 << 16, source.reader())).map_err(
        |error| match &*head {
            b"PK" => zip_failed(path, error),
            _ => Error::invalid(
                path,
                Place::Whole,
                "this is not a zip file",
                "Name a zipped GTFS feed, or its folder",
            ),
        },
    )
}

fn zip_entries(zip: &Zip) -> Result<Vec<Entry>, ZipError> {
    let entry = |(index, name): (usize, &[u8])| {
        let data = zip.by_index_data(index)?;
        // A zip file does not say its time zone.
        let modified = data.last_modified().and_then(|at| {
            let [month, day, hour, minute, second] =
                [at.month(), at.day(), at.hour(), at.minute(), at.second()].map(u8::cast_signed);
            let civil =
                DateTime::new(at.year().cast_signed(), month, day, hour, minute, second, 0).ok()?;
            TimeZone::UTC.to_timestamp(civil).ok()
        });
        let name = String::from_utf8_lossy(name).replace('\\', "/");
        let packed_bytes = data.compressed_size().min(zip.central_directory_start());
        Ok(Entry {
            name,
            index,
            bytes: data.size(),
            packed_bytes,
            crc: data.crc32(),
            modified,
            source: None,
        })
    };
    zip.file_names_raw().enumerate().map(entry).collect()
}

/// The entries that a later one of the same name and other content hides. The zip crate does not list them.
fn shadowed_entries(zip: &Zip, source: &Source<'_>) -> Result<Vec<Entry>> {
    let directory = source.read(zip.central_directory_start(), source.len())?;
    let mut rest = &directory[..];
    let mut shadowed = Vec::new();
    while let Ok((after, (name, crc))) = directory_entry(rest) {
        rest = after;
        let Some(index) = zip.index_for_name_raw(name) else {
            continue;
        };
        if zip
            .by_index_data(index)
            .is_ok_and(|shown| shown.crc32() != crc)
        {
            shadowed.push(Entry {
                name: String::from_utf8_lossy(name).replace('\\', "/"),
                index,
                bytes: 0,
                packed_bytes: 0,
                crc,
                modified: None,
                source: None,
            });
        }
    }
    Ok(shadowed)
}

/// The name and the CRC in a central directory header (APPNOTE 4.3.12).
fn directory_entry(input: &[u8]) -> Parsed<'_, (&[u8], u32)> {
    let (input, _) = tag(&b"PK\x01\x02"[..])(input)?;
    let (input, _versions_flags_method_and_time) = take(12usize)(input)?;
    let (input, crc) = le_u32(input)?;
    let (input, _sizes) = take(8usize)(input)?;
    let (input, name_len) = le_u16(input)?;
    let (input, extra_len) = le_u16(input)?;
    let (input, comment_len) = le_u16(input)?;
    let (input, _disk_attributes_and_offset) = take(12usize)(input)?;
    let (input, name) = take(name_len)(input)?;
    let (input, _) = take(usize::from(extra_len) + usize::from(comment_len))(input)?;
    Ok((input, (name, crc)))
}

/// The files of a folder and, unless the feed is among them, of the folders in it.
fn folder_entries(root: &Path) -> Result<Vec<Entry>> {
    let names_in = |folder: &Path| -> io::Result<Vec<String>> {
        let mut names: Vec<_> = fs::read_dir(folder)?
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
            .collect();
        names.sort();
        Ok(names)
    };
    let mut names = names_in(root).map_err(Error::io("read", root))?;
    if !names
        .iter()
        .any(|name| name.eq_ignore_ascii_case(STOP_TIMES))
    {
        for folder in names.clone() {
            names.extend(
                names_in(&root.join(&folder))
                    .into_iter()
                    .flatten()
                    .map(|name| format!("{folder}/{name}")),
            );
        }
    }
    // What is not a file stays in the list, so that a table that cannot be opened is an error, not a missing table.
    let entry = |name: String| {
        let file = fs::metadata(root.join(&name)).ok();
        let modified = file
            .as_ref()
            .and_then(|file| Timestamp::try_from(file.modified().ok()?).ok());
        let bytes = file.map_or(0, |file| file.len());
        Entry {
            name,
            index: 0,
            bytes,
            packed_bytes: bytes,
            crc: 0,
            modified,
            source: None,
        }
    };
    Ok(names.into_iter().map(entry).collect())
}

/// The outermost folder that has a stop_times.txt.
fn home_of_feed(path: &Path, entries: &[Entry]) -> Result<String> {
    let depth = |folder: &str| folder.split('/').filter(|part| !part.is_empty()).count();
    let parts = || {
        entries
            .iter()
            .map(Entry::parts)
            .filter(|(folder, _)| !folder.contains("__MACOSX"))
    };
    let mut homes: Vec<_> = parts()
        .filter(|(_, name)| name == STOP_TIMES)
        .map(|(home, _)| (depth(home), home))
        .collect();
    homes.sort_unstable();
    homes.dedup();
    let (cause, remedy) = match homes[..] {
        [(depth, first), (same, second), ..] if depth == same => (
            format!(
                "it holds several feeds, in {} and {}",
                quoted(first),
                quoted(second)
            ),
            "Convert them one at a time",
        ),
        [(_, home), ..] => return Ok(home.to_owned()),
        [] => match entries
            .iter()
            .find(|entry| entry.parts().1.ends_with(".zip"))
        {
            Some(inner) => {
                let cause = format!(
                    "there is no {STOP_TIMES}, but a zip file {}",
                    quoted(&inner.name)
                );
                (cause, "Name the zip file of one feed")
            }
            None => (
                format!("there is no {STOP_TIMES}"),
                "Name a zipped GTFS feed, or its folder",
            ),
        },
    };
    Err(Error::invalid(path, Place::Whole, cause, remedy))
}

fn misnamed(entries: &[Entry], home: &str, wanted: &[&str]) -> Vec<String> {
    let at_home = entries
        .iter()
        .map(Entry::parts)
        .filter(|(folder, _)| *folder == home);
    let names = Vec::from_iter(at_home.map(|(_, name)| name));
    let missing = wanted
        .iter()
        .filter(|table| !names.iter().any(|name| name == *table));
    let namesake = |table: &&str| {
        let stem = table.strip_suffix("txt")?;
        names.iter().find(|name| name.starts_with(stem)).cloned()
    };
    missing.filter_map(namesake).collect()
}

fn check_size(path: &Path, entry: &Entry) -> Result<()> {
    let (name, size) = (quoted(&entry.name), byte_size(entry.bytes));
    let (cause, remedy) =
        if entry.bytes > ZIP_RATIO_FREE_BYTES && entry.bytes / ZIP_RATIO > entry.packed_bytes {
            let cause = format!(
                "{name} unpacks to {size}, over the limit of {ZIP_RATIO} times its packed size"
            );
            (
                cause,
                "If this is not a zip bomb, unpack it and name the folder",
            )
        } else if entry.bytes > TABLE_BYTES {
            (
                format!(
                    "{name} has {size}, over the limit of {}",
                    byte_size(TABLE_BYTES)
                ),
                "Split the feed",
            )
        } else {
            return Ok(());
        };
    Err(Error::invalid(path, Place::Whole, cause, remedy))
}

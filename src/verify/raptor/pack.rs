//! Turns a dump back into a file or a dataset.
//!
//! What follows from the records is brought up to date, so that an edited dump packs: an index that no longer
//! fits, and the checksums, sizes and statistics in the metadata. All else is written as it is.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use super::dataset::Dataset;
use super::dump::Record;
use super::validate;
use crate::error::{Error, Result};
use crate::finding::Findings;
use crate::format::raptor::check::Reporter;
use crate::format::raptor::folder::StagedDataset;
use crate::format::raptor::names::{self, Role};
use crate::format::raptor::{File, Index, Kind, Lines, Routes, Stops, links, metadata};
use crate::store::output::write_file;
use crate::text::quoted;
use crate::verify::{DumpReader, Input};

enum Content {
    Binary { file: File, trailing: Vec<u8> },
    Document(String),
}

/// By path. A file that was dumped alone has the empty path.
type Contents = BTreeMap<String, Content>;

pub(in crate::verify) fn pack(
    dump: &mut DumpReader<'_>,
    output: &Path,
    findings: &mut Findings,
) -> Result<()> {
    let mut contents = read(dump)?;
    if let Some(alone) = contents.get("") {
        let bytes = encode(alone, dump)?;
        require_valid(&Input::from_bytes(&bytes), dump, findings)?;
        return write_file(output, &bytes);
    }
    refresh_indexes(&mut contents);
    let mut staged = StagedDataset::create(output)?;
    let is_metadata =
        |path: &str| matches!(names::role(path), Some(Role::Manifest | Role::Catalogue));
    let mut written = BTreeMap::new();
    for (path, content) in contents.iter().filter(|(path, _)| !is_metadata(path)) {
        let bytes = encode(content, dump)?;
        staged.write(path, &bytes)?;
        written.insert(path.as_str(), (metadata::sha256(&bytes), bytes.len()));
    }
    for (path, content) in contents.iter().filter(|(path, _)| is_metadata(path)) {
        let refresher = Refresher {
            folder: names::split(path).0,
            written: &written,
            contents: &contents,
        };
        staged.write(path, &refresher.refresh(encode(content, dump)?))?;
    }
    require_valid(&Input::open(staged.path())?, dump, findings)?;
    staged.publish()
}

fn require_valid(input: &Input<'_>, dump: &DumpReader<'_>, findings: &mut Findings) -> Result<()> {
    validate::dataset(&Dataset::open(input)?, findings)?;
    dump.require_valid(findings)
}

fn encode(content: &Content, dump: &DumpReader<'_>) -> Result<Vec<u8>> {
    match content {
        Content::Document(text) => Ok(text.clone().into_bytes()),
        Content::Binary { file, trailing } => match file.to_bytes() {
            Ok(bytes) => Ok([&bytes[..], trailing].concat()),
            Err(Error::Invalid(fault)) => Err(dump.fault(fault.cause, &fault.remedy)),
            Err(error) => Err(error),
        },
    }
}

fn read(dump: &mut DumpReader<'_>) -> Result<Contents> {
    const REMEDY: &str = "Keep the lines in the order that `dump` wrote them";
    let mut contents = Contents::new();
    let mut path = String::new();
    loop {
        let binary = |file| Content::Binary {
            file,
            trailing: Vec::new(),
        };
        let opened = match dump.record()? {
            Record::End => break,
            Record::Path(next) if names::role(&next).is_none() => {
                let cause = format!("no file of a dataset can have the path {}", quoted(&next));
                return Err(dump.error(cause, "Use a path such as routes.bin or sunday/routes.bin"));
            }
            Record::Path(next) => {
                path = next;
                continue;
            }
            Record::Routes { magic, version } => binary(File::Routes(Routes {
                format: magic,
                version,
                routes: vec![],
            })),
            Record::Stops { magic, version } => binary(File::Stops(Stops {
                format: magic,
                version,
                stops: vec![],
            })),
            Record::Lines { version, scale } => binary(File::Lines(Lines {
                version,
                scale,
                lines: vec![],
            })),
            Record::Index(index) => binary(File::Index(index)),
            Record::Document(text) => Content::Document(text),
            part => {
                if !contents
                    .get_mut(&path)
                    .is_some_and(|content| append(content, part))
                {
                    return Err(dump.error("no file of this record's kind is open", REMEDY));
                }
                continue;
            }
        };
        if contents.contains_key("") || contents.insert(path.clone(), opened).is_some() {
            return Err(dump.error("this file needs a path of its own", REMEDY));
        }
    }
    dump.finish()?;
    if contents.is_empty() {
        return Err(dump.error("the dump holds no file", "Dump the dataset again"));
    }
    Ok(contents)
}

/// Whether the record belongs in this file.
fn append(content: &mut Content, record: Record) -> bool {
    let Content::Binary { file, trailing } = content else {
        return false;
    };
    match (file, record) {
        (File::Routes(file), Record::Route(route)) => file.routes.push(route),
        (File::Stops(file), Record::Stop(stop)) => file.stops.push(stop),
        (File::Lines(file), Record::Line(line)) => file.lines.push(line),
        (_, Record::TrailingBytes(bytes)) => trailing.extend(bytes),
        _ => return false,
    }
    true
}

/// The routes and the stops that go with the binary file at `path`.
fn timetable_of<'a>(contents: &'a Contents, path: &str) -> Option<(&'a Routes, &'a Stops)> {
    let Role::Binary { suffix, .. } = names::role(path)? else {
        return None;
    };
    let sibling = |kind: Kind| {
        contents.get(&format!(
            "{}{}{suffix}.bin",
            names::split(path).0,
            kind.stem()
        ))
    };
    match (sibling(Kind::Routes)?, sibling(Kind::Stops)?) {
        (
            Content::Binary {
                file: File::Routes(routes),
                ..
            },
            Content::Binary {
                file: File::Stops(stops),
                ..
            },
        ) => Some((routes, stops)),
        _ => None,
    }
}

fn refresh_indexes(contents: &mut Contents) {
    let refreshed = |(path, content): (&String, &Content)| {
        let Content::Binary {
            file: File::Index(index),
            ..
        } = content
        else {
            return None;
        };
        let (routes, stops) = timetable_of(contents, path)?;
        let mut findings = Findings::default();
        let mut out = Reporter {
            findings: &mut findings,
            file: None,
        };
        links::of_route_index(index, routes, &mut out);
        links::of_stop_index(index, stops, &mut out);
        findings.first_error()?;
        Some((
            path.clone(),
            Content::Binary {
                file: File::Index(Index::of(routes, stops)),
                trailing: Vec::new(),
            },
        ))
    };
    let stale: Vec<_> = contents.iter().filter_map(refreshed).collect();
    contents.extend(stale);
}

/// Edits metadata as plain JSON, so that the keys that only another writer knows survive.
struct Refresher<'a> {
    folder: &'a str,
    /// The SHA-256 and the size of each file.
    written: &'a BTreeMap<&'a str, (String, usize)>,
    contents: &'a Contents,
}

impl Refresher<'_> {
    /// Text that is already true stays as it is, byte for byte. So does bad JSON, which validation then refuses.
    fn refresh(&self, text: Vec<u8>) -> Vec<u8> {
        let Ok(original) = metadata::parse::<Value>(&text) else {
            return text;
        };
        let mut document = original.clone();
        self.period(&mut document, "outputs");
        for period in document
            .get_mut("periods")
            .and_then(Value::as_array_mut)
            .into_iter()
            .flatten()
        {
            self.period(period, "checksums");
        }
        if document == original {
            text
        } else {
            format!("{document:#}\n").into_bytes()
        }
    }

    fn period(&self, period: &mut Value, files_key: &str) {
        fn update(object: &mut Value, key: &str, value: impl Into<Value>) {
            if let Some(slot) = object.get_mut(key) {
                *slot = value.into();
            }
        }
        let mut timetable = None;
        for (listed, output) in period
            .get_mut(files_key)
            .and_then(Value::as_object_mut)
            .into_iter()
            .flatten()
        {
            let path = format!("{}{listed}", self.folder);
            let Some((sha256, size)) = self.written.get(path.as_str()) else {
                continue;
            };
            timetable = timetable.or(timetable_of(self.contents, &path));
            if output.is_string() {
                *output = sha256.as_str().into();
            }
            update(output, "sha256", sha256.as_str());
            update(output, "size", *size);
        }
        if let (Some((routes, stops)), Some(listed)) = (timetable, period.get_mut("stats")) {
            metadata::stats(Some(routes), Some(stops))
                .into_iter()
                .for_each(|(name, count)| update(listed, &name, count));
        }
    }
}

//! Finds the files of a dataset in any layout, by their names and by what its metadata lists.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use crate::error::{Error, Place, Result};
use crate::finding::{Finding, Rule, Severity};
use crate::format::raptor::metadata::{
    self, Catalogue, Manifest, Origin, Output, Stats, Usage, Validity,
};
use crate::format::raptor::names::{self, CATALOGUE, MANIFEST, Role};
use crate::format::raptor::rules::{MAGIC, METADATA, MISSING_FILE, OUTSIDE_PATH, SCHEMA_VERSION};
use crate::format::raptor::{File, Kind, REMEDY, read};
use crate::format::wire::refusal;
use crate::limits::raptor::{FILE_BYTES, METADATA_BYTES, TIMETABLES};
use crate::store::source::Source;
use crate::text::{byte_size, quoted};
use crate::verify::Input;

/// A folder, or one binary file standing in as a dataset whose only path is empty.
pub(crate) struct Dataset<'a> {
    home: Home<'a>,
    pub binaries: BTreeMap<String, Option<Kind>>,
    /// The JSON files that belong to the dataset.
    pub documents: BTreeSet<String>,
    pub timetables: Vec<Timetable>,
    /// What the metadata says about each file, and which metadata file says it.
    pub claims: BTreeMap<String, Vec<(String, Output)>>,
    pub made: Origin,
    pub validity: Option<Validity>,
    /// The metadata file that says that the times are absolute, if one does.
    pub declares_absolute_times: Option<String>,
    /// What was found wrong while looking for the files.
    pub faults: Vec<Finding>,
}

enum Home<'a> {
    File(&'a Source<'a>),
    Folder(&'a Path),
}

/// The files that a router loads together.
#[derive(Default)]
pub(crate) struct Timetable {
    pub name: String,
    pub usage: Usage,
    pub files: BTreeMap<Kind, String>,
    /// The listed statistics, and the metadata file that lists them.
    pub stats: Vec<(String, Stats)>,
}

/// The folder that an input stands for: itself, or that of a manifest.json or dataset.json.
pub(crate) fn root_of<'a>(input: &'a Input<'_>) -> Option<&'a Path> {
    input.folder().or_else(|| {
        let head = input.head().ok()?;
        let is_metadata = [MANIFEST, CATALOGUE]
            .iter()
            .any(|name| input.path().ends_with(name));
        let parent = input
            .path()
            .parent()
            .filter(|_| is_metadata && !read::has_magic(&head))?;
        Some(if parent.as_os_str().is_empty() {
            Path::new(".")
        } else {
            parent
        })
    })
}

pub(crate) fn is_in(root: &Path) -> bool {
    Dataset::in_folder(root).map_or(true, |found| {
        !found.binaries.is_empty() || found.made.tool_version.is_some()
    })
}

impl<'a> Dataset<'a> {
    pub fn open(input: &'a Input<'_>) -> Result<Self> {
        if let Some(root) = root_of(input) {
            return Self::in_folder(root);
        }
        Ok(Dataset {
            binaries: [(String::new(), None)].into(),
            ..Self::empty(Home::File(input.source()?))
        })
    }

    fn empty(home: Home<'a>) -> Self {
        Dataset {
            home,
            binaries: BTreeMap::new(),
            documents: BTreeSet::new(),
            timetables: Vec::new(),
            claims: BTreeMap::new(),
            made: Origin::default(),
            validity: None,
            declares_absolute_times: None,
            faults: Vec::new(),
        }
    }

    fn in_folder(root: &'a Path) -> Result<Self> {
        let mut dataset = Self::empty(Home::Folder(root));
        let paths = paths_with_a_role(root)?;
        let mut groups: BTreeMap<(&str, &str), BTreeMap<Kind, String>> = BTreeMap::new();
        for path in &paths {
            let Some(Role::Binary { kind, suffix }) = names::role(path) else {
                continue;
            };
            dataset.binaries.insert(path.clone(), Some(kind));
            if kind != Kind::Lines {
                groups
                    .entry((names::split(path).0, suffix))
                    .or_default()
                    .insert(kind, path.clone());
            }
        }
        for ((folder, suffix), files) in groups {
            let name = suffix
                .strip_prefix('_')
                .or(folder.strip_suffix('/'))
                .unwrap_or("all")
                .to_owned();
            dataset.add_timetable(Timetable {
                name,
                files,
                ..Timetable::default()
            })?;
        }
        if paths.contains(CATALOGUE) {
            dataset.add_catalogue()?;
        }
        for path in paths
            .iter()
            .filter(|path| names::role(path) == Some(Role::Manifest))
        {
            // One in a subfolder that has no file of the dataset is somebody else's.
            let folder = names::split(path).0;
            if dataset
                .binaries
                .keys()
                .chain(&dataset.documents)
                .any(|file| file.starts_with(folder))
                || folder.is_empty()
            {
                dataset.add_manifest(path)?;
            }
        }
        dataset.require_pairs();
        Ok(dataset)
    }

    /// Merges it into the timetable that has its files, if there is one.
    fn add_timetable(&mut self, new: Timetable) -> Result<()> {
        let has_files = |known: &&mut Timetable| {
            new.files
                .iter()
                .all(|(kind, path)| known.files.get(kind) == Some(path))
        };
        if let Some(known) = self.timetables.iter_mut().find(has_files) {
            known.stats.extend(new.stats);
            if !new.name.is_empty() {
                known.name = new.name;
                known.usage = new.usage;
            }
        } else if self.timetables.len() == TIMETABLES {
            let cause = format!("the folder holds more than {TIMETABLES} timetables");
            return Err(Error::invalid(
                &self.full_path(""),
                Place::Whole,
                cause,
                "Name the folder of one dataset",
            ));
        } else {
            // A listed timetable takes the place of the parts of it that were found by name.
            let is_part = |known: &Timetable| {
                known
                    .files
                    .iter()
                    .all(|(kind, path)| new.files.get(kind) == Some(path))
            };
            self.timetables
                .retain(|known| !known.stats.is_empty() || !is_part(known));
            self.timetables.push(new);
        }
        Ok(())
    }

    fn add_catalogue(&mut self) -> Result<()> {
        let Some(catalogue) = self.metadata::<Catalogue>(CATALOGUE)? else {
            return Ok(());
        };
        self.check_schema(CATALOGUE, catalogue.schema_version);
        self.made = catalogue.origin;
        self.made.created_at = self.made.created_at.take().or(self.made.edition.clone());
        self.validity = catalogue.validity;
        if catalogue.compression == false {
            self.declares_absolute_times = Some(CATALOGUE.into());
        }
        if let Some(path) = catalogue
            .lines
            .and_then(|lines| self.locate(CATALOGUE, &lines.file))
        {
            self.binaries.insert(path, Some(Kind::Lines));
        }
        // Apps ship the binary files without it, so it may be missing.
        if let Some(listed) = catalogue
            .gtfs_ids
            .filter(|listed| listed == names::GTFS_IDS)
        {
            self.documents
                .extend(self.full_path(&listed).is_file().then_some(listed));
        }
        for period in catalogue.periods {
            let mut files = BTreeMap::new();
            for kind in [Kind::Routes, Kind::Stops, Kind::Index] {
                let listed = period.files.get(kind.stem()).and_then(Option::as_deref);
                let Some(path) = listed.and_then(|listed| self.locate(CATALOGUE, listed)) else {
                    continue;
                };
                if !path.ends_with(".json") {
                    self.binaries.insert(path.clone(), Some(kind));
                    files.insert(kind, path);
                }
            }
            self.add_claims(CATALOGUE, period.checksums);
            if !files.is_empty() {
                let stats = period
                    .stats
                    .map(|stats| (CATALOGUE.to_owned(), stats))
                    .into_iter()
                    .collect();
                self.add_timetable(Timetable {
                    name: period.name,
                    usage: period.usage,
                    files,
                    stats,
                })?;
            }
        }
        Ok(())
    }

    fn add_manifest(&mut self, path: &str) -> Result<()> {
        let Some(manifest) = self.metadata::<Manifest>(path)? else {
            return Ok(());
        };
        self.check_schema(path, manifest.schema_version);
        if self.made.tool_version.is_none() {
            self.made = manifest.origin;
        }
        if manifest.config["compression"] == false {
            self.declares_absolute_times = Some(path.into());
        }
        let listed = self.add_claims(path, manifest.outputs);
        let kind_of =
            |path: &String| (*self.binaries.get(path)?).filter(|&kind| kind != Kind::Lines);
        let files: BTreeMap<_, _> = listed
            .into_iter()
            .filter_map(|path| Some((kind_of(&path)?, path)))
            .collect();
        match manifest.stats {
            Some(stats) if !files.is_empty() => self.add_timetable(Timetable {
                files,
                stats: vec![(path.to_owned(), stats)],
                ..Timetable::default()
            }),
            _ => Ok(()),
        }
    }

    /// Returns the paths of the listed files that are there.
    fn add_claims(&mut self, lister: &str, outputs: BTreeMap<String, Output>) -> Vec<String> {
        let mut found = Vec::new();
        for (listed, output) in outputs {
            let Some(path) = self.locate(lister, &listed) else {
                continue;
            };
            if names::role(&path) == Some(Role::Extra) {
                self.documents.insert(path.clone());
            }
            self.claims
                .entry(path.clone())
                .or_default()
                .push((lister.to_owned(), output));
            found.push(path);
        }
        found
    }

    fn metadata<T: DeserializeOwned>(&mut self, path: &str) -> Result<Option<T>> {
        self.documents.insert(path.to_owned());
        let source = Source::open(&self.full_path(path))?;
        let parsed = if source.len() > METADATA_BYTES {
            Err(Finding::new(
                METADATA,
                0,
                format!("the file is larger than {}", byte_size(METADATA_BYTES)),
            ))
        } else {
            metadata::parse(&source.read(0, METADATA_BYTES)?)
        };
        Ok(parsed
            .map_err(|finding| self.faults.push(finding.in_file(path)))
            .ok())
    }

    fn check_schema(&mut self, path: &str, version: u32) {
        if !(1..=metadata::SCHEMA_VERSION).contains(&version) {
            self.fault(
                SCHEMA_VERSION,
                path,
                format!("schema version {version} is unknown"),
            );
        }
    }

    /// The path in the dataset of a file that `lister` lists, if it is there and inside the folder of `lister`.
    fn locate(&mut self, lister: &str, listed: &str) -> Option<String> {
        let folder = names::split(lister).0;
        let real = |path: &str| fs::canonicalize(self.full_path(path)).ok();
        let (rule, problem) = match names::confined(listed).map(|path| format!("{folder}{path}")) {
            None => (OUTSIDE_PATH, "is outside the folder"),
            Some(path) => match real(&path).zip(real(folder)) {
                Some((file, folder)) if !file.starts_with(&folder) => {
                    (OUTSIDE_PATH, "is a link out of the folder")
                }
                Some((file, _)) if file.is_file() => return Some(path),
                _ => (MISSING_FILE, "is missing"),
            },
        };
        self.fault(
            rule,
            lister,
            format!("the listed file {} {problem}", quoted(listed)),
        );
        None
    }

    fn require_pairs(&mut self) {
        for timetable in &self.timetables {
            let missing = [Kind::Routes, Kind::Stops]
                .into_iter()
                .filter(|kind| !timetable.files.contains_key(kind));
            for (kind, present) in missing.zip(timetable.files.values().cycle()) {
                let message = format!("there is no {} file to go with it", kind.stem());
                self.faults
                    .push(Finding::new(MISSING_FILE, 0, message).in_file(present));
            }
        }
    }

    fn fault(&mut self, rule: &Rule, path: &str, message: String) {
        let finding = Finding::new(rule, 0, message).in_file(path);
        // A period names each file twice: for its role and for its checksum.
        if !self
            .faults
            .iter()
            .rev()
            .take(Kind::ALL.len())
            .any(|earlier| *earlier == finding)
        {
            self.faults.push(finding);
        }
    }

    /// Refuses a folder of which it is not clear which files it should hold.
    pub fn require_sound_layout(&self) -> Result<()> {
        let first_error = self
            .faults
            .iter()
            .find(|fault| fault.severity == Severity::Error);
        first_error.map_or(Ok(()), |fault| {
            Err(refusal(&self.full_path(""), fault.clone(), REMEDY))
        })
    }

    pub fn root(&self) -> Option<&'a Path> {
        match self.home {
            Home::Folder(root) => Some(root),
            Home::File(_) => None,
        }
    }

    /// How findings and dumps name the file at `path`: not at all if it was given alone.
    pub fn label<'p>(&self, path: &'p str) -> Option<&'p str> {
        self.root().map(|_| path)
    }

    pub fn full_path(&self, path: &str) -> PathBuf {
        match self.home {
            Home::Folder(root) => root.join(path),
            Home::File(source) => source.path().to_owned(),
        }
    }

    pub fn read(&self, path: &str) -> Result<Cow<'a, [u8]>> {
        let whole = |source: &Source<'a>| {
            if source.len() > FILE_BYTES {
                let cause = format!(
                    "the file is larger than {}, which no router loads",
                    byte_size(FILE_BYTES)
                );
                return Err(Error::invalid(
                    source.path(),
                    Place::Whole,
                    cause,
                    "Split the dataset by period",
                ));
            }
            source.read(0, FILE_BYTES)
        };
        match self.home {
            Home::Folder(root) => whole(&Source::open(&root.join(path))?),
            Home::File(source) => whole(source),
        }
    }

    /// Parses the bytes of the file at `path`, which must be of the kind that its place in the dataset calls for.
    pub fn decode(&self, path: &str, bytes: &[u8]) -> Result<File, Finding> {
        let file = read::file(bytes)?;
        match self.binaries.get(path).copied().flatten() {
            Some(kind) if kind != file.kind() => Err(Finding::new(
                MAGIC,
                0,
                format!(
                    "it holds {} in place of {}",
                    file.kind().stem(),
                    kind.stem()
                ),
            )),
            _ => Ok(file),
        }
    }

    pub fn parse(&self, path: &str, bytes: &[u8]) -> Result<File> {
        self.decode(path, bytes)
            .map_err(|finding| refusal(&self.full_path(path), finding, REMEDY))
    }

    pub fn load(&self, path: &str) -> Result<File> {
        self.parse(path, &self.read(path)?)
    }
}

/// The files in `root` and one level below it whose paths a dataset can have.
fn paths_with_a_role(root: &Path) -> Result<BTreeSet<String>> {
    let names_in = |folder: &Path| -> std::io::Result<Vec<String>> {
        Ok(fs::read_dir(folder)?
            .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
            .collect())
    };
    let mut paths = names_in(root).map_err(Error::io("read", root))?;
    for folder in paths
        .clone()
        .iter()
        .filter(|name| names::is_period_name(name))
    {
        // What is not a folder, or not ours to read, holds no part of the dataset.
        paths.extend(
            names_in(&root.join(folder))
                .into_iter()
                .flatten()
                .map(|name| format!("{folder}/{name}")),
        );
    }
    Ok(paths
        .into_iter()
        .filter(|path| names::role(path).is_some() && root.join(path).is_file())
        .collect())
}

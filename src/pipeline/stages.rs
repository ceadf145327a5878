//! From the stages of one job to its tasks: each output, or set of files, with all that it must pass.

use std::path::{Path, PathBuf};

use super::expect::Expectations;
use super::options::{self, RESOURCES, Refusal};
use super::plan::{Mistake, Spot};
use super::spec::{Defaults, Encode, Ingest, Stage, Verify};
use super::template::Variables;
use crate::encode::{map, transit};
use crate::verify::Format;

const UNUSED_INGEST: &str = "no encode stage uses this ingest stage";

pub(super) struct Task {
    pub work: Work,
    /// One for each verify stage.
    pub expectations: Vec<Expectations>,
    /// The options that shape the result, as text. If they change, the task is out of date.
    pub recipe: Vec<String>,
    pub at: Spot,
}

pub(super) enum Work {
    Map {
        settings: Box<map::Settings>,
        has_own_memory: bool,
        ingest_at: Spot,
    },
    Transit {
        settings: Box<transit::Settings>,
        ingest_at: Spot,
    },
    /// Glob patterns.
    Files(Vec<String>),
}

impl Task {
    pub fn output(&self) -> Option<&Path> {
        match &self.work {
            Work::Map { settings, .. } => Some(&settings.output),
            Work::Transit { settings, .. } => Some(&settings.output),
            Work::Files(_) => None,
        }
    }

    /// The files that a build reads.
    pub fn sources(&self) -> Vec<&Path> {
        match &self.work {
            Work::Map { settings, .. } => settings.files_read().collect(),
            Work::Transit { settings, .. } => settings.files_read().collect(),
            Work::Files(_) => Vec::new(),
        }
    }

    pub fn patterns(&self) -> &[String] {
        if let Work::Files(patterns) = &self.work {
            patterns
        } else {
            &[]
        }
    }

    fn format(&self) -> Option<Format> {
        match self.work {
            Work::Map { .. } => Some(Format::Mapsforge),
            Work::Transit { .. } => Some(Format::Raptor),
            Work::Files(_) => None,
        }
    }
}

enum Source {
    Osm(Vec<PathBuf>),
    Gtfs(PathBuf),
}

/// A key of a stage or of the defaults, with its variables filled in.
struct Entry {
    name: String,
    values: Vec<String>,
    at: Spot,
    /// It is a default for stages of any format, and those that have no use for it pass it over.
    is_shared: bool,
}

pub(super) struct Translator<'a> {
    pub defaults: &'a Defaults,
    pub variables: &'a Variables<'a>,
    pub matrix: &'a [(&'a str, String)],
    pub base: &'a Path,
}

impl Translator<'_> {
    /// A verify stage checks the encode stages since the verify stage before it, or those of that stage again.
    pub fn tasks(&self, stages: &[Stage], at: &Spot) -> Result<Vec<Task>, Mistake> {
        let (mut tasks, mut source, mut unused_ingest) = (Vec::<Task>::new(), None, None);
        let mut group = 0..0;
        for (index, stage) in stages.iter().enumerate() {
            let at = at.index(index);
            match (&stage.ingest, &stage.encode, &stage.verify) {
                (Some(ingest), None, None) => {
                    let at = at.key("ingest");
                    source = Some((self.source(ingest, &at)?, at.clone()));
                    if let Some(earlier) = unused_ingest.replace(at) {
                        return Err(earlier.mistake(UNUSED_INGEST));
                    }
                }
                (None, Some(encode), None) => {
                    let source = source.as_ref().ok_or_else(|| {
                        at.mistake("an encode stage needs an ingest stage before it")
                    })?;
                    tasks.push(self.encode(encode, source, at.key("encode"))?);
                    let is_verified = group.end < tasks.len() - 1
                        || group.is_empty()
                        || !tasks[group.start].expectations.is_empty();
                    group = if is_verified {
                        tasks.len() - 1
                    } else {
                        group.start
                    }..tasks.len();
                    unused_ingest = None;
                }
                (None, None, Some(verify)) => {
                    self.verify(verify, at.key("verify"), &mut tasks, group.clone())?
                }
                _ => {
                    return Err(
                        at.mistake("a stage is exactly one of ingest, encode and verify. Start each with its own dash")
                    );
                }
            }
        }
        if let Some(at) = unused_ingest {
            return Err(at.mistake(UNUSED_INGEST));
        }
        // Nothing is published unchecked.
        for index in 0..tasks.len() {
            if tasks[index].expectations.is_empty() {
                self.verify(&Verify::default(), at.clone(), &mut tasks, index..index + 1)?;
            }
        }
        if tasks.is_empty() {
            Err(at.mistake("the job has no stage"))
        } else {
            Ok(tasks)
        }
    }

    fn fill(&self, texts: &[String], at: &Spot) -> Result<Vec<String>, Mistake> {
        texts
            .iter()
            .map(|text| {
                self.variables
                    .fill(text, self.matrix)
                    .map_err(|cause| at.mistake(cause))
            })
            .collect()
    }

    /// Adds entries, each in place of an earlier one of the same name.
    fn overlay<'v>(
        &self,
        all: &mut Vec<Entry>,
        given: impl Iterator<Item = (String, &'v [String])>,
        at: &Spot,
        is_shared: bool,
    ) -> Result<(), Mistake> {
        for (name, values) in given {
            let at = at.key(&name);
            all.retain(|earlier| earlier.name != name);
            all.push(Entry {
                values: self.fill(values, &at)?,
                name,
                at,
                is_shared,
            });
        }
        Ok(())
    }

    fn source(&self, ingest: &Ingest, at: &Spot) -> Result<Source, Mistake> {
        let paths = |texts: &[String], key| {
            Ok(self
                .fill(texts, &at.key(key))?
                .iter()
                .map(|text| self.base.join(text))
                .collect::<Vec<_>>())
        };
        match (&ingest.osm, &ingest.gtfs) {
            (Some(osm), None) if !osm.0.is_empty() => paths(&osm.0, "osm").map(Source::Osm),
            (None, Some(gtfs)) => Ok(Source::Gtfs(
                paths(std::slice::from_ref(&gtfs.0), "gtfs")?.remove(0),
            )),
            _ => Err(at.mistake("an ingest stage names either osm or gtfs")),
        }
    }

    fn encode(
        &self,
        encode: &Encode,
        (source, ingest_at): &(Source, Spot),
        at: Spot,
    ) -> Result<Task, Mistake> {
        let (format, defaults) = match source {
            Source::Osm(_) => ("mapsforge", &self.defaults.mapsforge),
            Source::Gtfs(_) => ("raptor", &self.defaults.raptor),
        };
        let (mut entries, in_defaults) = (Vec::new(), Spot::default().key("defaults"));
        self.overlay(
            &mut entries,
            self.defaults.encode.entries(),
            &in_defaults.key("encode"),
            true,
        )?;
        self.overlay(
            &mut entries,
            defaults.entries(),
            &in_defaults.key(format),
            false,
        )?;
        self.overlay(&mut entries, encode.entries(), &at, false)?;
        let output = match entries
            .extract_if(.., |entry| entry.name == format)
            .next()
            .map(|entry| entry.values)
            .as_deref()
        {
            Some([path]) if !path.is_empty() => self.base.join(path),
            _ => {
                return Err(at.mistake(format!(
                    "after this ingest stage, an encode stage needs one path under `{format}`"
                )));
            }
        };
        let is_ambiguous = |entry: &&Entry| {
            entry.is_shared
                && format == "raptor"
                && ["profile", "encoding"].contains(&entry.name.as_str())
        };
        if let Some(entry) = entries.iter().find(is_ambiguous) {
            return Err(entry
                .at
                .mistake("this means one thing for maps and another for datasets. Move it under mapsforge or raptor"));
        }
        if encode
            .entries()
            .filter(|(name, _)| name == "profile" || name == "tag-conf-file")
            .count()
            > 1
        {
            return Err(at
                .key("profile")
                .mistake("profile and tag-conf-file are one option. Give only one"));
        }
        let (mut recipe, ingest_at) = (Vec::new(), ingest_at.clone());
        let unknown = format!("is not an option of {format}");
        let (work, checked) = match source {
            Source::Osm(paths) => {
                let settings = paths[1..]
                    .iter()
                    .fold(map::Settings::new(&paths[0], output), map::Settings::input);
                let set = |settings: &mut map::Settings, name: &str, text: &str| {
                    options::set_map(settings.clone(), name, text, self.base)
                        .map(|changed| *settings = changed)
                };
                let settings = Box::new(apply(settings, &entries, set, &unknown, &mut recipe)?);
                let checked = settings.check();
                (
                    Work::Map {
                        settings,
                        has_own_memory: entries.iter().any(|entry| entry.name == "memory"),
                        ingest_at,
                    },
                    checked,
                )
            }
            Source::Gtfs(path) => {
                let set = |settings: &mut transit::Settings, name: &str, text: &str| {
                    options::set_transit(settings.clone(), name, text, self.base)
                        .map(|changed| *settings = changed)
                };
                let settings = Box::new(apply(
                    transit::Settings::new(path, output),
                    &entries,
                    set,
                    &unknown,
                    &mut recipe,
                )?);
                let checked = settings.check();
                (
                    Work::Transit {
                        settings,
                        ingest_at,
                    },
                    checked,
                )
            }
        };
        checked.map_err(|error| at.mistake(error.to_string().replace("--", "")))?;
        Ok(Task {
            work,
            expectations: Vec::new(),
            recipe,
            at,
        })
    }

    fn verify(
        &self,
        verify: &Verify,
        at: Spot,
        tasks: &mut Vec<Task>,
        mut group: std::ops::Range<usize>,
    ) -> Result<(), Mistake> {
        let mut entries = Vec::new();
        self.overlay(
            &mut entries,
            self.defaults.verify.entries(),
            &Spot::default().key("defaults").key("verify"),
            true,
        )?;
        self.overlay(&mut entries, verify.entries(), &at, false)?;
        if let Some(files) = entries.extract_if(.., |entry| entry.name == "files").next() {
            if files.is_shared || files.values.is_empty() {
                return Err(files
                    .at
                    .mistake("files needs at least one path, and cannot be a default"));
            }
            let pattern = |text: &String| {
                let pattern = Path::new(&glob::Pattern::escape(&self.base.to_string_lossy()))
                    .join(text)
                    .to_string_lossy()
                    .into_owned();
                glob::Pattern::new(&pattern)
                    .map(|_| pattern)
                    .map_err(|error| {
                        files
                            .at
                            .mistake(format!("the pattern cannot be used: {}", error.msg))
                    })
            };
            let work = Work::Files(files.values.iter().map(pattern).collect::<Result<_, _>>()?);
            tasks.push(Task {
                work,
                expectations: Vec::new(),
                recipe: Vec::new(),
                at: files.at,
            });
            group = tasks.len() - 1..tasks.len();
        }
        let group = &mut tasks[group];
        if group.is_empty() {
            return Err(at.mistake("a verify stage needs an encode stage before it, or `files`"));
        }
        let is_idle = |entry: &&Entry| {
            !entry.is_shared
                && !group
                    .iter()
                    .any(|task| Expectations::applies(&entry.name, task.format()))
        };
        if let Some(entry) = entries.iter().find(is_idle) {
            return Err(entry.at.mistake(format!(
                "{} says nothing about what this stage checks",
                entry.name
            )));
        }
        let mut recipe = vec!["verify".to_owned()];
        let mut expectations = apply(
            Expectations::default(),
            &entries,
            Expectations::set,
            "is not an expectation",
            &mut recipe,
        )?;
        expectations.own = verify.entries().map(|(name, _)| name).collect();
        self.variables
            .charge(group.len() * recipe.iter().map(|line| 128 + line.len()).sum::<usize>())
            .map_err(|cause| at.mistake(cause))?;
        for task in group {
            task.expectations.push(expectations.clone());
            task.recipe.extend(recipe.iter().cloned());
        }
        Ok(())
    }
}

/// A list stands for its values with commas between them, as on the command line.
fn apply<T>(
    mut target: T,
    entries: &[Entry],
    set: impl Fn(&mut T, &str, &str) -> Result<(), Refusal>,
    unknown: &str,
    recipe: &mut Vec<String>,
) -> Result<T, Mistake> {
    for Entry {
        name,
        values,
        at,
        is_shared,
    } in entries
    {
        let text = values.join(",");
        match set(&mut target, name, &text) {
            Ok(()) => recipe
                .extend((!RESOURCES.contains(&name.as_str())).then(|| recipe_line(name, &text))),
            Err(Refusal::Unknown) if *is_shared => {}
            Err(Refusal::Unknown) => return Err(at.mistake(format!("{name} {unknown}"))),
            Err(Refusal::BadValue(cause)) => return Err(at.mistake(format!("{name}: {cause}"))),
        }
    }
    Ok(target)
}

/// What depends on today's date has that date in its line, so that the job is not skipped on a later day.
fn recipe_line(name: &str, text: &str) -> String {
    let is_today = ["date", "from"].contains(&name) && text.trim().eq_ignore_ascii_case("today");
    if is_today || name == "min-days-left" {
        format!("{name}={text} on {}", transit::today())
    } else {
        format!("{name}={text}")
    }
}

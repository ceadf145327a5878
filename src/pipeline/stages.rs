//! From the stages of one job to its tasks: each output, or set of files, with all that it must pass.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::expect::Expectations;
use super::job::{Task, Work};
use super::options::{self, Refusal};
use super::package;
use super::spec::{Defaults, Encode, Ingest, Package, Stage, Verify};
use super::spec_error::{SpecError, SpecPath};
use super::template::Variables;
use crate::encode::{map, transit};

const UNUSED_INGEST: &str = "no encode stage uses this ingest stage";

/// An ingest stage, with its paths filled in.
struct Source {
    files: Files,
    at: SpecPath,
    is_used: bool,
}

enum Files {
    Osm(Vec<PathBuf>),
    Gtfs(PathBuf),
}

/// A key of a stage or of the defaults, with its variables filled in.
struct Entry {
    name: String,
    values: Vec<String>,
    at: SpecPath,
    /// It is a default for stages of any format, and those that have no use for it pass it over.
    is_shared: bool,
}

/// Defaults, and over them the keys of a stage.
#[derive(Default)]
struct Entries(Vec<Entry>);

impl Entries {
    fn find(&self, name: &str) -> Option<&Entry> {
        self.0.iter().find(|entry| entry.name == name)
    }

    fn take(&mut self, name: &str) -> Option<Entry> {
        self.0.extract_if(.., |entry| entry.name == name).next()
    }

    /// Hands each entry to `set`, and returns the recipe. `what` completes "... is not".
    fn apply(
        &self,
        what: &str,
        mut set: impl FnMut(&str, &[String]) -> Result<(), Refusal>,
    ) -> Result<Vec<String>, SpecError> {
        let mut recipe = Vec::new();
        for Entry {
            name,
            values,
            at,
            is_shared,
        } in &self.0
        {
            match set(name, values) {
                Ok(()) if options::leaves_output_alone(name) => {}
                Ok(()) => recipe.push(recipe_line(name, &values.join(","))),
                Err(Refusal::Unknown) if *is_shared => {}
                Err(Refusal::Unknown) => return Err(at.error(format!("{name} is not {what}"))),
                Err(Refusal::BadValue(cause)) => return Err(at.error(format!("{name}: {cause}"))),
            }
        }
        Ok(recipe)
    }
}

/// What depends on today's date has that date in its line, so that it is not skipped on a later day.
fn recipe_line(name: &str, text: &str) -> String {
    let is_today = ["date", "from"].contains(&name) && text.trim().eq_ignore_ascii_case("today");
    if is_today || name == "min-days-left" {
        format!("{name}={text} on {}", transit::today())
    } else {
        format!("{name}={text}")
    }
}

pub(super) struct Translator<'a> {
    pub defaults: &'a Defaults,
    pub variables: &'a Variables<'a>,
    pub matrix: &'a [(&'a str, String)],
    pub base: &'a Path,
}

impl Translator<'_> {
    pub fn tasks(&self, stages: &[Stage], at: &SpecPath) -> Result<Vec<Task>, SpecError> {
        let mut tasks: Vec<Task> = Vec::new();
        let mut source: Option<Source> = None;
        // The tasks that a verify stage would check: the encode stages since the verify stage
        // before it, or those of that stage again.
        let mut group = 0..0;
        let mut is_group_open = false;
        let mut package = None;

        for (index, stage) in stages.iter().enumerate() {
            let at = at.index(index);
            match (&stage.ingest, &stage.encode, &stage.verify, &stage.package) {
                (Some(ingest), None, None, None) => {
                    let earlier = source.replace(self.source(ingest, at.key("ingest"))?);
                    refuse_unused(earlier)?;
                }
                (None, Some(encode), None, None) => {
                    let Some(source) = &mut source else {
                        return Err(at.error("an encode stage needs an ingest stage before it"));
                    };
                    source.is_used = true;
                    if !is_group_open {
                        group.start = tasks.len();
                    }
                    tasks.push(self.encode(encode, source, at.key("encode"))?);
                    group.end = tasks.len();
                    is_group_open = true;
                }
                (None, None, Some(verify), None) => {
                    self.verify(verify, at.key("verify"), &mut tasks, group.clone())?;
                    is_group_open = false;
                }
                (None, None, None, Some(stage)) => {
                    if index + 1 < stages.len() {
                        return Err(at.error("a package stage must be the last of its job"));
                    }
                    package = Some(self.package(stage, &tasks, at.key("package"))?);
                }
                _ => {
                    return Err(at.error(
                        "a stage is exactly one of ingest, encode, verify and package. Start each with its own dash",
                    ));
                }
            }
        }
        refuse_unused(source)?;
        if tasks.is_empty() {
            return Err(at.error("the job has no stage"));
        }

        // Nothing is published unchecked.
        for index in 0..tasks.len() {
            if tasks[index].expectations.is_empty() {
                self.verify(&Verify::default(), at.clone(), &mut tasks, index..index + 1)?;
            }
        }
        tasks.extend(package);
        Ok(tasks)
    }

    fn package(&self, stage: &Package, tasks: &[Task], at: SpecPath) -> Result<Task, SpecError> {
        let path = self.fill(stage.zip.as_slice(), &at.key("zip"))?.concat();
        if path.is_empty() || path.contains("{id}") {
            let cause = "zip takes one path. For a zip file of each region, end the name under mapsforge in .zip";
            return Err(at.key("zip").error(cause));
        }
        let Some(root) = package::root_of(tasks) else {
            return Err(at.error("a package stage needs an encode stage before it"));
        };
        let recipe = vec![format!("root={root:?}")];
        let output = self.base.join(path);
        Ok(Task::new(Work::Package { output, root }, recipe, at))
    }

    fn fill(&self, texts: &[String], at: &SpecPath) -> Result<Vec<String>, SpecError> {
        let fill = |text: &String| self.variables.fill(text, self.matrix);
        let filled: Result<_, _> = texts.iter().map(fill).collect();
        filled.map_err(|cause| at.error(cause))
    }

    /// Adds entries, each in place of an earlier one of the same name.
    fn overlay<'v>(
        &self,
        entries: &mut Entries,
        given: impl Iterator<Item = (String, &'v [String])>,
        at: &SpecPath,
        is_shared: bool,
    ) -> Result<(), SpecError> {
        for (name, values) in given {
            let at = at.key(&name);
            entries.take(&name);
            entries.0.push(Entry {
                values: self.fill(values, &at)?,
                name,
                at,
                is_shared,
            });
        }
        Ok(())
    }

    fn source(&self, ingest: &Ingest, at: SpecPath) -> Result<Source, SpecError> {
        let paths = |texts: &[String], key| {
            let texts = self.fill(texts, &at.key(key))?;
            Ok(texts
                .iter()
                .map(|text| self.base.join(text))
                .collect::<Vec<_>>())
        };
        let files = match (&ingest.osm, &ingest.gtfs) {
            (Some(osm), None) if !osm.0.is_empty() => Files::Osm(paths(&osm.0, "osm")?),
            (None, Some(gtfs)) => Files::Gtfs(paths(gtfs.as_slice(), "gtfs")?.remove(0)),
            _ => return Err(at.error("an ingest stage names either osm or gtfs")),
        };
        Ok(Source {
            files,
            at,
            is_used: false,
        })
    }

    fn encode(&self, encode: &Encode, source: &Source, at: SpecPath) -> Result<Task, SpecError> {
        let (format, own_defaults) = match source.files {
            Files::Osm(_) => ("mapsforge", &self.defaults.mapsforge),
            Files::Gtfs(_) => ("raptor", &self.defaults.raptor),
        };
        let defaults = SpecPath::top("defaults");
        let mut entries = Entries::default();
        self.overlay(
            &mut entries,
            self.defaults.encode.entries(),
            &defaults.key("encode"),
            true,
        )?;
        self.overlay(
            &mut entries,
            own_defaults.entries(),
            &defaults.key(format),
            false,
        )?;
        self.overlay(&mut entries, encode.entries(), &at, false)?;

        let output = entries.take(format).map(|entry| entry.values.concat());
        let Some(output) = output.filter(|path| !path.is_empty()) else {
            let cause =
                format!("after this ingest stage, an encode stage needs one path under `{format}`");
            return Err(at.error(cause));
        };
        let is_profile = |(name, _): &(String, _)| name == "profile" || name == "tag-conf-file";
        if encode.entries().filter(is_profile).count() > 1 {
            let cause = "profile and tag-conf-file are one option. Give only one";
            return Err(at.key("profile").error(cause));
        }

        let output = self.base.join(output);
        let ingest_at = source.at.clone();
        match &source.files {
            Files::Osm(paths) => {
                let mut settings = map::Settings::new(&paths[0], output);
                for path in &paths[1..] {
                    settings = settings.input(path);
                }
                self.map_task(settings, &entries, ingest_at, at)
            }
            Files::Gtfs(path) => self.transit_task(
                transit::Settings::new(path, output),
                &entries,
                ingest_at,
                at,
            ),
        }
    }

    fn map_task(
        &self,
        mut settings: map::Settings,
        entries: &Entries,
        ingest_at: SpecPath,
        at: SpecPath,
    ) -> Result<Task, SpecError> {
        let recipe = entries.apply("an option of mapsforge", |name, values| {
            options::set_map(&mut settings, name, values, self.base)
        })?;
        if let Err(bad) = settings.check_options() {
            let at = entries.find(bad.option).map_or(&at, |entry| &entry.at);
            return Err(at.error(bad));
        }
        settings.check().map_err(|error| at.error(error))?;

        let work = Work::Map {
            settings: Box::new(map::device::fill_in(settings)),
            has_own_memory: entries.find("memory").is_some(),
            ingest_at,
        };
        Ok(Task::new(work, recipe, at))
    }

    fn transit_task(
        &self,
        mut settings: transit::Settings,
        entries: &Entries,
        ingest_at: SpecPath,
        at: SpecPath,
    ) -> Result<Task, SpecError> {
        let ambiguous = ["profile", "encoding"]
            .iter()
            .filter_map(|name| entries.find(name));
        if let Some(entry) = ambiguous.into_iter().find(|entry| entry.is_shared) {
            return Err(entry.at.error(
                "this means one thing for maps and another for datasets. Move it under mapsforge or raptor",
            ));
        }
        let recipe = entries.apply("an option of raptor", |name, values| {
            options::set_transit(&mut settings, name, values, self.base)
        })?;
        if let Err(error) = settings.check() {
            return Err(at.error(options::with_keys_for_flags(&error.to_string())));
        }

        let settings = Box::new(settings);
        Ok(Task::new(
            Work::Transit {
                settings,
                ingest_at,
            },
            recipe,
            at,
        ))
    }

    /// Adds a verify stage to a group of tasks, or with `files` adds a task for those.
    fn verify(
        &self,
        verify: &Verify,
        at: SpecPath,
        tasks: &mut Vec<Task>,
        mut group: Range<usize>,
    ) -> Result<(), SpecError> {
        let mut entries = Entries::default();
        let defaults = SpecPath::top("defaults").key("verify");
        self.overlay(
            &mut entries,
            self.defaults.verify.entries(),
            &defaults,
            true,
        )?;
        self.overlay(&mut entries, verify.entries(), &at, false)?;
        if let Some(files) = entries.take("files") {
            tasks.push(self.files_task(files)?);
            group = tasks.len() - 1..tasks.len();
        }

        let group = &mut tasks[group];
        if group.is_empty() {
            return Err(at.error("a verify stage needs an encode stage before it, or `files`"));
        }
        for Entry { name, at, .. } in entries.0.iter().filter(|entry| !entry.is_shared) {
            if !group
                .iter()
                .any(|task| Expectations::applies(name, task.format()))
            {
                return Err(at.error(format!("{name} says nothing about what this stage checks")));
            }
        }

        let mut expectations = Expectations::default();
        let mut recipe = entries.apply("an expectation", |name, values| {
            expectations.set(name, &values.join(","))
        })?;
        recipe.insert(0, "verify".to_owned());
        expectations.own = verify.entries().map(|(name, _)| name).collect();

        let copies = self.variables.charge(group.len() * recipe_bytes(&recipe));
        copies.map_err(|cause| at.error(cause))?;
        for task in group {
            task.expectations.push(expectations.clone());
            task.recipe.extend(recipe.iter().cloned());
        }
        Ok(())
    }

    fn files_task(&self, files: Entry) -> Result<Task, SpecError> {
        if files.is_shared || files.values.is_empty() {
            return Err(files
                .at
                .error("files needs at least one path, and cannot be a default"));
        }
        let base = glob::Pattern::escape(&self.base.to_string_lossy());
        let mut patterns = Vec::new();
        for text in &files.values {
            let pattern = Path::new(&base).join(text).to_string_lossy().into_owned();
            if let Err(error) = glob::Pattern::new(&pattern) {
                return Err(files
                    .at
                    .error(format!("the pattern cannot be used: {}", error.msg)));
            }
            patterns.push(pattern);
        }
        Ok(Task::new(Work::Files(patterns), Vec::new(), files.at))
    }
}

/// Roughly what a recipe takes in memory, with the settings behind its lines.
pub(super) fn recipe_bytes(recipe: &[String]) -> usize {
    recipe.iter().map(|line| 128 + line.len()).sum()
}

fn refuse_unused(source: Option<Source>) -> Result<(), SpecError> {
    match source {
        Some(source) if !source.is_used => Err(source.at.error(UNUSED_INGEST)),
        _ => Ok(()),
    }
}

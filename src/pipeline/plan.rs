//! From a spec to a list of concrete jobs, with everything checked that can be before any work.

use std::path::{Path, PathBuf};

use super::spec::{self, Spec};
use super::stages::{Task, Translator};
use super::template::Variables;
use super::{Observer, Report, Settings, conflicts, schedule};
use crate::error::{Error, Place, Result};
use crate::ingest::text_file::read_capped;
use crate::ingest::yaml::{self, Step, closest};
use crate::limits::YAML_BYTES;
use crate::text::quoted;

pub(crate) struct Plan {
    pub spec: PathBuf,
    pub(super) state: PathBuf,
    /// The chosen jobs, in the order of the spec.
    pub jobs: Vec<Job>,
}

/// One combination of a job's matrix.
pub(crate) struct Job {
    pub name: String,
    /// Indexes into the plan's jobs.
    pub needs: Vec<usize>,
    /// Counted from 1. A job needs only jobs of earlier waves.
    pub wave: usize,
    pub(super) tasks: Vec<Task>,
    /// The names that `needs` gives.
    pub(super) named_needs: Vec<String>,
    pub(super) at: Spot,
}

/// The keys and indexes that lead to a value of the spec.
#[derive(Debug, Clone, Default)]
pub(super) struct Spot(Vec<Step>);

impl Spot {
    pub fn key(&self, key: &str) -> Spot {
        Spot([&self.0[..], &[Step::Key(key.into())]].concat())
    }

    pub fn index(&self, index: usize) -> Spot {
        Spot([&self.0[..], &[Step::Index(index)]].concat())
    }

    pub fn mistake(&self, cause: impl Into<String>) -> Mistake {
        Mistake(self.clone(), cause.into())
    }
}

pub(super) struct Mistake(Spot, String);

impl Job {
    /// Whether `name` is this job's, or that of a group of combinations that it is part of.
    pub(super) fn is_called(&self, name: &str) -> bool {
        self.name
            .strip_prefix(name)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }

    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.tasks.iter().filter_map(Task::output)
    }
}

impl Plan {
    pub fn load(settings: &Settings) -> Result<Self> {
        let bytes = read_capped(&settings.spec, YAML_BYTES)?;
        let mut plan = Self::parse(settings, &bytes)?;
        conflicts::check_files(&plan.jobs).map_err(|mistake| explain(settings, &bytes, mistake))?;
        plan.spec = std::path::absolute(&plan.spec).map_err(Error::io("open", &settings.spec))?;
        Ok(plan)
    }

    pub fn run(&self, settings: &Settings, observer: &dyn Observer) -> Result<Report> {
        schedule::run(self, settings, observer)
    }

    /// Refuses a further output that would replace the spec, or anything that a job reads or writes.
    #[cfg(feature = "cli")]
    pub fn refuse_overwriting(&self, output: &Path) -> Result<()> {
        let place = conflicts::resolved(output);
        if let Some(job) = self
            .jobs
            .iter()
            .find(|job| job.outputs().any(|own| conflicts::resolved(own) == place))
        {
            let (output, job) = (output.display(), quoted(&job.name));
            return Err(Error::settings(format!(
                "{output} is written by the job {job}. Choose another output"
            )));
        }
        let tasks = || self.jobs.iter().flat_map(|job| &job.tasks);
        let checked: Vec<_> = tasks()
            .flat_map(|task| super::digest::matches(task.patterns()))
            .flatten()
            .collect();
        let mut inputs = tasks()
            .flat_map(Task::sources)
            .chain(checked.iter().chain([&self.spec]).map(PathBuf::as_path));
        inputs.try_for_each(|input| crate::store::output::refuse_overwriting(output, input))
    }

    /// Makes the plan without opening any file that the spec names.
    pub fn parse(settings: &Settings, bytes: &[u8]) -> Result<Self> {
        let spec: Spec = yaml::parse(&settings.spec, bytes)?;
        let explain = |mistake| explain(settings, bytes, mistake);
        if spec.version != spec::VERSION {
            let cause = format!(
                "the spec has version {}, and this mapwright knows only {}",
                spec.version,
                spec::VERSION
            );
            return Err(explain(Spot::default().key("version").mistake(cause)));
        }
        let base = settings.spec.parent().unwrap_or(Path::new(""));
        let mut variables = Variables::new(
            settings
                .variables
                .iter()
                .map(|(name, value)| (name.as_str(), value.as_str())),
        );
        for (name, value) in &spec.variables {
            variables.declare(name, &value.0).map_err(|cause| {
                explain(Spot::default().key("variables").key(name).mistake(cause))
            })?;
        }
        let state = variables.fill(
            spec.state.as_ref().map_or(".mapwright", |state| &state.0),
            &[],
        );
        let state =
            base.join(state.map_err(|cause| explain(Spot::default().key("state").mistake(cause)))?);
        let mut jobs = expand(&spec, settings, &variables, base).map_err(explain)?;
        let is_known = |name: &String| {
            variables.is_used(name)
                || spec.variables.contains_key(name)
                || spec.jobs.values().any(|job| job.matrix.contains_key(name))
        };
        if let Some((name, _)) = settings.variables.iter().find(|(name, _)| !is_known(name)) {
            return Err(Error::settings(format!(
                "--set {name}: the spec has no such variable"
            )));
        }
        conflicts::order(&mut jobs, &variables).map_err(explain)?;
        Ok(Plan {
            spec: settings.spec.clone(),
            state,
            jobs: choose(jobs, &settings.jobs)?,
        })
    }
}

fn explain(settings: &Settings, bytes: &[u8], Mistake(spot, cause): Mistake) -> Error {
    let place = yaml::locate(bytes, &spot.0).unwrap_or(Place::Whole);
    Error::invalid(&settings.spec, place, cause, "Correct the spec there")
}

fn expand(
    spec: &Spec,
    settings: &Settings,
    variables: &Variables<'_>,
    base: &Path,
) -> Result<Vec<Job>, Mistake> {
    let mut jobs = Vec::new();
    for (name, job) in &spec.jobs {
        let at = Spot::default().key("jobs").key(name);
        let mut combinations: Vec<Vec<(&str, String)>> = vec![Vec::new()];
        for (key, values) in &job.matrix {
            let mistake = |cause| at.key("matrix").key(key).mistake(cause);
            let values: Vec<String> = match settings.variables.iter().rfind(|set| set.0 == *key) {
                Some((_, value)) => vec![value.clone()],
                None => values
                    .iter()
                    .map(|value| variables.fill(&value.0, &[]))
                    .collect::<Result<_, _>>()
                    .map_err(mistake)?,
            };
            if values.is_empty() {
                return Err(mistake(
                    "the list is empty, so the job would never run".into(),
                ));
            }
            let mut wider = Vec::new();
            for (combination, value) in combinations
                .iter()
                .flat_map(|combination| values.iter().map(move |value| (combination, value)))
            {
                let wide = [&combination[..], &[(key.as_str(), value.clone())]].concat();
                variables
                    .charge(wide.iter().map(|(_, value)| 64 + value.len()).sum())
                    .map_err(mistake)?;
                wider.push(wide);
            }
            combinations = wider;
        }
        for matrix in &combinations {
            let name = matrix
                .iter()
                .fold(name.clone(), |name, (_, value)| format!("{name}/{value}"));
            if name.is_empty() || name.contains(char::is_control) {
                return Err(at.mistake(format!(
                    "the job's name {} is empty or has a control character",
                    quoted(&name)
                )));
            }
            variables
                .charge((1 + job.stages.len()) * (1024 + 8 * name.len()))
                .map_err(|cause| at.mistake(cause))?;
            let needs = job
                .needs
                .0
                .iter()
                .map(|need| variables.fill(need, matrix))
                .collect::<Result<_, _>>();
            let named_needs = needs.map_err(|cause| at.key("needs").mistake(cause))?;
            let tasks = Translator {
                defaults: &spec.defaults,
                variables,
                matrix,
                base,
            }
            .tasks(&job.stages, &at.key("stages"))?;
            jobs.push(Job {
                name,
                needs: Vec::new(),
                wave: 0,
                tasks,
                named_needs,
                at: at.clone(),
            });
        }
    }
    if jobs.is_empty() {
        Err(Spot::default().key("jobs").mistake("there is no job"))
    } else {
        Ok(jobs)
    }
}

/// Keeps the named jobs, or all. What they need of the others is taken to be done.
fn choose(jobs: Vec<Job>, names: &[String]) -> Result<Vec<Job>> {
    let mut is_chosen = vec![names.is_empty(); jobs.len()];
    for name in names {
        let called = conflicts::called(&jobs, name).ok_or_else(|| {
            let hint = closest(name, jobs.iter().map(|job| job.name.as_str()));
            let remedy = hint.map_or("`mapwright plan` lists them".into(), |hint| {
                format!("Did you mean `{hint}`?")
            });
            Error::settings(format!("the spec has no job {}. {remedy}", quoted(name)))
        })?;
        called.into_iter().for_each(|index| is_chosen[index] = true);
    }
    let kept: Vec<usize> = (0..jobs.len()).filter(|&index| is_chosen[index]).collect();
    let renumbered = |job: Job| Job {
        needs: job
            .needs
            .iter()
            .filter_map(|need| kept.binary_search(need).ok())
            .collect(),
        ..job
    };
    Ok(jobs
        .into_iter()
        .zip(is_chosen)
        .filter(|(_, is_chosen)| *is_chosen)
        .map(|(job, _)| renumbered(job))
        .collect())
}

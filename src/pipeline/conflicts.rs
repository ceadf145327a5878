//! The checks that look across jobs: clashing names and outputs, cycles, and missing inputs.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

use super::plan::{Job, Mistake};
use super::stages::Work;
use super::template::Variables;
use crate::encode::map::profile::Profile;
use crate::error::Error;
use crate::ingest::clip_polygon;
use crate::ingest::land_polygons::LandPolygons;
use crate::ingest::yaml::closest;
use crate::text::quoted;

/// The job of this name, or else the jobs of the group of this name.
pub(super) fn called(jobs: &[Job], name: &str) -> Option<Vec<usize>> {
    let exact = jobs
        .iter()
        .position(|job| job.name == name)
        .map(|index| vec![index]);
    exact
        .or_else(|| {
            Some(
                (0..jobs.len())
                    .filter(|&index| jobs[index].is_called(name))
                    .collect(),
            )
        })
        .filter(|found| !found.is_empty())
}

/// Gives each job its needs and its wave.
pub(super) fn order(jobs: &mut [Job], variables: &Variables<'_>) -> Result<(), Mistake> {
    let mut names = HashSet::new();
    if let Some(job) = jobs.iter().find(|job| !names.insert(&job.name)) {
        return Err(job
            .at
            .mistake(format!("two jobs are named {}", quoted(&job.name))));
    }
    let writers = writers(jobs)?;
    for index in 0..jobs.len() {
        let (job, mut needs) = (&jobs[index], Vec::new());
        let patterns = job.tasks.iter().flat_map(|task| task.patterns());
        let searches = job.named_needs.len() + patterns.clone().count();
        variables
            .charge(searches * jobs.len() / 8)
            .map_err(|cause| job.at.mistake(cause))?;
        for name in &job.named_needs {
            needs.extend(called(jobs, name).ok_or_else(|| {
                let hint = closest(name, jobs.iter().map(|job| job.name.as_str()))
                    .map(|hint| format!(" (did you mean `{hint}`?)"));
                job.at.key("needs").mistake(format!(
                    "there is no job {}{}",
                    quoted(name),
                    hint.unwrap_or_default()
                ))
            })?);
        }
        let named = needs.len();
        // A job that checks another's output waits for it, whether or not it says so.
        for pattern in patterns
            .filter_map(|pattern| glob::Pattern::new(resolved(Path::new(pattern)).to_str()?).ok())
        {
            needs.extend(
                writers
                    .iter()
                    .filter(|(output, _)| pattern.matches_path(output))
                    .map(|(_, &writer)| writer),
            );
        }
        if let Some(task) = job
            .tasks
            .iter()
            .find(|task| !task.patterns().is_empty())
            .filter(|_| needs[named..].contains(&index))
        {
            return Err(task.at.mistake(
                "files matches this job's own output, and would check the old one. Leave files out",
            ));
        }
        needs.sort_unstable();
        needs.dedup();
        variables
            .charge(16 * needs.len())
            .map_err(|cause| job.at.mistake(cause))?;
        jobs[index].needs = needs;
    }
    number_waves(jobs)
}

/// For each output, the index of the job that writes it.
fn writers(jobs: &[Job]) -> Result<HashMap<PathBuf, usize>, Mistake> {
    let tasks = || {
        jobs.iter()
            .enumerate()
            .flat_map(|(index, job)| job.tasks.iter().map(move |task| (index, task)))
    };
    let mut writers = HashMap::new();
    for (index, task, output) in
        tasks().filter_map(|(index, task)| Some((index, task, task.output()?)))
    {
        if let Some(other) = writers.insert(resolved(output), index) {
            let names = [other, index]
                .map(|index| quoted(&jobs[index].name))
                .join(" and ");
            return Err(task
                .at
                .mistake(format!("the jobs {names} both write {}", output.display())));
        }
    }
    for (_, task) in tasks() {
        let outer = task.output().map(resolved).and_then(|output| {
            output
                .ancestors()
                .skip(1)
                .find_map(|folder| writers.get(folder).copied())
        });
        if let Some(other) = outer {
            return Err(task.at.mistake(format!(
                "the output lies inside that of the job {}",
                quoted(&jobs[other].name)
            )));
        }
        if let Some((source, &other)) = task
            .sources()
            .into_iter()
            .find_map(|source| Some((source, writers.get(&resolved(source))?)))
        {
            return Err(task.at.mistake(format!(
                "the input {} is overwritten by the job {}",
                source.display(),
                quoted(&jobs[other].name)
            )));
        }
    }
    Ok(writers)
}

/// One spelling for each place, as far as it exists.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in std::path::absolute(path)
        .as_deref()
        .unwrap_or(path)
        .components()
    {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
            if resolved.is_symlink() {
                resolved = resolved.canonicalize().unwrap_or(resolved);
            }
        }
    }
    resolved
}

fn number_waves(jobs: &mut [Job]) -> Result<(), Mistake> {
    let mut waiting: Vec<usize> = jobs.iter().map(|job| job.needs.len()).collect();
    let followers = followers(jobs);
    let mut ready: Vec<usize> = (0..jobs.len())
        .filter(|&index| waiting[index] == 0)
        .collect();
    while let Some(index) = ready.pop() {
        jobs[index].wave = 1 + jobs[index]
            .needs
            .iter()
            .map(|&need| jobs[need].wave)
            .max()
            .unwrap_or(0);
        for &follower in &followers[index] {
            waiting[follower] -= 1;
            ready.extend((waiting[follower] == 0).then_some(follower));
        }
    }
    // A job without a wave needs another without one, so following them for long enough ends up in a cycle.
    let next = |&index: &usize| {
        jobs[index]
            .needs
            .iter()
            .copied()
            .find(|&need| jobs[need].wave == 0)
    };
    let Some(start) =
        std::iter::successors(jobs.iter().position(|job| job.wave == 0), next).nth(jobs.len())
    else {
        return Ok(());
    };
    let rest = std::iter::successors(next(&start), next)
        .take_while(|&index| index != start)
        .take(10);
    let names: Vec<_> = [start]
        .into_iter()
        .chain(rest)
        .chain([start])
        .map(|index| quoted(&jobs[index].name))
        .collect();
    Err(jobs[start]
        .at
        .key("needs")
        .mistake(format!("the jobs form a cycle: {}", names.join(" needs "))))
}

/// For each job, the jobs that need it.
pub(super) fn followers(jobs: &[Job]) -> Vec<Vec<usize>> {
    let mut followers = vec![Vec::new(); jobs.len()];
    jobs.iter().enumerate().for_each(|(index, job)| {
        job.needs
            .iter()
            .for_each(|&need| followers[need].push(index))
    });
    followers
}

/// Refuses inputs that are missing, and profiles and polygons that are faulty.
pub(super) fn check_files<'j>(jobs: &'j [Job]) -> Result<(), Mistake> {
    let mut read = HashSet::new();
    for (job, task) in jobs
        .iter()
        .flat_map(|job| job.tasks.iter().map(move |task| (job, task)))
    {
        let (ingested, ingest_at) = match &task.work {
            Work::Map {
                settings,
                ingest_at,
                ..
            } => (settings.inputs.len(), ingest_at),
            Work::Transit { ingest_at, .. } => (1, ingest_at),
            Work::Files(patterns) if job.needs.is_empty() && job.outputs().next().is_none() => {
                super::digest::matches(patterns)
                    .map_err(|error| task.at.mistake(error.to_string()))?;
                continue;
            }
            Work::Files(_) => continue,
        };
        if let Some((index, missing)) = task
            .sources()
            .into_iter()
            .enumerate()
            .find(|(_, source)| !source.exists())
        {
            let at = if index < ingested {
                ingest_at
            } else {
                &task.at
            };
            return Err(at.mistake(format!(
                "the input {} of the job {} does not exist",
                missing.display(),
                quoted(&job.name)
            )));
        }
        if let Work::Map { settings, .. } = &task.work {
            let mut unread = |path: &&'j Path| read.insert(*path);
            let faulty = |error: Error| task.at.mistake(error.to_string());
            settings
                .tag_conf_file
                .as_deref()
                .filter(&mut unread)
                .map(Profile::load)
                .transpose()
                .map_err(faulty)?;
            settings
                .clip_polygon
                .as_deref()
                .filter(&mut unread)
                .map(clip_polygon::read)
                .transpose()
                .map_err(faulty)?;
            settings
                .land_polygons()
                .filter(&mut unread)
                .map(LandPolygons::open)
                .transpose()
                .map_err(faulty)?;
        }
    }
    Ok(())
}

//! `mapwright plan`.

use std::num::NonZeroUsize;
use std::path::Path;

use super::run::{Selection, could_not_run};
use super::{Console, Status};
use crate::error::{Error, Result};
use crate::pipeline::{Plan, forecast};
use crate::text::printable;

/// Check a pipeline spec, and show which jobs would run and why
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mapwright plan regions.yaml --commands --wave 1 | parallel --sshloginfile hosts"
)]
pub(super) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Print one shell command for each job instead, for GNU parallel or Slurm
    #[arg(long)]
    commands: bool,
    /// Only the jobs of this wave. Those of one wave can run at once, after those of the waves before
    #[arg(long, value_name = "NUMBER")]
    wave: Option<NonZeroUsize>,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let settings = args.selection.settings();
    let plan = Plan::load(&settings).map_err(could_not_run)?;
    let mut order: Vec<_> = (0..plan.jobs.len()).collect();
    order.sort_by_key(|&index| plan.jobs[index].wave);
    let has_waves = args.wave.is_none() && plan.jobs.iter().any(|job| job.wave > 1);
    let command = args
        .commands
        .then(|| command(&plan, &args.selection))
        .transpose()?;
    let (mut wave, mut will_run) = (0, vec![false; plan.jobs.len()]);
    for index in order.into_iter().filter(|&index| {
        args.wave
            .is_none_or(|wave| wave.get() == plan.jobs[index].wave)
    }) {
        let job = &plan.jobs[index];
        if std::mem::replace(&mut wave, job.wave) != job.wave && has_waves {
            console.result(format_args!("# wave {wave}"))?;
        }
        if let Some(command) = &command {
            console.result(format_args!(
                "{command} {}",
                quote(&format!("--job={}", job.name))?
            ))?;
            continue;
        }
        let earlier = job
            .needs
            .iter()
            .find(|&&need| will_run[need])
            .map(|&need| &plan.jobs[need].name);
        let reason = forecast(&plan, job, settings.force);
        will_run[index] = reason.is_some();
        console.result(match (reason, earlier) {
            (Some(reason), _) => format!("run   {}: {reason}", job.name),
            (None, Some(earlier)) => format!(
                "wait  {}: it runs if {earlier} changes what it reads",
                job.name
            ),
            (None, None) => format!("skip  {}: nothing has changed", job.name),
        })?;
        job.outputs().try_for_each(|output| {
            console.result(format_args!("        -> {}", output.display()))
        })?;
    }
    Ok(Status::Done)
}

/// All of a job's command but its name. It works from any folder, and in an empty environment.
fn command(plan: &Plan, selection: &Selection) -> Result<String> {
    let settings = selection.settings();
    let text = |path: &Path| {
        let message = || {
            Error::settings(format!(
                "{} is not UTF-8, so it cannot be put in a command",
                path.display()
            ))
        };
        path.to_str().map(String::from).ok_or_else(message)
    };
    let program =
        std::env::current_exe().map_err(Error::io("find", Path::new("the running program")))?;
    let epoch = crate::encode::source_date_epoch()?.map(|time| {
        [
            "env".into(),
            format!("SOURCE_DATE_EPOCH={}", time.as_second()),
        ]
    });
    let mut words: Vec<String> = epoch
        .into_iter()
        .flatten()
        .chain([text(&program)?, "run".into(), text(&plan.spec)?])
        .collect();
    words.extend(
        settings
            .variables
            .iter()
            .map(|(name, value)| format!("--set={name}={value}")),
    );
    words.extend(
        settings
            .threads
            .map(|threads| format!("--threads={threads}")),
    );
    words.extend(
        selection
            .memory
            .map(|memory| format!("--memory={}", memory.0)),
    );
    words.extend(settings.force.then(|| "--force".into()));
    Ok(words
        .iter()
        .map(|word| quote(word))
        .collect::<Result<Vec<_>>>()?
        .join(" "))
}

/// A control character cannot be quoted so that it is both one line and safe to paste.
fn quote(word: &str) -> Result<String> {
    let quoted = shlex::try_quote(word)
        .ok()
        .filter(|_| printable(word) == word);
    quoted.map(String::from).ok_or_else(|| {
        Error::settings(format!(
            "{word} has a control character, so it cannot be put in a command"
        ))
    })
}

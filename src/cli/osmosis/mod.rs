//! `mapwright osmosis`: runs an Osmosis command line.
//!
//! The line is cut into [task]s. Those that read and change data are joined by [pipes] into flows, and
//! nothing is read until a [writer](writers) asks for one. A file writer streams its flow. A map
//! writer takes the flow's files as its own inputs where it can, which is much faster, and else a
//! temporary file.

mod filters;
mod maps;
mod pipes;
mod run;
mod task;
mod writers;

use std::ffi::OsString;
use std::path::Path;

use self::pipes::Pipes;
use self::task::CommandLine;
use self::writers::Writers;
use super::{Console, Status};
use crate::error::{Error, Result};
use crate::text::quoted;

/// Run an Osmosis command line that writes maps or OSM files
#[derive(clap::Args)]
#[command(after_help = format!(
    "Tasks, also by their short names: {}.\n\n\
     A copy of mapwright, or a link to it, that is named osmosis runs this command.\n\n\
     Examples:\n  \
     mapwright osmosis --rb andorra.osm.pbf --mw file=andorra.map tag-values=true\n  \
     mapwright osmosis --rb andorra.osm.pbf --tf accept-ways 'highway=*' --un --wb roads.osm.pbf",
    pipes::TASKS
))]
pub(super) struct Args {
    /// The arguments as Osmosis takes them
    #[arg(
        required = true,
        trailing_var_arg = true,
        allow_hyphen_values = true,
        value_name = "ARGS"
    )]
    words: Vec<OsString>,
}

/// The process's arguments. If the program is named `osmosis`, they are those of this command.
pub(super) fn with_command(mut args: Vec<OsString>) -> Vec<OsString> {
    let program = args.first().and_then(|path| Path::new(path).file_stem());
    if program.is_some_and(|name| name.eq_ignore_ascii_case("osmosis")) {
        args.splice(..1, ["mapwright", "osmosis"].map(OsString::from));
    }
    args
}

pub(super) fn run(args: &Args, console: &Console) -> Result<Status> {
    let CommandLine { is_quiet, tasks } = CommandLine::parse(&args.words)?;
    let console = Console::new(is_quiet || console.is_quiet());
    let mut pipes = Pipes::default();
    let mut writers = Writers::default();
    for mut task in tasks {
        if let Some(word) = task.take_stray_option() {
            let word = quoted(&word);
            console.warning(format_args!("--{}: {word} has no effect", task.name));
        }
        if Writers::takes(&task) {
            writers.add(pipes.take_flow(&mut task, 0)?, task)?;
        } else {
            pipes.add(task)?;
        }
    }
    if writers.is_empty() || !pipes.is_empty() {
        return Err(Error::settings(
            "some data never reaches a writer. Add --mapfile-writer, --write-pbf or --write-xml, \
             or a --merge before it",
        ));
    }
    writers.check_outputs(&pipes.data_files, &pipes.rule_files)?;
    run::run(writers, &console)
}

//! The command line: arguments to settings, and results to text. All printing happens here.

mod console;
mod dump;
mod info;
mod map;
mod osmosis;
mod pack;
mod plan;
mod preview;
mod profile;
mod roundtrip;
mod run;
mod transit;
mod validate;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::console::Console;
use crate::error::Error;

/// Builds and validates offline map and transit files.
#[derive(Parser)]
#[command(
    name = "mapwright",
    version,
    max_term_width = 110,
    after_help = "Exit codes: 0 done or valid, 1 the data is invalid or a check failed, 2 could not run."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print no progress and no summary; warnings and errors still show
    #[arg(short, long, global = true)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    Map(Box<map::Args>),
    Transit(Box<transit::Args>),
    Validate(validate::Args),
    Info(info::Args),
    Dump(dump::Args),
    Pack(pack::Args),
    Roundtrip(roundtrip::Args),
    Run(run::Args),
    Plan(plan::Args),
    Preview(preview::Args),
    Profile(profile::Args),
    Osmosis(osmosis::Args),
}

/// How a command ended, from best to worst. The number is the exit code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    Invalid = 1,
    CouldNotRun = 2,
}

impl Status {
    /// Prints the error, unless it is a reader that closed our output because it has seen enough.
    fn reporting(error: &Error, console: &Console) -> Status {
        let status = match error {
            Error::Io { cause, .. } if cause.kind() == ErrorKind::BrokenPipe => return Status::Done,
            Error::Invalid(_) => Status::Invalid,
            Error::Io { .. } | Error::Settings(_) => Status::CouldNotRun,
        };
        console.error(error);
        status
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let console = Console::new(cli.quiet);
    let outcome = match cli.command {
        Command::Map(args) => map::run(*args, &console),
        Command::Transit(args) => transit::run(*args, &console),
        Command::Validate(args) => validate::run(args, &console),
        Command::Info(args) => info::run(args, &console),
        Command::Dump(args) => dump::run(args),
        Command::Pack(args) => pack::run(args, &console),
        Command::Run(args) => run::run(args, &console),
        Command::Plan(args) => plan::run(args, &console),
        Command::Preview(args) => preview::run(args, &console),
        Command::Profile(args) => profile::run(args, &console),
        Command::Osmosis(args) => osmosis::run(&args, &console),
        Command::Roundtrip(args) => roundtrip::run(args, &console),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| Status::reporting(&error, &console)) as u8)
}

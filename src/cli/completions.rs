//! `mapwright completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Console, Status};
use crate::error::Result;

/// Print a script with which a shell completes commands and options
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mapwright completions bash > ~/.local/share/bash-completion/completions/mapwright"
)]
pub(super) struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn run(Args { shell }: Args, console: &Console) -> Result<Status> {
    // Into memory, because the generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "mapwright", &mut script);
    console.result_raw(String::from_utf8_lossy(&script))?;
    Ok(Status::Done)
}

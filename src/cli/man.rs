//! `mapwright man`.

use std::path::PathBuf;

use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::output::is_standard;
use super::{Cli, Console, Status};
use crate::error::Result;
use crate::store::output::write_file;

/// Print the manual page, or write one for each command
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  mapwright man | man -l -\n  mapwright man -o ~/.local/share/man/man1"
)]
pub(super) struct Args {
    /// Write mapwright.1, mapwright-map.1 and so on into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(super) fn run(Args { output }: Args, console: &Console) -> Result<Status> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let Some(folder) = output.filter(|output| !is_standard(output)) else {
        return console.result_raw(page(&root)).map(|()| Status::Done);
    };
    let mut pending = vec![&root];
    while let Some(command) = pending.pop() {
        write_file(
            &folder.join(Man::new(command.clone()).get_filename()),
            page(command).as_bytes(),
        )?;
        pending.extend(command.get_subcommands());
    }
    console.note(format_args!(
        "Wrote the manual pages to {}",
        folder.display()
    ));
    Ok(Status::Done)
}

fn page(command: &Command) -> String {
    let mut bytes = Vec::new();
    let man = Man::new(command.clone().after_help(None::<&str>))
        .source(concat!("mapwright ", env!("CARGO_PKG_VERSION")));
    man.render(&mut bytes).expect("a vector takes every byte");
    // clap_mangen would run the examples together as one paragraph.
    let mut notes = Roff::new();
    notes.control("SH", ["NOTES"]);
    for line in command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default()
        .lines()
    {
        notes.text([roman(line)]).control("br", []);
    }
    String::from_utf8_lossy(&bytes).into_owned() + &notes.render()
}

//! `mapwright pack`.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use super::{Console, Status};
use crate::error::{Error, Result};
use crate::store::output::refuse_overwriting;
use crate::verify;

/// Turn a dump back into a binary file
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  mapwright dump old.map | sed 's/Main Street/High Street/' | mapwright pack - -o new.map"
)]
pub(super) struct Args {
    /// What `dump --format json` wrote, or - for standard input
    dump: PathBuf,
    /// The file or dataset folder to write
    #[arg(short, long)]
    output: PathBuf,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let format = if args.dump == Path::new("-") {
        verify::pack(&mut io::stdin().lock(), Path::new("standard input"), &args.output)?
    } else {
        refuse_overwriting(&args.output, &args.dump)?;
        let file = File::open(&args.dump).map_err(Error::io("open", &args.dump))?;
        verify::pack(&mut BufReader::with_capacity(1 << 16, file), &args.dump, &args.output)?
    };
    console.note(format_args!("Wrote {} ({format})", args.output.display()));
    Ok(Status::Done)
}

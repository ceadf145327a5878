//! `mapwright pack`.

use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use super::{Console, Status};
use crate::error::Result;
use crate::store::output::refuse_overwriting;
use crate::store::stream;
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
    let report = if args.dump == Path::new("-") {
        verify::pack(&mut io::stdin().lock(), "standard input", &args.output)?
    } else {
        refuse_overwriting(&args.output, &args.dump)?;
        verify::pack(
            &mut BufReader::with_capacity(1 << 16, stream::open(&args.dump)?),
            &args.dump,
            &args.output,
        )?
    };
    report
        .findings
        .iter()
        .for_each(|finding| console.note(finding));
    let format = report.format.map(|format| format!(" ({format})"));
    console.note(format_args!(
        "Wrote {}{}",
        args.output.display(),
        format.unwrap_or_default()
    ));
    Ok(Status::Done)
}

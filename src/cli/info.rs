//! `mapwright info`.

use std::path::PathBuf;

use super::{Console, Status};
use crate::error::Result;
use crate::verify::{self, Input};

/// Describe a map, a PBF file, a dataset or a reply
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mapwright info andorra.map")]
pub(super) struct Args {
    /// A file, or a folder that holds a RAPTOR dataset
    path: PathBuf,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let info = verify::info(&Input::open(&args.path)?)?;
    if args.json {
        console.result_json(&info)?
    } else {
        console.result_raw(&info)?
    }
    Ok(Status::Done)
}

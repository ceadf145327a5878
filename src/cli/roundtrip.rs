//! `mapwright roundtrip`.

use std::path::PathBuf;

use super::{Console, Status};
use crate::error::Result;
use crate::text::grouped;
use crate::verify::{self, Input, Mismatch};

/// Parse a file, encode it again from the model, and compare the bytes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mapwright roundtrip andorra.map")]
pub(super) struct Args {
    /// Files, or folders that hold a RAPTOR dataset
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut worst = Status::Done;
    for path in &args.paths {
        let outcome = Input::open(path)
            .and_then(|input| verify::round_trip(&input))
            .and_then(|trip| {
                let verdict = match trip.mismatch {
                    None => format!("identical, {} bytes", grouped(trip.bytes)),
                    Some(Mismatch { offset, field }) => {
                        worst = worst.max(Status::Invalid);
                        format!("DIFFERS at byte offset {offset}, in {field}")
                    }
                };
                console.result(format_args!(
                    "{}: {verdict} ({}; compared {})",
                    path.display(),
                    trip.format,
                    trip.compared
                ))
            });
        if let Err(error) = outcome {
            worst = worst.max(Status::reporting(&error, console));
        }
    }
    Ok(worst)
}

//! `mapwright validate`.

use std::path::{Path, PathBuf};

use super::{Console, Status};
use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::text::grouped;
use crate::verify::{self, Input, Report};

/// Check that maps, PBF files, datasets or replies can be trusted
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mapwright validate --strict andorra.map")]
pub(super) struct Args {
    /// Files, or folders that hold a RAPTOR dataset
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one line of JSON for each path
    #[arg(long)]
    json: bool,
    /// Fail on warnings too, but not on notes
    #[arg(long)]
    strict: bool,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut worst = Status::Done;
    for path in &args.paths {
        let outcome = Input::open(path).and_then(|input| verify::validate(&input));
        let status = match &outcome {
            Ok(report) if report.is_strictly_valid() || (report.is_valid() && !args.strict) => {
                Status::Done
            }
            Ok(_) => Status::Invalid,
            Err(error) => Status::reporting(error, console),
        };
        let valid = status == Status::Done;
        let printed = match &outcome {
            _ if args.json => print_json(path, &outcome, valid, console),
            Ok(report) => print_text(path, report, valid, console),
            Err(_) => Ok(()),
        };
        // A closed pipe must not turn an invalid file into a success.
        worst = worst
            .max(status)
            .max(printed.map_or_else(|error| Status::reporting(&error, console), |()| status));
    }
    Ok(worst)
}

fn print_json(
    path: &Path,
    outcome: &Result<Report, Error>,
    valid: bool,
    console: &Console,
) -> Result<()> {
    let path = path.to_string_lossy();
    console.result_json(&match outcome {
        Ok(report) => serde_json::json!({
            "path": path,
            "format": report.format,
            "valid": valid,
            "errors": report.count(Severity::Error),
            "warnings": report.count(Severity::Warning),
            "notes": report.count(Severity::Note),
            "findings": report.findings,
        }),
        Err(error) => {
            serde_json::json!({"path": path, "format": null, "valid": false, "findings": [], "error": error.to_string()})
        }
    })
}

fn print_text(path: &Path, report: &Report, valid: bool, console: &Console) -> Result<()> {
    let verdict = match (valid, report.is_other_kind) {
        (true, _) => "valid",
        (false, true) => "not checked",
        (false, false) => "INVALID",
    };
    let mut line = format!("{}: {verdict}", path.display());
    if let Some(format) = report.format {
        line += &format!(" ({format})");
    }
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        match report.count(severity) {
            0 => {}
            1 => line += &format!(", 1 {severity}"),
            count => line += &format!(", {} {severity}s", grouped(count)),
        }
    }
    console.result(line)?;
    report
        .findings
        .iter()
        .try_for_each(|finding| console.result(format_args!("  {finding}")))
}

//! Results go to standard output; progress, warnings and summaries to standard error.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Mutex;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::text::{printable, printable_json};

pub(super) struct Console {
    quiet: bool,
    /// Only on a terminal.
    bars: Option<MultiProgress>,
    /// The bar of a command that has one job.
    bar: Mutex<Option<ProgressBar>>,
    /// Warnings that a job gave before its end. Its summary has them again.
    early_warnings: Mutex<HashSet<String>>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Console {
            quiet,
            bars: (!quiet && io::stderr().is_terminal()).then(MultiProgress::new),
            early_warnings: Mutex::default(),
            bar: Mutex::new(None),
        }
    }

    /// The progress of one of several jobs.
    pub fn job(&self, name: &str) -> JobProgress<'_> {
        JobProgress {
            console: self,
            prefix: format!("{}: ", printable(name)),
            bar: Mutex::new(None),
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet
    }

    /// Prints one line of the result, escaped.
    pub fn result(&self, line: impl Display) -> Result<()> {
        self.result_raw(format_args!("{}\n", printable(&line.to_string())))
    }

    /// Prints one line of JSON. Escaping for the terminal is done in JSON's own notation.
    pub fn result_json(&self, value: &impl serde::Serialize) -> Result<()> {
        let json = serde_json::to_string(value).map_err(|error| stdout_failed(error.into()))?;
        self.result_raw(format_args!("{}\n", printable_json(&json)))
    }

    /// Prints text that is already safe for a terminal.
    pub fn result_raw(&self, text: impl Display) -> Result<()> {
        let mut out = io::stdout().lock();
        write!(out, "{text}")
            .and_then(|()| out.flush())
            .map_err(stdout_failed)
    }

    /// Writes a binary result.
    pub fn result_bytes(&self, bytes: &[u8]) -> Result<()> {
        let mut out = io::stdout().lock();
        out.write_all(bytes)
            .and_then(|()| out.flush())
            .map_err(stdout_failed)
    }

    /// Prints one line of a summary, unless asked to be quiet.
    pub fn note(&self, line: impl Display) {
        if !self.quiet {
            self.diagnostic(line);
        }
    }

    pub fn warning(&self, line: impl Display) {
        self.diagnostic(format_args!("warning: {line}"));
    }

    /// Prints a warning from a job's summary, unless it was printed while the job ran.
    pub fn late_warning(&self, prefix: &str, warning: &str) {
        if !self.early_warnings.lock().unwrap().contains(warning) {
            self.warning(format_args!("{prefix}{warning}"));
        }
    }

    pub fn early_warning(&self, prefix: &str, warning: &str) {
        self.early_warnings
            .lock()
            .unwrap()
            .insert(warning.to_owned());
        self.warning(format_args!("{prefix}{warning}"));
    }

    pub fn error(&self, line: impl Display) {
        self.diagnostic(format_args!("error: {line}"));
    }

    fn diagnostic(&self, line: impl Display) {
        self.bar.lock().unwrap().take();
        // With standard error gone there is nobody left to tell.
        let print = || _ = writeln!(io::stderr().lock(), "{}", printable(&line.to_string()));
        self.bars
            .as_ref()
            .map_or_else(print, |bars| bars.suspend(print));
    }

    /// A bar on a terminal, which goes when it is dropped, or else a line.
    fn begin(&self, label: String, steps: u64) -> Option<ProgressBar> {
        let Some(bars) = &self.bars else {
            self.note(format_args!("{label}..."));
            return None;
        };
        let style = ProgressStyle::with_template("{msg:40!} [{bar:24}] {percent:>3}% {elapsed}")
            .expect("the template is constant");
        let bar = ProgressBar::new(steps)
            .with_style(style.progress_chars("=> "))
            .with_finish(ProgressFinish::AndClear);
        Some(bars.add(bar.with_message(label)))
    }
}

pub(super) const STANDARD_OUTPUT: &str = "standard output";

fn stdout_failed(cause: io::Error) -> Error {
    Error::io("write", Path::new(STANDARD_OUTPUT))(cause)
}

impl Progress for Console {
    fn stage(&self, name: &str, steps: u64) {
        let bar = self.begin(name.to_owned(), steps);
        *self.bar.lock().unwrap() = bar;
    }

    fn advance(&self, steps: u64) {
        self.bar
            .lock()
            .unwrap()
            .iter()
            .for_each(|bar| bar.inc(steps));
    }
}

pub(super) struct JobProgress<'a> {
    console: &'a Console,
    prefix: String,
    bar: Mutex<Option<ProgressBar>>,
}

impl Progress for JobProgress<'_> {
    fn warn(&self, warning: &str) {
        self.console.early_warning(&self.prefix, warning);
    }

    fn stage(&self, name: &str, steps: u64) {
        *self.bar.lock().unwrap() = self.console.begin(format!("{}{name}", self.prefix), steps);
    }

    fn advance(&self, steps: u64) {
        self.bar
            .lock()
            .unwrap()
            .iter()
            .for_each(|bar| bar.inc(steps));
    }
}

//! Results go to standard output; progress, warnings and summaries to standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::text::printable;

pub(super) struct Console {
    quiet: bool,
    /// Only on a terminal.
    bar: Option<ProgressBar>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        let bar = (!quiet && io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template("{msg:24} [{bar:32}] {percent:>3}% {elapsed}");
            ProgressBar::hidden().with_style(style.expect("the template is constant").progress_chars("=> "))
        });
        Console { quiet, bar }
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
        let escape = |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() };
        self.result_raw(format_args!("{}\n", json.chars().map(escape).collect::<String>()))
    }

    /// Prints text that is already safe for a terminal.
    pub fn result_raw(&self, text: impl Display) -> Result<()> {
        write!(io::stdout().lock(), "{text}").map_err(stdout_failed)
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

    pub fn error(&self, line: impl Display) {
        self.diagnostic(format_args!("error: {line}"));
    }

    fn diagnostic(&self, line: impl Display) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
        // With standard error gone there is nobody left to tell.
        let _ = writeln!(io::stderr().lock(), "{}", printable(&line.to_string()));
    }
}

fn stdout_failed(cause: io::Error) -> Error {
    Error::io("write", Path::new("standard output"))(cause)
}

impl Progress for Console {
    fn stage(&self, name: &str, steps: u64) {
        let Some(bar) = &self.bar else { return self.note(format_args!("{name}...")) };
        if bar.is_hidden() {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.reset();
        bar.set_length(steps);
        bar.set_message(name.to_owned());
    }

    fn advance(&self, steps: u64) {
        if let Some(bar) = &self.bar {
            bar.inc(steps);
        }
    }
}

//! Cuts an Osmosis command line into tasks.

use std::path::PathBuf;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::text::quoted;

/// `--name`, and the `key=value` words after it. Arguments are taken off as they are used.
pub(super) struct Task {
    pub name: String,
    pub arguments: Vec<(String, String)>,
    /// The word without a key, which stands for the task's main argument.
    unnamed: Option<String>,
    /// What [`take_file`](Self::take_file) has given.
    pub file: Option<PathBuf>,
}

pub(super) struct CommandLine {
    pub is_quiet: bool,
    pub tasks: Vec<Task>,
}

impl CommandLine {
    pub fn parse(words: &[String]) -> Result<Self> {
        let mut line = CommandLine {
            is_quiet: false,
            tasks: Vec::new(),
        };
        let mut words = words.iter().peekable();
        while let Some(word) = words.next() {
            match (word.strip_prefix("--"), line.tasks.last_mut()) {
                (Some(name), _) => {
                    let name = name.strip_suffix("-0.6").unwrap_or(name).to_owned();
                    line.tasks.push(Task {
                        name,
                        arguments: Vec::new(),
                        unnamed: None,
                        file: None,
                    });
                }
                (None, Some(task)) => match word.split_once('=') {
                    Some((key, value)) => task.arguments.push((key.to_owned(), value.to_owned())),
                    None if task.unnamed.is_none() => task.unnamed = Some(word.clone()),
                    None => {
                        return Err(
                            task.error(&format!("{} needs a name, as in file=…", quoted(word)))
                        );
                    }
                },
                (None, None) => match word.as_str() {
                    "-q" | "-quiet" | "-v" | "-verbose" => {
                        line.is_quiet = word.starts_with("-q");
                        words.next_if(|level| level.parse::<u8>().is_ok());
                    }
                    // The map writer is built in.
                    "-p" | "-plugin" => drop(words.next()),
                    _ => {
                        return Err(Error::settings(format!(
                            "{} is neither a task such as --rb nor -q or -v",
                            quoted(word)
                        )));
                    }
                },
            }
        }
        Ok(line)
    }
}

impl Task {
    pub fn error(&self, cause: &str) -> Error {
        Error::settings(format!("--{}: {cause}", self.name))
    }

    /// The last value given for a key.
    pub fn take(&mut self, key: &str) -> Option<String> {
        self.arguments
            .extract_if(.., |argument| argument.0 == key)
            .last()
            .map(|(_, value)| value)
    }

    /// The argument that may also be given without its key.
    pub fn take_main(&mut self, key: &str) -> Option<String> {
        self.take(key).or_else(|| self.unnamed.take())
    }

    pub fn take_file(&mut self, default: &str) -> PathBuf {
        let file = self.take_main("file").unwrap_or_else(|| default.into());
        self.file.insert(file.into()).clone()
    }

    pub fn take_number<T: FromStr>(&mut self, key: &str) -> Result<Option<T>> {
        let text = self.take(key);
        text.map(|text| {
            text.parse()
                .map_err(|_| self.error(&format!("{key} is {}, not a number", quoted(&text))))
        })
        .transpose()
    }

    pub fn take_switch(&mut self, key: &str) -> Result<bool> {
        match self.take(key).map(|text| text.to_lowercase()).as_deref() {
            Some("true" | "yes") => Ok(true),
            Some("false" | "no") | None => Ok(false),
            Some(text) => Err(self.error(&format!("{key} is {}, not yes or no", quoted(text)))),
        }
    }

    /// The name of a pipe: `inPipe.1`, or for the first also plain `inPipe`.
    pub fn take_pipe(&mut self, direction: &str, index: usize) -> Option<String> {
        self.take(&format!("{direction}.{index}"))
            .or_else(|| (index == 0).then(|| self.take(direction))?)
    }

    /// Refuses whatever has not been used, apart from the arguments that only tune Osmosis itself.
    pub fn finish(&mut self, without_effect: &[&str]) -> Result<()> {
        self.arguments
            .retain(|(key, _)| !without_effect.contains(&key.as_str()));
        match self
            .arguments
            .first()
            .map(|(key, _)| key)
            .or(self.unnamed.as_ref())
        {
            Some(word) => Err(self.error(&format!("the argument {} is not known", quoted(word)))),
            None => Ok(()),
        }
    }
}

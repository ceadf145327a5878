//! Cuts an Osmosis command line into tasks.

use std::ffi::{OsStr, OsString};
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
    pub fn parse(words: &[OsString]) -> Result<Self> {
        let words = words.iter().map(|word| text_of(word));
        let words = words.collect::<Result<Vec<_>>>()?;
        let mut line = CommandLine {
            is_quiet: false,
            tasks: Vec::new(),
        };
        let mut words = words.iter();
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
                    "-q" | "-quiet" | "-v" | "-verbose" => line.is_quiet = word.starts_with("-q"),
                    // How quiet or verbose to be. A first -q has been taken for mapwright's own.
                    level if level.parse::<u8>().is_ok() => {}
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

/// Old scripts have a Latin-1 © in their comment. A file's name must not be guessed at like that.
fn text_of(word: &OsStr) -> Result<String> {
    let bytes = word.as_encoded_bytes();
    match word.to_str() {
        Some(text) => Ok(text.to_owned()),
        None if bytes.starts_with(b"comment=") => {
            let (text, _) = encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes);
            Ok(text.into_owned())
        }
        None => Err(Error::settings(format!(
            "{} is not UTF-8, which only a comment= may be. Rename the file",
            quoted(&word.to_string_lossy())
        ))),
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

    /// The word without a key, for a task whose keys are all the user's.
    pub fn take_unnamed(&mut self) -> Option<String> {
        self.unnamed.take()
    }

    /// An option of some other program, such as `-b`, which Osmosis passes over.
    pub fn take_stray_option(&mut self) -> Option<String> {
        let is_option = |word: &mut String| match word.as_bytes() {
            [b'-', letter] => letter.is_ascii_alphabetic(),
            _ => false,
        };
        self.unnamed.take_if(is_option)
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

    /// Takes arguments that only tune Osmosis itself.
    pub fn discard(&mut self, keys: &[&str]) {
        self.arguments
            .retain(|(key, _)| !keys.contains(&key.as_str()));
    }

    /// Refuses whatever has not been used.
    pub fn finish(&self) -> Result<()> {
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

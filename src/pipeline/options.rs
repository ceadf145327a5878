//! Sets the options of an encode stage from their names and text, by the tables of `map` and `transit`.

use std::path::Path;
use std::str::FromStr;

use crate::encode::map::options::{Form, Group, OPTIONS, OptionSpec};
use crate::encode::{map, transit};
use crate::text::quoted;

/// The official writer has these, so its options can be pasted into a spec. They have no effect.
const INERT: [&str; 2] = ["type", "progress-logs"];

/// A key of an encode stage.
pub(super) struct EncodeKey {
    pub name: String,
    /// For the schema.
    #[cfg_attr(not(test), expect(dead_code, reason = "a test writes the schema"))]
    pub help: Option<String>,
    pub takes_list: bool,
}

/// The outputs, and then every option of either format.
pub(super) fn encode_keys() -> Vec<EncodeKey> {
    let plain = |name: &str, help: Option<&str>| EncodeKey {
        name: name.replace('_', "-"),
        help: help.map(String::from),
        takes_list: false,
    };
    let mut keys = vec![
        plain(
            "mapsforge",
            Some("The map to write, the pattern for many, or a device's folder."),
        ),
        plain("raptor", Some("The dataset folder to write.")),
    ];
    keys.extend(OPTIONS.iter().map(|option| EncodeKey {
        name: option.name(),
        help: Some(option.help()),
        takes_list: matches!(option.form, Form::List | Form::Repeated),
    }));
    for name in INERT.iter().chain(transit::options::Options::NAMES) {
        let key = plain(name, None);
        if keys.iter().all(|known| known.name != key.name) {
            keys.push(key);
        }
    }
    keys
}

pub(super) enum Refusal {
    /// The format has no option of this name.
    Unknown,
    BadValue(String),
}

impl Refusal {
    fn of(text: &str, cause: impl ToString) -> Self {
        let cause = cause.to_string();
        Refusal::BadValue(format!("{} cannot be used: {cause}", quoted(text)))
    }
}

pub(super) fn parse<T: FromStr<Err: ToString>>(text: &str) -> Result<T, Refusal> {
    text.trim()
        .parse()
        .map_err(|error| Refusal::of(text, error))
}

pub(super) fn switch(text: &str) -> Result<bool, Refusal> {
    crate::text::switch(text).map_err(Refusal::BadValue)
}

fn map_option(name: &str) -> Option<&'static OptionSpec> {
    let name = if name == "profile" {
        "tag-conf-file"
    } else {
        name
    };
    OPTIONS.iter().find(|option| option.name() == name)
}

/// Whether a change to this key leaves an output as it is. Each region is stamped with its own
/// polygon, so it does not matter which others are built beside it.
pub(super) fn leaves_output_alone(name: &str) -> bool {
    let is_resource = map_option(name).is_some_and(|option| option.group == Group::Resources);
    is_resource || INERT.contains(&name) || ["regions", "region-ids", "list-ids"].contains(&name)
}

/// Paths are relative to `base`.
pub(super) fn set_map(
    settings: &mut map::Settings,
    name: &str,
    values: &[String],
    base: &Path,
) -> Result<(), Refusal> {
    if INERT.contains(&name) {
        return Ok(());
    }
    let option = map_option(name).ok_or(Refusal::Unknown)?;
    let joined = [values.join(",")];
    let texts = if option.form == Form::Repeated {
        values
    } else {
        &joined
    };
    for text in texts {
        let changed = option.set(settings.clone(), text.as_ref(), base);
        *settings = changed.map_err(|cause| Refusal::of(text, cause))?;
    }
    Ok(())
}

/// Paths are relative to `base`.
pub(super) fn set_transit(
    settings: &mut transit::Settings,
    name: &str,
    values: &[String],
    base: &Path,
) -> Result<(), Refusal> {
    let option = transit::options::Options::parse(name, &values.join(","));
    let option = option.ok_or(Refusal::Unknown)?.map_err(Refusal::BadValue)?;
    *settings = option.apply(settings.clone(), base);
    Ok(())
}

/// A message of `transit` with its options spelled as keys. Other dashes, as in a path, stay.
pub(super) fn with_keys_for_flags(message: &str) -> String {
    let is_option = |word: &str| {
        let name = word.trim_end_matches([',', '.']).replace('-', "_");
        transit::options::Options::NAMES.contains(&name.as_str())
    };
    let respell = |word| {
        str::strip_prefix(word, "--")
            .filter(|name| is_option(name))
            .unwrap_or(word)
    };
    message
        .split(' ')
        .map(respell)
        .collect::<Vec<_>>()
        .join(" ")
}

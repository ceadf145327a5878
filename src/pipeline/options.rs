//! Sets the command line's options from their names and text.

use std::path::Path;
use std::str::FromStr;

use crate::encode::{map, transit};
use crate::text::quoted;

/// Options that make no difference to the output.
pub(super) const RESOURCES: [&str; 5] = ["threads", "memory", "temp-dir", "type", "progress-logs"];

pub(super) enum Refusal {
    /// The format has no option of this name.
    Unknown,
    BadValue(String),
}

pub(super) fn parse<T: FromStr<Err: ToString>>(text: &str) -> Result<T, Refusal> {
    text.trim().parse().map_err(|error: T::Err| {
        Refusal::BadValue(format!(
            "{} cannot be used: {}",
            quoted(text),
            error.to_string()
        ))
    })
}

pub(super) fn switch(text: &str) -> Result<bool, Refusal> {
    crate::text::switch(text).map_err(Refusal::BadValue)
}

/// Paths are relative to `base`.
pub(super) fn set_map(
    settings: map::Settings,
    name: &str,
    text: &str,
    base: &Path,
) -> Result<map::Settings, Refusal> {
    let name = if name == "profile" {
        "tag-conf-file"
    } else {
        name
    };
    match map::options::OPTIONS
        .iter()
        .find(|option| option.name() == name)
    {
        Some(option) => option.set(settings, text.as_ref(), base).map_err(|cause| {
            Refusal::BadValue(format!("{} cannot be used: {cause}", quoted(text)))
        }),
        None if ["type", "progress-logs"].contains(&name) => Ok(settings),
        None => Err(Refusal::Unknown),
    }
}

/// Paths are relative to `base`.
pub(super) fn set_transit(
    settings: transit::Settings,
    name: &str,
    text: &str,
    base: &Path,
) -> Result<transit::Settings, Refusal> {
    let option = transit::options::Options::parse(name, text).ok_or(Refusal::Unknown)?;
    Ok(option.map_err(Refusal::BadValue)?.apply(settings, base))
}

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
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" => Ok(true),
        "false" | "no" | "off" => Ok(false),
        _ => Err(Refusal::BadValue(format!(
            "{} is neither true nor false",
            quoted(text)
        ))),
    }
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
    Ok(match name {
        "date" => settings
            .date(transit::parse_date(text).map_err(|error| Refusal::BadValue(error.to_string()))?),
        "split-by-periods" => settings.split_by_periods(switch(text)?),
        "profile" => settings.profile(base.join(text)),
        "gen-transfers" => settings.gen_transfers(switch(text)?),
        "speed-walk" => settings.speed_walk(parse(text)?),
        "transfer-cutoff" => settings.transfer_cutoff(parse(text)?),
        "format" => settings.format(parse(text)?),
        "debug-json" => settings.debug_json(switch(text)?),
        "compression" => settings.compression(switch(text)?),
        "flat" => settings.flat(switch(text)?),
        "no-index" => settings.no_index(switch(text)?),
        "traces" => settings.traces(switch(text)?),
        "stops-version" => settings.stops_version(parse(text)?),
        "encoding" => settings.encoding(text),
        "frequency-limit" => settings.frequency_limit(parse(text)?),
        _ => return Err(Refusal::Unknown),
    })
}

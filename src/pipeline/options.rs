//! Sets the command line's options from their names and text.

use std::path::Path;
use std::str::FromStr;

use crate::encode::map::profile::BUILT_IN;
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
    let path = base.join(text);
    Ok(match name {
        "tag-conf-file" | "profile"
            if BUILT_IN.iter().any(|built_in| built_in.0 == text) && !path.is_file() =>
        {
            let default_profile = BUILT_IN
                .iter()
                .map(|built_in| built_in.0)
                .find(|name| *name == text)
                .unwrap_or_default();
            map::Settings {
                tag_conf_file: None,
                default_profile,
                ..settings
            }
        }
        "tag-conf-file" | "profile" => settings.tag_conf_file(path),
        "bbox" => settings.bbox(parse(text)?),
        "clip-polygon" => settings.clip_polygon(path),
        "sea" => settings.sea(match map::Sea::named(text.into()) {
            map::Sea::LandPolygons(_) => map::Sea::LandPolygons(path),
            other => other,
        }),
        "preferred-languages" => settings.preferred_languages(text.split(',')),
        "tag-values" => settings.tag_values(switch(text)?),
        "skip-invalid-relations" => settings.skip_invalid_relations(switch(text)?),
        "map-start-position" => settings.map_start_position(parse(text)?),
        "map-start-zoom" => settings.map_start_zoom(parse(text)?),
        "comment" => settings.comment(text),
        "zoom-interval-conf" => settings.zoom_interval_conf(parse(text)?),
        "bbox-enlargement" => settings.bbox_enlargement(parse(text)?),
        "polygon-clipping" => settings.polygon_clipping(switch(text)?),
        "way-clipping" => settings.way_clipping(switch(text)?),
        "simplification-factor" => settings.simplification_factor(parse(text)?),
        "simplification-max-zoom" => settings.simplification_max_zoom(parse(text)?),
        "label-position" => settings.label_position(switch(text)?),
        "polylabel" => settings.polylabel(switch(text)?),
        "encoding" => settings.encoding(parse(text)?),
        "debug-file" => settings.debug_file(switch(text)?),
        "oversized-tiles" => settings.oversized_tiles(parse(text)?),
        "threads" => settings.threads(parse(text)?),
        "memory" => settings.memory(parse(text)?),
        "temp-dir" => settings.temp_dir(path),
        "type" | "progress-logs" => settings,
        _ => return Err(Refusal::Unknown),
    })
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

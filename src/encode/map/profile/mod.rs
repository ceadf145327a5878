//! Profiles: which tags put an object on the map, and from which zoom level.
//!
//! The official XML tag mapping and our YAML form are two spellings of the model here.

mod print;
mod xml;
mod yaml;

use std::path::Path;

use crate::error::Result;
use crate::ingest::text_file::{marked_encoding, read_capped};
use crate::limits::osm::RULE_FILE_BYTES;

/// Names and texts of the built-in profiles.
pub(crate) const BUILT_IN: [(&str, &str); 3] = [
    ("default", include_str!("../../../../profiles/default.yaml")),
    ("outdoor", include_str!("../../../../profiles/outdoor.yaml")),
    ("classic", include_str!("../../../../profiles/classic.yaml")),
];

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Profile {
    pub(super) pois: Vec<Entry>,
    /// Also for relations.
    pub(super) ways: Vec<Entry>,
    pub(super) relations: Vec<RelationRule>,
    pub(super) sea: bool,
    pub(super) generalise: bool,
    pub(super) tag_values: bool,
}

/// One tag that is stored. Of two entries for the same tag, the first counts.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Entry {
    pub key: String,
    pub value: Value,
    /// Other values that are stored as `value`. They take precedence over earlier entries.
    pub aliases: Vec<Value>,
    /// Values that `*` does not match.
    pub except: Vec<String>,
    pub zoom: u8,
    /// Whether it puts an object on the map, or only comes along.
    pub renderable: bool,
    /// Draw an area's rings as lines.
    pub outline: bool,
    pub label: bool,
    /// Tags whose zoom level does not count when this one is there.
    pub overrides: Vec<(String, String)>,
}

impl Entry {
    pub fn new(key: &str, value: &str, zoom: u8) -> Self {
        Entry {
            key: key.to_owned(),
            value: Value::Text(value.to_owned()),
            aliases: Vec::new(),
            except: Vec::new(),
            zoom,
            renderable: true,
            outline: false,
            label: false,
            overrides: Vec::new(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Value {
    /// A value to match exactly, or one of the format's wildcards such as `%f`.
    Text(String),
    /// Any value that no other entry of the key matches.
    Any,
}

/// What to make of relations other than multipolygons.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct RelationRule {
    /// For each key, the values of which a relation must have one.
    pub conditions: Vec<(String, Vec<Value>)>,
    pub usage: Usage,
    /// The keys that members get, each with the key under which they get it.
    pub passed: Vec<(String, String)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(super) enum Usage {
    /// Assembled like a multipolygon.
    Area,
    /// Each member is drawn once, as a line with the passed tags of its highest-ranking relation.
    Border,
    /// Each member gains the passed tags of its highest-ranking relation.
    Route,
}

impl Profile {
    /// Reads a file in either form. The name of a built-in profile stands for it, unless a file has that name.
    pub fn load(path: &Path) -> Result<Self> {
        match BUILT_IN
            .iter()
            .find(|(name, _)| path == Path::new(name) && !path.is_file())
        {
            Some((name, _)) => Self::built_in(name),
            None => Self::parse(path, &read_capped(path, RULE_FILE_BYTES)?),
        }
    }

    pub(super) fn built_in(name: &str) -> Result<Self> {
        match BUILT_IN.iter().find(|built_in| built_in.0 == name) {
            Some((_, text)) => yaml::parse(Path::new(name), text.as_bytes()),
            None => Err(crate::Error::settings(format!(
                "there is no built-in profile {name}. Choose default, outdoor or classic"
            ))),
        }
    }

    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mark = marked_encoding(bytes).map_or(0, |(_, mark)| mark);
        match bytes[mark..]
            .iter()
            .find(|byte| **byte != 0 && !byte.is_ascii_whitespace())
        {
            Some(b'<') => xml::parse(path, bytes),
            _ => yaml::parse(path, bytes),
        }
    }
}

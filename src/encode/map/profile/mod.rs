//! Profiles: which tags put an object on the map, from which zoom level, and as what.
//!
//! The official XML tag mapping (`xml`) and our YAML form (`document`, `yaml`) are two spellings of `model`.
//! `print` writes a model as YAML, and `lint` finds the rules in it that can have no effect.

mod contours;
mod document;
mod lint;
mod model;
mod print;
mod xml;
mod yaml;

use std::path::Path;

pub(crate) use self::model::Profile;
pub(super) use self::model::{
    Condition, Conditions, Entry, HouseNumbers, Numbers, Placement, RelationRule, Shape, Subject,
    Usage, Value, WAYMARK_KEYS, looks_like_wildcard,
};
use crate::error::{Error, Result};
use crate::ingest::text_file::{marked_encoding, read_capped};
use crate::limits::osm::RULE_FILE_BYTES;

/// Names and texts of the built-in profiles.
pub(crate) const BUILT_IN: [(&str, &str); 5] = [
    ("default", include_str!("../../../../profiles/default.yaml")),
    ("outdoor", include_str!("../../../../profiles/outdoor.yaml")),
    ("classic", include_str!("../../../../profiles/classic.yaml")),
    ("wahoo", include_str!("../../../../profiles/wahoo.yaml")),
    (
        "igpsport",
        include_str!("../../../../profiles/igpsport.yaml"),
    ),
];

impl Profile {
    /// Reads a file in either form. The name of a built-in profile stands for it, unless a file has that name.
    pub fn load(path: &Path) -> Result<Self> {
        match path.to_str() {
            Some(name) if Self::built_in_text(name).is_ok() && !path.is_file() => {
                Self::built_in(name)
            }
            _ => Self::parse(path, &read_capped(path, RULE_FILE_BYTES)?),
        }
    }

    pub(super) fn built_in(name: &str) -> Result<Self> {
        Self::parse(Path::new(name), Self::built_in_text(name)?.as_bytes())
    }

    /// Fails if no built-in profile has that name.
    pub fn built_in_text(name: &str) -> Result<&'static str> {
        match BUILT_IN.iter().find(|(known, _)| *known == name) {
            Some((_, text)) => Ok(text),
            None => Err(Error::settings(format!(
                "there is no built-in profile {name}. Choose default, outdoor, classic, wahoo or igpsport"
            ))),
        }
    }

    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mark = marked_encoding(bytes).map_or(0, |(_, mark)| mark);
        // In UTF-16, half of the bytes of plain text are zero.
        let is_content = |byte: &&u8| **byte != 0 && !byte.is_ascii_whitespace();

        match bytes[mark..].iter().find(is_content) {
            Some(b'<') => xml::parse(path, bytes),
            _ => yaml::parse(path, bytes, Self::built_in),
        }
    }

    /// One line for each rule that can have no effect, with its place in the file.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}

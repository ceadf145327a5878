//! What a profile says, in whichever form it was written.

use serde::Deserialize;

use crate::format::mapsforge::ValueType;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Profile {
    pub(in crate::encode::map) pois: Section,
    /// Also for relations.
    pub(in crate::encode::map) ways: Section,
    pub(in crate::encode::map) relations: Vec<RelationRule>,
    pub(in crate::encode::map) sea: bool,
    pub(in crate::encode::map) generalise: bool,
    pub(in crate::encode::map) tag_values: bool,
    /// An area with a name or a house number gets a label position.
    pub(in crate::encode::map) label_areas: bool,
    /// An area whose outline leaves the input is closed outside the map, where that is certain.
    pub(in crate::encode::map) close_cut_areas: bool,
    /// A contour line from an elevation file has its height as its name too.
    pub(in crate::encode::map) contour_names: bool,
    pub(in crate::encode::map) house_numbers: HouseNumbers,
    pub(in crate::encode::map) numbers: Numbers,
    pub(super) warnings: Vec<String>,
    /// A further warning, for a build that stores no variable values.
    pub(in crate::encode::map) warning_without_tag_values: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::encode::map) enum Subject {
    Poi,
    /// Also a relation.
    Way,
}

/// The rules for one kind of object.
#[derive(Debug, Clone, Default, PartialEq)]
pub(in crate::encode::map) struct Section {
    pub entries: Vec<Entry>,
    pub placements: Vec<Placement>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::encode::map) enum HouseNumbers {
    /// They are stored, but put only a node without any selected tag on the map.
    #[default]
    Official,
    All,
    /// They are stored, but put nothing on the map.
    Stored,
    None,
}

/// What becomes of a value that looks like a number, under a key with a `%s` rule.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(in crate::encode::map) enum Numbers {
    /// It is a number only if it reads back as the same text.
    #[default]
    Exact,
    /// It is always a number, and so is lost unless the key has a `%f` rule.
    Official,
}

/// One tag that is stored. Of two entries for the same tag, the first whose conditions hold counts.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::encode::map) struct Entry {
    pub key: String,
    pub value: Value,
    /// Other values that are stored as `value`. They take precedence over earlier entries.
    pub aliases: Vec<Value>,
    /// Values that `*` does not match.
    pub except: Vec<String>,
    pub conditions: Conditions,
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
            conditions: Conditions::default(),
            zoom,
            renderable: true,
            outline: false,
            label: false,
            overrides: Vec::new(),
        }
    }
}

/// A rule's say on shape and layer.
///
/// It is kept apart from the entries, so that a profile which gives an inherited tag another zoom level
/// does not also turn its lines into areas.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::encode::map) struct Placement {
    pub key: String,
    pub values: Vec<Value>,
    pub except: Vec<Value>,
    pub conditions: Conditions,
    pub shape: Option<Shape>,
    pub layer: Option<i8>,
}

/// What a closed way is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(in crate::encode::map) enum Shape {
    Area,
    Line,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(in crate::encode::map) enum Value {
    /// A value to match exactly, or one of the format's wildcards such as `%f`.
    Text(String),
    /// `*`.
    Any,
}

impl Value {
    pub fn text(&self) -> Option<&str> {
        match self {
            Value::Text(text) => Some(text),
            Value::Any => None,
        }
    }
}

/// Readers take any value of two characters that starts with `%` for a wildcard.
pub(in crate::encode::map) fn looks_like_wildcard(value: &str) -> bool {
    ValueType::of_value(value).is_some() || (value.starts_with('%') && value.chars().count() == 2)
}

/// An object meets it if it has the key with one of the values.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(in crate::encode::map) struct Condition {
    pub key: String,
    pub values: Vec<Value>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(in crate::encode::map) struct Conditions {
    /// All must be met.
    pub when: Vec<Condition>,
    /// None may be met.
    pub unless: Vec<Condition>,
}

impl Conditions {
    pub fn is_empty(&self) -> bool {
        self.when.is_empty() && self.unless.is_empty()
    }
}

/// What to make of relations other than multipolygons.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::encode::map) struct RelationRule {
    pub conditions: Conditions,
    pub usage: Usage,
    /// The keys that members get, each with the key under which they get it.
    pub passed: Vec<(String, String)>,
    /// The ways of the relations inside it are members too.
    pub nested: bool,
    /// The relation's keys for which a way keeps the values of all its relations.
    pub joined: Vec<String>,
    /// The parts of `osmc:symbol` are passed as [`WAYMARK_KEYS`].
    pub splits_symbol: bool,
}

/// The keys that hiking themes select on, in the order of the parts of `osmc:symbol`.
pub(in crate::encode::map) const WAYMARK_KEYS: [&str; 6] = [
    "osmc_color",
    "osmc_background",
    "osmc_foreground",
    "osmc_foreground2",
    "osmc_text",
    "osmc_text_color",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(in crate::encode::map) enum Usage {
    /// Assembled like a multipolygon.
    Area,
    /// Each member is drawn once, as a line with the passed tags of its highest-ranking relation.
    Border,
    /// Each member gains the passed tags of its highest-ranking relation.
    Route,
}

//! The YAML form of a profile, as it is written. The comments here become the published schema.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

use super::model::{HouseNumbers, Numbers, Shape, Usage};
use crate::ingest::yaml;

pub(super) const VERSION: u32 = 1;

/// For each key, some values.
pub(super) type Tags = BTreeMap<String, yaml::Values>;

/// A mapwright profile: which tags put an object on the map, and from which zoom level.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Profile"))]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Document {
    /// The version of this format: 1.
    #[serde(deserialize_with = "yaml::version")]
    pub version: u32,
    /// A built-in profile whose rules follow those of this file, and whose switches are the defaults.
    pub extends: Option<String>,
    /// The zoom level of rules that give none. Default: 16.
    pub default_zoom: Option<u8>,
    /// What `--sea auto` does. Default: none.
    pub sea: Option<SeaSource>,
    /// At low zoom levels, drop areas under a pixel and join lines with equal tags. Default: true.
    pub generalise: Option<bool>,
    /// The default of `--tag-values`. Default: false.
    pub tag_values: Option<bool>,
    /// With true every house number is on the map, with false none, and with stored only those of objects
    /// that are on it anyway. Default: as the official writer.
    #[cfg_attr(test, schemars(with = "Option<serde_json::Value>", extend("enum" = [true, false, "stored", null])))]
    pub house_numbers: Option<HouseNumbers>,
    /// Give every area with a name or a house number a label position. Default: false.
    pub label_areas: Option<bool>,
    /// Draw an area whose outline leaves the input, if it can be closed outside the map. Default: false.
    pub close_cut_areas: Option<bool>,
    /// Give contour lines from elevation files their height as a name too. Default: false.
    pub contour_names: Option<bool>,
    /// What becomes of a value such as 007 under a key with a `%s` rule. Default: exact.
    pub numbers: Option<Numbers>,
    /// Rules for nodes.
    #[serde(default)]
    pub pois: Vec<Rule>,
    /// Rules for ways and relations.
    #[serde(default)]
    pub ways: Vec<Rule>,
    /// Rules for what may be mapped as a node or as an outline. They follow those of pois and of ways.
    #[serde(default)]
    pub both: Vec<Rule>,
    /// What to make of relations other than multipolygons. Each rule that matches applies.
    #[serde(default)]
    pub relations: Vec<Relations>,
}

#[derive(Deserialize, PartialEq, Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(super) enum SeaSource {
    Coastline,
    None,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Rule {
    pub key: String,
    /// One value. `*` is any other value; `%f` is any number or colour and `%s` any text, under `--tag-values`.
    pub value: Option<String>,
    /// Several values, each with the same settings.
    #[serde(default)]
    pub values: Vec<String>,
    /// Other values that are stored as `value`. `*` is any other value.
    #[serde(default)]
    pub aliases: Vec<String>,
    /// Values that `*` does not match.
    #[serde(default)]
    pub except: Vec<String>,
    /// The rule applies only if the object has each of these keys with one of its values. `*` is any value.
    #[serde(default)]
    pub when: Tags,
    /// The rule does not apply if the object has any of these keys with one of its values. `*` is any value.
    #[serde(default)]
    pub unless: Tags,
    /// The first zoom level at which the object shows.
    pub zoom: Option<u8>,
    /// With false the tag is stored, but does not put an object on the map. Default: true.
    pub renderable: Option<bool>,
    /// With false the tag is not stored, and the rule only sets a shape or a layer. Default: true.
    pub store: Option<bool>,
    /// What a closed way with this tag is, unless it has area=yes or area=no.
    pub shape: Option<Shape>,
    /// The layer of an object with this tag, in place of its own.
    #[cfg_attr(test, schemars(range(min = -5, max = 5)))]
    pub layer: Option<i8>,
    /// Draw the rings of an area as lines.
    #[serde(default)]
    pub force_polygon_line: bool,
    /// Store where the label of a closed way goes.
    #[serde(default)]
    pub label_position: bool,
    /// Tags, as key=value, whose zoom level does not count when this one is there.
    #[serde(default)]
    pub overrides: Vec<String>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Relations {
    /// For each key, the values of which the relation must have one. `*` is any value.
    pub r#match: Tags,
    /// The rule does not apply if the relation has any of these keys with one of its values.
    #[serde(default)]
    pub unless: Tags,
    pub r#as: Usage,
    /// For borders and routes: each key that members get, and the key under which they get it.
    #[serde(default)]
    pub pass: BTreeMap<String, String>,
    /// For borders and routes: the ways of the relations inside this one are members too.
    #[serde(default)]
    pub nested: bool,
    /// Keys of pass for which a way keeps the values of all its relations, in order of rank.
    #[serde(default)]
    pub join: Vec<String>,
    /// Also pass the parts of osmc:symbol, as osmc_color, osmc_background, osmc_foreground, osmc_foreground2,
    /// osmc_text and osmc_text_color.
    #[serde(default)]
    pub split_symbol: bool,
}

/// By hand, because the error of an untagged enum would lose its line.
impl<'de> Deserialize<'de> for HouseNumbers {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(SwitchOrStored)
    }
}

struct SwitchOrStored;

impl Visitor<'_> for SwitchOrStored {
    type Value = HouseNumbers;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("true, false or stored")
    }

    fn visit_bool<E: de::Error>(self, is_on: bool) -> Result<HouseNumbers, E> {
        Ok(if is_on {
            HouseNumbers::All
        } else {
            HouseNumbers::None
        })
    }

    fn visit_str<E: de::Error>(self, word: &str) -> Result<HouseNumbers, E> {
        match word {
            "stored" => Ok(HouseNumbers::Stored),
            _ => Err(E::invalid_value(Unexpected::Str(word), &self)),
        }
    }
}

#[test]
fn the_schema_is_current() {
    crate::testing::assert_schema::<Document>("profile");
}

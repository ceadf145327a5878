//! Our own form of a profile.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::{Entry, Profile, RelationRule, Usage, Value};
use crate::error::{Error, Place, Result};
use crate::ingest::yaml;
use crate::text::quoted;

pub(super) const VERSION: u32 = 1;

/// Entries and their lists, after each rule's values are multiplied out.
const EXPANDED_ITEMS: usize = 1 << 20;

/// A mapwright profile: which tags put an object on the map, and from which zoom level.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Profile"))]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Document {
    /// The version of this format: 1.
    #[serde(deserialize_with = "yaml::version")]
    version: u32,
    /// A built-in profile whose rules follow those of this file, and whose switches are the defaults.
    extends: Option<String>,
    /// The zoom level of rules that give none. Default: 16.
    default_zoom: Option<u8>,
    /// What `--sea auto` does. Default: none.
    sea: Option<SeaSource>,
    /// At low zoom levels, drop areas under a pixel and join lines with equal tags. Default: true.
    generalise: Option<bool>,
    /// The default of `--tag-values`. Default: false.
    tag_values: Option<bool>,
    /// Rules for nodes.
    #[serde(default)]
    pois: Vec<Rule>,
    /// Rules for ways and relations.
    #[serde(default)]
    ways: Vec<Rule>,
    /// What to make of relations other than multipolygons. Each rule that matches applies.
    #[serde(default)]
    relations: Vec<Relations>,
}

#[derive(Deserialize, PartialEq)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum SeaSource {
    Coastline,
    None,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Rule {
    key: String,
    /// One value. `*` is any other value; `%f` is any number or colour and `%s` any text, under `--tag-values`.
    value: Option<String>,
    /// Several values, each with the same settings.
    #[serde(default)]
    values: Vec<String>,
    /// Other values that are stored as `value`. `*` is any other value.
    #[serde(default)]
    aliases: Vec<String>,
    /// Values that `*` does not match.
    #[serde(default)]
    except: Vec<String>,
    /// The first zoom level at which the object shows.
    zoom: Option<u8>,
    /// With false the tag is stored, but does not put an object on the map. Default: true.
    renderable: Option<bool>,
    /// Draw the rings of an area as lines.
    #[serde(default)]
    force_polygon_line: bool,
    /// Store where the label of a closed way goes.
    #[serde(default)]
    label_position: bool,
    /// Tags, as key=value, whose zoom level does not count when this one is there.
    #[serde(default)]
    overrides: Vec<String>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct Relations {
    /// For each key, the values of which the relation must have one. `*` is any value.
    r#match: BTreeMap<String, yaml::Values>,
    r#as: Usage,
    /// For borders and routes: each key that members get, and the key under which they get it.
    #[serde(default)]
    pass: BTreeMap<String, String>,
}

pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Profile> {
    let document: Document = yaml::parse(path, bytes)?;
    let invalid =
        |cause: String| Error::invalid(path, Place::Whole, cause, "Correct the profile there");
    if document.version != VERSION {
        let cause = format!(
            "the profile has version {}, and only {VERSION} is known",
            document.version
        );
        return Err(Error::invalid(
            path,
            Place::Whole,
            cause,
            "Upgrade mapwright, or correct the version",
        ));
    }
    let base = match &document.extends {
        Some(name) => {
            Profile::built_in(name).map_err(|error| invalid(format!("extends: {error}")))?
        }
        None => Profile {
            generalise: true,
            ..Profile::default()
        },
    };
    let mut room = EXPANDED_ITEMS;
    let mut entries = |section: &str, rules: &[Rule], inherited: Vec<Entry>| {
        let mut entries = Vec::new();
        for (number, rule) in (1..).zip(rules) {
            rule.expand(
                document.default_zoom.unwrap_or(16),
                section == "ways",
                &mut room,
                &mut entries,
            )
            .map_err(|cause| {
                invalid(format!(
                    "rule {number} of {section}, for {}: {cause}",
                    quoted(&rule.key)
                ))
            })?;
        }
        Ok::<_, Error>([entries, inherited].concat())
    };
    let relations = (1..).zip(document.relations).map(|(number, rule)| {
        rule.checked()
            .map_err(|cause| invalid(format!("rule {number} of relations: {cause}")))
    });
    let profile = Profile {
        pois: entries("pois", &document.pois, base.pois)?,
        ways: entries("ways", &document.ways, base.ways)?,
        relations: relations
            .chain(base.relations.into_iter().map(Ok))
            .collect::<Result<_>>()?,
        sea: document
            .sea
            .map_or(base.sea, |sea| sea == SeaSource::Coastline),
        generalise: document.generalise.unwrap_or(base.generalise),
        tag_values: document.tag_values.unwrap_or(base.tag_values),
    };
    if profile.pois.is_empty() && profile.ways.is_empty() {
        return Err(invalid("the profile has no rule under pois or ways".into()));
    }
    Ok(profile)
}

/// `\*` is a plain asterisk.
fn value(text: &str) -> Value {
    if text == "*" {
        Value::Any
    } else {
        Value::Text(text.strip_prefix('\\').unwrap_or(text).to_owned())
    }
}

impl Rule {
    fn expand(
        &self,
        default_zoom: u8,
        is_way: bool,
        room: &mut usize,
        out: &mut Vec<Entry>,
    ) -> Result<(), &'static str> {
        let values: Vec<_> = self
            .value
            .iter()
            .chain(&self.values)
            .map(|text| value(text))
            .collect();
        let aliases: Vec<_> = self.aliases.iter().map(|text| value(text)).collect();
        let overrides = self.overrides.iter().map(|tag| {
            tag.split_once('=')
                .map(|(key, value)| (key.into(), value.into()))
        });
        let overrides: Vec<_> = overrides
            .collect::<Option<_>>()
            .ok_or("each of overrides must be key=value")?;
        let zoom = self.zoom.unwrap_or(default_zoom);
        let fault = match &values[..] {
            [] => "it needs value or values",
            [_, _, ..] | [Value::Any] if !aliases.is_empty() => {
                "aliases need exactly one value to be stored as"
            }
            _ if !self.except.is_empty()
                && !values.contains(&Value::Any)
                && !aliases.contains(&Value::Any) =>
            {
                "except needs a \"*\" among the values or aliases"
            }
            _ if !is_way && (self.force_polygon_line || self.label_position) => {
                "force-polygon-line and label-position are for ways"
            }
            _ if zoom > 127 => "zoom must be at most 127",
            _ => "",
        };
        if !fault.is_empty() {
            return Err(fault);
        }
        let texts = [&self.key]
            .into_iter()
            .chain(&self.except)
            .chain(&self.overrides);
        let weight = values.len() * texts.map(|text| 1 + text.len() / 32).sum::<usize>();
        *room = room
            .checked_sub(weight)
            .ok_or("the profile has more than a million entries")?;
        out.extend(values.into_iter().map(|value| Entry {
            key: self.key.clone(),
            value,
            aliases: aliases.clone(),
            except: self.except.clone(),
            zoom,
            renderable: self.renderable.unwrap_or(true),
            outline: self.force_polygon_line,
            label: self.label_position,
            overrides: overrides.clone(),
        }));
        Ok(())
    }
}

impl Relations {
    fn checked(self) -> Result<RelationRule, &'static str> {
        if self.r#match.is_empty() {
            return Err("match needs at least one key");
        }
        if self.pass.is_empty() != (self.r#as == Usage::Area) {
            return Err("a border or a route needs pass, and an area takes none");
        }
        let condition = |(key, values): (String, yaml::Values)| {
            (key, values.0.iter().map(|text| value(text)).collect())
        };
        let conditions = self.r#match.into_iter().map(condition).collect();
        Ok(RelationRule {
            conditions,
            usage: self.r#as,
            passed: self.pass.into_iter().collect(),
        })
    }
}

#[test]
fn the_schema_is_current() {
    crate::testing::assert_schema::<Document>("profile");
}

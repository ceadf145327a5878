//! The official tag-mapping XML, read as leniently as the official writer reads it.

use std::path::Path;

use super::{Entry, Profile, Value};
use crate::error::Result;
use crate::ingest::xml::{Element, Item, XmlReader};
use crate::text::quoted;

pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Profile> {
    let mut reader = XmlReader::new(path, bytes, "Correct the mapping there")?;
    let mut parser = Parser::default();
    loop {
        match reader.next()? {
            Item::Open(element) => parser
                .open(&element)
                .map_err(|cause| reader.error(&cause))?,
            Item::End if parser.profile == Profile::default() => {
                return Err(
                    reader.error("the mapping has no enabled <osm-tag> under <pois> or <ways>")
                );
            }
            Item::End => return Ok(parser.profile),
            Item::Close { .. } | Item::Text(_) => {}
        }
    }
}

#[derive(Default)]
struct Parser {
    profile: Profile,
    default_zoom: u8,
    group: Option<Group>,
    /// Whether the last entry of the group takes the elements inside it as overrides.
    in_entry: bool,
}

#[derive(Clone, Copy)]
struct Group {
    is_ways: bool,
    enabled: bool,
}

impl Parser {
    fn open(&mut self, element: &Element<'_>) -> Result<(), String> {
        self.in_entry &= element.depth > 2;
        match (element.depth, element.name(), self.group) {
            (0, "tag-mapping", _) => {
                let [zoom] = element.attributes(["default-zoom-appear"])?;
                self.default_zoom =
                    zoom_level(&zoom.ok_or("<tag-mapping> lacks default-zoom-appear")?)?;
            }
            (0, name, _) => return Err(format!("the document is <{name}>, not <tag-mapping>")),
            (1, name, _) => {
                let enabled = element.attributes(["enabled"])?[0]
                    .as_deref()
                    .is_none_or(|text| text == "true");
                self.group = matches!(name, "pois" | "ways").then_some(Group {
                    is_ways: name == "ways",
                    enabled,
                });
            }
            (2, "osm-tag", Some(group)) => {
                self.in_entry = element.attributes(["enabled"])?[0]
                    .as_deref()
                    .map_or(group.enabled, |text| text == "true");
                if self.in_entry {
                    let entry = entry(element, self.default_zoom, group)?;
                    self.entries(group).push(entry);
                }
            }
            (3, _, Some(group)) if self.in_entry => {
                if let ([Some(key), Some(value)], Some(entry)) = (
                    element.attributes(["key", "value"])?,
                    self.entries(group).last_mut(),
                ) {
                    entry.overrides.push((key.into_owned(), value.into_owned()));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn entries(&mut self, group: Group) -> &mut Vec<Entry> {
        if group.is_ways {
            &mut self.profile.ways
        } else {
            &mut self.profile.pois
        }
    }
}

fn entry(element: &Element<'_>, default_zoom: u8, group: Group) -> Result<Entry, String> {
    let [Some(key), Some(value), zoom, aliases] =
        element.attributes(["key", "value", "zoom-appear", "equivalent-values"])?
    else {
        return Err("<osm-tag> lacks its key or its value".into());
    };
    let [renderable, outline, label] = element
        .attributes(["renderable", "force-polygon-line", "label-position"])?
        .map(|text| text.map(|text| text.eq_ignore_ascii_case("true")));
    let aliases = aliases
        .iter()
        .flat_map(|list| list.split(','))
        .filter(|alias| !alias.is_empty());
    Ok(Entry {
        aliases: aliases.map(|alias| Value::Text(alias.to_owned())).collect(),
        renderable: renderable.unwrap_or(true),
        outline: group.is_ways && outline.unwrap_or(false),
        label: group.is_ways && label.unwrap_or(false),
        ..Entry::new(
            &key,
            &value,
            zoom.map_or(Ok(default_zoom), |zoom| zoom_level(&zoom))?,
        )
    })
}

/// Any signed byte: mappings use levels past the last to store a tag without ever showing it.
fn zoom_level(text: &str) -> Result<u8, String> {
    let level: i8 = text
        .trim()
        .parse()
        .map_err(|_| format!("the zoom level {} is not a number up to 127", quoted(text)))?;
    Ok(level.max(0) as u8)
}

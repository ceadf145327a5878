//! Reads the XML of a tag transform.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::{Kind, Matcher, Output, Pattern, TagTest, Template, Transform, Translation};
use crate::error::Result;
use crate::ingest::xml::{Element, Item, XmlReader};
use crate::limits::osm::PATTERNS;
use crate::text::quoted;

impl Transform {
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut reader = XmlReader::new(path, bytes, "Correct the transform there")?;
        let mut parser = Parser {
            transform: Transform {
                path: path.to_owned(),
                ..Transform::default()
            },
            ..Parser::default()
        };
        loop {
            let handled = match reader.next()? {
                Item::Open(element) => parser.open(&element).map(|open| parser.stack.push(open)),
                Item::Text(text) => parser.text(text.trim()),
                Item::Close { .. } => parser.close(),
                Item::End => return Ok(parser.transform),
            };
            handled.map_err(|cause| reader.error(&cause))?;
        }
    }
}

/// An element whose end is still to come.
enum Open {
    Translation(Translation),
    Matcher { matcher: Matcher, is_finder: bool },
    Outputs(Vec<Output>),
    Output(Output),
    Id(Option<i64>),
    Other,
}

#[derive(Default)]
struct Parser {
    transform: Transform,
    stack: Vec<Open>,
    known_keys: HashMap<String, usize>,
    known_values: HashMap<String, usize>,
}

impl Parser {
    fn open(&mut self, element: &Element<'_>) -> Result<Open, String> {
        let matcher = |matcher| Open::Matcher {
            matcher,
            is_finder: element.name() == "find",
        };
        Ok(match (element.name(), self.stack.last()) {
            ("translations", None) => Open::Other,
            (name, None) => return Err(format!("the document is <{name}>, not <translations>")),
            ("translation", _) => Open::Translation(Translation::default()),
            ("data", Some(Open::Translation(_))) => {
                return Err("look-up tables in <data> are not supported".into());
            }
            ("output", Some(Open::Translation(_))) => Open::Outputs(Vec::new()),
            ("match" | "find", Some(Open::Translation(_) | Open::Matcher { .. })) => {
                matcher(group(element)?)
            }
            ("tag", Some(Open::Matcher { .. })) => matcher(Matcher::Tag(self.tag_test(element)?)),
            ("notag", Some(Open::Matcher { .. })) => {
                matcher(Matcher::NoTag(self.tag_test(element)?))
            }
            ("ids", Some(Open::Matcher { .. })) => matcher(Matcher::Ids(HashSet::new())),
            ("id", Some(Open::Matcher { .. })) => Open::Id(None),
            ("copy-all", Some(Open::Outputs(_))) => Open::Output(Output::CopyAll),
            ("copy-matched", Some(Open::Outputs(_))) => Open::Output(Output::CopyMatched),
            ("copy-unmatched", Some(Open::Outputs(_))) => Open::Output(Output::CopyUnmatched),
            ("tag", Some(Open::Outputs(_))) => {
                let [key, value, from] = element
                    .attributes(["k", "v", "from_match"])?
                    .map(Option::unwrap_or_default);
                let from_match = (!from.is_empty()).then(|| from.into_owned());
                Open::Output(Output::Tag {
                    key: Template::new(&key)?,
                    value: Template::new(&value)?,
                    from_match,
                })
            }
            _ => Open::Other,
        })
    }

    fn text(&mut self, text: &str) -> Result<(), String> {
        if let Some(Open::Id(id)) = self.stack.last_mut().filter(|_| !text.is_empty()) {
            *id = Some(
                text.parse()
                    .map_err(|_| format!("{} is not an id", quoted(text)))?,
            );
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        match (self.stack.pop(), self.stack.last_mut()) {
            (Some(Open::Translation(translation)), _) => {
                self.transform.translations.push(translation)
            }
            (Some(Open::Matcher { matcher, is_finder }), Some(Open::Translation(translation))) => {
                *(if is_finder {
                    &mut translation.finder
                } else {
                    &mut translation.matcher
                }) = Some(matcher);
            }
            (
                Some(Open::Matcher { matcher, .. }),
                Some(Open::Matcher {
                    matcher: Matcher::Group { parts, .. },
                    ..
                }),
            ) => {
                parts.push(matcher);
            }
            (
                Some(Open::Id(id)),
                Some(Open::Matcher {
                    matcher: Matcher::Ids(ids),
                    ..
                }),
            ) => {
                ids.insert(id.ok_or("an <id> is empty")?);
            }
            (Some(Open::Outputs(outputs)), Some(Open::Translation(translation))) => {
                translation.outputs.extend(outputs)
            }
            (Some(Open::Output(output)), Some(Open::Outputs(outputs))) => outputs.push(output),
            _ => {}
        }
        Ok(())
    }

    fn tag_test(&mut self, element: &Element<'_>) -> Result<TagTest, String> {
        let [key, value, id] = element.attributes(["k", "v", "match_id"])?;
        Ok(TagTest {
            key: pattern(
                &key.unwrap_or_default(),
                &mut self.known_keys,
                &mut self.transform.key_patterns,
            )?,
            value: pattern(
                &value.unwrap_or_default(),
                &mut self.known_values,
                &mut self.transform.value_patterns,
            )?,
            id: id.map(|id| id.into_owned()),
        })
    }
}

fn pattern(
    source: &str,
    known: &mut HashMap<String, usize>,
    patterns: &mut Vec<Pattern>,
) -> Result<usize, String> {
    if let Some(&index) = known.get(source) {
        return Ok(index);
    }
    if patterns.len() == PATTERNS {
        return Err("there are more than 10,000 different patterns".into());
    }
    patterns.push(Pattern::new(source)?);
    known.insert(source.to_owned(), patterns.len() - 1);
    Ok(patterns.len() - 1)
}

fn group(element: &Element<'_>) -> Result<Matcher, String> {
    let [mode, kind, user, uid] = element
        .attributes(["mode", "type", "user", "uid"])?
        .map(Option::unwrap_or_default);
    if !user.is_empty() || !uid.is_empty() {
        return Err("matching on authors is not supported, as they are not read".into());
    }
    let needs_all = match &*mode {
        _ if element.name() == "find" => false,
        "" | "and" => true,
        "or" => false,
        _ => return Err(format!("the mode {} is neither and nor or", quoted(&mode))),
    };
    let kind = match &*kind {
        "node" => Some(Kind::Node),
        "way" => Some(Kind::Way),
        "relation" => Some(Kind::Relation),
        "bound" => Some(Kind::Bound),
        _ => None,
    };
    Ok(Matcher::Group {
        needs_all,
        kind,
        parts: Vec::new(),
    })
}

//! Applies a tag transform to a block.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::{Kind, Matcher, Output, TagTest, Transform};
use crate::error::{Error, Place, Result};
use crate::ingest::osm::block::Strings;
use crate::ingest::osm::{Block, StringId};
use crate::limits::osm::{TRANSFORMED_TAGS, XML_OBJECT_TEXT_BYTES};

type Tag = [StringId; 2];

/// A tag that a test has matched, by its index. `None` is a match that has no tag, such as that of `<notag>`.
type Match<'t> = Option<(usize, &'t TagTest)>;

impl Transform {
    /// Nodes without tags are left alone.
    pub fn apply(&self, block: &mut Block) -> Result<()> {
        let Block {
            nodes,
            tagged_nodes,
            ways,
            relations,
            tags,
            strings,
            ..
        } = block;
        let text_limit = strings.own_bytes() + XML_OBJECT_TEXT_BYTES;
        let mut run = Run {
            transform: self,
            strings,
            made: HashMap::default(),
            key_matches: HashMap::default(),
            text_limit,
        };
        let (mut is_runaway, mut dropped_nodes) = (false, HashSet::default());
        let mut keep =
            |kind, id, range: &mut Range<usize>| match run.object(kind, id, &tags[range.clone()]) {
                Verdict::Unchanged => true,
                Verdict::Changed(changed) => {
                    *range = tags.len()..tags.len() + changed.len();
                    tags.extend(changed);
                    true
                }
                Verdict::Dropped => false,
                Verdict::Runaway => std::mem::replace(&mut is_runaway, true),
            };
        tagged_nodes.retain_mut(|node| {
            let is_kept = keep(Kind::Node, node.node.id.0, &mut node.tags);
            dropped_nodes.extend((!is_kept).then_some(node.node.id));
            is_kept
        });
        ways.retain_mut(|way| keep(Kind::Way, way.id.0, &mut way.tags));
        relations.retain_mut(|relation| keep(Kind::Relation, relation.id.0, &mut relation.tags));
        if !dropped_nodes.is_empty() {
            nodes.retain(|node| !dropped_nodes.contains(&node.id));
        }
        if is_runaway {
            let cause = "the translations give one object over 2,000 tags, or one block over 32 MiB of new text";
            return Err(Error::invalid(
                &self.path,
                Place::Whole,
                cause,
                "Look for a rule that feeds on its own output",
            ));
        }
        Ok(())
    }
}

enum Verdict {
    Unchanged,
    Changed(Vec<Tag>),
    Dropped,
    Runaway,
}

struct Run<'a> {
    transform: &'a Transform,
    strings: &'a mut Strings,
    made: HashMap<String, StringId>,
    /// For each string that has been used as a key, the key patterns that it matches.
    key_matches: HashMap<StringId, Vec<usize>>,
    text_limit: usize,
}

impl<'a> Run<'a> {
    fn object(&mut self, kind: Kind, id: i64, original: &[Tag]) -> Verdict {
        let (mut changed, mut matches) = (None::<Vec<Tag>>, Vec::new());
        self.learn_keys(original);
        for translation in &self.transform.translations {
            let tags = changed.as_deref().unwrap_or(original);
            matches.clear();
            if !translation
                .matcher
                .as_ref()
                .is_some_and(|matcher| self.test(matcher, (kind, id), tags, &mut matches))
            {
                continue;
            }
            if translation.outputs.is_empty() {
                return Verdict::Dropped;
            }
            if let Some(finder) = &translation.finder {
                self.test(finder, (kind, id), tags, &mut matches);
            }
            let Some(new) = self.outputs(&translation.outputs, tags, &matches) else {
                return Verdict::Runaway;
            };
            self.learn_keys(&new);
            changed = Some(new);
        }
        changed.map_or(Verdict::Unchanged, Verdict::Changed)
    }

    fn learn_keys(&mut self, tags: &[Tag]) {
        for &[key, _] in tags {
            let patterns = &self.transform.key_patterns;
            let matching = || {
                (0..patterns.len())
                    .filter(|&index| patterns[index].matches(self.strings.get(key)))
                    .collect()
            };
            self.key_matches.entry(key).or_insert_with(matching);
        }
    }

    /// Adds the matcher's matches, and returns whether there are any.
    fn test(
        &self,
        matcher: &'a Matcher,
        object: (Kind, i64),
        tags: &[Tag],
        matches: &mut Vec<Match<'a>>,
    ) -> bool {
        let before = matches.len();
        let passes = |test: &TagTest, &[key, value]: &Tag| {
            self.key_matches
                .get(&key)
                .is_some_and(|patterns| patterns.contains(&test.key))
                && self.transform.value_patterns[test.value].matches(self.strings.get(value))
        };
        match matcher {
            Matcher::Tag(test) => {
                matches.extend(
                    (0..tags.len())
                        .filter(|&index| passes(test, &tags[index]))
                        .map(|index| Some((index, test))),
                );
            }
            Matcher::NoTag(test) if !tags.iter().any(|tag| passes(test, tag)) => matches.push(None),
            Matcher::Ids(ids) if ids.contains(&object.1) => matches.push(None),
            Matcher::Group {
                needs_all,
                kind,
                parts,
            } if kind.is_none_or(|kind| kind == object.0) => {
                let falls_short = parts
                    .iter()
                    .any(|part| !self.test(part, object, tags, matches) && *needs_all);
                matches.truncate(if falls_short { before } else { matches.len() });
            }
            _ => {}
        }
        matches.len() > before
    }

    /// The new tags, unless they pass a limit.
    fn outputs(
        &mut self,
        outputs: &[Output],
        tags: &[Tag],
        matches: &[Match<'_>],
    ) -> Option<Vec<Tag>> {
        let mut new: Vec<Tag> = Vec::with_capacity(tags.len() + 1);
        let is_matched = |index: usize| matches.iter().flatten().any(|found| found.0 == index);
        for output in outputs {
            let copied = |matched| {
                tags.iter()
                    .enumerate()
                    .filter(move |tag| is_matched(tag.0) == matched)
                    .map(|tag| *tag.1)
            };
            let added: Vec<Tag> = match output {
                Output::CopyAll => tags.to_vec(),
                Output::CopyMatched => copied(true).collect(),
                Output::CopyUnmatched => copied(false).collect(),
                Output::Tag {
                    key,
                    value,
                    from_match: None,
                } => vec![self.intern([key.fill(&[]), value.fill(&[])])?],
                Output::Tag {
                    key,
                    value,
                    from_match,
                } => {
                    let named = matches
                        .iter()
                        .flatten()
                        .filter(|(_, test)| test.id == *from_match);
                    let make = |&(index, test): &(usize, &TagTest)| {
                        let [old_key, old_value] = tags[index].map(|id| self.strings.get(id));
                        let key = key.fill(&self.transform.key_patterns[test.key].groups(old_key));
                        let value = value
                            .fill(&self.transform.value_patterns[test.value].groups(old_value));
                        self.intern([key, value])
                    };
                    named.map(make).collect::<Option<_>>()?
                }
            };
            for tag in added {
                match new
                    .iter_mut()
                    .find(|other| self.strings.get(other[0]) == self.strings.get(tag[0]))
                {
                    Some(earlier) => *earlier = tag,
                    None => new.push(tag),
                }
                if new.len() > TRANSFORMED_TAGS {
                    return None;
                }
            }
        }
        Some(new)
    }

    fn intern(&mut self, texts: [String; 2]) -> Option<Tag> {
        let has_room = self.strings.own_bytes() <= self.text_limit;
        has_room.then(|| {
            texts.map(|text| {
                *self
                    .made
                    .entry(text)
                    .or_insert_with_key(|text| self.strings.push(text))
            })
        })
    }
}

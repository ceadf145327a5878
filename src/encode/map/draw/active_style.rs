//! One style at work on one extract.

use std::sync::OnceLock;

use super::building_parts::BuildingParts;
use crate::assemble::{Extract, Relation, TagList};
use crate::encode::map::describe::{Description, Key, Mends, RelationUse, Subject, Vocabulary};
use crate::encode::map::router::Router;
use crate::encode::map::style::Style;
use crate::encode::map::target::Target;
use crate::error::Result;

pub(super) struct ActiveStyle<'a> {
    pub style: &'a Style,
    /// For each key of the extract, what it means to this style.
    keys: Vec<Option<Key>>,
    pub router: Router,
    pub parts: BuildingParts,
    /// Set if the profile's `*` rules match more tags than a map can hold.
    pub failure: OnceLock<String>,
}

impl<'a> ActiveStyle<'a> {
    pub fn new(style: &'a Style, extract: &Extract<'_>, targets: &[Target<'_>]) -> Self {
        let keys = extract.keys.iter().map(|key| style.describer.key(key));
        ActiveStyle {
            style,
            keys: keys.collect(),
            router: Router::new(style.id, targets),
            parts: BuildingParts::default(),
            failure: OnceLock::new(),
        }
    }

    /// That of ways and relations.
    pub fn vocabulary(&self) -> &'a Vocabulary {
        &self.style.describer.ways
    }

    pub fn unless_failed<T>(&self, result: Result<T>) -> Option<T> {
        let remember = |error: crate::Error| self.failure.get_or_init(|| error.to_string());
        result.map_err(remember).ok()
    }
}

/// Describes objects one after another, without allocating for each.
#[derive(Default)]
pub(super) struct DescriptionBuffer<'e> {
    tags: Vec<(&'e Key, &'e str)>,
    /// That of the last call to [`describe`](Self::describe).
    pub description: Description<'e>,
}

impl<'e> DescriptionBuffer<'e> {
    #[inline]
    pub fn describe(
        &mut self,
        active: &'e ActiveStyle<'e>,
        subject: Subject,
        tags: TagList<'e>,
    ) -> Mends {
        self.read(active, tags);
        let describer = &active.style.describer;
        let result = describer.describe(subject, &self.tags, &mut self.description);
        active.unless_failed(result).unwrap_or_else(|| {
            self.description = Description::default();
            Mends::default()
        })
    }

    pub fn relation(
        &mut self,
        active: &'e ActiveStyle<'e>,
        relation: &Relation<'e>,
    ) -> Option<RelationUse<'e>> {
        self.read(active, relation.tags());
        let describer = &active.style.describer;
        active.unless_failed(describer.relation(&self.tags, relation.has_identity()))
    }

    #[inline]
    fn read(&mut self, active: &'e ActiveStyle<'e>, tags: TagList<'e>) {
        self.tags.clear();
        for (key, value) in tags.iter() {
            if let Some(key) = &active.keys[key.0 as usize] {
                let value = str::from_utf8(value).expect("it was written from a string");
                self.tags.push((key, value));
            }
        }
    }
}

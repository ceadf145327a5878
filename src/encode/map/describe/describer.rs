//! Applies a profile to the tags of one object.

use super::conditions::TagLookup;
use super::description::{Description, Mends};
use super::keys::{Key, KeyIds, Role};
use super::placement::{self, Placer};
use super::relations::{self, Passed, RelationMatcher, RelationUse};
use super::style::Authority;
use super::vocabulary::{Settings, Vocabulary};
use super::{fields, names, values};
use crate::encode::map::profile::{
    Entry, HouseNumbers, Profile, RelationRule, Shape, Subject, Usage,
};
use crate::error::Result;
use crate::limits::osm::TEXT_BYTES;

/// What a build decides beside the profile.
pub(in crate::encode::map) struct DescriberOptions {
    pub tag_values: bool,
    pub languages: Vec<String>,
    /// The build draws sea and land itself, and so needs their tags.
    pub makes_sea: bool,
}

pub(in crate::encode::map) struct Describer {
    pub pois: Vocabulary,
    pub ways: Vocabulary,
    pub relation_rules: Vec<RelationRule>,
    /// The profile's warnings, and those that hold only under this build's options.
    pub warnings: Vec<String>,
    /// One for each of `relation_rules`.
    relation_matchers: Vec<RelationMatcher>,
    poi_placer: Placer,
    way_placer: Placer,
    keys: KeyIds,
    languages: Vec<String>,
}

impl Describer {
    /// Fails if the profile has more tags than a map can hold.
    pub fn new(mut profile: Profile, options: DescriberOptions) -> Result<Self> {
        let mut warnings = profile.warnings();
        if !options.tag_values {
            warnings.extend(profile.warning_without_tag_values);
        }

        // Tags that the build itself makes. The profile's own entries for them come first, and so count.
        profile.ways.entries.push(Entry {
            renderable: false,
            ..Entry::new("id", "%f", 0)
        });
        if options.makes_sea {
            let backdrops = ["sea", "nosea"].map(|value| Entry::new("natural", value, 0));
            profile.ways.entries.extend(backdrops);
        }

        let mut keys = KeyIds::default();
        let poi_placer = Placer::new(&profile.pois.placements, &mut keys);
        let way_placer = Placer::new(&profile.ways.placements, &mut keys);

        let for_ways = Settings {
            subject: Subject::Way,
            tag_values: options.tag_values,
            numbers: profile.numbers,
            house_numbers: profile.house_numbers,
            label_areas: profile.label_areas,
            has_shapes: way_placer.has_shapes,
        };
        let for_pois = Settings {
            subject: Subject::Poi,
            label_areas: false,
            has_shapes: false,
            ..for_ways
        };
        let pois = Vocabulary::new(profile.pois.entries, for_pois, &mut keys)?;
        let ways = Vocabulary::new(profile.ways.entries, for_ways, &mut keys)?;

        let rules = profile.relations.iter();
        let relation_matchers = rules
            .map(|rule| RelationMatcher::new(rule, &mut keys))
            .collect();

        Ok(Describer {
            pois,
            ways,
            relation_rules: profile.relations,
            warnings,
            relation_matchers,
            poi_placer,
            way_placer,
            keys,
            languages: options.languages,
        })
    }

    /// `None` if a tag with this key can make no difference to the map.
    pub fn key(&self, key: &str) -> Option<Key> {
        let id = self.keys.get(key);
        let role = Role::of(key, &self.languages);
        (id.is_some() || role.is_some()).then_some(Key { id, role })
    }

    /// Replaces `out` with the description of an object. The tags must be in the order of the input.
    ///
    /// Fails if `*` rules have matched more different tags than a map can hold.
    pub fn describe<'t>(
        &self,
        subject: Subject,
        tags: &[(&Key, &'t str)],
        out: &mut Description<'t>,
    ) -> Result<Mends> {
        let (vocabulary, placer) = match subject {
            Subject::Poi => (&self.pois, &self.poi_placer),
            Subject::Way => (&self.ways, &self.way_placer),
        };
        let lookup = TagLookup::new(tags);
        let mut mends = Mends::default();
        out.clear();

        for &(key, value) in tags {
            mends.long_text |= value.len() > TEXT_BYTES;
            let tag = vocabulary.tag(key, values::shortened(value), &lookup)?;
            out.tags.extend(tag);
        }

        fields::read(subject, tags, &self.languages, out);
        if vocabulary.settings.house_numbers == HouseNumbers::None {
            out.house_number = None;
        }

        if subject == Subject::Way {
            let shape = placement::official_shape(tags);
            out.style.decide(shape, Authority::OfficialRule);
        }
        placer.apply_rules(tags, &lookup, out);
        if placer.has_shapes
            && let Some(shape) = placement::tagged_shape(tags)
        {
            out.style.decide(shape, Authority::AreaTag);
        }

        mends.too_many_tags = out.settle(vocabulary);
        Ok(mends)
    }

    /// What a relation adds to the map. Fails as [`describe`](Self::describe) does.
    ///
    /// `has_identity` is whether any tag says what it is: an old multipolygon leaves that to its outer way.
    pub fn relation<'t>(
        &self,
        tags: &[(&Key, &'t str)],
        has_identity: bool,
    ) -> Result<RelationUse<'t>> {
        let lookup = TagLookup::new(tags);
        let mut found = RelationUse {
            area: None,
            passed: Vec::new(),
            mends: Mends::default(),
        };
        let mut is_area = relations::is_multipolygon(tags);
        let mut is_border = false;

        for (index, matcher) in self.relation_matchers.iter().enumerate() {
            if !matcher.filter.accepts(&lookup) {
                continue;
            }
            let usage = self.relation_rules[index].usage;
            is_area |= usage == Usage::Area;
            is_border |= usage == Usage::Border;

            let mut values = matcher.values(&lookup);
            if let Some(description) = self.describe_passed(index, &values)? {
                if self.relation_rules[index].joined.is_empty() {
                    values.clear();
                }
                found.passed.push(Passed {
                    rule: index,
                    description,
                    values,
                });
            }
        }
        if !is_area {
            return Ok(found);
        }

        let mut area = Description::default();
        found.mends = self.describe(Subject::Way, tags, &mut area)?;
        if self.way_placer.has_shapes {
            // Only the mapper's own `area=no` makes lines of a multipolygon.
            let shape = placement::tagged_shape(tags).unwrap_or(Shape::Area);
            area.style.decide(shape, Authority::Multipolygon);
            area.settle(&self.ways);
        } else {
            area.style.decide(Shape::Area, Authority::OfficialRule);
        }

        // The outline of a border is drawn through its members.
        if is_border && area.style.outline {
            return Ok(found);
        }
        if is_border && let Some(parts) = area.split(&self.ways) {
            area = parts.area;
        }

        if area.style.zoom.is_some() || !has_identity {
            found.area = Some(area);
        }
        Ok(found)
    }

    /// The values that a way gets from its relations under one rule that joins some. They come in order of rank.
    pub fn joined_values(&self, ranked: &[Passed<'_>], mends: &mut Mends) -> Vec<String> {
        self.relation_matchers[ranked[0].rule].joined_values(ranked, mends)
    }

    /// Describes the values that a rule passes to members, if they come to anything. Fails as
    /// [`describe`](Self::describe) does.
    pub fn describe_passed<'t>(
        &self,
        rule: usize,
        values: &[&'t str],
    ) -> Result<Option<Description<'t>>> {
        let tags = &self.relation_matchers[rule].tags(values);
        let lookup = TagLookup::new(tags);
        let mut out = Description::default();

        for &(key, value) in tags {
            match key.role {
                _ if self.ways.has_rules_for(key) => {
                    out.tags.extend(self.ways.tag(key, value, &lookup)?);
                }
                Some(Role::Name) => out.name = names::compose(Some(value), &mut [], &[]),
                Some(Role::Reference) => out.reference = Some(value.into()),
                _ => {}
            }
        }
        if out == Description::default() {
            return Ok(None);
        }

        self.way_placer.apply_rules(tags, &lookup, &mut out);
        out.settle(&self.ways);
        Ok(Some(out))
    }
}

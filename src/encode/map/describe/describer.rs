//! Reads the tags of one object. What a key means is worked out once for each block, by its string's index.

use std::borrow::Cow;

use super::vocabulary::KeyRules;
use super::{Description, Vocabulary, names, values};
use crate::encode::map::tally::{Incident, Origin, Tally};
use crate::error::Result;
use crate::format::mapsforge::Layer;
use crate::ingest::osm::{Block, StringId, Tags};
use crate::limits::osm::TEXT_BYTES;

/// The zoom level of a node that has a house number and no tag of the profile.
const HOUSE_NUMBER_ZOOM: u8 = 17;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::encode::map) enum Subject {
    Poi,
    /// Also a relation.
    Way,
}

/// What an object's tags say, whatever the profile.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::encode::map) struct Traits {
    /// It is a line even if it is closed.
    pub is_line: bool,
    pub is_coastline: bool,
    /// It is sea or land that the map maker has added.
    pub is_sea_layer: bool,
    /// It cannot be out at sea: an address, a building, a minor road or a peak.
    pub is_on_land: bool,
    pub is_settlement: bool,
    /// It has a tag that says what it is, unlike an old multipolygon, which leaves that to its outer way.
    pub has_identity: bool,
}

/// The keys that matter whatever the profile says. They match in any case.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Role {
    Name,
    Translation(String),
    PisteName,
    HouseNumber,
    Reference,
    Elevation,
    Layer,
    Area,
    /// `aeroway`, `amenity`, `landuse` and `leisure`, which make a closed way an area.
    AreaKey,
    Building,
    Natural,
    Highway,
    Barrier,
    Railway,
    Place,
    /// Says nothing about what an object is.
    Remark,
    Other,
}

struct Key<'v> {
    role: Role,
    /// For POIs and for ways.
    rules: [Option<&'v KeyRules>; 2],
}

/// The keys of one block that have been met so far.
#[derive(Default)]
pub(in crate::encode::map) struct KeyCache<'v> {
    /// For each string, one more than its index in `keys`, or 0.
    slots: Vec<u32>,
    keys: Vec<Key<'v>>,
}

impl KeyCache<'_> {
    pub fn reset(&mut self, block: &Block) {
        self.slots.clear();
        self.slots.resize(block.strings.len(), 0);
        self.keys.clear();
    }
}

pub(in crate::encode::map) struct Describer {
    pub pois: Vocabulary,
    pub ways: Vocabulary,
    pub languages: Vec<String>,
}

impl Describer {
    /// Replaces `out` with the description of an object.
    pub fn describe<'v, 'b>(
        &'v self,
        (subject, origin): (Subject, Origin),
        (block, tags): (&'b Block, Tags<'_>),
        cache: &mut KeyCache<'v>,
        tally: &mut Tally,
        out: &mut Description<'b>,
    ) -> Result<Traits> {
        let vocabulary = if subject == Subject::Poi {
            &self.pois
        } else {
            &self.ways
        };
        let mut matched = std::mem::take(&mut out.tags);
        matched.clear();
        *out = Description {
            tags: matched,
            ..Description::default()
        };
        tags.iter()
            .for_each(|&[key, _]| self.learn(key, block, cache));

        let (mut traits, mut area_verdict) = (Traits::default(), None);
        let (mut name, mut piste_name, mut translations, mut natural) =
            (None, None, Vec::new(), "");
        for &[key_id, value] in tags {
            let key = &cache.keys[cache.slots[key_id.0 as usize] as usize - 1];
            let mut value = block.strings.get(value);
            if value.len() > TEXT_BYTES {
                value = &value[..(0..=TEXT_BYTES)
                    .rfind(|&end| value.is_char_boundary(end))
                    .unwrap_or(0)];
                tally.note(Incident::LongText, origin);
            }
            if let Some(rules) = key.rules[subject as usize] {
                out.tags
                    .extend(vocabulary.tag(rules, block.strings.get(key_id), value)?);
            }
            let text = Some(value).filter(|text| !text.is_empty());
            let is = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(value));
            match &key.role {
                Role::Name => name = text,
                Role::Translation(language) => {
                    translations.extend(text.map(|text| (language.as_str(), text)))
                }
                Role::PisteName => piste_name = text,
                Role::HouseNumber => out.house_number = text.map(Cow::Borrowed),
                Role::Reference if subject == Subject::Way => {
                    out.reference = text.map(Cow::Borrowed)
                }
                Role::Elevation if subject == Subject::Poi => {
                    out.elevation = values::elevation(value)
                }
                Role::Layer => out.layer = Layer::clamped(value.trim().parse().unwrap_or(0)),
                // The first tag that settles whether a closed way is an area has the last word.
                Role::Area if is(&["yes", "y", "true"]) => {
                    area_verdict = area_verdict.or(Some(true))
                }
                Role::Area if is(&["no", "n", "false"]) => {
                    area_verdict = area_verdict.or(Some(false))
                }
                Role::AreaKey | Role::Building | Role::Natural => {
                    area_verdict = area_verdict.or(Some(true))
                }
                Role::Highway | Role::Barrier => traits.is_line = true,
                Role::Railway => traits.is_line |= is(&RAILS),
                _ => {}
            }
            match &key.role {
                Role::Natural => natural = value,
                Role::HouseNumber | Role::Building => traits.is_on_land = true,
                Role::Highway => {
                    traits.is_on_land |=
                        matches!(value, "residential" | "unclassified" | "tertiary" | "track")
                }
                Role::Place => traits.is_settlement = matches!(value, "city" | "town" | "village"),
                _ => {}
            }
            use Role::{Area, Layer as LayerKey, Name, Reference, Remark, Translation};
            traits.has_identity |= !matches!(
                key.role,
                Name | Translation(_) | Reference | LayerKey | Area | Remark
            );
        }
        traits.is_line = area_verdict.map_or(traits.is_line, |is_area| !is_area);
        traits.is_on_land |= natural == "peak";
        traits.is_coastline = natural == "coastline";
        traits.is_sea_layer =
            matches!(natural, "nosea" | "issea") || (natural == "sea" && out.layer.get() < 0);

        if out.settle(vocabulary) {
            tally.note(Incident::TooManyTags, origin);
        }
        if subject == Subject::Poi && out.tags.is_empty() && out.house_number.is_some() {
            out.style.zoom = Some(HOUSE_NUMBER_ZOOM);
        }
        out.name = names::compose(name.or(piste_name), &mut translations, &self.languages);
        Ok(traits)
    }

    /// Describes tags that a relation passes to its members, under the keys that they get.
    pub fn describe_passed<'b>(
        &self,
        tags: impl Iterator<Item = (&'b str, &'b str)>,
    ) -> Result<Description<'b>> {
        let mut description = Description::default();
        for (key, value) in tags.filter(|(_, value)| (1..=TEXT_BYTES).contains(&value.len())) {
            match (key, self.ways.rules(key)) {
                (_, Some(rules)) => description.tags.extend(self.ways.tag(rules, key, value)?),
                ("name", None) => description.name = names::compose(Some(value), &mut [], &[]),
                ("ref", None) => description.reference = Some(value.into()),
                _ => {}
            }
        }
        description.settle(&self.ways);
        Ok(description)
    }

    #[inline]
    fn learn<'v>(&'v self, id: StringId, block: &Block, cache: &mut KeyCache<'v>) {
        if cache.slots[id.0 as usize] == 0 {
            let key = block.strings.get(id);
            cache.keys.push(Key {
                role: self.role(key),
                rules: [self.pois.rules(key), self.ways.rules(key)],
            });
            cache.slots[id.0 as usize] = cache.keys.len() as u32;
        }
    }

    fn role(&self, key: &str) -> Role {
        let key = if key.bytes().any(|byte| byte.is_ascii_uppercase()) {
            key.to_ascii_lowercase().into()
        } else {
            Cow::from(key)
        };
        match &*key {
            "name" => Role::Name,
            "piste:name" => Role::PisteName,
            "addr:housenumber" => Role::HouseNumber,
            "ref" => Role::Reference,
            "ele" => Role::Elevation,
            "layer" => Role::Layer,
            "area" => Role::Area,
            "aeroway" | "amenity" | "landuse" | "leisure" => Role::AreaKey,
            "building" => Role::Building,
            "natural" => Role::Natural,
            "highway" => Role::Highway,
            "barrier" => Role::Barrier,
            "railway" => Role::Railway,
            "place" => Role::Place,
            key => match key.split(':').next() {
                Some("name") => {
                    names::language(key, &self.languages).map_or(Role::Remark, Role::Translation)
                }
                Some(
                    "type" | "source" | "note" | "fixme" | "comment" | "created_by" | "wikidata"
                    | "wikipedia",
                ) => Role::Remark,
                _ => Role::Other,
            },
        }
    }
}

/// The values of `railway` that make a closed way a line.
const RAILS: [&str; 8] = [
    "rail",
    "tram",
    "subway",
    "monorail",
    "narrow_gauge",
    "preserved",
    "light_rail",
    "construction",
];

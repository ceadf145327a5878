//! What the map stores about an object, apart from its geometry.

use std::borrow::Cow;

use super::style::{Authority, Style};
use super::vocabulary::Vocabulary;
use crate::encode::map::codec::{Fields, put_signed, put_string, put_unsigned};
use crate::encode::map::profile::{HouseNumbers, Subject};
use crate::format::mapsforge::{Layer, Tag, TagValue};
use crate::limits::mapsforge::TAGS_PER_OBJECT;

/// The zoom level from which a house number alone puts an object on the map, as in the official writer.
const HOUSE_NUMBER_ZOOM: u8 = 17;

/// In a record, the low bits of a tag say what type of value follows, and the rest are its id.
const TYPE_BITS: u32 = 3;

#[derive(Debug, Clone, Default, PartialEq)]
pub(in crate::encode::map) struct Description<'t> {
    pub style: Style,
    pub layer: Layer,
    /// With provisional ids, in the order of the profile.
    pub tags: Vec<Tag<'t>>,
    pub name: Option<Cow<'t, str>>,
    pub house_number: Option<Cow<'t, str>>,
    pub reference: Option<Cow<'t, str>>,
    pub elevation: Option<i32>,
}

/// What had to be cut to fit an object into the format.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::encode::map) struct Mends {
    pub long_text: bool,
    pub too_many_tags: bool,
}

/// An object that is both filled and outlined, such as a lake that is also a district.
pub(in crate::encode::map) struct AreaAndOutline<'t> {
    pub area: Description<'t>,
    pub outline: Description<'t>,
}

impl<'t> Description<'t> {
    /// Forgets everything, but keeps the room for tags.
    pub(super) fn clear(&mut self) {
        let mut tags = std::mem::take(&mut self.tags);
        tags.clear();
        *self = Description {
            tags,
            ..Description::default()
        };
    }

    /// Orders the tags, cuts them to the format's 15, and works out the style. Returns whether any was cut.
    pub fn settle(&mut self, vocabulary: &Vocabulary) -> bool {
        self.tags.sort_by_key(|tag| vocabulary.rank(tag.id));
        self.tags.dedup();

        let too_many = self.tags.len() > TAGS_PER_OBJECT;
        if too_many {
            self.tags
                .sort_by_key(|tag| !vocabulary.entry(tag).renderable);
            self.tags.truncate(TAGS_PER_OBJECT);
            self.tags.sort_by_key(|tag| vocabulary.rank(tag.id));
        }

        // A way and its relation can have come by the same tag through different rules.
        for index in (1..self.tags.len()).rev() {
            if vocabulary.is_among(&self.tags[index], &self.tags[..index]) {
                self.tags.remove(index);
            }
        }

        self.restyle(vocabulary);
        too_many
    }

    fn restyle(&mut self, vocabulary: &Vocabulary) {
        let mut style = Style {
            is_line: self.style.is_line,
            authority: self.style.authority,
            ..Style::default()
        };
        let mut is_filled = false;

        for tag in &self.tags {
            let entry = vocabulary.entry(tag);
            if entry.renderable && !vocabulary.is_overridden(tag, &self.tags) {
                style.zoom = earlier(style.zoom, entry.zoom);
            }
            is_filled |= entry.renderable && !entry.outline;
            style.outline |= entry.outline;
            style.label |= entry.label;
            style.building |= entry.key == "building";
            style.building_part |= entry.key == "building:part";
        }
        style.building_part &= !style.building;

        let settings = vocabulary.settings;
        if settings.has_shapes {
            if style.authority == Authority::Multipolygon && style.is_line {
                style.outline = true;
            } else if !style.is_line && (is_filled || style.authority == Authority::AreaTag) {
                style.outline = false;
            }
        }

        let shows_number = match settings.house_numbers {
            HouseNumbers::All => true,
            HouseNumbers::Official => settings.subject == Subject::Poi && self.tags.is_empty(),
            HouseNumbers::Stored | HouseNumbers::None => false,
        };
        if shows_number && self.house_number.is_some() {
            style.zoom = earlier(style.zoom, HOUSE_NUMBER_ZOOM);
        }

        // Without a label position, renderers write the text on the piece in each tile.
        let has_text = self.name.is_some() || self.house_number.is_some();
        style.label |= settings.label_areas && has_text && !style.is_line && !style.outline;

        self.style = style;
    }

    /// Takes from `other` its tags, and the texts and layer that this one lacks. Call `settle` afterwards.
    pub fn absorb(&mut self, other: &Description<'t>) {
        self.tags.extend(other.tags.iter().cloned());

        if self.name.is_none() {
            self.name.clone_from(&other.name);
        }
        if self.house_number.is_none() {
            self.house_number.clone_from(&other.house_number);
        }
        if self.reference.is_none() {
            self.reference.clone_from(&other.reference);
        }
        if self.layer == Layer::default() {
            self.layer = other.layer;
        }

        if other.style.authority > self.style.authority {
            self.style.is_line = other.style.is_line;
            self.style.authority = other.style.authority;
        }
    }

    /// The two objects to draw in place of an area that also has tags with `force-polygon-line`.
    pub fn split(&self, vocabulary: &Vocabulary) -> Option<AreaAndOutline<'t>> {
        let is_outline = |tag: &Tag<'_>| vocabulary.entry(tag).outline;
        if self.style.outline || !self.tags.iter().any(is_outline) {
            return None;
        }

        let mut area = self.clone();
        let mut outline = Description {
            tags: area.tags.extract_if(.., |tag| is_outline(tag)).collect(),
            layer: self.layer,
            ..Description::default()
        };
        area.settle(vocabulary);
        outline.settle(vocabulary);

        area.style
            .zoom
            .is_some()
            .then_some(AreaAndOutline { area, outline })
    }

    /// Whether both have a tag that puts them on the map, as an old multipolygon and its outer way do.
    pub fn shares_kind_with(&self, other: &Description<'_>, vocabulary: &Vocabulary) -> bool {
        self.tags
            .iter()
            .any(|tag| vocabulary.entry(tag).renderable && vocabulary.is_among(tag, &other.tags))
    }

    /// Whether this inner way says nothing that the area around it does not, and so is only a hole.
    pub fn only_repeats(&self, area: &Description<'_>, vocabulary: &Vocabulary) -> bool {
        let has_own_number = vocabulary.settings.house_numbers == HouseNumbers::All
            && self.house_number.is_some()
            && self.house_number != area.house_number;
        let is_repeated = |tag| vocabulary.is_among(tag, &area.tags);
        !has_own_number && self.tags.iter().all(is_repeated)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.style.bytes());
        out.extend([self.layer.nibble(), self.tags.len() as u8]);
        for tag in &self.tags {
            write_tag(tag, out);
        }
        for text in [&self.name, &self.house_number, &self.reference] {
            put_string(out, text.as_deref().unwrap_or_default());
        }
        put_signed(out, self.elevation.unwrap_or(0).into());
    }

    pub fn read(fields: &mut Fields<'t>) -> Self {
        Description {
            style: Style::read(fields.take(2)),
            layer: Layer::from_nibble(fields.byte()),
            tags: (0..fields.byte()).map(|_| read_tag(fields)).collect(),
            name: read_text(fields),
            house_number: read_text(fields),
            reference: read_text(fields),
            elevation: Some(fields.signed() as i32).filter(|&metres| metres != 0),
        }
    }
}

fn earlier(zoom: Option<u8>, other: u8) -> Option<u8> {
    Some(zoom.map_or(other, |zoom| zoom.min(other)))
}

fn write_tag(tag: &Tag<'_>, out: &mut Vec<u8>) {
    let value_type = match &tag.value {
        None => 0,
        Some(value) => value.value_type() as u64 + 1,
    };
    put_unsigned(out, u64::from(tag.id) << TYPE_BITS | value_type);

    match &tag.value {
        None => {}
        Some(TagValue::Byte(value)) => put_signed(out, (*value).into()),
        Some(TagValue::Short(value)) => put_signed(out, (*value).into()),
        Some(TagValue::Int(value)) => put_signed(out, (*value).into()),
        Some(TagValue::Float(value)) => put_unsigned(out, value.to_bits().into()),
        Some(TagValue::Text(text)) => put_string(out, text),
    }
}

fn read_tag<'t>(fields: &mut Fields<'t>) -> Tag<'t> {
    let head = fields.unsigned();
    let value = match head % (1 << TYPE_BITS) {
        0 => None,
        1 => Some(TagValue::Byte(fields.signed() as i8)),
        2 => Some(TagValue::Short(fields.signed() as i16)),
        3 => Some(TagValue::Int(fields.signed() as i32)),
        4 => Some(TagValue::Float(f32::from_bits(fields.unsigned() as u32))),
        _ => Some(TagValue::Text(fields.string().into())),
    };
    Tag {
        id: (head >> TYPE_BITS) as u16,
        value,
    }
}

fn read_text<'t>(fields: &mut Fields<'t>) -> Option<Cow<'t, str>> {
    let text = fields.string();
    (!text.is_empty()).then_some(Cow::Borrowed(text))
}

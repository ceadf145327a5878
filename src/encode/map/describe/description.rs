//! What the map stores about an object, apart from its geometry.

use std::borrow::Cow;

use super::Vocabulary;
use crate::encode::map::codec::{Fields, put_signed, put_string, put_unsigned};
use crate::format::mapsforge::{Layer, Tag, TagValue};
use crate::limits::mapsforge::TAGS_PER_OBJECT;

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

/// What follows from the tags.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::encode::map) struct Style {
    /// The first zoom level. Without one the object is not on the map.
    pub zoom: Option<u8>,
    /// Draw an area's rings as lines.
    pub outline: bool,
    pub label: bool,
    pub building: bool,
    /// Has `building:part` and no `building`.
    pub building_part: bool,
}

impl Style {
    const NO_ZOOM: u8 = u8::MAX;

    /// Reads the start of what [`Description::write`] wrote.
    #[inline]
    pub fn read(record: &[u8]) -> Self {
        let [outline, label, building, building_part] =
            [1, 2, 4, 8].map(|bit| record[1] & bit != 0);
        Style {
            zoom: Some(record[0]).filter(|&zoom| zoom != Self::NO_ZOOM),
            outline,
            label,
            building,
            building_part,
        }
    }

    fn bytes(self) -> [u8; 2] {
        let bits = [self.building_part, self.building, self.label, self.outline];
        [
            self.zoom.unwrap_or(Self::NO_ZOOM),
            bits.into_iter()
                .fold(0, |all, bit| all << 1 | u8::from(bit)),
        ]
    }
}

impl<'t> Description<'t> {
    /// Orders the tags, cuts them to the format's 15, and works out the style. Returns whether any was cut.
    pub fn settle(&mut self, vocabulary: &Vocabulary) -> bool {
        self.tags.sort_by_key(|tag| vocabulary.rank(tag.id));
        self.tags.dedup();
        let too_many = self.tags.len() > TAGS_PER_OBJECT;
        if too_many {
            self.tags
                .sort_by_key(|tag| !vocabulary.meaning(tag.id).entry.renderable);
            self.tags.truncate(TAGS_PER_OBJECT);
            self.tags.sort_by_key(|tag| vocabulary.rank(tag.id));
        }
        let mut style = Style::default();
        for tag in &self.tags {
            let (entry, rank) = (&vocabulary.meaning(tag.id).entry, vocabulary.rank(tag.id));
            let overrides_it =
                |other: &Tag<'_>| vocabulary.meaning(other.id).overridden.contains(&rank);
            if entry.renderable && !self.tags.iter().any(overrides_it) {
                style.zoom = Some(style.zoom.map_or(entry.zoom, |zoom| zoom.min(entry.zoom)));
            }
            style.outline |= entry.outline;
            style.label |= entry.label;
            style.building |= entry.key == "building";
            style.building_part |= entry.key == "building:part";
        }
        style.building_part &= !style.building;
        self.style = style;
        too_many
    }

    /// Takes from `other` its tags, and the texts and layer that this one lacks. Call `settle` afterwards.
    pub fn absorb(&mut self, other: &Description<'t>) {
        self.tags.extend(other.tags.iter().cloned());
        let texts = [&mut self.name, &mut self.house_number, &mut self.reference];
        for (own, other) in
            texts
                .into_iter()
                .zip([&other.name, &other.house_number, &other.reference])
        {
            *own = own.take().or_else(|| other.clone());
        }
        if self.layer == Layer::default() {
            self.layer = other.layer;
        }
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.style.bytes());
        out.extend([self.layer.nibble(), self.tags.len() as u8]);
        for tag in &self.tags {
            let kind = tag
                .value
                .as_ref()
                .map_or(0, |value| value.value_type() as u64 + 1);
            put_unsigned(out, u64::from(tag.id) << 3 | kind);
            match &tag.value {
                None => {}
                Some(TagValue::Byte(value)) => put_signed(out, (*value).into()),
                Some(TagValue::Short(value)) => put_signed(out, (*value).into()),
                Some(TagValue::Int(value)) => put_signed(out, (*value).into()),
                Some(TagValue::Float(value)) => put_unsigned(out, value.to_bits().into()),
                Some(TagValue::Text(text)) => put_string(out, text),
            }
        }
        for text in [&self.name, &self.house_number, &self.reference] {
            put_string(out, text.as_deref().unwrap_or_default());
        }
        put_signed(out, self.elevation.unwrap_or(0).into());
    }

    pub fn read(fields: &mut Fields<'t>) -> Self {
        let style = Style::read(fields.take(2));
        let layer = Layer::from_nibble(fields.byte());
        let tag = |fields: &mut Fields<'t>| {
            let head = fields.unsigned();
            let value = match head & 7 {
                0 => None,
                1 => Some(TagValue::Byte(fields.signed() as i8)),
                2 => Some(TagValue::Short(fields.signed() as i16)),
                3 => Some(TagValue::Int(fields.signed() as i32)),
                4 => Some(TagValue::Float(f32::from_bits(fields.unsigned() as u32))),
                _ => Some(TagValue::Text(fields.string().into())),
            };
            Tag {
                id: (head >> 3) as u16,
                value,
            }
        };
        let tags = (0..fields.byte()).map(|_| tag(fields)).collect();
        let mut text = || {
            Some(fields.string())
                .filter(|text| !text.is_empty())
                .map(Cow::Borrowed)
        };
        let (name, house_number, reference) = (text(), text(), text());
        let elevation = Some(fields.signed() as i32).filter(|&metres| metres != 0);
        Description {
            style,
            layer,
            tags,
            name,
            house_number,
            reference,
            elevation,
        }
    }
}

//! How an object is drawn, as far as the builder needs to know.

use crate::encode::map::profile::Shape;

/// Stands for no zoom level in a record. Profiles stop at 127.
const NO_ZOOM: u8 = u8::MAX;

// The second byte of a record.
const OUTLINE: u8 = 1;
const LABEL: u8 = 1 << 1;
const BUILDING: u8 = 1 << 2;
const BUILDING_PART: u8 = 1 << 3;
const LINE: u8 = 1 << 4;
const AUTHORITY_SHIFT: u8 = 5;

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
    /// It is a line even if it is closed.
    pub is_line: bool,
    pub(super) authority: Authority,
}

/// What decided between area and line. Each overrules those before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Authority {
    #[default]
    OfficialRule,
    Rule,
    AreaTag,
    Multipolygon,
}

impl Style {
    pub(super) fn decide(&mut self, shape: Shape, authority: Authority) {
        self.is_line = shape == Shape::Line;
        self.authority = authority;
    }

    /// Reads the start of what `Description::write` wrote.
    #[inline]
    pub fn read(record: &[u8]) -> Self {
        let flags = record[1];
        Style {
            zoom: Some(record[0]).filter(|&zoom| zoom != NO_ZOOM),
            outline: flags & OUTLINE != 0,
            label: flags & LABEL != 0,
            building: flags & BUILDING != 0,
            building_part: flags & BUILDING_PART != 0,
            is_line: flags & LINE != 0,
            authority: match flags >> AUTHORITY_SHIFT {
                0 => Authority::OfficialRule,
                1 => Authority::Rule,
                2 => Authority::AreaTag,
                _ => Authority::Multipolygon,
            },
        }
    }

    pub(super) fn bytes(self) -> [u8; 2] {
        let flag = |is_set: bool, bit: u8| if is_set { bit } else { 0 };
        let flags = flag(self.outline, OUTLINE)
            | flag(self.label, LABEL)
            | flag(self.building, BUILDING)
            | flag(self.building_part, BUILDING_PART)
            | flag(self.is_line, LINE)
            | (self.authority as u8) << AUTHORITY_SHIFT;
        [self.zoom.unwrap_or(NO_ZOOM), flags]
    }
}

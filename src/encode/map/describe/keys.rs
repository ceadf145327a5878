//! What a key means, worked out once so that describing an object compares no key text.

use foldhash::HashMap;

use super::names;

/// A key that some rule of the profile names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct KeyId(pub usize);

/// Numbers the keys that a profile names, from 0.
#[derive(Default)]
pub(super) struct KeyIds(HashMap<String, KeyId>);

impl KeyIds {
    pub fn add(&mut self, key: &str) -> KeyId {
        let next = KeyId(self.0.len());
        *self.0.entry(key.to_owned()).or_insert(next)
    }

    pub fn get(&self, key: &str) -> Option<KeyId> {
        self.0.get(key).copied()
    }
}

/// A key that a describer has a use for. It means nothing to another describer.
#[derive(Debug, Clone)]
pub(in crate::encode::map) struct Key {
    pub(super) id: Option<KeyId>,
    pub(super) role: Option<Role>,
}

/// The keys that the format or the official writer gives a meaning, whatever the profile says.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Role {
    Name,
    /// With its language.
    Translation(String),
    PisteName,
    HouseNumber,
    Reference,
    Elevation,
    Layer,
    Type,
    Area,
    /// The official writer takes a closed way with this key for an area.
    OfficialArea,
    /// The official writer takes a closed way with this key for a line.
    OfficialLine,
    Railway,
}

impl Role {
    /// These keys match in any case, as they do for the official writer.
    pub fn of(key: &str, languages: &[String]) -> Option<Role> {
        let role = match key.to_ascii_lowercase().as_str() {
            "name" => Role::Name,
            "piste:name" => Role::PisteName,
            "addr:housenumber" => Role::HouseNumber,
            "ref" => Role::Reference,
            "ele" => Role::Elevation,
            "layer" => Role::Layer,
            "type" => Role::Type,
            "area" => Role::Area,
            "aeroway" | "amenity" | "building" | "landuse" | "leisure" | "natural" => {
                Role::OfficialArea
            }
            "highway" | "barrier" => Role::OfficialLine,
            "railway" => Role::Railway,
            other => Role::Translation(names::language(other, languages)?),
        };
        Some(role)
    }
}

//! Refuses repeated keys, and aliases that blow a document up.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

pub(super) const TOO_LARGE: &str = "with its aliases expanded, the document is too large";

/// Walks a document with its aliases expanded, keeping nothing but the keys of the open mappings.
/// Yields a scalar's text, so that keys can be compared.
#[derive(Clone, Copy)]
pub(super) struct Audit<'a> {
    pub budget: &'a Cell<usize>,
}

impl Audit<'_> {
    fn charge<E: de::Error>(self, text: Option<String>) -> Result<Option<String>, E> {
        const BYTES_PER_NODE: usize = 32;
        let cost = BYTES_PER_NODE + text.as_ref().map_or(0, String::len);
        let left = self.budget.get().checked_sub(cost);
        self.budget.set(left.ok_or_else(|| E::custom(TOO_LARGE))?);
        Ok(text)
    }
}

impl<'de> DeserializeSeed<'de> for Audit<'_> {
    type Value = Option<String>;

    fn deserialize<D: de::Deserializer<'de>>(
        self,
        deserializer: D,
    ) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($method:ident: $type:ty),+) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Self::Value, E> {
            self.charge(Some(value.to_string()))
        }
    )+};
}

impl<'de> Visitor<'de> for Audit<'_> {
    type Value = Option<String>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any YAML value")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64, visit_str: &str);

    fn visit_unit<E: de::Error>(self) -> Result<Self::Value, E> {
        self.charge(None)
    }

    fn visit_none<E: de::Error>(self) -> Result<Self::Value, E> {
        self.charge(None)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        while items.next_element_seed(self)?.is_some() {}
        self.charge(None)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut keys = HashSet::new();
        while let Some(key) = entries.next_key_seed(self)? {
            if let Some(key) = key.and_then(|key| keys.replace(key)) {
                return Err(de::Error::custom(format!(
                    "the key `{key}` is given twice in this mapping"
                )));
            }
            entries.next_value_seed(self)?;
        }
        self.charge(None)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<Self::Value, A::Error> {
        tagged.variant_seed(self)?.1.newtype_variant_seed(self)
    }
}

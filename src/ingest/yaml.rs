//! The only door to serde_yaml, which on its own fails on a byte-order mark, lets aliases blow up, and keeps
//! the last of two equal keys in silence.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use serde::de::{
    self, DeserializeOwned, DeserializeSeed, EnumAccess, IgnoredAny, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::text_file;
use crate::error::{Error, Place, Result};
use crate::limits::{YAML_BYTES, YAML_EXPANDED_BYTES, YAML_OPEN_BRACKETS};

const TOO_LARGE: &str = "with its aliases expanded, the document is too large";

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    parse(path, &text_file::read_capped(path, YAML_BYTES)?)
}

pub(crate) fn parse<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T> {
    let text = text_file::decode(path, bytes)?;
    if let Some(offset) = too_deep(&text) {
        let cause = format!("more than {YAML_OPEN_BRACKETS} brackets are open at once");
        return Err(Error::invalid(path, text_file::place_of(&text, offset), cause, "Close the brackets"));
    }
    let explain = |error| explain(path, &text, &error);
    let budget = Cell::new(YAML_EXPANDED_BYTES);
    Audit { budget: &budget }.deserialize(serde_yaml::Deserializer::from_str(&text)).map_err(explain)?;
    serde_yaml::from_str(&text).map_err(explain)
}

fn explain(path: &Path, text: &str, error: &serde_yaml::Error) -> Error {
    let at = error.location();
    let place = at.as_ref().map_or(Place::Whole, |at| Place::LineColumn(at.line() as u64, at.column() as u64));
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let is_in_variable = at.and_then(|at| text.get(..at.index())).is_some_and(|before| before.ends_with('$'));
    match suggestion(cause) {
        Some(remedy) => Error::invalid(path, place, cause.split(", expected").next().unwrap_or(cause), remedy),
        None if is_in_variable => {
            Error::invalid(path, place, cause, "Inside { } or [ ], put a value with ${…} in quotes")
        }
        None if cause.starts_with("repetition limit") => Error::invalid(path, place, TOO_LARGE, "Use fewer aliases"),
        None => Error::invalid(path, place, cause, "Correct the file there"),
    }
}

/// The YAML scanner takes time quadratic in the depth of brackets, before any limit of its own applies.
/// A closing bracket may be mere text, so it only counts where no quote or comment has begun since the opening.
fn too_deep(text: &str) -> Option<usize> {
    let mut open = 0;
    let mut quote = None;
    let mut previous = b' ';
    text.bytes().position(|byte| {
        let starts_token = b" \n\t[{,:".contains(&std::mem::replace(&mut previous, byte));
        match (byte, quote) {
            (b'[' | b'{', None) => open += 1,
            (b']' | b'}', None) => open -= usize::from(open > 0),
            (b'\n', _) => quote = None,
            (b'"' | b'\'', None) if starts_token => quote = Some(byte),
            (b'#', None) if starts_token => quote = Some(b'\n'),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
        open > YAML_OPEN_BRACKETS
    })
}

/// For serde's "unknown field `a`, expected one of `b`, `c`": the closest of the expected words.
fn suggestion(cause: &str) -> Option<String> {
    let (_, words) = cause.split_once("unknown field").or_else(|| cause.split_once("unknown variant"))?;
    let mut words = words.split('`').skip(1).step_by(2);
    closest(words.next()?, words).map(|word| format!("Did you mean `{word}`?"))
}

/// The word that was probably meant.
pub(crate) fn closest<'w>(typed: &str, words: impl Iterator<Item = &'w str>) -> Option<&'w str> {
    const LONGEST: usize = 200;
    let typed = Some(typed.to_lowercase()).filter(|typed| typed.len() <= LONGEST)?;
    let likeness = words.filter(|word| word.len() <= LONGEST).map(|word| (strsim::jaro(&typed, word), word));
    likeness.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1))).filter(|best| best.0 > 0.7).map(|best| best.1)
}

/// One step on the way from the root of a document to a value.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Step {
    Key(String),
    Index(usize),
}

/// Where a value stands in a document that [`parse`] has accepted, or else the nearest value around it.
pub(crate) fn locate(bytes: &[u8], steps: &[Step]) -> Option<Place> {
    let text = text_file::decode(Path::new(""), bytes).ok()?;
    // serde_yaml tells a position only for an error, so the walk fails on purpose when it has arrived.
    let at = Locator(steps).deserialize(serde_yaml::Deserializer::from_str(&text)).err()?.location()?;
    Some(Place::LineColumn(at.line() as u64, at.column() as u64))
}

struct Locator<'a>(&'a [Step]);

impl<'de> DeserializeSeed<'de> for Locator<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Locator<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("nothing")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        if let [Step::Index(index), rest @ ..] = self.0 {
            (0..*index).try_for_each(|_| items.next_element::<IgnoredAny>().map(drop))?;
            items.next_element_seed(Locator(rest))?;
        }
        Err(de::Error::custom("here"))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while let [Step::Key(wanted), rest @ ..] = self.0
            && let Some(key) = entries.next_key::<String>()?
        {
            if key == *wanted {
                entries.next_value_seed(Locator(rest))?
            } else {
                entries.next_value::<IgnoredAny>().map(drop)?
            }
        }
        Err(de::Error::custom("here"))
    }
}

/// Walks a document with its aliases expanded, keeping nothing but the keys of the open mappings.
/// Yields a scalar's text, so that keys can be compared.
#[derive(Clone, Copy)]
struct Audit<'a> {
    budget: &'a Cell<usize>,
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

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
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
                return Err(de::Error::custom(format!("the key `{key}` is given twice in this mapping")));
            }
            entries.next_value_seed(self)?;
        }
        self.charge(None)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, tagged: A) -> Result<Self::Value, A::Error> {
        tagged.variant_seed(self)?.1.newtype_variant_seed(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Sample {
        colour: String,
    }

    fn failure<T: DeserializeOwned + fmt::Debug>(text: &str) -> String {
        parse::<T>(Path::new("a.yaml"), text.as_bytes()).unwrap_err().to_string()
    }

    #[test]
    fn utf16_with_a_mark_is_read() {
        let bytes: Vec<u8> = "\u{feff}colour: grün\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(parse::<Sample>(Path::new(""), &bytes).unwrap(), Sample { colour: "grün".into() });
    }

    #[test]
    fn a_misspelt_key_gets_its_place_and_a_suggestion() {
        let message = failure::<Sample>("\ncolor: red\n");
        assert!(message.starts_with("a.yaml: line 2, column 1: ") && message.ends_with("mean `colour`?"), "{message}");
    }

    #[test]
    fn repeated_keys_alias_bombs_and_deep_brackets_are_refused() {
        assert!(failure::<serde_yaml::Value>("a: 1\na: 2\n").contains("given twice"));
        let bomb = format!("a: &a {}\nb: &b [{}]\nc: [{}]", "x".repeat(2000), "*a,".repeat(300), "*b,".repeat(90));
        assert!(failure::<serde_yaml::Value>(&bomb).contains("too large"));
        assert!(failure::<serde_yaml::Value>(&"[\"]\",".repeat(100_000)).contains("brackets"));
    }
}

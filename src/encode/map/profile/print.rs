//! Writes a profile as YAML, one rule a line.

use std::fmt::{self, Display, Formatter};

use super::document::VERSION;
use super::model::{
    Condition, Conditions, Entry, HouseNumbers, Numbers, Placement, Profile, RelationRule, Section,
    Shape, Usage, Value,
};

/// Words that some YAML readers take for a boolean or for nothing.
const RESERVED_WORDS: [&str; 9] = ["yes", "no", "y", "n", "on", "off", "true", "false", "null"];

impl Display for Profile {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "version: {VERSION}")?;
        writeln!(f, "sea: {}", if self.sea { "coastline" } else { "none" })?;
        writeln!(f, "generalise: {}", self.generalise)?;
        writeln!(f, "tag-values: {}", self.tag_values)?;
        match self.house_numbers {
            HouseNumbers::Official => {}
            HouseNumbers::All => writeln!(f, "house-numbers: true")?,
            HouseNumbers::Stored => writeln!(f, "house-numbers: stored")?,
            HouseNumbers::None => writeln!(f, "house-numbers: false")?,
        }
        if self.label_areas {
            writeln!(f, "label-areas: true")?;
        }
        if self.close_cut_areas {
            writeln!(f, "close-cut-areas: true")?;
        }
        if self.contour_names {
            writeln!(f, "contour-names: true")?;
        }
        if self.numbers == Numbers::Official {
            writeln!(f, "numbers: official")?;
        }

        section(f, "pois", &self.pois)?;
        section(f, "ways", &self.ways)?;

        if !self.relations.is_empty() {
            writeln!(f, "\nrelations:")?;
        }
        for rule in &self.relations {
            relation_rule(f, rule)?;
        }
        Ok(())
    }
}

fn section(f: &mut Formatter<'_>, name: &str, section: &Section) -> fmt::Result {
    if *section != Section::default() {
        writeln!(f, "\n{name}:")?;
    }
    for entries in section.entries.chunk_by(fit_one_rule) {
        rule(f, entries)?;
    }
    for placement in &section.placements {
        placement_rule(f, placement)?;
    }
    Ok(())
}

fn fit_one_rule(first: &Entry, second: &Entry) -> bool {
    let with_same_value = Entry {
        value: first.value.clone(),
        ..second.clone()
    };
    first.aliases.is_empty() && *first == with_same_value
}

/// Entries that differ only in their value.
fn rule(f: &mut Formatter<'_>, entries: &[Entry]) -> fmt::Result {
    let entry = &entries[0];
    write!(f, "  - {{ key: {}", scalar(&entry.key))?;
    match entries {
        [_] => write!(f, ", value: {}", value(&entry.value))?,
        _ => list(f, "values", entries, |entry| value(&entry.value))?,
    }
    write!(f, ", zoom: {}", entry.zoom)?;

    list(f, "aliases", &entry.aliases, value)?;
    list(f, "except", &entry.except, |text| scalar(text))?;
    list(f, "overrides", &entry.overrides, |(key, value)| {
        scalar(&format!("{key}={value}"))
    })?;
    conditions(f, &entry.conditions)?;

    if !entry.renderable {
        write!(f, ", renderable: false")?;
    }
    if entry.outline {
        write!(f, ", force-polygon-line: true")?;
    }
    if entry.label {
        write!(f, ", label-position: true")?;
    }
    writeln!(f, " }}")
}

fn placement_rule(f: &mut Formatter<'_>, placement: &Placement) -> fmt::Result {
    write!(f, "  - {{ key: {}", scalar(&placement.key))?;
    list(f, "values", &placement.values, value)?;
    list(f, "except", &placement.except, |value| {
        scalar(value.text().unwrap_or_default())
    })?;
    conditions(f, &placement.conditions)?;

    match placement.shape {
        None => {}
        Some(Shape::Area) => write!(f, ", shape: area")?,
        Some(Shape::Line) => write!(f, ", shape: line")?,
    }
    if let Some(layer) = placement.layer {
        write!(f, ", layer: {layer}")?;
    }
    writeln!(f, ", store: false }}")
}

fn relation_rule(f: &mut Formatter<'_>, rule: &RelationRule) -> fmt::Result {
    write!(f, "  - {{ match: {}", tags(&rule.conditions.when))?;
    if !rule.conditions.unless.is_empty() {
        write!(f, ", unless: {}", tags(&rule.conditions.unless))?;
    }

    let usage = match rule.usage {
        Usage::Area => "area",
        Usage::Border => "border",
        Usage::Route => "route",
    };
    let passed = joined(&rule.passed, |(from, to)| {
        format!("{}: {}", scalar(from), scalar(to))
    });
    write!(f, ", as: {usage}, pass: {{ {passed} }}")?;

    list(f, "join", &rule.joined, |key| scalar(key))?;
    if rule.nested {
        write!(f, ", nested: true")?;
    }
    if rule.splits_symbol {
        write!(f, ", split-symbol: true")?;
    }
    writeln!(f, " }}")
}

fn conditions(f: &mut Formatter<'_>, conditions: &Conditions) -> fmt::Result {
    if !conditions.when.is_empty() {
        write!(f, ", when: {}", tags(&conditions.when))?;
    }
    if !conditions.unless.is_empty() {
        write!(f, ", unless: {}", tags(&conditions.unless))?;
    }
    Ok(())
}

fn tags(conditions: &[Condition]) -> String {
    let pairs = joined(conditions, |Condition { key, values }| {
        format!("{}: [{}]", scalar(key), joined(values, value))
    });
    format!("{{ {pairs} }}")
}

/// Writes nothing for an empty list.
fn list<T>(
    f: &mut Formatter<'_>,
    name: &str,
    items: &[T],
    show: impl Fn(&T) -> String,
) -> fmt::Result {
    if items.is_empty() {
        return Ok(());
    }
    write!(f, ", {name}: [{}]", joined(items, show))
}

fn joined<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

fn value(value: &Value) -> String {
    match value {
        Value::Any => scalar("*"),
        Value::Text(text) if text == "*" || text.starts_with('\\') => scalar(&format!("\\{text}")),
        Value::Text(text) => scalar(text),
    }
}

/// Plain if no YAML reader could take it for anything but this text, else in quotes.
fn scalar(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(is_plain)
        && !RESERVED_WORDS.contains(&text.to_ascii_lowercase().as_str());
    if is_word {
        return text.to_owned();
    }

    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_ascii_graphic() || c == ' ' || c.is_alphanumeric() => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

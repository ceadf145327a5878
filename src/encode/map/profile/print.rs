//! Writes a profile as YAML, one rule a line.

use std::fmt::{self, Display};

use super::{Entry, Profile, Usage, Value, yaml};

impl Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "version: {}", yaml::VERSION)?;
        writeln!(f, "sea: {}", if self.sea { "coastline" } else { "none" })?;
        writeln!(
            f,
            "generalise: {}\ntag-values: {}",
            self.generalise, self.tag_values
        )?;
        for (section, entries) in [("pois", &self.pois), ("ways", &self.ways)] {
            if !entries.is_empty() {
                writeln!(f, "\n{section}:")?;
            }
            let alike = |a: &Entry, b: &Entry| {
                a.aliases.is_empty()
                    && *a
                        == Entry {
                            value: a.value.clone(),
                            ..b.clone()
                        }
            };
            entries
                .chunk_by(alike)
                .try_for_each(|entries| rule(f, entries))?;
        }
        if !self.relations.is_empty() {
            writeln!(f, "\nrelations:")?;
        }
        for rule in &self.relations {
            let condition = |(key, values): &(String, Vec<Value>)| {
                format!("{}: [{}]", scalar(key), list(values, value))
            };
            let usage = match rule.usage {
                Usage::Area => "area",
                Usage::Border => "border",
                Usage::Route => "route",
            };
            let passed = list(&rule.passed, |(from, to)| {
                format!("{}: {}", scalar(from), scalar(to))
            });
            writeln!(
                f,
                "  - {{ match: {{ {} }}, as: {usage}, pass: {{ {passed} }} }}",
                list(&rule.conditions, condition)
            )?;
        }
        Ok(())
    }
}

/// Entries that differ only in their value.
fn rule(f: &mut fmt::Formatter<'_>, entries: &[Entry]) -> fmt::Result {
    let entry = &entries[0];
    write!(f, "  - {{ key: {}", scalar(&entry.key))?;
    match entries {
        [_] => write!(f, ", value: {}", value(&entry.value))?,
        _ => write!(
            f,
            ", values: [{}]",
            list(entries, |entry| value(&entry.value))
        )?,
    }
    write!(f, ", zoom: {}", entry.zoom)?;
    let lists = [
        ("aliases", list(&entry.aliases, value)),
        ("except", list(&entry.except, |text| scalar(text))),
        (
            "overrides",
            list(&entry.overrides, |(key, value)| {
                scalar(&format!("{key}={value}"))
            }),
        ),
    ];
    for (name, items) in lists.iter().filter(|(_, items)| !items.is_empty()) {
        write!(f, ", {name}: [{items}]")?;
    }
    let switches = [
        (!entry.renderable, "renderable: false"),
        (entry.outline, "force-polygon-line: true"),
        (entry.label, "label-position: true"),
    ];
    switches
        .iter()
        .filter(|(on, _)| *on)
        .try_for_each(|(_, switch)| write!(f, ", {switch}"))?;
    writeln!(f, " }}")
}

fn list<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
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
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
        && !["yes", "no", "y", "n", "on", "off", "true", "false", "null"]
            .contains(&text.to_ascii_lowercase().as_str());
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

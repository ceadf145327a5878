//! The patterns that match keys and values, and the templates that make new ones.

use regex::{Regex, RegexBuilder};

use crate::limits::osm::{PATTERN_BYTES, TEXT_BYTES};
use crate::text::quoted;

/// Matches the whole of a text, in linear time.
#[derive(Debug)]
pub(super) enum Pattern {
    Literal(String),
    Regex(Regex),
}

impl Pattern {
    pub fn new(source: &str) -> Result<Self, String> {
        if !source.contains(|c| "\\.+*?()|[]{}^$".contains(c)) {
            return Ok(Pattern::Literal(source.to_owned()));
        }
        let mut builder = RegexBuilder::new(&format!("^(?:{})$", with_ascii_classes(source)));
        builder
            .size_limit(PATTERN_BYTES)
            .dfa_size_limit(PATTERN_BYTES)
            .build()
            .map(Pattern::Regex)
            .map_err(|error| {
                let error = error.to_string();
                let cause = error
                    .lines()
                    .last()
                    .unwrap_or_default()
                    .trim_start_matches("error: ");
                format!("the pattern {} cannot be used: {cause}", quoted(source))
            })
    }

    pub fn matches(&self, text: &str) -> bool {
        match self {
            Pattern::Literal(literal) => literal == text,
            Pattern::Regex(regex) => regex.is_match(text),
        }
    }

    /// The whole of a text that matches, and then its groups.
    pub fn groups<'t>(&self, text: &'t str) -> Vec<Option<&'t str>> {
        match self {
            Pattern::Literal(_) => vec![Some(text)],
            Pattern::Regex(regex) => regex
                .captures(text)
                .iter()
                .flat_map(|groups| groups.iter())
                .map(|group| Some(group?.as_str()))
                .collect(),
        }
    }
}

/// In Java, `\w` and `\d` know only ASCII.
fn with_ascii_classes(source: &str) -> String {
    let (mut out, mut chars) = (String::new(), source.chars());
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None => out.push(c),
            Some('w') => out += "[0-9A-Za-z_]",
            Some('W') => out += "[^0-9A-Za-z_]",
            Some('d') => out += "[0-9]",
            Some('D') => out += "[^0-9]",
            Some(escaped) => out.extend([c, escaped]),
        }
    }
    out
}

/// Java's `MessageFormat`: `{1}` is a group, `'…'` quotes, and `''` is an apostrophe.
#[derive(Debug)]
pub(super) struct Template(Vec<Part>);

#[derive(Debug)]
enum Part {
    Char(char),
    Group(usize),
}

impl Template {
    /// An empty template stands for the whole match.
    pub fn new(source: &str) -> Result<Self, String> {
        let (mut parts, mut chars, mut is_quoted) = (Vec::new(), source.chars().peekable(), false);
        while let Some(c) = chars.next() {
            match c {
                '\'' if chars.next_if_eq(&'\'').is_none() => is_quoted = !is_quoted,
                '{' if !is_quoted => {
                    let number = chars
                        .by_ref()
                        .take_while(|&c| c != '}')
                        .collect::<String>()
                        .parse();
                    parts.push(Part::Group(number.map_err(|_| {
                        format!("{} has no group number in its braces", quoted(source))
                    })?));
                }
                _ => parts.push(Part::Char(c)),
            }
        }
        Ok(Template(if source.is_empty() {
            vec![Part::Group(0)]
        } else {
            parts
        }))
    }

    /// Groups that took no part or do not exist come out as in Java.
    pub fn fill(&self, groups: &[Option<&str>]) -> String {
        let mut text = String::new();
        for part in &self.0 {
            match *part {
                _ if text.len() > TEXT_BYTES => break,
                Part::Char(c) => text.push(c),
                Part::Group(index) => match groups.get(index) {
                    Some(group) => text += group.unwrap_or("null"),
                    None => text += &format!("{{{index}}}"),
                },
            }
        }
        text
    }
}
